"""The engine. It works in metres, km/h and vehicles, and imports neither QGIS nor Qt."""
