"""A whole GeoPackage table by column, which is several times quicker than a feature at a time."""
