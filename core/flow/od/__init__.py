"""Origin-destination flows between two intersections."""
