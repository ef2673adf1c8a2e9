"""aadt:vmt"""

from __future__ import annotations

from math import isnan
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsGeometry,
    QgsProcessingOutputNumber,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
    QgsWkbTypes,
)

from ...core.errors import InputError
from ...core.language import tr
from ...core.units import in_units
from ..layers.units import SYSTEMS
from .base import ANY_TABLE, LINE, POLYGON, REAL, Algorithm

if TYPE_CHECKING:
    from ...core.vmt.areas import Areas
    from ...core.vmt.totals import Layer, Total
    from ..layers.results import NewLayer
    from .run import Run


class VmtAlgorithm(Algorithm):
    NAME = "vmt"
    TITLE = tr("Total VMT")
    GROUP = "reports"
    TAGS = tr(
        "vehicle miles traveled, DVMT, VKT, vehicle kilometers, county, functional class, summary"
    )
    HELP = tr(
        "Adds up the daily vehicle-miles of an AADT layer and of residential streets, by class and "
        "by area, with 90% intervals. Errors that roads share, such as those of their factors, do "
        "not average out, and the intervals allow for that.\n"
        "Where lines lie on one another, the road counts once: a measured AADT comes before the "
        "household model's, and that before one filled in from other roads.\n"
        "Rows marked <b>(all)</b> are totals of other rows. Use them: intervals do not add up."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add(
            QgsProcessingParameterFeatureSource("ROADS", tr("AADT layer"), [LINE], optional=True),
            tr("The output of Estimate AADT."),
        )
        self.add_field("CLASS_FIELD", tr("Class field"), "ROADS", tr("Each value gets a row."))
        add_totals_parameters(self)
        self.add(
            QgsProcessingParameterFeatureSink("OUTPUT", tr("VMT"), ANY_TABLE),
            tr("A row for each area and class, and their totals."),
        )
        self.add(
            QgsProcessingParameterFeatureSink(
                "AREA_TOTALS", tr("VMT by area"), POLYGON, optional=True, createByDefault=False
            ),
            tr("The areas with their totals, as a map."),
        )
        self.addOutput(QgsProcessingOutputNumber("VMT", tr("Daily total")))
        self.addOutput(QgsProcessingOutputNumber("VMT_LO", tr("Bottom of its 90% interval")))
        self.addOutput(QgsProcessingOutputNumber("VMT_HI", tr("Top of its 90% interval")))

    def execute(self, run: Run) -> dict[str, Any]:
        with in_units(SYSTEMS[run.choice("UNIT")]):  # so that the log agrees with the table
            return self._total(run)

    def _total(self, run: Run) -> dict[str, Any]:
        from ...core.roads.attributes import RoadFields
        from ...core.vmt.figures import read_figures
        from ...core.vmt.totals import TOTAL_FIELDS, Layer, summary
        from ..layers.results import NewLayer
        from ..layers.styles.vmt import round_totals, style_areas
        from ..layers.topics.aadt_layers import read_aadt_layer
        from .destination import Destination

        if not (run.is_given("ROADS") or run.is_given("STREETS")):
            raise InputError(tr("Give an AADT layer, residential streets, or both."))
        if run.is_given("AREA_TOTALS") and not run.is_given("AREAS"):
            raise InputError(tr("VMT by area needs a layer of areas."))
        table = Destination(run, "OUTPUT")
        mapped = Destination(run, "AREA_TOTALS") if run.is_given("AREA_TOTALS") else None
        run.stage(tr("Reading the layers"), 40)
        layers = []
        if run.is_given("ROADS"):
            fields = RoadFields("", group=run.text("CLASS_FIELD"))
            roads = read_aadt_layer(run.source("ROADS"), fields, run)
            classes = roads.groups if fields.group else None
            figures = read_figures(roads.table, classes, run.number("ASSUMED_ERROR"), run)
            layers.append(Layer(roads, figures))
        layers += read_streets(run)
        areas, outlines = read_given_areas(run)
        run.stage(tr("Adding up"), 95)
        totals = add_up(run, layers, areas)
        run.stage(tr("Writing the totals"), 100)
        whole = totals[-1]
        numbers = {"VMT": whole.vmt_day, "VMT_LO": whole.vmt_lo, "VMT_HI": whole.vmt_hi}
        outputs: dict[str, Any] = {k: None if isnan(each) else each for k, each in numbers.items()}
        outputs["OUTPUT"] = table.write(NewLayer(TOTAL_FIELDS, totals), tr("VMT"), round_totals)
        if mapped and areas:
            polygons = _area_layer(run, totals, areas, outlines)
            outputs["AREA_TOTALS"] = mapped.write(polygons, tr("VMT by area"), style_areas)
        run.info(summary(whole))
        return outputs


def add_totals_parameters(algorithm: Algorithm) -> None:
    """What the report takes too."""
    source = QgsProcessingParameterFeatureSource
    algorithm.add(
        source("STREETS", tr("Residential streets"), [LINE], optional=True),
        tr("Street AADT, from Estimate residential streets. It makes a class of its own."),
    )
    algorithm.add(
        source("AREAS", tr("Areas"), [POLYGON], optional=True),
        tr("Counties or districts, in any CRS. A road along a boundary is shared equally."),
    )
    algorithm.add_field(
        "AREA_FIELD", tr("Area name field"), "AREAS", tr("Polygons of one name are one area.")
    )
    units = [tr("Miles"), tr("Kilometers")]
    algorithm.add(
        QgsProcessingParameterEnum("UNIT", tr("Unit"), units, defaultValue=0),
        tr("For lengths and for the distance traveled."),
    )
    number = QgsProcessingParameterNumber
    algorithm.add(
        number("SAME_ROAD", tr("Lines are one road within (meters)"), REAL, 1, False, 0, 30),
        tr(
            "Raise it if the two layers come from different maps, but keep it below the gap "
            "between the roadways of a divided highway. 0 counts every line."
        ),
        advanced=True,
    )
    algorithm.add(
        number("ASSUMED_ERROR", tr("Error factor without an interval"), REAL, 2, False, 1, 100),
        tr(
            "Estimates that have no interval are taken to be right within this factor, all "
            "together."
        ),
        advanced=True,
    )


def read_streets(run: Run) -> list[Layer]:
    from ...core.roads.attributes import RoadFields
    from ...core.vmt.figures import read_figures
    from ...core.vmt.totals import Layer
    from ..layers.topics.aadt_layers import read_aadt_layer

    if not run.is_given("STREETS"):
        return []
    roads = read_aadt_layer(run.source("STREETS"), RoadFields(""), run)
    figures = read_figures(roads.table, None, run.number("ASSUMED_ERROR"), run, streets=True)
    return [Layer(roads, figures)]


def read_given_areas(run: Run) -> tuple[Areas | None, list[QgsGeometry]]:
    from ..layers.topics.aadt_layers import read_areas

    if not run.is_given("AREAS"):
        return None, []
    return read_areas(run.source("AREAS"), run.text("AREA_FIELD"), run)


def add_up(run: Run, layers: list[Layer], areas: Areas | None) -> list[Total]:
    from ...core.vmt.totals import total_up

    unit = ("mi", "km")[run.choice("UNIT")]
    return total_up(layers, areas, run, unit=unit, same_road_m=run.number("SAME_ROAD"))


def _area_layer(
    run: Run, totals: list[Total], areas: Areas, outlines: list[QgsGeometry]
) -> NewLayer:
    from ...core.vmt.totals import ALL, TOTAL_FIELDS
    from ..layers.results import NewLayer

    parts: dict[str, list[QgsGeometry]] = {}
    for name, outline in zip(areas.names, outlines):
        parts.setdefault(name, []).append(outline)
    rows = [each for each in totals if each.road_class == ALL and each.area in parts]
    shapes = [QgsGeometry.unaryUnion(parts[each.area]) for each in rows]
    for shape in shapes:
        shape.convertToMultiType()
    crs = run.source("AREAS").features.sourceCrs()
    return NewLayer(TOTAL_FIELDS, rows, shapes, QgsWkbTypes.Type.MultiPolygon, crs)
