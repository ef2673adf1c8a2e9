"""The factors for a road's group, date and hour, with a warning wherever they are borrowed."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeVar

import numpy as np

from ..counts.calendar import year_of
from ..counts.holidays import public_holidays
from ..ids import match_ids
from ..language import tr
from ..log import Log
from ._assumed_growth import TREND_ERROR as TREND_ERROR
from ._assumed_growth import TREND_YEARS as TREND_YEARS
from ._assumed_growth import assumed_growth
from ._date_doubts import DateDoubt, date_doubt
from ._few_recorders import few_recorders_allowance
from ._pooling import pool_days, pool_hours, pool_summaries, serving
from .axles import AxleFactor
from .blocks import ByGroupYear
from .factor_set import FactorSet, GrowthStep, Summary
from .generic import GENERIC_NAME, generic_factors, generic_group
from .schema import ALL_RECORDERS, GENERIC_WIDER, LEAST_RECORDERS, WIDER
from .similar import SimilarRecorders

T = TypeVar("T")


@dataclass
class YearFactors:
    """F^MD by month and weekday, F^H and σ_H by weekday and hour, and where they came from.

    `few_recorders` multiplies a variance from these σ values, to give its interval.
    """

    day: np.ndarray
    hour: np.ndarray
    sigma_h: np.ndarray
    sigma_c: float
    sigma_d: float
    sigma_holiday: float
    shared_part: float
    notes: tuple[str, ...]
    few_recorders: float = 1.0


@dataclass
class Growth:
    """`variance` is the report's (σ^G)². `extra_variance` allows for few recorders."""

    factor: float
    variance: float
    notes: tuple[str, ...] = ()
    shared_variance: float = 0.0
    extra_variance: float = 0.0


class FactorLookup:
    """Answers for the group names that the roads use. `factors` is None for the generic set."""

    def __init__(self, factors: FactorSet | None, road_groups: Iterable[str]) -> None:
        self.is_generic = factors is None
        self.factors = factors or generic_factors()
        self._borrowed: dict[str, None] = {}
        names = set(road_groups)
        if self.is_generic:
            self._groups = {name: generic_group(name) for name in names}
        else:
            self._groups = match_ids(names, {*self.factors.days, *self.factors.growth})
        self._axle_groups = match_ids(names, self.factors.axles)
        self.similar = self.factors.panel and SimilarRecorders(self.factors.panel)
        # Cached per lookup, so that nothing outlives the run.
        self._unusual_years = cache(self.factors.unusual_years)
        self.for_year = cache(self._for_year)
        self.growth = cache(self._growth)
        self.k_and_d = cache(self._k_and_d)
        self.truck_factors = cache(self._truck_factors)
        self.is_holiday = cache(self._is_holiday)
        self.date_doubt = cache(self._date_doubt)

    def _truck_factors(self, group: str, year: int) -> list[np.ndarray | None]:
        """By day and by hour; None where the file has none."""
        found: list[np.ndarray | None] = []
        for table in (self.factors.truck_days, self.factors.truck_hours):
            years = table.get(self.own_group(group)) or table.get(ALL_RECORDERS, {})
            near = serving(years, year, self._unusual_years(self.own_group(group)))
            found.append(pool_days(near) if near else None)
        return found

    def axle_factor(self, group: str, year: int, month: int) -> AxleFactor | None:
        """The most specific row, or the nearest year's. `month` runs from 1."""
        names = [self._axle_groups.get(group, ALL_RECORDERS), ALL_RECORDERS]
        if group in ("", ALL_RECORDERS) and len(self.factors.axles) == 1:
            names += self.factors.axles  # a road without a group has nothing to choose between
        for name in names:
            rows = [row for row in self.factors.axles.get(name, ()) if row.month in (0, month)]
            if rows:
                return min(rows, key=lambda row: (row.years_from(year), -row.month))
        return None

    def knows(self, group: str) -> bool:
        return self.own_group(group) != ALL_RECORDERS or group == ALL_RECORDERS

    def name(self, group: str) -> str:
        """The factors that a group gets, for `aadt_src`."""
        own = self.own_group(group)
        if self.is_generic:
            return GENERIC_NAME + ("" if own == ALL_RECORDERS else f" ({own})")
        return "factors of all recorders" if own == ALL_RECORDERS else f"factors of group {own}"

    def report(self, log: Log) -> None:
        if self.is_generic:
            log.warn(
                tr(
                    "No factors file was given, so the {generic_name} apply (state ATRs, "
                    "2013-2017), with wide intervals. Seasons and growth may differ where you are: "
                    "make your own with “Factors from continuous counts”."
                ).format(generic_name=GENERIC_NAME)
            )
        log.warn_about(
            tr(
                "Some factors fall back, with a wider σ. Add stations or years to the factors to "
                "cover these:"
            ),
            sorted(self._borrowed),
        )

    def own_group(self, group: str) -> str:
        return self._groups.get(group, ALL_RECORDERS)

    def _widening(self, group: str, fell_back: bool) -> float:
        unknown = bool(group) and not self.knows(group) and not self.is_generic
        return WIDER if fell_back or unknown else 1.0

    def _shared_part(self, recorders: float, wider: float) -> float:
        """Of a factor's variance, the part that is common to all roads that use it: the error of
        a mean of so many recorders, and whatever was added for borrowing it."""
        if self.is_generic:
            return 1 - 1 / GENERIC_WIDER**2
        return 1 - (1 - 1 / (1 + (recorders if recorders > 0 else LEAST_RECORDERS))) / wider**2

    def _is_holiday(self, day: int) -> bool:
        """The file's own list rules the years that it covers, and its calendar the others."""
        if day in self.factors.holidays:
            return True
        year = int(year_of(day))
        listed = any(year in years for years in self.factors.summaries.values())
        return not listed and day in public_holidays(self.factors.calendar, year)

    def _date_doubt(self, group: str, day: int) -> DateDoubt:
        """The error that a count or photo of this day has beyond the factors' σ."""
        own, year, summaries = self.own_group(group), int(year_of(day)), self.factors.summaries
        summary = (summaries.get(own) or summaries.get(ALL_RECORDERS, {})).get(year)
        return date_doubt(day, summary)

    def _for_year(self, group: str, year: int) -> YearFactors:
        own = self.own_group(group)
        days, days_note = self._pick(lambda each: each.days, own, year, pool_days)
        hours, hours_note = self._pick(lambda each: each.hours, own, year, pool_hours)
        summary, note = self._pick(lambda each: each.summaries, own, year, pool_summaries)
        if hours_note != days_note and hours_note:
            hours_note = f"hourly: {hours_note}"
        notes = [each for each in dict.fromkeys((days_note, hours_note, note)) if each]
        for each in filter(None, (*notes, summary.fallback)):
            self._borrowed[
                tr("group {own}, {year}: {note}").format(own=own, year=year, note=each)
            ] = None
        wider = self._widening(group, bool(days_note or note))
        return YearFactors(
            day=days,
            hour=hours.factor,
            sigma_h=hours.sigma * self._widening(group, bool(hours_note)),
            sigma_c=summary.sigma_c * wider,
            sigma_d=summary.sigma_d * wider,
            sigma_holiday=max(summary.sigma_holiday, summary.sigma_d) * wider,
            shared_part=self._shared_part(summary.stations, wider),
            notes=(*notes, *(["thin group, wider pool"] if summary.fallback else [])),
            few_recorders=self._few_recorders("group_years", own, year, summary),
        )

    def _few_recorders(self, table: str, own: str, year: int, row: Summary | GrowthStep) -> float:
        """A σ that is borrowed has been widened already, and one that was edited stands."""
        panel = self.factors.panel
        if self.is_generic or row.fallback or not panel or panel.edited(table, own, year):
            return 1.0
        return few_recorders_allowance(row.stations)

    def _k_and_d(self, group: str, year: int) -> tuple[float, float]:
        summary, _ = self._pick(
            lambda each: each.summaries, self.own_group(group), year, pool_summaries, any_year=True
        )
        return summary.k_factor, summary.d_factor

    def _pick(
        self,
        table: Callable[[FactorSet], ByGroupYear[T]],
        group: str,
        year: int,
        pool: Callable[[list[T]], T],
        *,
        any_year: bool = False,
    ) -> tuple[T, str]:
        """The group's year, else its ordinary years pooled, else all recorders', else the generic
        set. With `any_year`, an unusual year is better than the generic set."""
        generic, unusual = GENERIC_NAME, self._unusual_years(group)
        for name, note in ((group, ""), (ALL_RECORDERS, "factors of all recorders")):
            years = table(self.factors).get(name, {})
            if year in years or None in years:
                return years[year if year in years else None], note
            if others := serving(years, year, unusual) or [*years.values()] * any_year:
                pooled = f"no factors for {year}, other years pooled"
                return pool(others), f"{note}, {pooled}" if note else pooled
            if years:
                generic = f"{GENERIC_NAME}, as {max(unusual)} was unusual"
        return table(generic_factors())[generic_group(group)][None], generic

    def _growth(self, group: str, start: int, end: int) -> Growth:
        """Yearly factors multiply and their variances add. Beyond them, a trend is assumed."""
        if start > end:
            forward = self.growth(group, end, start)
            return replace(forward, factor=1 / forward.factor)
        own = self.own_group(group)
        steps = {**self.factors.growth.get(ALL_RECORDERS, {}), **self.factors.growth.get(own, {})}
        known = {year: steps[year] for year in range(start + 1, end + 1) if year in steps}
        growth, wider = Growth(1.0, 0.0), self._widening(group, False)
        for year, step in known.items():
            variance = (step.sigma * wider) ** 2
            few = self._few_recorders("growth_factors", own, year, step)
            growth.factor *= float(step.factor)
            growth.variance += variance
            growth.shared_variance += variance * self._shared_part(step.stations, wider)
            growth.extra_variance += variance * (few - 1)
            if step.fallback:
                self._borrowed[
                    tr("group {own}, growth: {fallback}").format(own=own, fallback=step.fallback)
                ] = None
        if unknown := [year for year in range(start + 1, end + 1) if year not in steps]:
            dated = {year: step for year, step in steps.items() if year}
            assumed = assumed_growth(dated, unknown, local=not self.is_generic)
            growth.factor *= assumed.factor
            growth.variance += assumed.variance
            growth.shared_variance += assumed.shared_variance
            growth.notes = (f"growth unknown for {len(unknown)} of the years, {assumed.rates}",)
            self._borrowed[
                tr("group {own}, {start} to {end}: {note}").format(
                    own=own, start=start, end=end, note=growth.notes[0]
                )
            ] = None
        return growth
