"""The inputs that `aadt:community` and `aadt:calibratecommunity` share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import (
    QgsFeature,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExpression,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
)

from ....core.community.paper import CHOICES, TRIP_RATE
from ....core.errors import InputError
from ....core.language import tr
from ..base import LINE, POINT, REAL, Algorithm
from .road_parameters import add_class_field, add_facility_field, add_homes, add_one_way_field

if TYPE_CHECKING:
    from ....core.community.district import District
    from ...layers.sources import Source
    from ..run import Run

INPUTS = ("ROADS", "HOMES", "ENTRANCES")


class DistrictAlgorithm(Algorithm):
    GROUP = "estimate"

    def add_district(self) -> None:
        self.add(
            QgsProcessingParameterFeatureSource("ROADS", tr("Roads"), [LINE]),
            tr("Centerlines as published, in any CRS. A selection limits only what is written."),
        )
        self.add(
            QgsProcessingParameterExpression("LOCAL", tr("Local streets"), None, "ROADS", True),
            tr(
                "True for local streets. The other roads bound the communities. If it is empty, "
                "the road class decides; or, with Entrances, all roads are local."
            ),
        )
        add_homes(self)
        self.add_field(
            "HOUSEHOLD_FIELD",
            tr("Households field of the roads"),
            "ROADS",
            tr("The households along each line, in place of Homes."),
        )
        self.add(
            QgsProcessingParameterFeatureSource(
                "ENTRANCES", tr("Entrances"), [POINT], optional=True
            ),
            tr("Where traffic leaves. They add to the entrances that main roads make."),
        )
        self.add_field(
            "ENTRANCE_FIELD",
            tr("Counted AADT field of the entrances"),
            "ENTRANCES",
            tr("In and out together. Leave it empty where there is no count."),
        )
        self.add_real(
            "TRIP_RATE",
            tr("Daily trips per household"),
            (TRIP_RATE, 0, 100),
            tr("In and out together. The default is from Mecklenburg County, North Carolina."),
            advanced=False,
        )

    def add_district_settings(self) -> None:
        self.add(
            QgsProcessingParameterNumber(
                "CHOICES", tr("Entrances to choose among"), defaultValue=CHOICES, minValue=0
            ),
            tr("How many of its nearest entrances a home uses in the probability model. 0 is all."),
            advanced=True,
        )
        add_one_way_field(self)
        add_class_field(self, advanced=True)
        add_facility_field(self)
        kinds = [tr("Automatic"), tr("Buildings or parcels"), tr("Census areas")]
        self.add(
            QgsProcessingParameterEnum("POLYGONS", tr("Home polygons are"), kinds, defaultValue=0),
            tr("A building loads its nearest street. A census area loads all of its streets."),
            advanced=True,
        )
        self.add_real(
            "TOLERANCE",
            tr("Widest gap to close (meters)"),
            (1, 0, 25),
            tr("A line's end is joined to the roads within this distance."),
        )
        self.add_real(
            "MAX_DISTANCE",
            tr("Farthest home from a road (meters)"),
            (200, 0, 10_000),
            tr("A home farther than this from every road is left out, and listed."),
        )
        self.add_real(
            "SNAP_DISTANCE",
            tr("Snapping distance (meters)"),
            (50, 0, 1000),
            tr("An entrance or count belongs to the nearest street within this distance."),
        )

    def add_real(
        self,
        name: str,
        title: str,
        default_low_high: tuple[float | None, float, float],
        help_text: str,
        *,
        advanced: bool = True,
    ) -> None:
        default, low, high = default_low_high
        number = QgsProcessingParameterNumber(
            name, title, REAL, default, default is None, low, high
        )
        self.add(number, help_text, advanced=advanced)


def open_inputs(run: Run) -> dict[str, Source]:
    if run.is_given("HOMES") == run.is_given("HOUSEHOLD_FIELD"):
        raise InputError(
            tr(
                "Give the households one way: either Homes (HOMES), "
                "or a households field of the roads (HOUSEHOLD_FIELD)."
            )
        )
    for field, layer in (("HOMES_FIELD", "HOMES"), ("ENTRANCE_FIELD", "ENTRANCES")):
        if run.is_given(field) and not run.is_given(layer):
            raise InputError(
                tr("{field} is given without {layer}.").format(field=field, layer=layer)
            )
    given = {name: run.source(name) for name in INPUTS[1:] if run.is_given(name)}
    return {"ROADS": run.whole_source("ROADS"), **given}


def read_district(run: Run, sources: dict[str, Source]) -> tuple[District, list[QgsFeature]]:
    """The district, and the roads' features. This takes the progress bar to 50%."""
    from ....core.community._inputs import Polygons
    from ....core.community.district import Distances, build_district
    from ....core.roads.attributes import RoadFields
    from ...layers.topics.community_inputs import (
        read_counted_points,
        read_homes,
        read_road_lines,
    )

    run.stage(tr("Reading the roads"), 10)
    roads = sources["ROADS"]
    lines, features = read_road_lines(
        roads,
        # parameterAsExpression would hide a slip by returning nothing.
        run.text("LOCAL").strip() or ("true" if "ENTRANCES" in sources else ""),
        run.algorithm.createExpressionContext(run.parameters, run.context, roads.features),
        run.text("HOUSEHOLD_FIELD"),
        RoadFields(
            "",
            one_way=run.text("ONE_WAY_FIELD"),
            road_class=run.text("CLASS_FIELD"),
            facility=run.text("FACILITY_FIELD"),
        ),
        run,
    )
    run.stage(tr("Reading the homes"), 30)
    homes = given = None
    if "HOMES" in sources:
        polygons = Polygons(run.choice("POLYGONS"))
        homes = read_homes(sources["HOMES"], run.text("HOMES_FIELD"), polygons, run)
    if "ENTRANCES" in sources:
        given = read_counted_points(sources["ENTRANCES"], run.text("ENTRANCE_FIELD"), run)
    run.stage(tr("Building the network"), 50)
    distances = Distances(*map(run.number, ("TOLERANCE", "MAX_DISTANCE", "SNAP_DISTANCE")))
    return build_district(lines, homes, given, distances, run), features
