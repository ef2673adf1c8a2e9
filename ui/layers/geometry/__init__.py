"""QGIS's geometries and coordinate systems, to and from the engine's arrays."""
