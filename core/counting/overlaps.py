"""Road that two stretches of one photo both cover. Its length counts once, as its vehicles do."""

from __future__ import annotations

from collections.abc import Sequence
from math import isnan

import numpy as np
from shapely.geometry import LineString, MultiLineString

from ..imagery.crs import Plane
from ..roads.index import PIECE_M, LineIndex
from ..roads.lines import lines_from
from .chain import Span
from .stretch import Stretch

SAME_LINE_M = 1.0
_CROSSING_M = 8.0  # a shorter meeting is a junction
_FLAT_ENDS = 2
_NEAR_DEGREES = 5e-4
_TRACED_TWICE_M = 4.5
_MOST_APART_M = 25.0


def uncovered(
    stretch: Stretch, earlier: Sequence[Stretch], *, by_hand: bool = False
) -> Stretch | None:
    """What no earlier stretch runs along. The very same object if that is all of it.

    `by_hand` allows for lines that were traced on a photo.
    """
    points = stretch.chain.points
    low, high = points.min(axis=0) - _NEAR_DEGREES, points.max(axis=0) + _NEAR_DEGREES
    near = [
        each
        for each in earlier
        if (each.chain.points.max(axis=0) >= low).all()
        and (each.chain.points.min(axis=0) <= high).all()
    ]
    if not near:
        return stretch
    plane = Plane(*points[0])
    line = LineString(plane.to_metres(points))
    covered: list[Span] = []
    for each in near:
        apart_m = _same_road_within(stretch, each, by_hand)
        other = MultiLineString([LineString(plane.to_metres(part)) for part in each.parts])
        met = line.intersection(other.buffer(apart_m, cap_style=_FLAT_ENDS))
        for piece in getattr(met, "geoms", [met]):
            if piece.length > min(max(_CROSSING_M, 3 * apart_m), 0.9 * line.length):
                ends = plane.to_degrees(np.array(piece.coords)[[0, -1]])
                start, end = sorted(stretch.chain.foot(at).along for at in ends)
                is_whole = piece.length > line.length - SAME_LINE_M  # a ring's ends coincide
                covered.append((0, stretch.chain.length) if is_whole else (start, end))
    return stretch.without(covered) if covered else stretch


def near_one_another(stretches: Sequence[Stretch]) -> list[list[int]]:
    """For each stretch, those that it could overlap, so that a mosaic's are not all compared."""
    index = LineIndex(lines_from([each.parts for each in stretches]))
    hits = index.near(index.middle, PIECE_M / 2 + _MOST_APART_M)
    found: list[list[int]] = [[] for _ in stretches]
    pairs = np.column_stack([index.line[hits.place], index.line[hits.piece]])
    for this, other in np.unique(pairs, axis=0).tolist():
        found[this].append(other)
    return found


def _same_road_within(stretch: Stretch, earlier: Stretch, by_hand: bool) -> float:
    """A two-way stretch stands for the whole width of its road."""
    is_traced = by_hand and isnan(stretch.from_m + earlier.from_m)
    are_whole = stretch.one_way is earlier.one_way is False and stretch.site == earlier.site
    if is_traced and (stretch.one_way or earlier.one_way):
        return _TRACED_TWICE_M
    if is_traced or (are_whole and isnan(stretch.from_m + earlier.from_m)):
        return min(earlier.counted_width_m / 2, _MOST_APART_M)
    return SAME_LINE_M
