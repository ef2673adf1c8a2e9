"""aadt:hpms"""

from __future__ import annotations

from math import nan
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsWkbTypes,
)

from ...core.errors import InputError
from ...core.language import tr
from .base import LINE, REAL, Algorithm
from .shared.road_parameters import add_facility_field

if TYPE_CHECKING:
    from ..layers.sources import Source
    from .run import Run

_WHOLE = QgsProcessingParameterNumber.Type.Integer


class HpmsAlgorithm(Algorithm):
    NAME = "hpms"
    TITLE = tr("Export HPMS traffic items")
    GROUP = "reports"
    TAGS = tr(
        "Highway Performance Monitoring System, FHWA, submittal, LRS, milepoint, AADT, K factor, "
        "CSV"
    )
    HELP = tr(
        "Writes AADT, the truck items, K_FACTOR, DIR_FACTOR and FUTURE_AADT by route and "
        "milepoint, one row for each section and item.\n"
        "A divided highway is written once, on its inventory direction, with the traffic of both. "
        "An item that is not known, or that HPMS would refuse, gets no row. Read the warnings in "
        "the log: they list what was left out."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        number = QgsProcessingParameterNumber
        self.add(
            QgsProcessingParameterFeatureSource("ROADS", tr("AADT layer"), [LINE]),
            tr("The output of Estimate AADT."),
        )
        route = tr("The route's id in your linear referencing system.")
        self.add_field("ROUTE_FIELD", tr("Route field"), "ROADS", route, optional=False)
        miles = tr("In miles. Without the two fields, the lines' M values are used.")
        self.add_field("BEGIN_FIELD", tr("Begin milepoint field"), "ROADS", miles)
        self.add_field("END_FIELD", tr("End milepoint field"), "ROADS", miles)
        self.add(
            number("YEAR", tr("Year"), _WHOLE, None, True, 1900, 2100),
            tr("It dates the rows, and grows nothing. Without it, the layer's est_year is used."),
        )
        self.add(
            number("STATE", tr("State FIPS code"), _WHOLE, None, True, 1, 99),
            tr("For the column StateID: 45 is South Carolina."),
        )
        self.add(
            QgsProcessingParameterBoolean("FILLED", tr("Include roads never counted"), True),
            tr("Those filled in from other roads. Their comment starts with “no count”."),
        )
        separators = [tr("Comma: ,"), tr("Vertical bar: |")]
        self.add(
            QgsProcessingParameterEnum("SEPARATOR", tr("Separator"), separators, defaultValue=0),
            tr("States' submission files use the bar."),
        )
        makers = [tr("The agency"), tr("A firm")]
        self.add(
            QgsProcessingParameterEnum(
                "MADE_BY", tr("Counts and estimates are by"), makers, defaultValue=0
            ),
            tr("For the method letter: A and B are an agency's, and C and D a firm's."),
            advanced=True,
        )
        forecast = tr("The two-way forecast, for FUTURE_AADT.")
        self.add_field("FUTURE_FIELD", tr("Future AADT field"), "ROADS", forecast, advanced=True)
        self.add(
            number(
                "GROWTH", tr("Growth, without that field (percent a year)"), REAL, None, True, 0, 10
            ),
            tr("Compounded, for the lines with no forecast. Without it they get no FUTURE_AADT."),
            advanced=True,
        )
        self.add(
            number("FUTURE_YEARS", tr("Years to the forecast"), _WHOLE, 20, True, 18, 25),
            tr("It dates FUTURE_AADT."),
            advanced=True,
        )
        add_facility_field(self)
        one_way = tr("As in Estimate AADT. A one-way road's DIR_FACTOR is 100.")
        self.add_field("ONE_WAY_FIELD", tr("One-way field"), "ROADS", one_way, advanced=True)
        title = tr("Widest divided highway (meters)")
        self.add(
            number("DIVIDED_DISTANCE", title, REAL, 100, False, 0, 1000),
            tr("For a layer with no field role. 0 writes each roadway with its own traffic."),
            advanced=True,
        )
        self.add(
            QgsProcessingParameterFileDestination("OUTPUT", tr("HPMS items"), "CSV (*.csv)"),
            tr("In UTF-8."),
        )
        self.addOutput(QgsProcessingOutputNumber("ROWS", tr("Rows written")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.reports.hpms import COLUMNS, Submission, write_hpms
        from ...core.roads.attributes import RoadFields
        from ...core.tables.numbers import read_counts_of_vehicles, read_numbers
        from ..layers.topics.aadt_layers import end_measures, read_aadt_layer
        from .file_destination import FileDestination

        source, destination = run.source("ROADS"), FileDestination(run, "OUTPUT")
        ends = [name for name in map(run.text, ("BEGIN_FIELD", "END_FIELD")) if name]
        if len(ends) == 1 or not (ends or QgsWkbTypes.hasM(source.features.wkbType())):
            raise InputError(
                tr("Give both milepoint fields, or neither if the lines have M values.")
            )
        run.stage(tr("Reading the roads"), 50)
        forecast = [name for name in [run.text("FUTURE_FIELD")] if name]
        fields = RoadFields(
            "",
            route=run.text("ROUTE_FIELD"),
            one_way=run.text("ONE_WAY_FIELD"),
            facility=run.text("FACILITY_FIELD"),
        )
        roads = read_aadt_layer(source, fields, run, (*COLUMNS, *ends, *forecast))
        future, gaps = None, None
        if forecast:
            future = read_counts_of_vehicles(roads.table, [roads.table.require(*forecast)])[:, 0]
        if ends:
            miles = read_numbers(roads.table, [roads.table.require(name) for name in ends])
        else:
            miles, gaps = end_measures(source, run)
        run.stage(tr("Writing the items"), 100)
        submission = Submission(
            year=_year(run, source),
            state=str(run.whole_number("STATE")) if run.is_given("STATE") else "",
            with_filled=run.flag("FILLED"),
            divided_m=run.number("DIVIDED_DISTANCE"),
            separator=",|"[run.choice("SEPARATOR")],
            by_a_firm=run.choice("MADE_BY") == 1,
            future_years=run.whole_number("FUTURE_YEARS") or 20,
            growth_percent=run.number("GROWTH") if run.is_given("GROWTH") else nan,
        )
        with destination.draft() as draft:
            rows = write_hpms(draft, roads, miles, submission, run, future=future, gaps=gaps)
        run.info(
            tr("{rows:,} rows were written for {year}.").format(rows=rows, year=submission.year)
        )
        return {"OUTPUT": str(destination.path), "ROWS": rows}


def _year(run: Run, source: Source) -> int:
    from ..layers.topics.aadt_layers import year_of_results

    own = year_of_results(source)
    year = run.whole_number("YEAR") if run.is_given("YEAR") else own
    if year is None:
        message = tr("{layer} does not say which year its estimates are for. Give the year.")
        raise InputError(message.format(layer=source.name))
    if own and own != year:
        message = tr(
            "The estimates are for {own}, but the rows are dated {year}. Nothing is grown: "
            "estimate again for {year}."
        )
        run.warn(message.format(own=own, year=year))
    return year
