"""aadt:importfactors"""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
)

from ...core.errors import InputError
from ...core.language import tr
from .base import Algorithm

if TYPE_CHECKING:
    from .run import Run

_FILES = {
    "seasonal": "INPUT",
    "weekday": "WEEKDAY",
    "hourly": "HOURLY",
    "growth": "GROWTH",
    "axle": "AXLE",
}
_SHOWN = ("day_factors", "hour_factors", "growth_factors", "axle")
_FORMS = {
    "INPUT": "FORM",
    "WEEKDAY": "FORM",
    "HOURLY": "HOURLY_FORM",
    "GROWTH": "GROWTH_FORM",
    "AXLE": "AXLE_FORM",
}


class ImportFactorsAlgorithm(Algorithm):
    NAME = "importfactors"
    TITLE = tr("Import published factors")
    GROUP = "counts"
    TAGS = tr(
        "seasonal, monthly, day-of-week, hour-of-day, growth, axle correction, adjustment, DOT"
    )
    ADVANCED = ("WEEKDAY",)
    HELP = tr(
        "Makes a factors file from the tables that your state or agency publishes, for those who "
        "have no continuous counts. Give it to <i>Estimate AADT</i> next.\n"
        "Give whichever tables you have, as CSV, xlsx, xls or ods. Months, weekdays, hours and "
        "years may be headings or the cells of a column. One workbook may serve for several.\n"
        "For each, <b>say which form it has</b>: some agencies multiply a count by the factor, and "
        "others divide. A warning tells you if the pattern looks inverted."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self._add_file(
            "INPUT",
            tr("Monthly factors"),
            tr("By group and month. The table may have weekdays too, beside or within the months."),
        )
        self._add_file(
            "WEEKDAY", tr("Day-of-week factors"), tr("Only if they are in a table of their own.")
        )
        self._add_form(
            "FORM",
            tr("Form of the monthly and day-of-week factors"),
            tr("Multipliers: AADT = count × factor"),
            tr("Divisors: AADT = count / factor"),
        )
        self._add_file(
            "HOURLY",
            tr("Hour-of-day factors"),
            tr("All 24 hours. They serve photos and part-days."),
        )
        self._add_form(
            "HOURLY_FORM",
            tr("Form of the hour-of-day factors"),
            tr("Percentages or shares of the day"),
            tr("Multipliers: large at night"),
            tr("Divisors: small at night"),
        )
        self._add_file("GROWTH", tr("Growth factors"), tr("By group and year."))
        self._add_form(
            "GROWTH_FORM",
            tr("Form of the growth factors"),
            tr("Multipliers: this year / last year, such as 1.02"),
            tr("Divisors: last year / this year, such as 0.98"),
            tr("Percent growth since last year, such as 2"),
            tr("Multipliers from each year to one common year"),
        )
        self._add_file(
            "AXLE",
            tr("Axle factors"),
            tr("By group, and by month or year if you wish. They apply to counts in axle pairs."),
        )
        self._add_form(
            "AXLE_FORM",
            tr("Form of the axle factors"),
            tr("Vehicles per axle pair, such as 0.92"),
            tr("Vehicles per axle, such as 0.46"),
            tr("Axles per vehicle, such as 2.17"),
        )
        self._add_advanced()
        self.add(
            QgsProcessingParameterFileDestination("OUTPUT", tr("Factors"), "GeoPackage (*.gpkg)"),
            tr(
                "A factors file that you can edit. An earlier one is replaced, but axle factors "
                "alone are added to it."
            ),
        )

    def _add_file(self, name: str, title: str, help_text: str) -> None:
        self.add(QgsProcessingParameterFile(name, title, optional=True), help_text)

    def _add_form(self, name: str, title: str, *options: str) -> None:
        form = QgsProcessingParameterEnum(name, title, list(options), optional=True)
        self.add(form, tr("Needed if that table is given. The publisher's notes say which it is."))

    def _add_advanced(self) -> None:
        self.add(
            QgsProcessingParameterString("SHEETS", tr("Sheets"), optional=True),
            tr("Which sheets of a workbook to read, with commas between."),
            advanced=True,
        )
        self.add(
            QgsProcessingParameterString("GROUP_COLUMNS", tr("Group columns"), optional=True),
            tr("The heading of the column that names the group, if the guess fails."),
            advanced=True,
        )
        self.add(
            QgsProcessingParameterString("GROWTH_YEARS", tr("Years of growth"), optional=True),
            tr("For yearly rates that name no year: the span they hold for, such as 2015-2025."),
            advanced=True,
        )
        days = [tr("Weekdays have names"), tr("Sunday"), tr("Monday")]
        self.add(
            QgsProcessingParameterEnum(
                "WEEKDAY_1", tr("Weekday number 1 is"), days, defaultValue=0
            ),
            tr("Needed only if a column numbers the weekdays."),
            advanced=True,
        )
        calendars = [tr("United States"), tr("None")]
        self.add(
            QgsProcessingParameterEnum(
                "HOLIDAYS", tr("Holiday calendar"), calendars, defaultValue=0
            ),
            tr("Counts and photos from holidays get wider intervals."),
            advanced=True,
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.counts.holidays import CALENDARS
        from ...core.importing.factors.entries import Hints
        from ...core.importing.factors.growth_and_axles import AxleForm, GrowthForm
        from ...core.importing.factors.hourly import HourlyForm
        from ...core.importing.factors.records import Published, import_factors
        from ...core.importing.factors.rows import WeekStart
        from ...core.importing.factors.seasons import Form
        from ..layers.factors.published import write_published_factors

        def form(name: str) -> int:
            return run.choice(name) if run.is_given(name) else 0

        output = Path(self.parameterAsFileOutput(run.parameters, "OUTPUT", run.context))
        if output.suffix.lower() != ".gpkg":
            message = tr("The factors are a GeoPackage: end {name} with .gpkg.")
            raise InputError(message.format(name=output.name))
        published = Published(
            self._files(run),
            Form(form("FORM")),
            HourlyForm(form("HOURLY_FORM")),
            GrowthForm(form("GROWTH_FORM")),
            AxleForm(form("AXLE_FORM")),
            Hints(
                _names(run, "SHEETS"), _names(run, "GROUP_COLUMNS"), WeekStart(form("WEEKDAY_1"))
            ),
            CALENDARS[run.choice("HOLIDAYS")],
            _growth_years(run.text("GROWTH_YEARS")),
        )
        run.stage(tr("Reading the tables"), 60)
        records = import_factors(published, run)
        run.stage(tr("Writing the factors"), 100)
        write_published_factors(output, records, run)
        shown = next(name for name in _SHOWN if name in records)
        run.load_when_done(f"{output}|layername={shown}", tr("Factors (published)"))
        return {"OUTPUT": str(output)}

    def _files(self, run: Run) -> dict[str, Path]:
        files = {}
        for kind, name in _FILES.items():
            if not run.is_given(name):
                continue
            files[kind] = Path(self.parameterAsFile(run.parameters, name, run.context))
            if not files[kind].is_file():
                raise InputError(tr("{path} does not exist.").format(path=files[kind]))
            if not run.is_given(_FORMS[name]):
                message = tr("Choose “{title}”: the numbers alone cannot tell it for certain.")
                title = self.parameterDefinition(_FORMS[name]).description()
                raise InputError(message.format(title=title))
        if not files:
            raise InputError(tr("Give at least one table of factors."))
        return files


def _growth_years(text: str) -> range:
    """The years into which traffic grew."""
    span = re.fullmatch(r"((?:19|20)\d\d)\D+((?:19|20)\d\d)", text.strip())
    years = range(int(span[1]) + 1, int(span[2]) + 1) if span else range(0)
    if text.strip() and not years:
        raise InputError(tr("Write the years of growth like 2015-2025."))
    return years


def _names(run: Run, name: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, re.split("[,;]", run.text(name)))))
