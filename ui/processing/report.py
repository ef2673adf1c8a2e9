"""aadt:report"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterFileDestination, QgsProcessingParameterString

from ...core.language import tr
from . import estimate, vmt

if TYPE_CHECKING:
    from ...core.factors.factor_set import FactorSet
    from ...core.reports.arithmetic import Arithmetic
    from ...core.reports.calendars import Calendars
    from ...core.roads.attributes import Roads
    from ...core.tables.table import Table
    from .run import Run


class ReportAlgorithm(estimate.EstimateAlgorithm):
    NAME = "report"
    TITLE = tr("Report for a manager")
    GROUP = "reports"
    HELP = tr(
        "Writes one HTML page that needs no other file: a map, VMT by class and area, the factors, "
        "each recorder's good and excluded days, and each photographed road's arithmetic.\n"
        "Give as <b>Roads</b> the output of Estimate AADT, whose figures are then shown as they "
        "stand. Add the <b>Factors</b> for their charts and the calendar. For the arithmetic, add "
        "the <b>Snapshots</b> and everything else that the estimate had.\n"
        "Roads that have no field aadt_est are estimated first."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add_inputs()
        vmt.add_totals_parameters(self)
        self.add(
            QgsProcessingParameterString("TITLE", tr("Title"), optional=True),
            tr("At the top of the page."),
        )
        self.add(
            QgsProcessingParameterFileDestination("OUTPUT", tr("Report"), "HTML (*.html)"),
            tr("It opens in any browser, and prints from there."),
        )

    def execute(self, run: Run) -> dict[str, Any]:
        import numpy as np

        from ...core.log import Log
        from ...core.reports.report import Report, report_page
        from ...core.vmt.figures import COLUMNS, read_figures
        from ...core.vmt.totals import Layer
        from ..layers.sources import read_road_layer
        from ..layers.styles import VOLUME_COLOURS
        from ..layers.topics.aadt_layers import has_results, year_of_results
        from .file_destination import FileDestination

        source, destination = run.whole_source("ROADS"), FileDestination(run, "OUTPUT")
        run.stage(tr("Reading the layers"), 25)
        factors, fields = estimate.given_factors(run), estimate.given_road_fields(run)
        class_field = fields.road_class or fields.group
        roads = read_road_layer(source, fields, run, COLUMNS)[0]
        stored = roads.table
        run.stage(tr("Working out the roads"), 50)
        results, arithmetic = _work_out(
            run, roads, factors, stored if has_results(source) else None
        )
        if source.written is not None:
            roads = read_road_layer(run.source("ROADS"), fields, Log(), COLUMNS)[0]
            row_of = {mark: row for row, mark in enumerate(stored.marks.tolist())}
            results = results.take(np.array([row_of[each] for each in roads.table.marks], int))
            chosen, stored = set(roads.ids), roads.table
            arithmetic.roads = {at: each for at, each in arithmetic.roads.items() if at in chosen}
        run.stage(tr("Adding up"), 70)
        classes = stored.texts(stored.require(class_field)) if class_field else None
        figures = read_figures(results, classes, run.number("ASSUMED_ERROR"), run)
        layers = [Layer(roads, figures, results), *vmt.read_streets(run)]
        year = (has_results(source) and year_of_results(source)) or run.whole_number("YEAR")
        report = Report(
            title=run.text("TITLE") or tr("Traffic in {year}").format(year=year),
            year=year,
            layers=layers,
            sources=set(results.texts("aadt_src")),
            totals=vmt.add_up(run, layers, vmt.read_given_areas(run)[0]),
            factors=factors,
            calendars=_read_calendars(run),
            arithmetic=arithmetic,
            colours=VOLUME_COLOURS,
        )
        run.stage(tr("Drawing the page"), 100)
        return {"OUTPUT": destination.write_text(report_page(report, run))}


def _work_out(
    run: Run, roads: Roads, factors: FactorSet | None, results: Table | None
) -> tuple[Table, Arithmetic]:
    """The results are the layer's own, if it has any."""
    from ...core.estimate._count_points import SHORT_COUNTS_LAYOUT
    from ...core.estimate.network import RESULT_FIELDS, Network
    from ...core.estimate.snapshots import SNAPSHOTS_LAYOUT
    from ...core.reports.arithmetic import Arithmetic, work_out
    from ...core.tables.table import read_body
    from ...core.vmt.figures import COLUMNS, read_aadt
    from ..layers.compat import storable
    from ..layers.sources import read_table

    counts, snapshots = run.optional_table("COUNTS"), run.optional_table("SNAPSHOTS")
    if results is not None:
        run.info(tr("The figures are those in the layer's field aadt_est."))
        if snapshots is None:
            if any("photo" in text for text in set(results.texts("aadt_src"))):
                run.warn(tr("The snapshots were not given, so their arithmetic is not shown."))
            return results, Arithmetic()
    counted = read_table(counts, SHORT_COUNTS_LAYOUT, run, positions=True) if counts else None
    seen = read_table(snapshots, SNAPSHOTS_LAYOUT, run) if snapshots else None
    network = Network(
        roads, factors, counted, estimate.given_options(run), run, estimate.given_homes(run)
    )
    if results is None:
        kinds = list(RESULT_FIELDS.values())
        rows = enumerate(([*map(storable, row, kinds)] for row in network.estimate(seen, run)), 1)
        results = read_body(roads.table.name, list(RESULT_FIELDS), rows, COLUMNS, "row")
    if not seen:
        return results, Arithmetic()
    return results, work_out(network, seen, roads.ids, read_aadt(results), run)


def _read_calendars(run: Run) -> Calendars:
    from ...core.reports.calendars import TABLES, read_calendars
    from ..layers.factors_file import FACTORS
    from ..layers.geopackage import read_tables

    path = run.input_file("FACTORS")
    return read_calendars(read_tables(path, FACTORS, TABLES) if path else {}, run)
