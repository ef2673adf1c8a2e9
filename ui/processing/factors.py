"""aadt:factors"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingParameterEnum,
    QgsProcessingParameterFileDestination,
)

from ...core.errors import InputError
from .base import Algorithm

if TYPE_CHECKING:
    from ...core.factors.stations import Station
    from .run import Run

LOADED_LAYER_NAME = "Factors (station years)"


class FactorsAlgorithm(Algorithm):
    NAME = "factors"
    TITLE = "Factors from recorders"
    GROUP = "counts"
    HELP = (
        "Checks the hourly counts of permanent recorders, and gives each recorder's AADT and each "
        "group's hourly, seasonal and growth factors with their errors.\n"
        "The counts need a row for each site and day: <b>site</b>, <b>date</b> and <b>h00</b> to "
        "<b>h23</b>, and optionally <b>direction</b> and <b>veh_class</b>.\n"
        "The result is one GeoPackage of tables that you can read and edit. Its table "
        "<b>exclusions</b> lists everything that the quality rules left out. Give the file to "
        "<i>Estimate AADT</i> next."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add_table(
            "COUNTS",
            "Continuous counts",
            "A row for each recorder and day: site, date, and h00 to h23.",
            optional=False,
        )
        self.add_table(
            "STATIONS",
            "Stations",
            "The recorders' groups and positions: a point layer, or a table with lat and lon.",
        )
        self.add_field(
            "STATION_FIELD",
            "Station id field",
            "STATIONS",
            "Matches the counts' site. Without it, the field site or station is used.",
        )
        self.add_field(
            "GROUP_FIELD",
            "Factor group field",
            "STATIONS",
            "Recorders with one value, such as a functional class, share factors. "
            "A group needs three recorders.",
        )
        self.add(
            QgsProcessingParameterEnum(
                "HOLIDAYS", "Holiday calendar", ["United States", "None"], defaultValue=0
            ),
            "Holidays count in AADT but not in factors. Days that are unusual at most recorders "
            "are treated as holidays with either choice.",
            advanced=True,
        )
        self.add_date_order()
        self.add(
            QgsProcessingParameterFileDestination("OUTPUT", "Factors", "GeoPackage (*.gpkg)"),
            "The factor tables, station_years and exclusions. "
            "Running again into the same file replaces them, with any edits.",
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.counts.holidays import CALENDARS
        from ...core.counts.rows import COUNTS_LAYOUT, read_counts, read_sites
        from ...core.factors.build import build_factors
        from ..layers.factors_file import FACTORS, write_factors
        from ..layers.geopackage import check_writable
        from ..layers.sources import read_table

        source = run.table("COUNTS")
        output = Path(self.parameterAsFileOutput(run.parameters, "OUTPUT", run.context))
        if output.suffix.lower() != ".gpkg":
            raise InputError(f"The factors are a GeoPackage: end {output.name} with .gpkg.")
        check_writable(output, FACTORS)
        run.stage("Reading the counts", 45)
        table = read_table(source, COUNTS_LAYOUT, run)
        counts = read_counts(table, read_sites(table), run.date_order(), run)
        stations = _read_stations(run, counts.sites)
        run.stage("Checking the counts and measuring the factors", 90)
        records = build_factors(counts, stations, CALENDARS[run.choice("HOLIDAYS")], run)
        run.stage("Writing the factors", 100)
        write_factors(output, records, run)
        # The first lets Estimate AADT pick the file from the project's layers.
        run.load_when_done(f"{output}|layername=station_years", LOADED_LAYER_NAME)
        run.load_when_done(f"{output}|layername=exclusions", "Excluded counts")
        return {"OUTPUT": str(output)}


def _read_stations(run: Run, sites: list[str]) -> dict[str, Station] | None:
    from ...core.factors.stations import read_stations, stations_layout
    from ..layers.sources import read_table

    source = run.optional_table("STATIONS")
    id_field, group_field = run.text("STATION_FIELD"), run.text("GROUP_FIELD")
    if source is None:
        if group_field:
            raise InputError("The group field is read from the stations table. Give that too.")
        return None
    table = read_table(source, stations_layout(id_field, group_field), run, positions=True)
    return read_stations(table, sites, id_field, group_field, run)
