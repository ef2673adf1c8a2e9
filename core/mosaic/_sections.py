"""Road lines cut into nearly straight sections, each of which is searched as one strip."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from shapely.geometry import LineString

from ..counting.chain import Chain
from ..imagery.crs import Plane

CONTEXT_M = 16.0  # past each end, so that a long truck at the joint is seen whole
JOINT_M = 1.0  # both sections report a vehicle this near their joint, and one of them is kept
_LONGEST_M, _MOST_BEND_M, _STEP_M = 256.0, 3.0, 6.0
_SHORTEST_CHORD_M = 1.0
_BLOCK_DEGREES = 0.01
_MOST_IN_A_TASK = 24


class SearchedSection(NamedTuple):
    """From `start` to `end`, in metres along one part of a road line."""

    part: int
    start: float
    end: float

    def stations(self, chain: Chain) -> np.ndarray:
        """Even steps along the section and its context, as far as the line goes."""
        first, last = max(self.start - CONTEXT_M, 0), min(self.end + CONTEXT_M, chain.length)
        return np.linspace(first, last, int(np.ceil((last - first) / _STEP_M)) + 1)


def cut_sections(part: int, chain: Chain) -> list[SearchedSection]:
    """The whole part, in order. The cuts depend on the line alone, and not on the imagery."""
    corners = np.column_stack([Plane(*chain.points[0]).to_metres(chain.points), chain.along])
    # The measure rides along as a height, which simplifying keeps.
    kept = np.array(LineString(corners).simplify(_MOST_BEND_M, preserve_topology=False).coords)
    sections = []
    for before, after in zip(kept, kept[1:]):
        if np.hypot(*(after - before)[:2]) >= _SHORTEST_CHORD_M:
            count = int(np.ceil((after[2] - before[2]) / _LONGEST_M))
            cuts = np.linspace(before[2], after[2], count + 1).tolist()
            sections += [SearchedSection(part, *ends) for ends in zip(cuts, cuts[1:])]
    return sections


def in_blocks(placed: Iterable[tuple[SearchedSection, np.ndarray]]) -> list[list[SearchedSection]]:
    """Groups of sections, given with a longitude and latitude, that share a square kilometre.

    The groups run in rows from north to south, which is how raster files are stored.
    """
    blocks = defaultdict(list)
    for section, (lon, lat) in placed:
        blocks[-lat // _BLOCK_DEGREES, lon // _BLOCK_DEGREES].append(section)
    return [
        blocks[key][first : first + _MOST_IN_A_TASK]
        for key in sorted(blocks)
        for first in range(0, len(blocks[key]), _MOST_IN_A_TASK)
    ]
