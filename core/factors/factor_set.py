"""A factors file in memory, checked, since an analyst may have edited any value."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from math import isnan, nan
from typing import Any, Optional, TypeVar

import numpy as np

from ..counts.calendar import WEEKDAYS
from ..counts.holidays import NO_CALENDAR
from ..counts.station_years import SIGMA
from ..directions import Split, direction_label
from ..errors import InputError
from ..log import Log
from ..tables.dates import DateOrder, read_days, read_years
from ..tables.numbers import read_column, read_numbers
from ..tables.table import Table
from .axles import AxleFactor, read_axle_factors
from .schema import ALL_RECORDERS, TRUCK_SHARES

DEFAULT_SIGMA_G = 0.06
_MOST_LIKELY = (
    ("day_factors", "factor", 20),
    ("growth_factors", "factor", 1.8),
    ("growth_factors", "sigma_g", 1.5),
    ("group_years", "sigma_c", 1.5),
    ("group_years", "sigma_d", 1.5),
)

T = TypeVar("T")
ByGroupYear = dict[str, dict[Optional[int], T]]  # the year None stands for any year


@dataclass
class Summary:
    k_factor: float
    d_factor: float
    sigma_c: float
    sigma_d: float
    sigma_holiday: float
    fallback: str = ""
    stations: float = nan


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


def read_factor_set(tables: Mapping[str, Table], log: Log) -> FactorSet:
    """Only the four tables of factors need be there."""
    _warn_of_percentages(tables, log)
    about = tables.get("about")
    settings = dict(zip(about.texts("key"), about.texts("value"))) if about else {}
    holidays, years = tables.get("holidays"), tables.get("station_years")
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
    )


def _warn_of_percentages(tables: Mapping[str, Table], log: Log) -> None:
    for name, column, most in _MOST_LIKELY:
        values = read_column(tables[name], column)
        summary = f"These values of {column} are over {most}. Were they typed as percentages?"
        tables[name].warn(log, values > most, column, summary)


def _read_summaries(table: Table) -> ByGroupYear[Summary]:
    k_factor, d_factor = read_numbers(table, ("k_factor", "d_factor")).T
    c, d, holiday = (_sigmas(table, name) for name in ("sigma_c", "sigma_d", "sigma_holiday"))
    columns: tuple[Any, ...] = k_factor, d_factor, c, d, holiday, table.texts("fallback")
    stations = read_column(table, "stations")
    return _blocks(table, (), lambda at: Summary(*(each[at] for each in (*columns, stations))))


def _read_days(table: Table) -> ByGroupYear[np.ndarray]:
    factors = _factors(table)
    axes = (("month", [str(month) for month in range(1, 13)]), ("weekday", WEEKDAYS))
    return _blocks(table, axes, lambda rows: factors[rows])


def _read_hours(table: Table) -> ByGroupYear[HourFactors]:
    factors, sigmas = _factors(table), _sigmas(table, "sigma_h")
    axes = (("weekday", WEEKDAYS), ("hour", [str(hour) for hour in range(24)]))
    return _blocks(table, axes, lambda rows: HourFactors(factors[rows], sigmas[rows]))


def _read_growth(table: Table) -> ByGroupYear[GrowthStep]:
    factors, sigmas, fallbacks = _factors(table), _sigmas(table, "sigma_g"), table.texts("fallback")
    table.refuse(np.isnan(read_years(table, "year")), "year", "Each growth factor needs its year.")
    table.refuse(
        (factors < 0.2) | (factors > 5),
        "factor",
        "A growth factor is this year's AADT over last year's: write 1.02 for 2%.",
    )
    columns: tuple[Any, ...] = factors, sigmas, fallbacks, read_column(table, "stations")
    return _blocks(table, (), lambda row: GrowthStep(*(each[row] for each in columns)))


def _factors(table: Table) -> np.ndarray:
    factors = read_column(table, table.require("factor"))
    table.refuse(~(factors > 0), "factor", "A factor must be a number above 0.")
    return factors


def _sigmas(table: Table, name: str) -> np.ndarray:
    sigmas = read_column(table, table.require(name))
    table.refuse(~(sigmas >= 0), name, "A σ must be a number, 0 or more: write 0.08 for 8%.")
    return sigmas


def _blocks(
    table: Table, axes: Sequence[tuple[str, Sequence[str]]], make: Callable[[np.ndarray], T]
) -> ByGroupYear[T]:
    """`make` gets a group-year's row numbers, laid out along `axes`. Each cell needs one row."""
    table.id_column = table.require("factor_group")
    groups = table.texts("factor_group", lambda n: n.lower() if n.lower() == ALL_RECORDERS else n)
    years = read_years(table, "year").tolist()
    table.refuse(np.array([not name for name in groups]), "factor_group", "Name each row's group.")
    places = [_places(table, name, labels) for name, labels in axes]
    shape = [len(labels) for _, labels in axes]
    blocks: dict[tuple[str, int | None], np.ndarray] = defaultdict(lambda: np.full(shape, -1))
    for row, (group, year, *cell) in enumerate(zip(groups, years, *places)):
        block, at = blocks[group, None if isnan(year) else int(year)], tuple(cell)
        if block[at] >= 0:
            raise InputError(f"{table.where(row)} repeats row {block[at] + 1}. Delete one.")
        block[at] = row
    made: ByGroupYear[T] = {}
    for (group, when), block in blocks.items():
        if block.min() < 0:
            gap = np.argwhere(block < 0)[0]
            lacking = ", ".join(f"{name} {labels[at]}" for (name, labels), at in zip(axes, gap))
            raise InputError(
                f"{table.name} has no row for group {group}, year {when}, {lacking}. Add it."
            )
        made.setdefault(group, {})[when] = make(block)
    return made


def _places(table: Table, name: str, labels: Sequence[str]) -> list[int]:
    place_of = {label.casefold(): place for place, label in enumerate(labels)}
    places = [place_of.get(text[:3], -1) for text in table.texts(table.require(name), str.casefold)]
    table.refuse(np.array(places) < 0, name, f"Write {labels[0]} to {labels[-1]}.")
    return places


def _read_recorders(table: Table) -> dict[str, list[RecorderYear]]:
    table.id_column = table.require("site")
    aadt, years = read_column(table, table.require("aadt")), read_years(table, "year")
    table.refuse(aadt <= 0, "aadt", "An AADT must be above 0, or empty.")
    table.refuse(np.isnan(years), "year", "Each row needs its year.")
    names = ("direction_share", *TRUCK_SHARES)
    shares = read_numbers(table, names)
    for name, column in zip(names, shares.T):
        table.refuse((column < 0) | (column > 1), name, "A share lies between 0 and 1.")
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
