"""QGIS layers and GeoPackages to and from the engine's data, and their styles."""
