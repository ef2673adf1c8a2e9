"""Taking out the stretches where one line lies on another."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import run_starts, sum_by
from ..log import Log
from .stretches import Stretches

PARALLEL = np.cos(np.radians(10))
LEAST_M = 30.0  # a ramp runs this close to its road for a little way, and is no repeat
_AT_ONCE = 5_000


def without_repeats(
    stretches: Stretches, rank: np.ndarray, travel: np.ndarray, within_m: float, log: Log
) -> Stretches:
    """Of lines within a distance of each other, that of the lowest `rank` stays.

    `travel` is 1 or -1 for a one-way line, else 0. Opposite one-way lines are both kept.
    """
    if within_m <= 0 or not len(stretches):
        return stretches
    tree = cKDTree(stretches.middle, balanced_tree=False)
    by_length = np.argsort(stretches.metres, kind="stable")
    place = np.argsort(by_length)
    found = []
    for first in range(0, len(stretches), _AT_ONCE):
        log.progress(first / len(stretches))
        # The longer of a pair looks for the shorter, so that short stretches search only close by.
        some = by_length[first : first + _AT_ONCE]
        reach = stretches.metres[some[-1]] + within_m
        pairs = cKDTree(stretches.middle[some]).sparse_distance_matrix(
            tree, reach, output_type="ndarray"
        )
        a, b = some[pairs["i"]], pairs["j"]
        keep = (place[b] < place[a]) & (stretches.part[a] != stretches.part[b])
        found.append(_covered(stretches, a[keep], b[keep], rank, travel, within_m))
    row, other, start, end = map(np.concatenate, zip(*found))
    part, parts = stretches.part, stretches.part.max() + 1
    pair = np.unique(part[row] * parts + part[other], return_inverse=True)[1]
    length = sum_by(part, stretches.metres, parts)
    least = np.minimum(np.minimum(length[part[row]], length[part[other]]) / 2, LEAST_M)
    real = np.bincount(pair, end - start)[pair] >= least
    return _cut_out(stretches, row[real], start[real], end[real])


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
