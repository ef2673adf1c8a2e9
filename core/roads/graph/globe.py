"""The one model of the Earth, the WGS 84 ellipsoid, and places as meters from its center.

Short distances and angles between such places are true anywhere, with no map projection. A sphere
would bend a turn by a tenth of a degree, and stretch a distance by up to 0.6%.
"""

from __future__ import annotations

import numpy as np
from pyproj import Geod

GEOD = Geod(ellps="WGS84")
_AXES = np.array([GEOD.a, GEOD.a, GEOD.b])


def meters_per_degree(latitude: float) -> np.ndarray:
    """Of longitude and of latitude there."""
    bend = 1 - GEOD.es * np.sin(np.radians(latitude)) ** 2
    radii = np.cos(np.radians(latitude)) / bend**0.5, (1 - GEOD.es) / bend**1.5
    return np.radians(GEOD.a * np.array(radii))


def on_globe(lon_lat: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(lon_lat).T
    up = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return _AXES * unit(_AXES * up)


def in_degrees(space: np.ndarray) -> np.ndarray:
    x, y, z = (space / _AXES**2).T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))


def on_ground(space: np.ndarray) -> np.ndarray:
    """Points between two places, lifted to the surface."""
    return _AXES * unit(space / _AXES)


def dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i->...", first, second)


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.sqrt(dot(vectors, vectors)), 1e-12)[..., None]
