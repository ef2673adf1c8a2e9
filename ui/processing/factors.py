"""aadt:factors"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingParameterEnum,
    QgsProcessingParameterFileDestination,
)

from ...core.errors import InputError
from ...core.language import tr
from .base import Algorithm
from .shared.stored_choices import gather_choices

if TYPE_CHECKING:
    from ...core.counts.overrides import Overrides
    from ...core.counts.rows import CountRows
    from ...core.factors.stations import Station
    from .run import Run

LOADED_LAYER_NAME = tr("Factors (station years)")


class FactorsAlgorithm(Algorithm):
    NAME = "factors"
    TITLE = tr("Factors from continuous counts")
    GROUP = "counts"
    TAGS = tr(
        "ATR, CCS, recorder, permanent station, seasonal, monthly, day-of-week, hour-of-day, "
        "growth, K factor, D factor, adjustment, QC"
    )
    HELP = tr(
        "Checks the hourly counts of continuous count stations, and gives each station's AADT and "
        "each group's hour-of-day, seasonal and growth factors with their errors.\n"
        "The counts need a row for each site and day: <b>site</b>, <b>date</b> and <b>h00</b> to "
        "<b>h23</b>, and optionally <b>direction</b> and <b>veh_class</b>.\n"
        "The result is one GeoPackage of tables that you can read and edit. Its table "
        "<b>exclusions</b> lists everything that the quality rules left out. Give the file to "
        "<i>Estimate AADT</i> next."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        add_recorder_inputs(self)
        self.add(
            QgsProcessingParameterFileDestination("OUTPUT", tr("Factors"), "GeoPackage (*.gpkg)"),
            tr(
                "The factor tables, station_years and exclusions. Running again into the same "
                "file replaces them, with any edits, but keeps and applies the days that you "
                "excluded or restored."
            ),
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.factors._file import check_output, write_factors
        from ...core.factors.build import build_factors
        from ...core.review._stored import choices_table

        output = Path(self.parameterAsFileOutput(run.parameters, "OUTPUT", run.context))
        check_output(output)
        counts, stations, calendar = _read_counts(run, 45)
        choices, overrides = gather_choices(run, counts, output)
        run.stage(tr("Checking the counts and measuring the factors"), 90)
        records = build_factors(counts, stations, calendar, run, overrides)
        run.stage(tr("Writing the factors"), 100)
        given = choices_table(choices) if choices and run.is_given("OVERRIDES") else {}
        write_factors(output, records, run, given)
        # The first lets Estimate AADT pick the file from the project's layers.
        run.load_when_done(f"{output}|layername=station_years", LOADED_LAYER_NAME)
        run.load_when_done(f"{output}|layername=exclusions", tr("Excluded counts"))
        return {"OUTPUT": str(output)}


def add_recorder_inputs(algorithm: Algorithm) -> None:
    algorithm.add_table(
        "COUNTS",
        tr("Continuous counts"),
        tr("A row for each station and day: site, date, and h00 to h23."),
        optional=False,
    )
    algorithm.add_table(
        "STATIONS",
        tr("Stations"),
        tr("The stations' groups and positions: a point layer, or a table with lat and lon."),
    )
    algorithm.add_field(
        "STATION_FIELD",
        tr("Station id field"),
        "STATIONS",
        tr("Matches the counts' site. Without it, the field site or station is used."),
    )
    algorithm.add_field(
        "GROUP_FIELD",
        tr("Factor group field"),
        "STATIONS",
        tr(
            "Stations with one value, such as a functional class, share factors. A group needs "
            "three stations."
        ),
    )
    algorithm.add(
        QgsProcessingParameterEnum(
            "HOLIDAYS", tr("Holiday calendar"), [tr("United States"), tr("None")], defaultValue=0
        ),
        tr(
            "Holidays count in AADT but not in factors. Days that are unusual at most continuous "
            "count stations are treated as holidays with either choice."
        ),
        advanced=True,
    )
    algorithm.add_table(
        "OVERRIDES",
        tr("Days to exclude or keep"),
        tr("Your own choices: site, date, and an action of exclude or keep."),
    )
    algorithm.add_date_order()


def read_recorders(
    run: Run, until_percent: float
) -> tuple[CountRows, dict[str, Station] | None, str, Overrides | None]:
    """The counts, their stations, the holiday calendar and the analyst's choices of days."""
    counts, stations, calendar = _read_counts(run, until_percent)
    return counts, stations, calendar, gather_choices(run, counts, None)[1]


def _read_counts(
    run: Run, until_percent: float
) -> tuple[CountRows, dict[str, Station] | None, str]:
    from ...core.counts.holidays import CALENDARS
    from ...core.counts.rows import COUNTS_LAYOUT, read_counts, read_sites
    from ..layers.sources import read_table

    run.stage(tr("Reading the counts"), until_percent)
    table = read_table(run.table("COUNTS"), COUNTS_LAYOUT, run)
    counts = read_counts(table, read_sites(table), run.date_order(), run)
    return counts, _read_stations(run, counts.sites), CALENDARS[run.choice("HOLIDAYS")]


def _read_stations(run: Run, sites: list[str]) -> dict[str, Station] | None:
    from ...core.factors.stations import read_stations, stations_layout
    from ..layers.sources import read_table

    source = run.optional_table("STATIONS")
    id_field, group_field = run.text("STATION_FIELD"), run.text("GROUP_FIELD")
    if source is None:
        if group_field:
            raise InputError(tr("The group field is read from the stations table. Give that too."))
        return None
    table = read_table(source, stations_layout(id_field, group_field), run, positions=True)
    return read_stations(table, sites, id_field, group_field, run)
