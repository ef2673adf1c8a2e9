"""A factors file in memory, checked, since an analyst may have edited any value."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isnan, nan
from typing import Any

import numpy as np

from ..counts._unusual_years import unusual_years
from ..counts.holidays import NO_CALENDAR
from ..counts.station_years import SIGMA
from ..directions import Split, direction_label
from ..language import tr
from ..log import Log
from ..tables.dates import DateOrder, read_days, read_years
from ..tables.numbers import read_column, read_numbers
from ..tables.table import Table
from .axles import AxleFactor, read_axle_factors
from .blocks import DAY_AXES, HOUR_AXES, ByGroupYear, read_blocks
from .panel import Panel, read_panel
from .schema import ALL_RECORDERS, TRUCK_SHARES

DEFAULT_SIGMA_G = 0.06
_MOST_LIKELY = (
    ("day_factors", "factor", 20),
    ("growth_factors", "factor", 1.8),
    ("growth_factors", "sigma_g", 1.5),
    ("group_years", "sigma_c", 1.5),
    ("group_years", "sigma_d", 1.5),
)


@dataclass
class Summary:
    k_factor: float
    d_factor: float
    sigma_c: float
    sigma_d: float
    sigma_holiday: float
    fallback: str = ""
    stations: float = nan
    # Of a part-year: the months that were counted, from 1, and the error of its AADT.
    first_month: float = nan
    last_month: float = nan
    sigma_year: float = nan


@dataclass
class HourFactors:
    """F^H and σ_H by weekday and hour."""

    factor: np.ndarray
    sigma: np.ndarray


@dataclass
class GrowthStep:
    factor: float
    sigma: float
    fallback: str
    stations: float = nan


@dataclass
class RecorderYear:
    site: str
    year: int
    aadt: float
    sigma: float
    note: str
    split: Split
    truck_shares: np.ndarray


@dataclass
class FactorSet:
    summaries: ByGroupYear[Summary]
    days: ByGroupYear[np.ndarray]
    hours: ByGroupYear[HourFactors]
    growth: ByGroupYear[GrowthStep]
    holidays: set[int]
    calendar: str
    recorders: dict[str, list[RecorderYear]]
    positions: dict[str, np.ndarray]
    axles: dict[str, list[AxleFactor]] = field(default_factory=dict)
    truck_days: ByGroupYear[np.ndarray] = field(default_factory=dict)
    truck_hours: ByGroupYear[np.ndarray] = field(default_factory=dict)
    panel: Panel | None = None

    def unusual_years(self, group: str) -> set[int]:
        """The years whose factors serve no other year, as all recorders or else this group show."""
        years = self.days.get(ALL_RECORDERS) or self.days.get(group, {})
        return unusual_years({year: 1 / factors for year, factors in years.items() if year})


def read_factor_set(tables: Mapping[str, Table], log: Log) -> FactorSet:
    """Only the four tables of factors need be there."""
    _warn_of_percentages(tables, log)
    about = tables.get("about")
    settings = dict(zip(about.texts("key"), about.texts("value"))) if about else {}
    holidays, years = tables.get("holidays"), tables.get("station_years")
    by_day, by_hour = tables.get("truck_day_factors"), tables.get("truck_hour_factors")
    return FactorSet(
        summaries=_read_summaries(tables["group_years"]),
        days=_read_days(tables["day_factors"]),
        hours=_read_hours(tables["hour_factors"]),
        growth=_read_growth(tables["growth_factors"]),
        holidays=set(read_days(holidays, "date", DateOrder.DETECT, log)) if holidays else set(),
        calendar=settings.get("holiday_calendar", NO_CALENDAR),
        recorders=_read_recorders(years) if years else {},
        positions=_read_positions(tables.get("stations")),
        axles=read_axle_factors(tables.get("axle"), log),
        truck_days=_read_days(by_day) if by_day else {},
        truck_hours=read_blocks(by_hour, HOUR_AXES, _factors(by_hour).__getitem__)
        if by_hour
        else {},
        panel=read_panel(tables),
    )


def _warn_of_percentages(tables: Mapping[str, Table], log: Log) -> None:
    for name, column, most in _MOST_LIKELY:
        values = read_column(tables[name], column)
        summary = tr(
            "These values of {column} are over {most}. Were they typed as percentages?"
        ).format(column=column, most=most)
        tables[name].warn(log, values > most, column, summary)


def _read_summaries(table: Table) -> ByGroupYear[Summary]:
    k_factor, d_factor = read_numbers(table, ("k_factor", "d_factor")).T
    c, d, holiday = (_sigmas(table, name) for name in ("sigma_c", "sigma_d", "sigma_holiday"))
    columns: tuple[Any, ...] = k_factor, d_factor, c, d, holiday, table.texts("fallback")
    columns += tuple(read_numbers(table, ("stations", "first_month", "last_month", "sigma_year")).T)
    return read_blocks(table, (), lambda at: Summary(*(each[at] for each in columns)))


def _read_days(table: Table) -> ByGroupYear[np.ndarray]:
    return read_blocks(table, DAY_AXES, _factors(table).__getitem__)


def _read_hours(table: Table) -> ByGroupYear[HourFactors]:
    factors, sigmas = _factors(table), _sigmas(table, "sigma_h")
    return read_blocks(table, HOUR_AXES, lambda rows: HourFactors(factors[rows], sigmas[rows]))


def _read_growth(table: Table) -> ByGroupYear[GrowthStep]:
    factors, sigmas, fallbacks = _factors(table), _sigmas(table, "sigma_g"), table.texts("fallback")
    table.refuse(
        np.isnan(read_years(table, "year")), "year", tr("Each growth factor needs its year.")
    )
    table.refuse(
        (factors < 0.2) | (factors > 5),
        "factor",
        tr("A growth factor is this year's AADT over last year's: write 1.02 for 2%."),
    )
    columns: tuple[Any, ...] = factors, sigmas, fallbacks, read_column(table, "stations")
    return read_blocks(table, (), lambda row: GrowthStep(*(each[row] for each in columns)))


def _factors(table: Table) -> np.ndarray:
    factors = read_column(table, table.require("factor"))
    table.refuse(~(factors > 0), "factor", tr("A factor must be a number above 0."))
    return factors


def _sigmas(table: Table, name: str) -> np.ndarray:
    sigmas = read_column(table, table.require(name))
    table.refuse(~(sigmas >= 0), name, tr("A σ must be a number, 0 or more: write 0.08 for 8%."))
    return sigmas


def _read_recorders(table: Table) -> dict[str, list[RecorderYear]]:
    table.id_column = table.require("site")
    aadt, years = read_column(table, table.require("aadt")), read_years(table, "year")
    table.refuse(aadt <= 0, "aadt", tr("An AADT must be above 0, or empty."))
    table.refuse(np.isnan(years), "year", tr("Each row needs its year."))
    names = ("direction_share", *TRUCK_SHARES)
    shares = read_numbers(table, names)
    for name, column in zip(names, shares.T):
        table.refuse((column < 0) | (column > 1), name, tr("A share lies between 0 and 1."))
    sites, directions = table.texts("site"), table.texts("direction", direction_label)
    sigmas, notes = np.nan_to_num(read_column(table, "sigma"), nan=SIGMA), table.texts("note")
    recorders: dict[str, list[RecorderYear]] = {site: [] for site in sites}
    for row in np.flatnonzero(aadt > 0):
        split = Split() if isnan(shares[row, 0]) else Split(directions[row], shares[row, 0])
        found = RecorderYear(
            sites[row], int(years[row]), aadt[row], sigmas[row], notes[row], split, shares[row, 1:]
        )
        recorders[found.site].append(found)
    return recorders


def _read_positions(table: Table | None) -> dict[str, np.ndarray]:
    if table is None or table.lon_lat is None:
        return {}
    return {site: at for site, at in zip(table.texts("site"), table.lon_lat) if not isnan(at[0])}
