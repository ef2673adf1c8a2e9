"""The whole job: every line of a road layer gets its figure."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..community.homes import Homes
from ..factors.factor_set import FactorSet
from ..factors.lookup import FactorLookup
from ..log import Log
from ..roads._published import read_published
from ..roads.attributes import Roads
from ..roads.network import RoadNetwork, resolve_network
from ..roads.role import Role
from ..tables.table import Table
from . import road_warnings
from ._placed_snapshots import PlacedSnapshots, place_snapshots
from .evidence import Gatherer
from .explain._network_steps import network_steps
from .explain.line_steps import Explanation, steps_of
from .explain.step import Step
from .fill._model import GroundFigures, NetworkModel
from .fill.uncounted import report_filling
from .layer._columns import ResultColumns
from .layer._drawing import (
    add_roles_and_vmt,
    add_shares,
    share_with_managed_lanes,
    shares_with_its_host,
)
from .layer._from_ground import from_ground
from .layer._from_network import Modeled, add_network
from .layer._from_photos import add_photos
from .layer._lines import LayerLines, Photos
from .layer._photos_alone import temper_photos_alone
from .layer._truck_shares import add_peak_trucks, add_trucks
from .options import EstimateOptions
from .placing import Placer
from .results import RESULT_FIELDS, Result, summary, total_vmt
from .setting import Method

__all__ = [
    "RESULT_FIELDS",
    "EstimateOptions",
    "Explanation",
    "Network",
    "Options",
    "Photos",
    "Result",
    "Step",
    "estimate_network",
    "summary",
    "total_vmt",
]


def estimate_network(
    roads: Roads,
    factors: FactorSet | None,
    counts: Table | None,
    snapshots: Table | None,
    options: EstimateOptions,
    log: Log,
) -> list[Result]:
    return Network(roads, factors, counts, options, log).estimate(snapshots, log)


@dataclass
class _Outcome:
    """The layer's results with one table of snapshots, and what explaining them needs."""

    columns: ResultColumns
    placed: PlacedSnapshots | None
    modeled: Modeled | None


class Network:
    """Roads with their figures from the ground, ready to take photos again and again.

    `resolved` saves resolving the roads again, where the caller has done so.
    """

    def __init__(
        self,
        roads: Roads,
        factors: FactorSet | None,
        counts: Table | None,
        options: EstimateOptions,
        log: Log,
        homes: Homes | None = None,
        resolved: RoadNetwork | None = None,
    ) -> None:
        self.roads, self.factors, self.options = roads, factors, options
        self.resolved = network = resolved or resolve_network(roads, options.divided_m, log)
        self.published = read_published(network, options.old_aadt_is_two_way, log)
        self.placer = Placer(roads, network.carriageways, options.snap_m, log, network)
        self._lookup = FactorLookup(factors, roads.groups)
        gatherer = Gatherer(self.placer, self._lookup, options.date_order)
        gatherer.add_recorders()
        if counts:
            gatherer.add_counts(counts)
        for line in np.flatnonzero(network.role == Role.REPEAT).tolist():
            own, original = roads.road_of_line[[line, network.original[line]]].tolist()
            if own in gatherer.by_road:
                gatherer.by_road.setdefault(original, gatherer.by_road[own])
        self._layer = LayerLines(network, self.published, self._lookup, gatherer.by_road, options)
        self._from_ground = ground = from_ground(self._layer, log)
        self._managed = shares_with_its_host(network, ground)
        self._recommended = options.method == Method.RECOMMENDED
        self._fills = options.fill and self._recommended
        self.uncounted = np.isnan(ground["aadt_est"]) & network.carries_vehicles & ~self._managed
        self.uncounted &= (network.role != Role.REPEAT) & (roads.lines.lengths > 0)
        self.model = None
        if self._fills and self.uncounted.any():
            figures = GroundFigures.of(ground["aadt_est"], ground["aadt_hi"], ground["cv_shared"])
            self.model = NetworkModel(network, figures, self.uncounted, log, homes)
        self._read: tuple[Table | None, _Outcome, list[str]] | None = None

    def estimate(self, snapshots: Table | None, log: Log) -> list[Result]:
        """Every line's result."""
        return self.columns(snapshots, log).results()

    def columns(self, snapshots: Table | None, log: Log) -> ResultColumns:
        """As `estimate`, with an array for each field."""
        outcome = self._work_out(snapshots, log)
        found = outcome.columns
        if self.model and outcome.modeled:
            filled = self.uncounted & np.isnan(found["aadt_img"])
            report_filling(self.model, outcome.modeled.before, filled, log)
        road_warnings.warn_of_factors(self.roads, self._lookup, found["aadt_src"].tolist(), log)
        road_warnings.warn_of_layer(
            self.resolved, self.published, self._layer.by_road, self.options, log
        )
        road_warnings.warn_of_notes(self.roads, found["aadt_src"].tolist(), log)
        return found

    def explain(self, snapshots: Table | None, site: str, log: Log) -> list[Explanation]:
        """The result that `estimate` gives each line of one road id, with its arithmetic.

        A table is read once and remembered, so give a new one after an edit.
        """
        if self._read is None or self._read[0] is not snapshots:
            reading = Log()
            self._read = snapshots, self._work_out(snapshots, reading), reading.warnings
        _, outcome, warnings = self._read
        for warning in warnings:
            log.warn(warning)
        road = self.placer.roads_named([site]).get(site)
        lines = np.flatnonzero(self.roads.road_of_line == road).tolist()
        return [self._explain(at, outcome) for at in lines]

    def sites_that_bear_on(self, site: str) -> set[str]:
        """The ids whose photos can move this road's figure: those of its route and its road."""
        road = self.placer.roads_named([site]).get(site)
        near = self._layer.near([] if road is None else [road])
        if self.model:
            places = self.model.layout.places
            near |= np.isin(places.route, places.route[near]) | np.isin(
                places.chain, places.chain[near]
            )
        near |= near[self.resolved.original]
        return {site, *(self.roads.ids[at] for at in np.flatnonzero(near).tolist())} - {""}

    def _work_out(self, snapshots: Table | None, log: Log) -> _Outcome:
        network, found = self.resolved, self._from_ground.copied()
        placed = photographed = modeled = None
        if snapshots:
            placed = place_snapshots(
                snapshots, self.placer, self._lookup, self.options.date_order, log
            )
            photographed = add_photos(self._layer, found, placed, log)
        if self.model:
            modeled = add_network(self.model, self.uncounted, found, photographed, log)
        if photographed and self._recommended:
            temper_photos_alone(network, found, photographed)
        add_shares(network, found, lean=self._fills)
        add_peak_trucks(found, self._lookup, self.roads.groups, self.options.year)
        add_trucks(network, found, lean=self._recommended, fill=self._fills)
        share_with_managed_lanes(network, found, self._managed)
        add_roles_and_vmt(network, found)
        return _Outcome(found, placed, modeled)

    def _explain(self, at: int, outcome: _Outcome) -> Explanation:
        (result,), placed = outcome.columns.results([at]), outcome.placed
        has_photos = placed and (placed.road == self.roads.road_of_line[at]).any()
        is_bare = np.isnan(self._from_ground["aadt_est"][at]) and not has_photos
        own = int(self.resolved.original[at]) if is_bare else at
        photos: Photos = {}
        if placed and not np.isnan(result.aadt_img):
            pair = self.resolved.carriageways.get(own)
            roads = self.roads.road_of_line[[own, *(pair.twins if pair else [])]]
            photos = placed.photos(np.isin(placed.road, roads), Log())
        worked = self._layer.work(own, photos)
        working, setting = worked.figure.working, worked.setting
        if not (self.model and outcome.modeled and result.aadt_net > 0 and self.uncounted[own]):
            return Explanation(at, result, steps_of(working, setting, result), working)
        share, source = self.model.layout.share[own], self._lookup.name(setting.group)
        steps = network_steps(outcome.modeled, own, share, result, working, source)
        return Explanation(at, result, [*steps, *steps_of(None, setting, result)], working)


Options = EstimateOptions  # its name in release 0.2.0
