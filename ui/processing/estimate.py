"""aadt:estimate"""

from __future__ import annotations

from collections.abc import Sequence
from math import isnan
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsFeature,
    QgsProcessingContext,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsVectorLayer,
)

from ...core.errors import InputError
from ...core.language import tr
from .base import LINE, Algorithm
from .shared.estimate_parameters import add_advanced, add_roads_and_evidence

if TYPE_CHECKING:
    from ...core.community.homes import Homes
    from ...core.estimate.network import EstimateOptions, Network
    from ...core.factors.factor_set import FactorSet
    from ...core.roads.attributes import RoadFields
    from ...core.tables.table import Table
    from ..layers.sources import Source
    from .run import Run


class EstimateAlgorithm(Algorithm):
    NAME = "estimate"
    TITLE = tr("Estimate AADT")
    GROUP = "estimate"
    TAGS = tr(
        "annual average daily traffic, ADT, volume, short-duration, coverage count, expand, "
        "factor, growth, truck, uncounted"
    )
    ADVANCED: tuple[str, ...] = (
        "GROUP_FIELD",
        "METHOD",
        "FILL",
        "ROUTE_FIELD",
        "CLASS_FIELD",
        "HOMES",
        "HOMES_FIELD",
    )
    HELP = tr(
        "Gives each road an AADT with a 90% interval, from whatever it has: a continuous count "
        "station, a short-duration count, a prior-year AADT, vehicles counted on air photos, or "
        "several of these.\n"
        "<b>Short-duration counts</b> need <b>site</b> (the road's id), <b>date</b>, and "
        "<b>h00</b> to <b>h23</b> or <b>total</b>. Points are snapped to the nearest road.\n"
        "<b>Photo counts</b> need <b>site</b>, <b>time</b>, <b>cars</b>, <b>trucks</b>, "
        "<b>length_m</b> and <b>speed_kmh</b>. They suit free-flowing roads, not queues.\n"
        "Without your own factors, generic South Carolina ones apply, with wide intervals.\n"
        "The factor group, route, road class and homes are under <b>Advanced</b>.\n"
        "The result is in <b>aadt_est</b>, and <b>aadt_src</b> says what it rests on. Read the "
        "warnings in the log: they list what was left out or assumed."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add_inputs()
        self.add(
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Estimated AADT"), LINE),
            tr("Every road, with its own fields and the results."),
        )
        self.addOutput(QgsProcessingOutputNumber("VMT", tr("Vehicle-miles a day, in all")))

    def add_inputs(self) -> None:
        """The parameters that `read_network` reads."""
        add_roads_and_evidence(self)
        add_advanced(self)

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        # QGIS would open FACTORS for writing to check it, before its version is known.
        return super().checkParameterValues({**parameters, "FACTORS": None}, context)

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.estimate.results import RESULT_FIELDS, summary_of, vmt_of
        from ..layers.results import ColumnLayer
        from .destination import Destination

        source = run.whole_source("ROADS")
        destination = Destination(run, "OUTPUT")
        network, snapshots, features = read_network(run, source)
        run.stage(tr("Estimating each road"), 85)
        written = source.is_written(features)
        columns = {name: each[written] for name, each in network.columns(snapshots, run).items()}
        run.stage(tr("Writing the roads"), 100)
        layer = ColumnLayer(source.features, source.only_written(features), RESULT_FIELDS, columns)
        output = destination.write(
            layer, tr("AADT {year}").format(year=run.whole_number("YEAR")), _style
        )
        run.info(summary_of(columns["aadt_est"], columns["vmt_day"]))
        vmt = vmt_of(columns["vmt_day"])
        return {"OUTPUT": output, "VMT": None if isnan(vmt) else vmt}


def read_network(run: Run, source: Source) -> tuple[Network, Table | None, Sequence[QgsFeature]]:
    """The prepared roads, their snapshots and their features. This takes the progress to 75%."""
    from ...core.estimate._count_points import SHORT_COUNTS_LAYOUT
    from ...core.estimate.network import Network
    from ...core.estimate.snapshots import SNAPSHOTS_LAYOUT
    from ..layers.sources import read_road_layer, read_table

    counts, snapshots = run.optional_table("COUNTS"), run.optional_table("SNAPSHOTS")
    run.stage(tr("Reading the roads"), 25)
    factors = given_factors(run)
    roads, features = read_road_layer(source, given_road_fields(run), run)
    run.stage(tr("Reading the ground and photo counts"), 40)
    counted = read_table(counts, SHORT_COUNTS_LAYOUT, run, positions=True) if counts else None
    seen = read_table(snapshots, SNAPSHOTS_LAYOUT, run) if snapshots else None
    run.stage(tr("Estimating"), 75)
    network = Network(roads, factors, counted, given_options(run), run, given_homes(run))
    return network, seen, features


def given_homes(run: Run) -> Homes | None:
    from ...core.community._inputs import Polygons
    from ..layers.topics.community_inputs import read_homes

    if not run.is_given("HOMES"):
        if run.is_given("HOMES_FIELD"):
            message = tr("{field} is given without {layer}.")
            raise InputError(message.format(field="HOMES_FIELD", layer="HOMES"))
        return None
    return read_homes(run.source("HOMES"), run.text("HOMES_FIELD"), Polygons.WORK_OUT, run)


def given_factors(run: Run) -> FactorSet | None:
    from ..layers.factors_file import read_factors

    path = run.input_file("FACTORS")
    if path is None:
        return None
    run.refuse_unsaved_edits(path)
    return read_factors(path, run)


def given_road_fields(run: Run) -> RoadFields:
    from ...core.roads.attributes import RoadFields

    return RoadFields(
        id=run.text("ID_FIELD"),
        group=run.text("GROUP_FIELD"),
        route=run.text("ROUTE_FIELD"),
        aadt=run.text("AADT_FIELD"),
        aadt_year=run.text("AADT_YEAR_FIELD"),
        recorder=run.text("RECORDER_FIELD"),
        one_way=run.text("ONE_WAY_FIELD"),
        road_class=run.text("CLASS_FIELD"),
        signals=run.text("SIGNAL_FIELD"),
        facility=run.text("FACILITY_FIELD"),
        lanes=run.text("LANES_FIELD"),
    )


def given_options(run: Run) -> EstimateOptions:
    from ...core.estimate.network import EstimateOptions
    from ...core.estimate.setting import Method

    return EstimateOptions(
        year=run.whole_number("YEAR"),
        method=Method(run.choice("METHOD")),
        snap_m=run.number("SNAP_DISTANCE"),
        divided_m=run.number("DIVIDED_DISTANCE"),
        old_aadt_is_two_way=run.flag("AADT_TWO_WAY"),
        date_order=run.date_order(),
        fill=run.flag("FILL"),
    )


def _style(layer: QgsVectorLayer) -> None:
    from ..layers.styles import style_estimate

    style_estimate(layer)
