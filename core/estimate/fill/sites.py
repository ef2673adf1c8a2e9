"""The counted roads that lend their figures, each count once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import run_lengths, run_starts, sum_by
from ...roads.attributes import Roads
from .layout import NetworkLayout, Places, joined

NONE = -1
_MOST_LENDERS = {"route": 4, "chain": 3, "road_class": 6}
_APART_M = 1e8  # a fourth coordinate, further than any two places on Earth


@dataclass
class SiteLines:
    """Each counted line, its site, and its share of that site's length."""

    line: np.ndarray
    site: np.ndarray
    weight: np.ndarray

    def mean(self, values: np.ndarray) -> np.ndarray:
        """For each site, of values that have a row for every line."""
        weighted = (values[self.line].T * self.weight).T
        return sum_by(self.site, weighted, self.site.max(initial=-1) + 1)


@dataclass
class Sites:
    """The first and last line of each count site, so that its nearer end can lend.

    `level` is the log of the site's two-way AADT, and `variance` that of its own error.
    `members` says which lines make up the sites.
    """

    places: Places
    site: np.ndarray
    level: np.ndarray
    variance: np.ndarray
    members: SiteLines | None = None

    def __post_init__(self) -> None:
        self._trees = {kind: cKDTree(_keyed(self.places, kind)) for kind in _MOST_LENDERS}
        pairs = np.column_stack([self.site, self.places.road_class])
        self.once_a_class = np.unique(pairs, axis=0, return_index=True)[1]

    def near(self, places: Places, own: np.ndarray | None = None) -> np.ndarray:
        """For each place, the rows that lend to it, padded with NONE. Its `own` row does not."""
        return self.lenders(places, own, _MOST_LENDERS)

    def lenders(self, places: Places, own: np.ndarray | None, most: dict[str, int]) -> np.ndarray:
        """As `near`, with so many of its route, chain or road_class at `most`. `own` may be
        NONE."""
        found = []
        for kind, wanted in most.items():
            rows = self.nearest(places, kind, 2 * wanted + 2 * (own is not None))
            if own is not None:
                rows[(self.site[rows] == self.site[own, None]) & (own[:, None] != NONE)] = NONE
            found.append(self._each_site_once(rows)[:, :wanted])
        lenders = self._each_site_once(np.column_stack(found))
        return lenders[:, : (lenders != NONE).sum(axis=1).max(initial=1)]

    def nearest(self, places: Places, kind: str, count: int) -> np.ndarray:
        ranks = range(1, count + 1)
        tree = self._trees[kind]
        rows = tree.query(_keyed(places, kind), ranks, distance_upper_bound=_APART_M / 2)[1]
        return np.where(rows == tree.n, NONE, rows)

    def _each_site_once(self, rows: np.ndarray) -> np.ndarray:
        site = np.where(rows == NONE, NONE, self.site[rows])
        repeated = np.tril(site[:, :, None] == site[:, None, :], -1).any(axis=2)
        rows = np.where(repeated, NONE, rows)
        return np.take_along_axis(rows, np.argsort(rows == NONE, axis=1, kind="stable"), axis=1)


def _keyed(places: Places, kind: str) -> np.ndarray:
    return np.column_stack([places.position, getattr(places, kind) * _APART_M])


def count_sites(
    roads: Roads, layout: NetworkLayout, lends: np.ndarray, aadt: np.ndarray, noise: np.ndarray
) -> Sites:
    """Lines that repeat one figure, along a road or across its median, make one site.

    Otherwise each would seem to predict the other perfectly, and the intervals would be too narrow.
    `noise` is the variance of each figure's own log error.
    """
    two_way = aadt / layout.share
    same_id = np.column_stack([np.arange(len(roads)), roads.road_of_line])
    pairs = np.concatenate([layout.onward, same_id])
    repeats = np.isclose(*two_way[pairs.T]) | np.isclose(*aadt[pairs.T])
    pairs = np.concatenate([pairs[repeats], layout.twins])
    places, lines = layout.places, np.flatnonzero(lends)
    linked = joined(len(roads), pairs[lends[pairs].all(axis=1)])
    site = np.unique(linked[lines], return_inverse=True)[1]
    metres, count = roads.lines.lengths[lines], site.max() + 1
    weight = metres / sum_by(site, metres, count)[site]
    level = np.log(sum_by(site, weight * two_way[lines], count))
    variance = sum_by(site, weight * noise[lines], count)
    # Each route and class that a site lies on must be able to find it.
    keys = [places.route[lines], places.road_class[lines], site]
    order = np.lexsort([places.junctions[lines], *keys])
    starts = run_starts(*(key[order] for key in keys))
    ends = order[np.union1d(starts, starts + run_lengths(starts, len(order)) - 1)]
    members, site = SiteLines(lines, site, weight), site[ends]
    return Sites(places[lines[ends]], site, level[site], variance[site], members)
