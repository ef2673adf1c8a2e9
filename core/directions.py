"""Directions of travel, as counts and snapshots label them."""

from __future__ import annotations

import re
from dataclasses import dataclass

from .tables.table import is_blank

BOTH_WAYS = ""
BEARINGS = {"N": 0, "NE": 45, "E": 90, "SE": 135, "S": 180, "SW": 225, "W": 270, "NW": 315}
_BOTH_WAYS_WORDS = {
    *("both", "bothways", "bothdirections", "twoway", "2way", "bidirectional"),
    *("bothdir", "bothdirs", "sum", "nbandsb", "ebandwb"),
    *("all", "total", "combined", "ns", "sn", "ew", "we", "nbsb", "ebwb"),
}


@dataclass(frozen=True)
class Split:
    """How a figure divides between directions: `share` of it travels in `direction`."""

    direction: str = BOTH_WAYS
    share: float = 0.5

    @property
    def one_direction(self) -> bool:
        return self.share == 1

    @property
    def lopsided(self) -> bool:
        """No two-way road is: it is a one-way street, or one direction was hardly counted."""
        return 0.9 < self.share < 1


ONE_DIRECTION = Split(share=1)


def compass_point(bearing: float | None) -> str:
    return BOTH_WAYS if bearing is None else list(BEARINGS)[round(bearing / 45) % 8]


def is_total_of_others(label: str, volume: float, of_all: float, directions: int) -> bool:
    """Whether a label of the user's own, among three or more, holds the sum of the rest."""
    return directions > 2 and label not in BEARINGS and abs(2 * volume - of_all) < 0.05 * volume


def direction_label(text: str) -> str:
    """One spelling for each direction: "Northbound" and "nb" are both "N"."""
    word = re.sub(r"[\s_/&+-]", "", text.casefold())
    if is_blank(text) or word in _BOTH_WAYS_WORDS:
        return BOTH_WAYS
    point = re.sub(r"(bound|b)$", "", word)
    for name in ("north", "east", "south", "west"):
        point = point.replace(name, name[0])
    return point.upper() if point.upper() in BEARINGS else text.casefold()
