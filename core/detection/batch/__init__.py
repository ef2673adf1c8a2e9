"""Searches a folder of photos, on this computer's cores or on a Dask cluster."""
