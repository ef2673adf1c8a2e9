"""The codes that FHWA records use."""

from __future__ import annotations

import numpy as np

from ...ids import as_text

# Both ways, along either axis. These two last only until the import is assembled.
NORTH_SOUTH, EAST_WEST = "north and south", "east and west"
DIRECTIONS = (EAST_WEST, "N", "NE", "E", "SE", "S", "SW", "W", "NW", NORTH_SOUTH)
DEVICE_FAULT = 2
_EAST_OF_GREENWICH = ("66", "69")  # Guam and the Northern Marianas
_PARTS = {
    "": (0, 60),
    **{code: (15 * at, 15) for at, code in enumerate("1234")},
    **{code: (5 * at, 5) for at, code in enumerate("ABCDEFGHIJKL")},
}


def part_of_hour(code: object) -> tuple[int, int]:
    """The minute at which a record's part of the hour starts, and its length: 0 if unknown."""
    return _PARTS.get(as_text(code).upper(), (0, 0))


def degrees(lon: np.ndarray, lat: np.ndarray, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Until 2024 positions have six implied decimals or five, and no sign for west.

    Five are taken wherever they give a possible angle, as no state lies within 9° of the equator
    or 18° of Greenwich.
    """
    implied = np.abs(lat) > 1e6
    lon, lat = (
        np.where(implied, each / np.where(np.abs(each) <= most * 1e5, 1e5, 1e6), each)
        for each, most in ((lon, 180), (lat, 90))
    )
    return np.where(implied & ~np.isin(state, _EAST_OF_GREENWICH), -np.abs(lon), lon), lat
