"""aadt:estimate"""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsFeature,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
    QgsProcessingParameterVectorLayer,
    QgsVectorLayer,
)

from .base import ANY_TABLE, Algorithm

if TYPE_CHECKING:
    from ...core.estimate.network import Network, Options
    from ...core.factors.factor_set import FactorSet
    from ...core.roads.attributes import RoadFields
    from ...core.tables.table import Table
    from ..layers.sources import Source
    from .run import Run

_LINES = QgsProcessing.SourceType.TypeVectorLine
_METHODS = (
    "Recommended",
    "2011 report, variance from the photo",
    "2011 report, fixed σ of 0.20",
)


class EstimateAlgorithm(Algorithm):
    NAME = "estimate"
    TITLE = "Estimate AADT"
    GROUP = "estimate"
    HELP = (
        "Gives each road an AADT with a 90% interval, from whatever it has: a recorder, a short "
        "count, an old AADT, vehicles counted on air photos, or several of these.\n"
        "<b>Short counts</b> need <b>site</b> (the road's id), <b>date</b>, and <b>h00</b> to "
        "<b>h23</b> or <b>total</b>. Points are snapped to the nearest road.\n"
        "<b>Snapshots</b> need <b>site</b>, <b>time</b>, <b>cars</b>, <b>trucks</b>, "
        "<b>length_m</b> and <b>speed_kmh</b>. They suit free-flowing roads, not queues.\n"
        "Without your own factors, generic South Carolina ones apply, with wide intervals.\n"
        "The result is in <b>aadt_est</b>, and <b>aadt_src</b> says what it rests on. "
        "Read the warnings in the log: they list what was left out or assumed."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add_inputs()
        self.add(
            QgsProcessingParameterFeatureSink("OUTPUT", "Estimated AADT", _LINES),
            "Every road, with its own fields and the results.",
        )
        self.addOutput(QgsProcessingOutputNumber("VMT", "Vehicle-miles a day, in all"))

    def add_inputs(self) -> None:
        """The parameters that `read_network` reads."""
        self._add_roads_and_evidence()
        self._add_advanced()

    def _add_roads_and_evidence(self) -> None:
        self.add(
            QgsProcessingParameterFeatureSource("ROADS", "Roads", [_LINES]),
            "Centrelines, in any CRS.",
        )
        self.add_field(
            "ID_FIELD",
            "Road id field",
            "ROADS",
            "Matches site in the counts and snapshots. Lines with one id share their evidence.",
            optional=False,
        )
        self.add(
            QgsProcessingParameterNumber(
                "YEAR", "Year", defaultValue=date.today().year, minValue=1900, maxValue=2100
            ),
            "The year to estimate. Evidence from other years is grown to it.",
        )
        self.add(
            QgsProcessingParameterVectorLayer("FACTORS", "Factors", [ANY_TABLE], optional=True),
            "The GeoPackage from Factors from recorders, or any of its tables in the project.",
        )
        self.add_field(
            "GROUP_FIELD",
            "Factor group field",
            "ROADS",
            "The road's group, as the factors name it.",
        )
        self.add_table("COUNTS", "Short counts", "A table by road id, or points near their roads.")
        self.add_table("SNAPSHOTS", "Snapshots", "The vehicles on a stretch of road in a photo.")
        self.add_field("AADT_FIELD", "Old AADT field", "ROADS", "A figure published earlier.")
        self.add_field("AADT_YEAR_FIELD", "Old AADT's year field", "ROADS", "Growth starts there.")
        self.add(
            QgsProcessingParameterEnum("METHOD", "Method", _METHODS, defaultValue=0),
            "The recommended method scales counts and photos by what similar recorders saw at "
            "the time, and weighs every source by its error. The others are the 2011 report's.",
        )
        self.add(
            QgsProcessingParameterBoolean("FILL", "Fill in roads with no evidence", True),
            "The recommended method gives them a rough figure from counted roads on their route, "
            "connected to them, or of their class nearby.",
        )
        self.add_field(
            "ROUTE_FIELD",
            "Route field",
            "ROADS",
            "Helps to fill in roads, and to pair the two lines of a divided road.",
        )
        self.add_field(
            "CLASS_FIELD",
            "Road class field",
            "ROADS",
            "The functional class, for filling in roads. Without it, the factor group is used.",
        )

    def _add_advanced(self) -> None:
        for name, title, help_text in (
            (
                "SIGNAL_FIELD",
                "Signals field",
                "yes, no, or the number of traffic signals. Photos weigh less where there are any.",
            ),
            (
                "ONE_WAY_FIELD",
                "One-way field",
                "yes, no, or -1 against the line's direction. "
                "Without it, a field called oneway or one_way is used.",
            ),
            ("RECORDER_FIELD", "Recorder id field", "Puts a recorder on a road by its id."),
        ):
            self.add_field(name, title, "ROADS", help_text, advanced=True)
        for name, title, default, help_text in (
            (
                "SNAP_DISTANCE",
                "Snapping distance (metres)",
                50,
                "A recorder or count point belongs to the nearest road within this distance.",
            ),
            (
                "DIVIDED_DISTANCE",
                "Widest divided road (metres)",
                100,
                "Lines of one id or route that run side by side within this distance share the "
                "two-way traffic. 0 takes every line as a whole road.",
            ),
        ):
            real = QgsProcessingParameterNumber.Type.Double
            distance = QgsProcessingParameterNumber(name, title, real, default, False, 0, 1000)
            self.add(distance, help_text, advanced=True)
        self.add(
            QgsProcessingParameterBoolean("AADT_TWO_WAY", "Old AADT is two-way", False),
            "Tick if both lines of a divided road hold the figure for the whole road.",
            advanced=True,
        )
        self.add_date_order()

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        # QGIS would open FACTORS for writing to check it, before its version is known.
        return super().checkParameterValues({**parameters, "FACTORS": None}, context)

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.estimate.results import RESULT_FIELDS, summary, total_vmt
        from ..layers.results import ResultLayer
        from .destination import Destination

        source = run.source("ROADS")
        destination = Destination(run, "OUTPUT", ("ROADS", "COUNTS", "SNAPSHOTS", "FACTORS"))
        network, snapshots, features = read_network(run, source)
        run.stage("Weighing the photos", 85)
        results = network.estimate(snapshots, run)
        run.stage("Writing the roads", 100)
        layer = ResultLayer(source.features, features, RESULT_FIELDS, results)
        output = destination.write(layer, f"AADT {run.whole_number('YEAR')}", _style)
        run.info(summary(results))
        return {"OUTPUT": output, "VMT": total_vmt(results)}


def read_network(run: Run, source: Source) -> tuple[Network, Table | None, list[QgsFeature]]:
    """The prepared roads, their snapshots and their features. This takes the progress to 75%."""
    from ...core.counts.rows import COUNTS_LAYOUT
    from ...core.estimate.network import Network
    from ...core.estimate.snapshots import SNAPSHOTS_LAYOUT
    from ..layers.sources import read_road_layer, read_table

    counts, snapshots = run.optional_table("COUNTS"), run.optional_table("SNAPSHOTS")
    run.stage("Reading the roads", 25)
    factors = _read_factors(run)
    roads, features = read_road_layer(source, _road_fields(run), run)
    run.stage("Reading the counts and snapshots", 40)
    counted = read_table(counts, COUNTS_LAYOUT, run, positions=True) if counts else None
    seen = read_table(snapshots, SNAPSHOTS_LAYOUT, run) if snapshots else None
    run.stage("Estimating", 75)
    return Network(roads, factors, counted, _options(run), run), seen, features


def _read_factors(run: Run) -> FactorSet | None:
    from ..layers.factors_file import read_factors

    path = run.input_file("FACTORS")
    if path is None:
        return None
    run.refuse_unsaved_edits(path)
    return read_factors(path, run)


def _road_fields(run: Run) -> RoadFields:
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
    )


def _options(run: Run) -> Options:
    from ...core.estimate.network import Options
    from ...core.estimate.setting import Method

    return Options(
        year=run.whole_number("YEAR"),
        method=Method(run.choice("METHOD")),
        snap_m=run.number("SNAP_DISTANCE"),
        divided_m=run.number("DIVIDED_DISTANCE"),
        old_aadt_is_two_way=run.flag("AADT_TWO_WAY"),
        date_order=run.date_order(),
        fill=run.flag("FILL"),
    )


def _style(layer: QgsVectorLayer) -> None:
    from ..layers.styles import round_in_attribute_table, style_by_aadt

    style_by_aadt(layer, "aadt_est")
    round_in_attribute_table(layer)
