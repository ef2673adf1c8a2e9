"""One run of aadt:report: read the layers, work out the photographed roads, and write the page."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ....core._geopackage import read_tables
from ....core.errors import InputError
from ....core.estimate._count_points import SHORT_COUNTS_LAYOUT
from ....core.estimate.line import NO_ESTIMATE
from ....core.estimate.network import RESULT_FIELDS, Network
from ....core.estimate.snapshots import SNAPSHOTS_LAYOUT
from ....core.factors.factor_set import FactorSet
from ....core.language import tr
from ....core.log import Log
from ....core.reports._pictures import RoadPhoto
from ....core.reports._road_lists import two_way_priors
from ....core.reports.arithmetic import Arithmetic, draw_pictures, work_out
from ....core.reports.calendars import TABLES, Calendars, read_calendars
from ....core.reports.report import Report, report_page
from ....core.roads.attributes import Roads
from ....core.roads.network import RoadNetwork, resolve_network
from ....core.roads.reading._columns import labels
from ....core.tables.table import Table, column_key, read_body
from ....core.units import in_units
from ....core.vmt.figures import COLUMNS, read_aadt, read_figures
from ....core.vmt.totals import Layer
from ...layers.compat import storable
from ...layers.factors_file import FACTORS
from ...layers.sources import read_road_layer, read_table
from ...layers.styles import VOLUME_COLOURS
from ...layers.topics.aadt_layers import has_results, year_of_results
from ...layers.topics.road_photos import photos_of_imagery, photos_of_study
from ...layers.units import SYSTEMS
from .. import estimate, vmt
from ..detect import raster_of
from ..file_destination import FileDestination
from ..run import Run

_IMAGERY = ("IMAGE", "COVERAGE", "VEHICLES")


@dataclass
class _Worked:
    """`resolved` is there if the roads had to be resolved."""

    results: Table
    arithmetic: Arithmetic = field(default_factory=Arithmetic)
    resolved: RoadNetwork | None = None


class _Quiet(Log):
    """For work that the estimate has warned of already. It can still be canceled."""

    def __init__(self, run: Run) -> None:
        super().__init__()
        self._run = run

    def progress(self, done: float) -> None:
        self._run.progress(done)


def write_report(run: Run) -> str:
    """Returns the page's path."""
    destination = FileDestination(run, "OUTPUT")
    with in_units(SYSTEMS[run.choice("UNIT")]):
        report = _read_report(run)
        run.stage(tr("Drawing the page"), 100)
        return destination.write_text(report_page(report, run))


def _read_report(run: Run) -> Report:
    source, name_field = run.whole_source("ROADS"), run.text("NAME_FIELD")
    run.stage(tr("Reading the layers"), 25)
    factors, fields = estimate.given_factors(run), estimate.given_road_fields(run)
    photos, columns = _read_photos(run), (*COLUMNS, *filter(None, [name_field]))
    roads = read_road_layer(source, fields, run, columns)[0]
    run.stage(tr("Working out the roads"), 50)
    worked = _work_out(run, roads, factors, roads.table if has_results(source) else None)
    results, arithmetic, prior = worked.results, worked.arithmetic, _priors(run, roads, worked)
    if source.written is not None:
        row_of = {mark: row for row, mark in enumerate(roads.table.marks.tolist())}
        roads = read_road_layer(run.source("ROADS"), fields, Log(), columns)[0]
        rows, chosen = np.array([row_of[each] for each in roads.table.marks], int), set(roads.ids)
        results, prior = results.take(rows), None if prior is None else prior[rows]
        arithmetic.roads = {at: each for at, each in arithmetic.roads.items() if at in chosen}
    run.stage(tr("Adding up"), 65)
    table, class_field = roads.table, fields.road_class or fields.group or roads.fields.road_class
    classes = table.texts(table.require(class_field)) if class_field else None
    figures = read_figures(results, classes, run.number("ASSUMED_ERROR"), run)
    layers = [Layer(roads, figures, results), *vmt.read_streets(run)]
    totals = vmt.add_up(run, layers, vmt.read_given_areas(run)[0])
    year = (has_results(source) and year_of_results(source)) or run.whole_number("YEAR")
    run.stage(tr("Drawing the photographed roads"), 80)
    return Report(
        title=run.text("TITLE") or tr("Traffic in {year}").format(year=year),
        year=year,
        layers=layers,
        sources=set(results.texts("aadt_src")),
        totals=totals,
        factors=factors,
        arithmetic=arithmetic,
        colours=VOLUME_COLOURS,
        names=labels(table, table.require(name_field)) if name_field else (),
        prior=prior,
        pictures=draw_pictures(arithmetic, photos, run),
        calendars=_read_calendars(run),
    )


def _work_out(run: Run, roads: Roads, factors: FactorSet | None, results: Table | None) -> _Worked:
    """The results are the layer's own, if it has any."""
    counts, snapshots = run.optional_table("COUNTS"), run.optional_table("SNAPSHOTS")
    if results is not None:
        run.info(tr("The estimates are those in the layer's field aadt_est."))
        if snapshots is None:
            if any("photo" in text.partition(";")[0] for text in _estimates_sources(results)):
                run.warn(tr("The photo counts were not given, so their roads are not shown."))
            return _Worked(results)
    counted = read_table(counts, SHORT_COUNTS_LAYOUT, run, positions=True) if counts else None
    seen = read_table(snapshots, SNAPSHOTS_LAYOUT, run) if snapshots else None
    if results is not None and not (seen and len(roads)):
        return _Worked(results)
    network = Network(
        roads, factors, counted, estimate.given_options(run), run, estimate.given_homes(run)
    )
    if results is None:
        kinds = list(RESULT_FIELDS.values())
        rows = enumerate(([*map(storable, row, kinds)] for row in network.estimate(seen, run)), 1)
        results = read_body(roads.table.name, list(RESULT_FIELDS), rows, COLUMNS, "row")
    found = work_out(network, seen, roads.ids, read_aadt(results), run) if seen else Arithmetic()
    return _Worked(results, found, network.resolved)


def _estimates_sources(results: Table) -> set[str]:
    return {text for text in set(results.texts("aadt_src")) if not text.startswith(NO_ESTIMATE)}


def _priors(run: Run, roads: Roads, worked: _Worked) -> np.ndarray | None:
    if not roads.fields.aadt or not len(roads):
        return None
    if worked.results is roads.table and column_key(roads.fields.aadt) in RESULT_FIELDS:
        message = tr(
            "{field} now holds this estimate, so no change is shown. Keep the prior-year AADT in "
            "a field of its own."
        )
        run.warn(message.format(field=roads.fields.aadt))
        return None
    resolved = worked.resolved or resolve_network(
        roads, run.number("DIVIDED_DISTANCE"), _Quiet(run)
    )
    return two_way_priors(resolved, run.flag("AADT_TWO_WAY"))


def _read_photos(run: Run) -> dict[str, list[RoadPhoto]]:
    study = run.input_file("STUDY")
    photos = photos_of_study(study, run) if study else {}
    given = list(map(run.is_given, _IMAGERY))
    if any(given) and not all(given):
        raise InputError(tr("Pictures need the imagery, its vehicles and its coverage."))
    if all(given):
        image, coverage, vehicles = raster_of(run, "IMAGE"), *map(run.source, _IMAGERY[1:])
        for site, shots in photos_of_imagery(image, coverage, vehicles, run).items():
            photos.setdefault(site, []).extend(shots)
    return photos


def _read_calendars(run: Run) -> Calendars:
    path = run.input_file("FACTORS")
    return read_calendars(read_tables(path, FACTORS, TABLES) if path else {}, run)
