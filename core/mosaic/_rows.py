"""The snapshots, vehicles and coverage of one part of a road line."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from .._snapshot_table import snapshot_fields
from ..counting._false_vehicles import false_km_on_road
from ..counting.chain import Chain, Span, common, joined
from ..counting.road_map import Piece
from ..counting.seams import FrameIndex
from ..counting.snapshots import SNAPSHOT_FIELDS, rows_of
from ..counting.stretch import SHORTEST_M, Stretch
from ..counting.vehicles import CLASSES
from ..detection.detect import VEHICLE_FIELDS
from ._counted_roads import CountedRoads
from ._flight_times import FlightTimes
from ._owners import within

COUNTED, APPROACH, TOO_SHORT = "counted", "approach", "too short"
IMAGERY_SNAPSHOT_FIELDS = snapshot_fields((*SNAPSHOT_FIELDS, "lanes_src"))
SEEN_VEHICLE_FIELDS = {**VEHICLE_FIELDS, "false_km": float, "site": str, "direction": str}
COVERAGE_FIELDS = {"site": str, "state": str, "length_m": float}


class CoveredSpan(NamedTuple):
    """COVERAGE_FIELDS, then the longitudes and latitudes of the road that they describe."""

    site: str
    state: str
    length_m: float
    points: np.ndarray


@dataclass
class ImageryCount:
    """Rows of the fields above. A vehicle's row begins with its longitude and latitude."""

    snapshots: list[tuple] = field(default_factory=list)
    vehicles: list[tuple] = field(default_factory=list)
    coverage: list[CoveredSpan] = field(default_factory=list)


class WholePart(NamedTuple):
    """A part as one stretch, which may run against the part's own measures."""

    part: int
    chain: Chain
    stretch: Stretch
    is_reversed: bool
    may_park: bool

    @classmethod
    def of(cls, counted: CountedRoads, part: int, *, left_hand: bool) -> WholePart:
        chain, line = counted.map.chain(part), counted.map.line_of(part)
        stretch = counted.map.stretches([Piece(part, 0, chain.length)], left_hand=left_hand)[0]
        third = [chain.length / 3]
        is_reversed = np.abs(stretch.chain.at(third) - chain.at(third)).max() > 1e-6
        one_way, source = bool(counted.one_way[line]), str(counted.speed_src[line])
        return cls(
            part,
            chain,
            replace(stretch, one_way=one_way, speed_src=source),
            is_reversed,
            counted.cross_section(line).may_park,
        )

    def only(self, spans: list[Span]) -> Stretch | None:
        length = self.chain.length
        flipped = [(length - end, length - start) for start, end in spans[::-1]]
        return self.stretch.only(flipped if self.is_reversed else spans)


class RowWriter:
    """Adds to `count`. Every row and vehicle gets the photo's name and the detector's errors."""

    def __init__(
        self, name: str, times: FlightTimes, count_cv: float, false_km: float, *, left_hand: bool
    ) -> None:
        self.count, self._frames = ImageryCount(), FrameIndex(times.frames)
        self._name, self._times, self._left_hand = name, times, left_hand
        self._count_cv, self._false_km = round(count_cv, 3), round(false_km, 3)

    def add_coverage(self, whole: WholePart, state: str, spans: list[Span]) -> None:
        self.count.coverage += [
            CoveredSpan(whole.stretch.site, state, end - start, whole.chain.between(start, end))
            for start, end in joined(spans)
        ]

    def add_counts(
        self,
        whole: WholePart,
        visible: list[Span],
        zones: list[tuple[Span, bool | None]],
        sightings: np.ndarray,
        directions: tuple[str, str],
        lanes_src: str,
    ) -> None:
        """A row for each zone, frame and direction. Cut-outs shorten a row, and do not split it."""
        false_km = self._false_km
        if whole.may_park:
            false_km = false_km_on_road(false_km, whole.stretch.speed_kmh)
        for span, photo, time, end in self._frames_along(whole.chain):
            for zone, junction in zones:
                spans = common(common([span], [zone]), visible)
                stretch = whole.only(spans) if spans else None
                if stretch is None or stretch.length_m < SHORTEST_M:
                    self.add_coverage(whole, TOO_SHORT, spans)
                    continue
                self.add_coverage(whole, APPROACH if junction else COUNTED, spans)
                stretch = replace(stretch, photo=photo, time=time, time_end=end, junction=junction)
                own = sightings[within(sightings["along"], spans)]
                stretch = replace(stretch, count_cv=self._count_cv, false_km=false_km)
                rows = self._count(stretch, whole, own, directions)
                self.count.snapshots += [(*row, lanes_src) for row in rows]

    def _count(
        self, stretch: Stretch, whole: WholePart, seen: np.ndarray, directions: tuple[str, str]
    ) -> list:
        on_left = (seen["offset"] < 0) != whole.is_reversed
        backward = ((on_left != self._left_hand) & (not stretch.one_way)).astype(int)
        counts = np.zeros((2, len(CLASSES)))
        np.add.at(counts, (backward, seen["veh_class"]), seen["parked"] == 0)
        shared = (stretch.photo, stretch.count_cv, self._false_km, stretch.site)
        columns = (seen[name].tolist() for name in ("lon", "lat", "score", "length_m", "parked"))
        self.count.vehicles += [
            (lon, lat, CLASSES[kind], *rest, *shared, directions[way])
            for kind, way, lon, lat, *rest in zip(seen["veh_class"], backward, *columns)
        ]
        return rows_of(stretch, counts, directions)

    def _frames_along(self, chain: Chain) -> Iterator[tuple[Span, str, date | None, date | None]]:
        times = self._times
        for frame, spans in self._frames.spans(chain):
            name = frame.name if frame else self._name
            taken = (frame.time, None) if frame and frame.time else (times.time, times.end)
            yield from ((span, name, *taken) for span in spans)
