"""Taking out the stretches where one line lies on another."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import pair_keys, run_starts, sum_by
from ..log import Log
from .graph.graphs import best_of_each
from .stretches import Stretches

PARALLEL = np.cos(np.radians(10))
SAME_ROAD_M = 1.0
LEAST_M = 30.0  # a ramp runs this close to its road for a little way, and is no repeat
_AT_ONCE = 5_000


def without_repeats(
    stretches: Stretches,
    rank: np.ndarray,
    travel: np.ndarray,
    within_m: float,
    log: Log,
    apart: Sequence[np.ndarray] = (),
) -> Stretches:
    """Of lines within a distance of each other, that of the lowest `rank` stays.

    `travel` is 1 or -1 for a one-way line, else 0. Opposite one-way lines are both kept, and so
    are two lines with different known values in any array of `apart`, such as their levels.
    """
    return find_repeats(stretches, rank, travel, within_m, log, apart)[0]


def find_repeats(
    stretches: Stretches,
    rank: np.ndarray,
    travel: np.ndarray,
    within_m: float,
    log: Log,
    apart: Sequence[np.ndarray] = (),
) -> tuple[Stretches, np.ndarray]:
    """As `without_repeats`; and for each line the one that it lies on most, or else itself."""
    original = np.arange(len(rank))
    if within_m <= 0 or not len(stretches):
        return stretches, original
    tree = cKDTree(stretches.middle, balanced_tree=False)
    # By octaves of length and in the tree's order, so that those searched together are neighbors.
    octave = np.ceil(np.log2(np.maximum(stretches.metres, 8)))
    by_length = tree.indices[np.argsort(octave[tree.indices], kind="stable")]
    place = np.argsort(by_length)
    found = []
    for first in range(0, len(stretches), _AT_ONCE):
        log.progress(first / len(stretches))
        # The longer of a pair looks for the shorter, so that short stretches search only close by.
        some = by_length[first : first + _AT_ONCE]
        reach = 2 ** np.ceil(np.log2(max(stretches.metres[some[-1]], 8))) + within_m
        pairs = cKDTree(stretches.middle[some], balanced_tree=False).sparse_distance_matrix(
            tree, reach, output_type="ndarray"
        )
        a, b = some[pairs["i"]], pairs["j"]
        keep = (place[b] < place[a]) & (stretches.part[a] != stretches.part[b])
        for values in apart:
            keep &= ~(np.abs(values[stretches.line[a]] - values[stretches.line[b]]) > 0)
        found.append(_covered(stretches, a[keep], b[keep], rank, travel, within_m))
    row, other, start, end = map(np.concatenate, zip(*found))
    part, parts = stretches.part, stretches.part.max() + 1
    pair = np.unique(pair_keys(part[row], part[other], parts), return_inverse=True)[1]
    length = sum_by(part, stretches.metres, parts)
    least = np.minimum(np.minimum(length[part[row]], length[part[other]]) / 2, LEAST_M)
    shared = np.bincount(pair, end - start)[pair]
    real = np.flatnonzero(shared >= least)
    most = real[best_of_each(stretches.line[row[real]], -shared[real])]
    original[stretches.line[row[most]]] = stretches.line[other[most]]
    return _cut_out(stretches, row[real], start[real], end[real]), original


def _covered(
    stretches: Stretches,
    a: np.ndarray,
    b: np.ndarray,
    rank: np.ndarray,
    travel: np.ndarray,
    within_m: float,
) -> list[np.ndarray]:
    """Each stretch that gives way, the one it gives way to, and from where to where along it."""
    line, heading, metres = stretches.line, stretches.heading, stretches.metres
    cosine = np.einsum("ij,ij->i", heading[a], heading[b])
    keep = (np.abs(cosine) > PARALLEL) & (cosine * travel[line[a]] * travel[line[b]] >= 0)
    a, b, cosine = a[keep], b[keep], cosine[keep]
    a_wins = np.where(line[a] == line[b], a < b, rank[line[a]] < rank[line[b]])
    own, other = np.where(a_wins, b, a), np.where(a_wins, a, b)
    offset = stretches.middle[other] - stretches.middle[own]
    centre = np.einsum("ij,ij->i", offset, heading[own])
    half, reach = metres[own] / 2, np.abs(cosine) * metres[other] / 2
    start, end = np.maximum(centre - reach, -half), np.minimum(centre + reach, half)
    keep = end > start
    for along in (start, end):
        gap = np.cross(along[:, None] * heading[own] - offset, heading[other])
        keep &= np.linalg.norm(gap, axis=1) <= within_m
    return [each[keep] for each in (own, other, start + half, end + half)]


def _cut_out(
    stretches: Stretches, row: np.ndarray, start: np.ndarray, end: np.ndarray
) -> Stretches:
    """What is left. Lengths on the sphere and the ellipsoid differ, which would leave slivers."""
    if not len(row):
        return stretches
    slack = 0.005 * stretches.metres[row] + 0.01
    start = np.where(start < slack, 0, start)
    end = np.where(end > stretches.metres[row] - slack, stretches.metres[row], end)
    # An empty cover at each stretch's end makes every gap one that lies before some cover.
    row = np.concatenate([row, np.arange(len(stretches))])
    start, end = (np.concatenate([each, stretches.metres]) for each in (start, end))
    order = np.lexsort((start, row))
    row, start, end = row[order], start[order], end[order]
    base = row * (stretches.metres.max() + 1)
    reached = np.roll(np.maximum.accumulate(base + end), 1) - base
    reached[run_starts(row)] = 0
    gap = start - reached > np.where(reached > 0, 0.01 * stretches.metres[row], 0)
    return stretches.cut(row[gap], reached[gap], start[gap])
