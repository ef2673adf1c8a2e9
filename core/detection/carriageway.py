"""The roads on a photo: where to search, and which vehicles are on them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import known_median, run_starts
from ..log import Log
from . import pavement
from .photo import Photo
from .segments import RoadSegments
from .vehicles import places

_PIECE_M = 40.0
MOST_SKEW = np.radians(46)  # where two roads cross, a turning vehicle then belongs to one
_NEAR_MISS_M = 4.0
_BEND_M = 1.0


@dataclass
class Seats:
    """For each vehicle, `outward` is the unit vector away from its centreline, `offset` its
    distance from that, and `to_edge` how much further the carriageway goes."""

    outward: np.ndarray
    offset: np.ndarray
    to_edge: np.ndarray

    @property
    def on(self) -> np.ndarray:
        return self.to_edge >= 0

    @property
    def near_miss(self) -> np.ndarray:
        return ~self.on & (self.to_edge > -_NEAR_MISS_M)

    def take(self, rows: np.ndarray) -> Seats:
        return Seats(self.outward[rows], self.offset[rows], self.to_edge[rows])


class Carriageways:
    """Short straight pieces of road, in a photo's metres.

    Each is the `shares` of a `segment` of the roads, and has a `reach` to its left and right.
    """

    def __init__(self, photo: Photo, roads: RoadSegments) -> None:
        near, span = roads.near(photo.outline()), roads.end - roads.start
        degree_m = 112_000 * np.column_stack([np.cos(np.radians(roads.start[near, 1])), near**0])
        cuts = np.ceil(np.linalg.norm(span[near] * degree_m, axis=1) / _PIECE_M).astype(int)
        segment = near.repeat(cuts)
        step = np.arange(len(segment)) - (np.cumsum(cuts) - cuts).repeat(cuts)
        shares = np.column_stack([step, step + 1]) / cuts.repeat(cuts)[:, None]
        start, end = (
            photo.from_degrees(roads.start[segment] + span[segment] * share[:, None])
            for share in shares.T
        )
        middle, half = (start + end) / 2, np.linalg.norm(end - start, axis=1) / 2
        given = roads.width_m[segment] / 2
        reach = np.where(np.isnan(given), pavement.MOST_REACH_M, given)
        outside = np.maximum(-middle, middle - photo.size_m).max(axis=1)
        keep = (outside < reach + half) & (half > 0)
        self.segment, self.shares = segment[keep], shares[keep]
        self.middle, self.half = middle[keep], half[keep]
        self.heading = (end - start)[keep] / (2 * self.half[:, None])
        self.right = self.heading[:, ::-1] * [-1, 1]
        self.reach = reach[keep, None].repeat(2, axis=1)
        self._photo, self._unknown = photo, np.flatnonzero(np.isnan(given[keep]))
        self._tree = cKDTree(self.middle)

    def boxes(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The least and greatest x and y of each piece's ground."""
        extent = (self.reach.max(axis=1, keepdims=True) + _NEAR_MISS_M) * np.abs(self.right)
        extent += (self.half[:, None] + _NEAR_MISS_M) * np.abs(self.heading)
        return zip(self.middle - extent, self.middle + extent)

    def covers(self, points: np.ndarray) -> np.ndarray:
        result = np.zeros(len(points), bool)
        point, _, _, to_edge = self._pairs(points)
        result[point[to_edge >= 0]] = True
        return result

    def measure(self, vehicles: np.ndarray, log: Log) -> None:
        """Narrows the pieces of unknown width to their pavement."""
        tree, own = cKDTree(places(vehicles)), np.full(self.reach.shape, np.nan)
        for done, at in enumerate(self._unknown):
            log.progress(0.9 + 0.1 * done / len(self._unknown))
            near = vehicles[tree.query_ball_point(self.middle[at], 2 * pavement.MOST_REACH_M)]
            own[at] = pavement.reach(self._photo, self.middle[at], self.heading[at], near)
        for at in self._unknown:
            near = np.array(self._tree.query_ball_point(self.middle[at], 1.7 * _PIECE_M))
            step = self.middle[near] - self.middle[at]
            same_road = (self.heading[near] @ self.heading[at] > 0.9) & (
                np.abs(step @ self.right[at]) < 1 + 0.1 * np.linalg.norm(step, axis=1)
            )
            # A bridge or a shadow hides the pavement of one piece, but not of its neighbours.
            usual = known_median(own[near[same_road]])
            self.reach[at] = np.fmax(np.fmax(own[at], usual), pavement.LEAST_REACH_M)

    def seat(self, vehicles: np.ndarray) -> Seats:
        """A vehicle is on the nearest road that it lies along, and whose width takes it in."""
        pairs = self._pairs(places(vehicles))
        axis = np.column_stack([np.cos(vehicles["axis"]), np.sin(vehicles["axis"])])
        along = np.abs((axis[pairs[0]] * self.heading[pairs[1]]).sum(axis=1)) >= np.cos(MOST_SKEW)
        vehicle, piece, across, to_edge = (each[along] for each in pairs)
        order = np.lexsort((np.abs(across), to_edge < 0, vehicle))
        best = order[run_starts(vehicle[order])]
        count, at = len(vehicles), vehicle[best]
        seats = Seats(np.zeros((count, 2)), np.zeros(count), np.full(count, -np.inf))
        seats.to_edge[at], seats.offset[at] = to_edge[best], np.abs(across[best])
        seats.outward[at] = self.right[piece[best]] * np.where(across[best, None] < 0, -1, 1)
        return seats

    def _pairs(self, points: np.ndarray) -> tuple[np.ndarray, ...]:
        """Points, the pieces beside them, how far right of those they lie, and how far within."""
        radius = self.reach.max(initial=0) + _NEAR_MISS_M + _PIECE_M / 2
        pairs = cKDTree(points).sparse_distance_matrix(self._tree, radius, output_type="ndarray")
        point, piece = pairs["i"], pairs["j"]
        offset = points[point] - self.middle[piece]
        across = (offset * self.right[piece]).sum(axis=1)
        past = np.abs((offset * self.heading[piece]).sum(axis=1)) - self.half[piece]
        to_edge = self.reach[piece, (across > 0).astype(int)] - np.abs(across)
        # The allowance closes the wedge between two pieces on the outside of a bend.
        keep = (past <= _BEND_M + 0.3 * np.abs(across)) & (to_edge > -_NEAR_MISS_M)
        return point[keep], piece[keep], across[keep], to_edge[keep]
