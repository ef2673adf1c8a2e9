"""The whole job: every line of a road layer gets its figure."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from math import isnan

import numpy as np

from ..factors.factor_set import FactorSet
from ..factors.lookup import FactorLookup
from ..log import Log
from ..roads.attributes import Roads
from ..roads.divided import Carriageway
from ..roads.network import resolve_network
from ..roads.problems import problems_of_figures
from ..roads.published import read_published
from ..tables.table import Table
from . import road_warnings
from .carriageways import with_twin
from .evidence import Evidence, Gatherer
from .explain.line_steps import Explanation, steps_of
from .explain.step import Step
from .fill.uncounted import fill_uncounted
from .ground import Ground, from_old_aadt
from .line import Line, estimate_line
from .options import Options
from .photos import Photo
from .placing import Placer
from .results import RESULT_FIELDS, Result, result_of, scaled, summary, total_vmt, with_fill
from .setting import Method, Setting

__all__ = [
    "RESULT_FIELDS",
    "Explanation",
    "Network",
    "Options",
    "Result",
    "Step",
    "estimate_network",
    "summary",
    "total_vmt",
]

Photos = Mapping[int, list[Photo]]  # by road
_NOTHING = Evidence()


def estimate_network(
    roads: Roads,
    factors: FactorSet | None,
    counts: Table | None,
    snapshots: Table | None,
    options: Options,
    log: Log,
) -> list[Result]:
    return Network(roads, factors, counts, options, log).estimate(snapshots, log)


class Network:
    """Roads with their figures from the ground, ready to take photos again and again."""

    def __init__(
        self,
        roads: Roads,
        factors: FactorSet | None,
        counts: Table | None,
        options: Options,
        log: Log,
    ) -> None:
        self.roads, self.factors, self._options = roads, factors, options
        self._lookup = FactorLookup(factors, roads.groups)
        self.resolved = resolve_network(roads, options.divided_m, log)
        self._carriageways = self.resolved.carriageways
        self._published = read_published(self.resolved, options.old_aadt_is_two_way, log)
        self._placer = Placer(roads, self._carriageways, options.snap_m, log, self.resolved)
        self._gatherer = Gatherer(self._placer, self._lookup, options.date_order)
        self._gatherer.add_recorders()
        if counts:
            self._gatherer.add_counts(counts)
        self._by_road = np.argsort(roads.road_of_line, kind="stable")
        self._read: tuple[Table | None, Photos, list[str]] = None, {}, []
        self._from_ground = self._estimate_from_ground(log)
        if options.fill and options.method == Method.RECOMMENDED:
            self._fill(log)

    def estimate(self, snapshots: Table | None, log: Log) -> list[Result]:
        """Every line's result."""
        photos = self._gatherer.photos_by_road(snapshots, log) if snapshots else {}
        roads, results = self.roads, list(self._from_ground)
        seen = self._lines_near(photos)
        for done, at in enumerate(seen):
            log.progress(done / len(seen))
            results[at] = self._if_seen(at, self._result(at, photos))
        self._lookup.report(log)
        road_warnings.warn_of_groups(roads, self._lookup, log)
        road_warnings.warn_of_old_aadt(roads, {}, self._options, log)
        for each in problems_of_figures(self.resolved, self._published):
            roads.table.warn(log, each.lines, None, each.advice)
        road_warnings.warn_of_repeated_lines(roads, results, log)
        road_warnings.warn_of_doubts(roads, results, log)
        return results

    def explain(self, snapshots: Table | None, site: str, log: Log) -> list[Explanation]:
        """The result that `estimate` gives each line of one road id, with its arithmetic.

        A table is read once and remembered, so give a new one after an edit.
        """
        if self._read[0] is not snapshots:
            reading = Log()
            found = self._gatherer.photos_by_road(snapshots, reading) if snapshots else {}
            self._read = snapshots, found, reading.warnings
        _, photos, warnings = self._read
        for warning in warnings:
            log.warn(warning)
        road = self._placer.roads_named([site]).get(site)
        return [] if road is None else [self._explain(at, photos) for at in self._lines_of(road)]

    def _explain(self, at: int, photos: Photos) -> Explanation:
        line, setting = self._line(at, photos)
        figure = estimate_line(line, setting)
        length = float(self.roads.lines.lengths[at])
        result = self._if_seen(at, result_of(figure, setting, length, self._first_line(at, line)))
        return Explanation(at, result, steps_of(figure.working, setting, result))

    def _estimate_from_ground(self, log: Log) -> list[Result]:
        """Most lines have an old AADT or nothing, and are worked out once for all their like."""
        roads, results = self.roads, []
        special = {*self._lines_near(self._gatherer.by_road), *self._carriageways}
        units: dict[tuple[str, int, bool], Result] = {}
        years = np.nan_to_num(roads.old_year).astype(int)
        columns = (roads.old_aadt, years, roads.lines.lengths, roads.road_of_line)
        rows = zip(roads.groups, *(each.tolist() for each in columns))
        for at, (group, old, year, length, road) in enumerate(rows):
            if at % 100 == 0:
                log.progress(at / len(roads))
            if at in special:
                results.append(self._result(at, {}))
                continue
            key = group, year, isnan(old)
            if key not in units:
                line, setting = self._line(at, {})
                line.old = line.old and replace(line.old, aadt=1.0)
                units[key] = result_of(estimate_line(line, setting), setting, length, road)
            results.append(scaled(units[key], old, length, road))
        return results

    def _result(self, at: int, photos: Photos) -> Result:
        line, setting = self._line(at, photos)
        length = float(self.roads.lines.lengths[at])
        return result_of(estimate_line(line, setting), setting, length, self._first_line(at, line))

    def _if_seen(self, at: int, found: Result) -> Result:
        """A photo that the line does not take, such as its twin's twin's, changes nothing."""
        return self._from_ground[at] if isnan(found.aadt_img) else found

    def _fill(self, log: Log) -> None:
        """From the ground alone, so that a new photo changes no road but its own."""
        roads, results = self.roads, self._from_ground
        aadt, high, shared = (
            np.array([(r.aadt_est, r.aadt_hi, r.cv_shared) for r in results]).reshape(-1, 3).T
        )
        if np.isnan(aadt).any():
            pairs, classes = self._carriageways, roads.classes
            found = fill_uncounted(roads, pairs, aadt, high, log, classes, cv_shared=shared)
            for at, filled in found.items():
                results[at] = with_fill(results[at], filled)

    def _lines_near(self, by_road: Mapping[int, object]) -> list[int]:
        """The lines of these roads, and the carriageways beside them."""
        own = np.isin(self.roads.road_of_line, list(by_road))
        beside = [at for at, pair in self._carriageways.items() if own[pair.twins].any()]
        return sorted({*np.flatnonzero(own).tolist(), *beside})

    def _lines_of(self, road: int) -> list[int]:
        ends = np.searchsorted(self.roads.road_of_line, [road, road + 1], sorter=self._by_road)
        return self._by_road[slice(*ends)].tolist()

    def _line(self, at: int, photos: Photos) -> tuple[Line, Setting]:
        roads, options = self.roads, self._options
        road, pair = int(roads.road_of_line[at]), self._carriageways.get(at)
        own = self._evidence(road, photos)
        line = Line(own, self._old_aadt(at), bool(self._published.two_way[at]), pair)
        if pair:
            others = [each for each in roads.road_of_line[pair.twins].tolist() if each != road]
            if len(others) == len(pair.twins):
                found = (self._evidence(each, photos) for each in others)
                twin = next((each for each in found if each is not _NOTHING), _NOTHING)
                line.evidence, line.own_evidence = with_twin(own, twin, line.old is not None), own
        elif roads.is_one_way[at] and own.counted_both_ways():
            # Counted both ways yet drawn one-way: its twin is missing from the layer, or far off.
            line.carriageway = Carriageway([], 1, roads.bearings[at], certain=False)
        two_way = bool(line.carriageway or not roads.is_one_way[at])
        setting = Setting(self._lookup, roads.groups[at], options.year, options.method, two_way)
        setting.signals = roads.signals[at] if roads.signals else None
        if self._lookup.similar:
            setting.place_km = roads.middles[self._first_line(at, line)] / 1000
        return line, setting

    def _first_line(self, at: int, line: Line) -> int:
        """Of the lines that rest on the same evidence."""
        twins = line.carriageway.twins[:1] if line.carriageway else []
        return min(int(self.roads.road_of_line[each]) for each in (at, *twins))

    def _evidence(self, road: int, photos: Photos) -> Evidence:
        found = self._gatherer.by_road.get(road, _NOTHING)
        return replace(found, photos=photos[road]) if road in photos else found

    def _old_aadt(self, at: int) -> Ground | None:
        group = self.roads.groups[at]
        aadt, year = float(self._published.aadt[at]), float(self._published.year[at])
        if isnan(aadt):
            return None
        if isnan(year):
            undated = from_old_aadt(aadt, self._options.year, self._lookup, group)
            return replace(undated, label="old AADT of unknown year, not grown", dated=False)
        return from_old_aadt(aadt, int(year), self._lookup, group)
