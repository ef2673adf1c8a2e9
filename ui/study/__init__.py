"""The open study: its GeoPackage, its photos and its live figures. No widgets."""
