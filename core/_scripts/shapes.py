"""GeoJSON geometries, and their vertices as arrays. Z and M are dropped."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, Optional

import numpy as np

Geometry = Optional[dict[str, Any]]
POINTS, LINES = ("Point", "MultiPoint"), ("LineString", "MultiLineString")
POLYGONS = ("Polygon", "MultiPolygon")
# How many lists lie round each list of vertices.
_DEPTHS = dict(zip((*POINTS, *LINES, *POLYGONS), (0, 0, 0, 1, 1, 2)))


def plain_geometry(given: Any) -> Geometry:
    """A copy in lists of x and y, and None for an empty one. ValueError if it is none of ours."""
    given = getattr(given, "__geo_interface__", given)
    if given is None or given != given:
        return None
    if isinstance(given, Mapping) and given.get("geometries", True) in ([], ()):
        return None
    try:
        parts = parts_of(given)
    except (KeyError, TypeError, IndexError) as error:
        raise ValueError(error) from None
    if not any(map(len, parts)):
        return None
    return with_parts(given, iter(parts))


def parts_of(geometry: Mapping[str, Any] | None) -> list[np.ndarray]:
    """The vertices of each line or ring. All of a feature's points make one part."""
    if geometry is None:
        return []
    parts = [geometry["coordinates"]]
    if geometry["type"] == "Point":
        parts = [parts if len(parts[0]) else []]
    for _ in range(_DEPTHS[geometry["type"]]):
        parts = [inner for outer in parts for inner in outer]
    return [
        np.array([(at[0], at[1]) for at in part], float).reshape(len(part), 2) for part in parts
    ]


def with_parts(geometry: Mapping[str, Any], parts: Iterator[np.ndarray]) -> Geometry:
    """The same kind of geometry, with the next `parts` for its own."""

    def filled(nested: Any, depth: int) -> list[Any]:
        return [filled(each, depth - 1) for each in nested] if depth else next(parts).tolist()

    kind = geometry["type"]
    coordinates = filled(geometry["coordinates"], _DEPTHS[kind])
    return {"type": kind, "coordinates": coordinates[0] if kind == "Point" else coordinates}


def point_at(lon_lat: Any) -> Geometry:
    if lon_lat is None or np.isnan(lon_lat).any():
        return None
    return {"type": "Point", "coordinates": [float(each) for each in lon_lat]}


def line_through(lon_lat: np.ndarray) -> Geometry:
    return {"type": "LineString", "coordinates": lon_lat.tolist()}
