"""A piece of one road, as far as one photo shows it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from math import isnan, nan

import numpy as np
from shapely.geometry.base import BaseGeometry

from ._progress import DONE, PARTLY
from .chain import Chain, Span, common, outside

SHORTEST_M = 5.0
_SLIVER_M = 0.2
_LANE_M, _SHOULDERS_M = 3.7, 8.0
_STREET_WIDTH_M, _HIGHWAY_WIDTH_M, _HIGHWAY_KMH = 24.0, 50.0, 80


@dataclass(frozen=True, eq=False)
class Stretch:
    """`parts` are the visible lengths of the centreline, in order, in longitude and latitude.

    Traffic on a `one_way` stretch follows that order; None is not known. Vehicles count within
    `width_m`, kerb to kerb. `from_m` and `to_m` place its ends along the road. `count_cv` is
    the relative error of a count that nobody has reviewed, and `false_km` the false vehicles that
    it holds for each kilometre. `time` may be a day alone, and `time_end` the last day it may be.
    `junction` says whether this is the approach to one; None is not known. While its
    `state` is partly counted, `looked_at` holds the spans of its chain that have been counted.
    """

    parts: Sequence[np.ndarray]
    site: str = ""
    photo: str = ""
    time: date | None = None
    road_class: str = ""
    speed_kmh: float = nan
    speed_src: str = "assumed"
    lanes: float = nan
    one_way: bool | None = None
    width_m: float = nan
    from_m: float = nan
    to_m: float = nan
    count_cv: float = nan
    frame: str = ""
    time_end: date | None = None
    false_km: float = nan
    junction: bool | None = None
    state: str = DONE
    looked_at: Sequence[Span] = ()

    @cached_property
    def chain(self) -> Chain:
        """The parts end to end, with a straight line across each gap."""
        return Chain(np.concatenate(self.parts))

    @cached_property
    def visible(self) -> list[Span]:
        ends = np.cumsum([len(part) for part in self.parts]).tolist()
        along = self.chain.along.tolist()
        return [(along[first], along[end - 1]) for first, end in zip([0, *ends], ends)]

    @cached_property
    def length_m(self) -> float:
        return sum(end - start for start, end in self.visible)

    @cached_property
    def counted_part(self) -> Stretch | None:
        """The part that is evidence, if any is."""
        if self.state == DONE:
            return self
        return self.only(self.looked_at) if self.state == PARTLY else None

    @cached_property
    def left_to_count(self) -> list[Span]:
        if self.state != PARTLY:
            return [] if self.state == DONE else self.visible
        rest = common(self.visible, outside(self.looked_at, self.chain.length))
        return [(start, end) for start, end in rest if end - start > _SLIVER_M]

    def was_looked_at(self, along: np.ndarray) -> np.ndarray:
        """For each of these places on the chain."""
        if self.state == DONE or self.counted_part is None:
            return np.full(len(along), self.state == DONE)
        starts, ends = np.array(self.looked_at).T
        return ((along[:, None] >= starts) & (along[:, None] <= ends)).any(axis=1)

    @cached_property
    def bearing(self) -> float:
        east, north = self.parts[-1][-1] - self.parts[0][0]
        return float(np.degrees(np.arctan2(east * np.cos(np.radians(self.parts[0][0, 1])), north)))

    @property
    def counted_width_m(self) -> float:
        """A fast two-way road drawn as one line may have a wide median."""
        if not isnan(self.width_m):
            return self.width_m
        is_highway = self.speed_kmh >= _HIGHWAY_KMH and not self.one_way and not self.lanes < 4
        least = _HIGHWAY_WIDTH_M if is_highway else _STREET_WIDTH_M
        return least if isnan(self.lanes) else max(least, self.lanes * _LANE_M + _SHOULDERS_M)

    def road_position(self, along: np.ndarray | Sequence[float]) -> np.ndarray:
        """From metres along the chain to metres along the road, or the stretch if not placed."""
        placed = not isnan(self.from_m + self.to_m)
        ends = (self.from_m, self.to_m) if placed else (0, self.chain.length)
        return np.interp(along, (0, self.chain.length), ends)

    def reversed(self) -> Stretch:
        parts = [part[::-1] for part in self.parts[::-1]]
        looked_at = [(self.chain.length - b, self.chain.length - a) for a, b in self.looked_at]
        return replace(
            self, parts=parts, from_m=self.to_m, to_m=self.from_m, looked_at=looked_at[::-1]
        )

    def moved_to(self, parts: Sequence[np.ndarray]) -> Stretch:
        """The same corners, in other places."""
        moved = replace(self, parts=parts)
        edges = np.interp(np.ravel(self.looked_at), self.chain.along, moved.chain.along).tolist()
        return replace(moved, looked_at=list(zip(edges[::2], edges[1::2])))

    def only(self, spans: Sequence[Span]) -> Stretch | None:
        """The stretch within these spans of its chain. None if too little is left."""
        kept = [(a, b) for a, b in common(self.visible, spans) if b - a > _SLIVER_M]
        if sum(end - start for start, end in kept) < SHORTEST_M:
            return None
        ends = self.road_position([kept[0][0], kept[-1][1]]) + 0 * (self.from_m + self.to_m)
        parts = [self.chain.between(*span) for span in kept]
        rest = replace(self, parts=parts, from_m=float(ends[0]), to_m=float(ends[1]))
        if not self.looked_at:
            return rest
        looked_at = [
            (start + now[0] - was[0], end + now[0] - was[0])
            for was, now in zip(kept, rest.visible)
            for start, end in common(self.looked_at, [was])
        ]
        return replace(rest, looked_at=looked_at)

    def without(self, spans: Sequence[Span]) -> Stretch | None:
        return self.only(outside(spans, self.chain.length))

    def within(self, area: BaseGeometry | None) -> Stretch | None:
        """Where an area of longitudes and latitudes holds the lanes of both sides.

        Along a photo's edge, the side that is off it would count as empty. None is everywhere.
        """
        spans = [(0.0, self.chain.length)] if area is None else self.chain.inside(area)
        reach = self.counted_width_m / 4 if not self.one_way else _LANE_M
        for side in (-reach, reach) if area is not None and spans else ():
            spans = common(spans, self.chain.inside_at(area, side))
        return self.only(spans)
