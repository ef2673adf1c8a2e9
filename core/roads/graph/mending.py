"""Mending the drawing: closing small gaps, dropping repeats, and pointing out near misses."""

from __future__ import annotations

import numpy as np

from ...arrays import pair_keys, runs
from .graphs import best_of_each, linked
from .nearby import Feet, StreetIndex
from .streets import SAME_PLACE_M, Streets

NEAR_MISS_M = 10.0
_SAME_SHAPE_M = 0.25


def close_gaps(streets: Streets, line_ends: np.ndarray, gap_m: float) -> tuple[Streets, int]:
    """Join each line's end to every street within `gap_m`. Returns how many ends were joined."""
    nodes, end = np.unique(streets.node, return_index=True)
    end = end[np.isin(nodes, line_ends)]
    feet = _others_near(streets, StreetIndex(streets), end, max(gap_m, SAME_PLACE_M), 2 * gap_m)
    loose = streets.node.ravel()[end[feet.place]]
    streets, met = streets.cut(feet.street, feet.measure, gap_m)
    streets.node = linked(streets.node.max() + 1, loose, met)[streets.node]
    return streets, len(np.unique(loose))


def drop_repeats(streets: Streets, gap_m: float) -> Streets:
    """Keep one of the streets that take the same course through different vertices."""
    within_m = min(max(gap_m, _SAME_SHAPE_M), 1.0)
    pair = np.sort(streets.node) @ (streets.node.max() + 1, 1)
    order = np.lexsort((streets.local, pair))
    twin = np.diff(pair[order]) == 0
    order = order[np.append(twin, False) | np.append(False, twin)]
    shares = np.linspace(0, 1, 9)
    courses = streets.track.space_at(streets.span[order, :1] + streets.metres[order, None] * shares)
    kept = np.ones(len(streets), bool)
    for run in runs(pair[order]):
        rows, course = order[run], courses[run]
        for at in range(1, len(rows)):
            for way in (1, -1):
                apart = np.linalg.norm(course[:at] - course[at, ::way], axis=2).max(axis=1)
                same = rows[:at][(apart <= within_m) & kept[rows[:at]]]
                if len(same) and kept[rows[at]]:
                    kept[rows[at]] = False
                    streets.open_to[same[0]] |= streets.open_to[rows[at], ::way]
                    streets.households[same[0]] = streets.households[[same[0], rows[at]]].max()
    return streets.take(kept)


def near_misses(
    streets: Streets, index: StreetIndex, gap_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """Dead ends that stop just short of another road: where they are, and how far short."""
    nodes = streets.node.ravel()
    end = np.flatnonzero(np.bincount(nodes)[nodes] == 1)
    reach_m = max(NEAR_MISS_M, 2 * gap_m)
    feet = _others_near(streets, index, end, reach_m, 0)
    own = end[feet.place] // 2
    # A stub is near the street that it leaves, and that is no mistake.
    root = nodes[end[feet.place] ^ 1]
    touches = streets.node[feet.street] == root[:, None]
    to_root = np.where(touches, np.abs(streets.span[feet.street] - feet.measure[:, None]), np.inf)
    is_stub = streets.metres[own] + to_root.min(axis=1) < 4 * reach_m
    feet = feet.take(~is_stub & (streets.local[own] | streets.local[feet.street]))
    feet = feet.take(best_of_each(feet.place, feet.distance))
    return streets.track.space_at(streets.span.ravel()[end[feet.place]]), feet.distance


def _others_near(
    streets: Streets, index: StreetIndex, end: np.ndarray, metres: float, link_m: float
) -> Feet:
    """The nearest point of each street near these ends, unless it just leads away from them."""
    feet = index.within(streets.track.space_at(streets.span.ravel()[end]), metres)
    # A very short street is a link already, and must not be bypassed as if it were a gap.
    node = linked(streets.node.max() + 1, *streets.node[streets.metres <= link_m].T)[streets.node]
    meets = node[feet.street] == node.ravel()[end[feet.place], None]
    along = np.abs(streets.span[feet.street] - feet.measure[:, None])
    feet = feet.take(~(meets & (along <= 4 * metres)).any(axis=1))
    return feet.take(best_of_each(pair_keys(feet.place, feet.street, len(streets)), feet.distance))
