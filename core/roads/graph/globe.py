"""Places as metres from the Earth's centre, on the WGS 84 ellipsoid.

Short distances and angles between them are true anywhere, with no map projection. A sphere would
bend a turn by a tenth of a degree.
"""

from __future__ import annotations

import numpy as np

_AXES = np.array([6_378_137.0, 6_378_137.0, 6_356_752.314])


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
