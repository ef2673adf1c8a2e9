"""One line with its evidence, for the arithmetic that works a road at a time."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from math import isnan

import numpy as np

from ...directions import Split
from ...factors.lookup import FactorLookup
from ...log import Log
from ...roads._published import PublishedAadt
from ...roads.divided import Carriageway
from ...roads.network import RoadNetwork
from ..carriageways import split_is_known, with_twin
from ..evidence import Evidence
from ..figure import Figure
from ..ground import UNDATED_SIGMA, GroundEstimate, from_old_aadt
from ..line import Line, estimate_line
from ..options import EstimateOptions
from ..photos import PhotoOfRoad
from ..results import Result, result_of
from ..setting import Setting
from ._columns import ResultColumns

Photos = Mapping[int, list[PhotoOfRoad]]  # by road
_NOTHING = Evidence()


@dataclass
class Worked:
    """A line's figure, and what it was worked out from."""

    line: Line
    setting: Setting
    figure: Figure
    result: Result


@dataclass
class LayerLines:
    """`by_road` holds the ground evidence, and `photos` are given with each question."""

    network: RoadNetwork
    published: PublishedAadt
    lookup: FactorLookup
    by_road: Mapping[int, Evidence]
    options: EstimateOptions

    def work(self, at: int, photos: Photos, line: Line | None = None) -> Worked:
        """With a `line`, that stands in for this one's evidence."""
        line = line or self.line(at, photos)
        setting = self.setting(at, line)
        figure = estimate_line(line, setting)
        length = float(self.network.roads.lines.lengths[at])
        result = result_of(figure, setting, length, self._first_line(at, line))
        return Worked(line, setting, figure, result)

    def work_into(
        self, found: ResultColumns, lines: Iterable[int], photos: Photos, log: Log
    ) -> dict[int, Worked]:
        lines, worked = list(lines), {}
        for done, at in enumerate(lines):
            log.progress(done / len(lines))
            worked[at] = self.work(at, photos)
        store(found, worked)
        return worked

    def line(self, at: int, photos: Photos) -> Line:
        roads, pair = self.network.roads, self.network.carriageways.get(at)
        road = int(roads.road_of_line[at])
        own = self._evidence(road, photos)
        line = Line(own, self.old_aadt(at), bool(self.published.two_way[at]), pair)
        if pair:
            others = [each for each in roads.road_of_line[pair.twins].tolist() if each != road]
            if others and len(others) == len(pair.twins):
                found = (self._evidence(each, photos) for each in others)
                twin = next((each for each in found if each is not _NOTHING), _NOTHING)
                line.evidence, line.own_evidence = with_twin(own, twin, line.old is not None), own
        elif self.network.is_one_way[at] and own.counted_both_ways():
            # Counted both ways yet drawn one-way: its twin is missing from the layer, or far off.
            bearing = roads.bearings[at] if roads.is_one_way[at] else None
            line.carriageway = Carriageway([], 1, bearing, certain=False)
        return line

    def setting(self, at: int, line: Line) -> Setting:
        roads, options = self.network.roads, self.options
        two_way = bool(line.carriageway or not self.network.is_one_way[at])
        setting = Setting(self.lookup, roads.groups[at], options.year, options.method, two_way)
        setting.signals = roads.signals[at] if roads.signals else None
        setting.lanes = float(roads.lanes[at]) * (2 if self.network.divided[at] == 1 else 1)
        if self.lookup.similar:
            setting.place_km = roads.middles[self._first_line(at, line)] / 1000
        return setting

    def near(self, roads: Iterable[int]) -> np.ndarray:
        """A mask of the lines of these roads, and of the roadways beside them."""
        own = np.isin(self.network.roads.road_of_line, list(roads))
        lines, twins = self.network.twin_pairs.T
        return own | np.isin(np.arange(len(own)), lines[own[twins]])

    def old_aadt(self, at: int) -> GroundEstimate | None:
        group = self.network.roads.groups[at]
        aadt, year = float(self.published.aadt[at]), float(self.published.year[at])
        if isnan(aadt):
            return None
        if not isnan(year):
            return from_old_aadt(aadt, int(year), self.lookup, group)
        undated = from_old_aadt(aadt, self.options.year, self.lookup, group)
        label = "old AADT of unknown year, not grown"
        return replace(undated, label=label, dated=False, extra_variance=UNDATED_SIGMA**2)

    def _first_line(self, at: int, line: Line) -> int:
        """Of the lines that rest on the same evidence."""
        twins = line.carriageway.twins[:1] if line.carriageway else []
        return min(int(self.network.roads.road_of_line[each]) for each in (at, *twins))

    def _evidence(self, road: int, photos: Photos) -> Evidence:
        found = self.by_road.get(road, _NOTHING)
        return replace(found, photos=photos[road]) if road in photos else found


def store(found: ResultColumns, worked: Mapping[int, Worked]) -> None:
    if not worked:
        return
    lines = list(worked)
    found.put(lines, [each.result for each in worked.values()])
    names = ("vehicles_seen", "peak_ratio", "own_figure", "split_counted")
    for name, values in zip(names, zip(*map(_behind, worked.values()))):
        found[name][lines] = values


def _behind(worked: Worked) -> tuple[float, float, bool, bool]:
    working, pair = worked.figure.working, worked.line.carriageway
    ground = working.ground if working else None
    shares = ground.truck_shares if ground else None
    by_photos = working and working.seen and (shares is None or isnan(shares[0]))
    peaks = [
        each.peak_trucks for each in worked.line.evidence.counts if not isnan(each.peak_trucks)
    ]
    split = ground.best.split if ground else Split()
    return (
        working.seen.vehicles if by_photos and working and working.seen else np.nan,
        sum(peaks) / len(peaks) if peaks else np.nan,
        split.one_direction,
        bool(pair and split_is_known(pair, split)),
    )
