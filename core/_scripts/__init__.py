"""What core/api.py stands on: layers without QGIS, and checks of arguments."""
