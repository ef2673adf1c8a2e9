"""The roads, counts and factors, read in the background and made ready for the live figure."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsProject

from ...core.counting.carriageways import WIDEST_DIVIDED_M, as_roads
from ...core.counting.road_map import RoadMap
from ...core.counting.stretch import Stretch
from ...core.counting.tables import read_lanes, read_speeds
from ...core.estimate._count_points import SHORT_COUNTS_LAYOUT
from ...core.estimate.network import EstimateOptions, Network
from ...core.language import tr
from ...core.log import Log
from ...core.roads.attributes import Roads
from ...core.roads.network import resolve_network
from ..layers.detached import detached, detached_table
from ..layers.factors_file import read_factors
from ..layers.paths import file_of
from ..layers.sources import Source, TextFile, read_road_layer, read_table
from ..layers.topics.community_inputs import Polygons, read_homes
from .inputs import Inputs
from .jobs import Jobs


class PreparedRoads:
    """`road_map` and `network` are None until they are ready; `problem` says if they never will be.

    With no road layer, the stretches stand in for the roads.
    """

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._keys: dict[str, Any] = {}
        self._stand_in: RoadMap | None = None
        self._warnings: dict[str, list[str]] = {}
        self._problems: dict[str, str] = {}
        self.road_map: RoadMap | None = None
        self.network: Network | None = None

    @property
    def problem(self) -> str:
        return next(iter(self._problems.values()), "")

    @property
    def warnings(self) -> list[str]:
        return [text for each in self._warnings.values() for text in each]

    @property
    def network_roads(self) -> RoadMap | None:
        return self.road_map or self._stand_in

    def forget(self) -> None:
        self._keys.clear()

    def update(self, inputs: Inputs, year: int, stretches: Callable[[], list[Stretch]]) -> None:
        """Starts again whatever was made from something that has changed."""
        project = QgsProject.instance()
        key = inputs.changed(factors="", counts="", year="", homes="", homes_field="")
        if self._is_stale("roads", key):
            self.road_map, layer = None, project.mapLayer(inputs.roads)
            if layer is not None and inputs.id_field:
                self._start(
                    "roads", tr("Reading the roads"), partial(_read_roads, detached(layer), inputs)
                )
        drawn = [] if inputs.roads else stretches()
        shapes = [
            (each.site, each.road_class, each.one_way, round(each.length_m, 2)) for each in drawn
        ]
        if self._is_stale("network", (inputs, year, id(self.road_map), shapes)):
            self.network, self._stand_in = (
                None,
                _road_map(as_roads(drawn), Log()) if drawn else None,
            )
            if roads := self.network_roads:
                factors, counts, homes = map(
                    project.mapLayer, (inputs.factors, inputs.counts, inputs.homes)
                )
                dwellings = None if homes is None else detached(homes)
                path = None if factors is None else file_of(factors.source())
                table = None if counts is None else detached_table(counts)
                self._start(
                    "network",
                    tr("Reading the counts and factors"),
                    partial(_prepare, roads, path, table, dwellings, inputs, year),
                )

    def _is_stale(self, stage: str, key: Any) -> bool:
        if stage in self._keys and self._keys[stage] == key:
            return False
        self._keys[stage] = key
        self._jobs.cancel(stage)
        self._warnings.pop(stage, None)
        self._problems.pop(stage, None)
        return True

    def _start(self, stage: str, title: str, work: Callable[[Log], Any]) -> None:
        def done(result: Any, warnings: list[str]) -> None:
            self._warnings[stage] = warnings
            if stage == "roads":
                self.road_map = result
            else:
                self.network = result

        self._jobs.start(stage, title, work, done, partial(self._problems.__setitem__, stage))


def stand_in_roads(photos: Sequence[Sequence[Stretch]]) -> list[Stretch]:
    """For each road, its stretches in the photo that shows most of it."""
    best: dict[str, list[Stretch]] = {}
    for stretches in photos:
        by_site = defaultdict(list)
        for stretch in stretches:
            by_site[stretch.site].append(stretch)
        for site, own in by_site.items():
            best[site] = max(
                best.get(site, []), own, key=lambda each: sum(s.length_m for s in each)
            )
    return [stretch for site, own in best.items() if site for stretch in own]


def _read_roads(source: Source, inputs: Inputs, log: Log) -> RoadMap:
    more = [name for name in (inputs.speed_field, inputs.lanes_field) if name]
    roads, _ = read_road_layer(source, inputs.road_fields, log, more)
    road_map = _road_map(roads, log)
    road_map.lanes = read_lanes(roads.table, inputs.lanes_field)
    if inputs.speed_field and inputs.kmh_per_unit:
        road_map.speeds = read_speeds(roads.table, inputs.speed_field, inputs.kmh_per_unit, log)
    return road_map


def _road_map(roads: Roads, log: Log) -> RoadMap:
    unknown = np.full(len(roads), np.nan)
    return RoadMap.of(resolve_network(roads, WIDEST_DIVIDED_M, log), unknown, unknown)


def _prepare(
    roads: RoadMap,
    factors: Path | None,
    counts: Source | TextFile | None,
    homes: Source | None,
    inputs: Inputs,
    year: int,
    log: Log,
) -> Network:
    table = read_table(counts, SHORT_COUNTS_LAYOUT, log, positions=True) if counts else None
    read = read_factors(factors, log) if factors else None
    placed = read_homes(homes, inputs.homes_field, Polygons.WORK_OUT, log) if homes else None
    options = EstimateOptions(year, old_aadt_is_two_way=bool(inputs.aadt_two_way))
    return Network(roads.roads, read, table, options, log, placed, resolved=roads.network)
