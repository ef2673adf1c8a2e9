"""Each day of a recorder's year: what was counted, what the rules and the analyst made of it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from ..arrays import first_known, known_median, sum_by
from ..counts import exclusions
from ..counts.calendar import days_of_year, weekday_of, year_of
from ..counts.clean import clean_counts
from ..counts.overrides import Overrides, site_days
from ..counts.rows import TOTAL, CountRows, counted_hours
from ..log import Log
from ..tables.dates import DateOrder, read_days, read_years
from ..tables.numbers import read_column
from ..tables.table import Table
from .choices import EXCLUDE, KEEP, Choices, DayChoice

# No choice can bring back what was never there, or say which of two rows is right.
_BEYOND_REPAIR = (
    exclusions.MISSING_DIRECTION,
    exclusions.MISSING_CLASS,
    exclusions.CONFLICTING_ROWS,
)
_WEEKS_AROUND = 4


class State(Enum):
    NOT_COUNTED = 0
    GOOD = 1
    PART = 2
    EXCLUDED = 3
    EXCLUDED_BY_ANALYST = 4
    KEPT_BY_ANALYST = 5


@dataclass(frozen=True)
class Finding:
    reason: str
    hours: str
    direction: str

    @property
    def hours_lost(self) -> list[int]:
        """From a text such as "h02, h07-h23". One that names no hour means the whole day."""
        spans = re.findall(r"h(\d\d)(?:-h(\d\d))?", self.hours) or [("0", "23")]
        return [at for first, last in spans for at in range(int(first), int(last or first) + 1)]


@dataclass
class Verdicts:
    """What a factors file says. `years` has each recorder-year's AADT and note."""

    findings: dict[tuple[str, int], list[Finding]] = field(default_factory=dict)
    years: dict[tuple[str, int], tuple[float, str]] = field(default_factory=dict)

    def is_applied(self, key: tuple[str, int], choice: DayChoice | None) -> bool:
        reasons = {each.reason for each in self.findings.get(key, ())}
        if choice is not None and choice.action == KEEP:
            return reasons <= set(_BEYOND_REPAIR)
        return (exclusions.BY_ANALYST in reasons) == (choice is not None)

    def waiting(self, choices: Choices) -> list[tuple[str, int]]:
        """The days whose choice the factors do not reflect yet."""
        keys = {*choices, *self.findings}
        return [key for key in keys if not self.is_applied(key, choices.get(key))]


@dataclass
class Day:
    """`volumes` has the hours and then the total, as counted, before any rule."""

    number: int
    volumes: np.ndarray
    findings: list[Finding]
    choice: DayChoice | None

    @property
    def volume(self) -> float:
        return float(np.nansum(self.volumes))

    @property
    def hours_counted(self) -> int:
        return int(counted_hours(self.volumes[None]).sum())

    @property
    def can_be_kept(self) -> bool:
        """Whether a rule took something from it that a choice would give back."""
        return any(each.reason not in _BEYOND_REPAIR for each in self.findings)

    @property
    def state(self) -> State:
        if not self.hours_counted and not self.findings:
            return State.NOT_COUNTED
        if self.choice is not None:
            return (
                State.EXCLUDED_BY_ANALYST
                if self.choice.action == EXCLUDE
                else State.KEPT_BY_ANALYST
            )
        lost = {hour for each in self.findings for hour in each.hours_lost}
        if lost.issuperset(np.flatnonzero(counted_hours(self.volumes[None])).tolist()):
            return State.EXCLUDED
        return State.PART if self.findings or self.hours_counted < 24 else State.GOOD


def read_verdicts(tables: Mapping[str, Table]) -> Verdicts:
    verdicts = Verdicts(defaultdict(list))
    if table := tables.get("exclusions"):
        days = read_days(table, "date", DateOrder.DETECT, Log()).tolist()
        found = map(Finding, *(table.texts(name) for name in ("reason", "hours", "direction")))
        for site, day, finding in zip(table.texts("site"), days, found):
            if finding.reason != exclusions.REPEATED_ROW:  # which costs the day nothing
                verdicts.findings[site, day].append(finding)
    if table := tables.get("station_years"):
        years = np.nan_to_num(read_years(table, "year")).astype(int).tolist()
        figures = zip(read_column(table, "aadt").tolist(), table.texts("note"))
        verdicts.years = dict(zip(zip(table.texts("site"), years), figures))
    return verdicts


def years_counted(counts: CountRows, site: str) -> list[int]:
    return np.unique(year_of(counts.day[counts.site == counts.sites.index(site)])).tolist()


def year_of_days(
    counts: CountRows, site: str, year: int, verdicts: Verdicts, choices: Choices
) -> list[Day]:
    numbers = days_of_year(year)
    rows = np.flatnonzero(counts.site == counts.sites.index(site))
    own = counts.take(rows[year_of(counts.day[rows]) == year])
    volumes = np.full((len(numbers), TOTAL + 1), np.nan)
    if len(own):
        unchecked = Overrides(np.empty(0, int), site_days(own.site, own.day))
        clean = clean_counts(own, Log(), continuous=False, overrides=unchecked)
        # A day that lacks a direction still shows the other.
        parts, size = clean.parts.volumes, len(clean.days)
        seen = sum_by(clean.part_of, ~np.isnan(parts), size) > 0
        seen &= np.isnan(clean.days.volumes).all(axis=1)[:, None]
        partial = np.where(seen, sum_by(clean.part_of, parts, size), np.nan)
        volumes[clean.days.day - numbers[0]] = first_known(clean.days.volumes, partial)
    days = []
    for number, counted in zip(numbers.tolist(), volumes):
        found = verdicts.findings.get((site, number), [])
        by_rules = [each for each in found if each.reason != exclusions.BY_ANALYST]
        days.append(Day(number, counted, by_rules, choices.get((site, number))))
    return days


def usual_hours(days: list[Day], at: int) -> np.ndarray:
    """The median of the good days on the same weekday in the weeks around, or else in the year."""
    alike = [
        each
        for each in days
        if each.state == State.GOOD and each is not days[at]
        if weekday_of(each.number) == weekday_of(days[at].number)
    ]
    near = [each for each in alike if abs(each.number - days[at].number) <= 7 * _WEEKS_AROUND]
    return known_median(np.array([each.volumes for each in near or alike]).reshape(-1, TOTAL + 1))


def excluding(choices: Choices, site: str, days: list[Day], note: str) -> Choices:
    chosen = (each for each in days if each.state != State.NOT_COUNTED)
    return {**choices, **{(site, each.number): DayChoice(EXCLUDE, note) for each in chosen}}


def restoring(choices: Choices, site: str, days: list[Day], note: str) -> Choices:
    """The analyst's exclusions are taken back, and the rules' are overruled."""
    cleared = clearing(
        choices, site, [each for each in days if each.state == State.EXCLUDED_BY_ANALYST]
    )
    kept = (each for each in days if each.can_be_kept)
    return {**cleared, **{(site, each.number): DayChoice(KEEP, note) for each in kept}}


def clearing(choices: Choices, site: str, days: list[Day]) -> Choices:
    gone = {(site, each.number) for each in days}
    return {key: choice for key, choice in choices.items() if key not in gone}
