"""The fields of a road layer, as agencies, OpenStreetMap and travel models write them."""
