"""The roads on a photo: where to search, and which vehicles are on them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import run_starts
from ..log import Log
from ..roads.lines import Lines
from . import pavement
from .photo import Photo
from .vehicles import places

_PIECE_M = 40.0
_MOST_SKEW = np.radians(46)  # where two roads cross, a turning vehicle then belongs to one
_NEAR_MISS_M = 4.0
_BEND_M = 1.0


@dataclass
class RoadSegments:
    """Straight lengths of road, in degrees of WGS 84. `width_m` is NaN where not known."""

    start: np.ndarray
    end: np.ndarray
    width_m: np.ndarray

    @classmethod
    def of(cls, lines: Lines, widths_m: np.ndarray) -> RoadSegments:
        return cls(lines.start, lines.end, widths_m[lines.line_of_part[lines.part]])

    def near(self, photo: Photo) -> RoadSegments:
        steps = np.linspace(0, 1, 9)
        grid = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        margin = max(pavement.MOST_REACH_M, np.nanmax(self.width_m, initial=0))
        outline = photo.to_degrees(grid * (photo.size_m + 2 * margin) - margin)
        low, high = np.nanmin(outline, axis=0), np.nanmax(outline, axis=0)
        keep = (np.maximum(self.start, self.end) >= low) & (
            np.minimum(self.start, self.end) <= high
        )
        return RoadSegments(
            *(each[keep.all(axis=1)] for each in (self.start, self.end, self.width_m))
        )


@dataclass
class Seats:
    """For each vehicle: whether it is `on` a carriageway, or `near_miss` just outside one.

    `outward` is the unit vector away from its centreline, `offset` its distance from that, and
    `to_edge` how much further the carriageway goes.
    """

    on: np.ndarray
    near_miss: np.ndarray
    outward: np.ndarray
    offset: np.ndarray
    to_edge: np.ndarray


class Carriageways:
    """Short straight pieces of road, in a photo's metres."""

    def __init__(self, photo: Photo, roads: RoadSegments) -> None:
        self._photo, roads = photo, roads.near(photo)
        span = roads.end - roads.start
        # A degree is at most 112 km, so no piece is longer than _PIECE_M.
        cuts = np.ceil(np.linalg.norm(span, axis=1) * 112_000 / _PIECE_M).astype(int)
        segment = np.repeat(np.arange(len(cuts)), cuts)
        step = np.arange(len(segment)) - (np.cumsum(cuts) - cuts)[segment]
        start, end = (
            photo.from_degrees(roads.start[segment] + span[segment] * (at / cuts[segment])[:, None])
            for at in (step, step + 1)
        )
        middle, half = (start + end) / 2, np.linalg.norm(end - start, axis=1) / 2
        given = roads.width_m[segment] / 2
        reach = np.where(np.isnan(given), pavement.MOST_REACH_M, given)
        outside = np.maximum(-middle, middle - photo.size_m).max(axis=1, initial=-np.inf)
        keep = (outside < reach + half) & (half > 0)
        self._middle, self._half, self._reach = middle[keep], half[keep], reach[keep]
        self._heading = (end - start)[keep] / (2 * self._half[:, None])
        self._measured = np.isnan(given[keep])
        self._tree = cKDTree(self._middle)

    def __len__(self) -> int:
        return len(self._middle)

    def boxes(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The least and greatest x and y of each piece's ground."""
        reach = (self._reach + _NEAR_MISS_M)[:, None] * np.abs(self._heading[:, ::-1])
        extent = (self._half[:, None] + _NEAR_MISS_M) * np.abs(self._heading) + reach
        return zip(self._middle - extent, self._middle + extent)

    def covers(self, points: np.ndarray) -> np.ndarray:
        """Which points may be carriageway, before the pavement is measured."""
        result = np.zeros(len(points), bool)
        result[self._pairs(points, 0)[0]] = True
        return result

    def seat(self, vehicles: np.ndarray, log: Log) -> Seats:
        """A vehicle is on the nearest road that it lies along, and whose width takes it in."""
        vehicle, piece, across = self._pairs(places(vehicles), _NEAR_MISS_M)
        axis = np.column_stack([np.cos(vehicles["axis"]), np.sin(vehicles["axis"])])
        along = np.abs((axis[vehicle] * self._heading[piece]).sum(axis=1)) >= np.cos(_MOST_SKEW)
        vehicle, piece, across = vehicle[along], piece[along], across[along]
        reach = self._reaches(np.unique(piece[self._measured[piece]]), vehicles, log)
        to_edge = reach[piece, (across > 0).astype(int)] - np.abs(across)
        order = np.lexsort((np.abs(across), to_edge < 0, vehicle))
        best = order[run_starts(vehicle[order])]
        count, at = len(vehicles), vehicle[best]
        edge, offset, outward = np.full(count, -np.inf), np.zeros(count), np.zeros((count, 2))
        edge[at], offset[at] = to_edge[best], np.abs(across[best])
        outward[at] = self._heading[piece[best], ::-1] * [-1, 1] * np.sign(across[best, None])
        return Seats(edge >= 0, (edge < 0) & (edge > -_NEAR_MISS_M), outward, offset, edge)

    def _reaches(self, unsure: np.ndarray, vehicles: np.ndarray, log: Log) -> np.ndarray:
        """Each piece's metres to the left and right, with those of the `unsure` ones measured."""
        tree = cKDTree(places(vehicles))

        @cache
        def measured(at: int) -> np.ndarray:
            near = vehicles[tree.query_ball_point(self._middle[at], 2 * pavement.MOST_REACH_M)]
            return pavement.reach(self._photo, self._middle[at], self._heading[at], near)

        reach = self._reach[:, None].repeat(2, axis=1)
        for done, at in enumerate(unsure.tolist()):
            log.progress(0.9 + 0.1 * done / len(unsure))
            near = np.array(self._tree.query_ball_point(self._middle[at], 1.7 * _PIECE_M))
            step = self._middle[near] - self._middle[at]
            aside = np.abs(step @ (self._heading[at, ::-1] * [-1, 1]))
            same_road = (self._heading[near] @ self._heading[at] > 0.9) & (
                aside < 1 + 0.1 * np.linalg.norm(step, axis=1)
            )
            # A bridge or a shadow hides the pavement of one piece, but not of its neighbours.
            usual = np.median([measured(each) for each in near[same_road].tolist()], axis=0)
            reach[at] = np.maximum(measured(at), usual)
        return reach

    def _pairs(self, points: np.ndarray, margin: float) -> tuple[np.ndarray, ...]:
        """Points beside pieces and within their reach, and how far to the right each lies."""
        radius = self._reach.max(initial=0) + margin + _PIECE_M / 2
        pairs = cKDTree(points).sparse_distance_matrix(self._tree, radius, output_type="ndarray")
        point, piece = pairs["i"], pairs["j"]
        offset, heading = points[point] - self._middle[piece], self._heading[piece]
        across = offset[:, 1] * heading[:, 0] - offset[:, 0] * heading[:, 1]
        past = np.abs((offset * heading).sum(axis=1)) - self._half[piece]
        # The allowance closes the wedge between two pieces on the outside of a bend.
        keep = (past <= _BEND_M + 0.3 * np.abs(across)) & (
            np.abs(across) <= self._reach[piece] + margin
        )
        return point[keep], piece[keep], across[keep]
