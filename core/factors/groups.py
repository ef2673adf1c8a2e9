"""Each group and year's factors and σ values, from its own recorders or from a wider pool."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..arrays import first_known, known_mean
from ..counts._unusual_years import unusual_years
from ..counts.calendar import WEEKDAYS
from ..log import Log
from .generic import generic_factors
from .patterns import Pattern, Pool, pool_of
from .schema import ALL_RECORDERS, LEAST_RECORDERS, WIDER, Record, Records


@dataclass
class _Choice:
    """The pool that serves a group and year. `fallback` is empty when it is the group's own."""

    group: str
    year: int
    pool: Pool
    fallback: str
    too_few_to_measure: bool = False


def group_records(patterns: list[Pattern], groups: list[str], log: Log) -> Records:
    records: Records = {"group_years": [], "day_factors": [], "hour_factors": []}
    for choice in _choose_pools(patterns, groups, log):
        key = {"factor_group": choice.group, "year": choice.year}
        summary, sigma_h = _summary(choice)
        records["group_years"].append({**key, **summary})
        records["day_factors"] += _day_records(choice)
        for record, sigma in zip(_hour_records(choice), sigma_h.flat):
            records["hour_factors"].append({**record, "sigma_h": sigma})
    return records


def truck_records(patterns: list[Pattern], groups: list[str], log: Log) -> Records:
    """From the patterns of trucks alone. Too few recorders give no factors."""
    records: Records = {"truck_day_factors": [], "truck_hour_factors": []}
    for choice in _choose_pools(patterns, groups, log):
        if not choice.too_few_to_measure and (choice.pool.day_factors > 0).all():
            records["truck_day_factors"] += _day_records(choice)
            records["truck_hour_factors"] += _hour_records(choice)
    return records


def _day_records(choice: _Choice) -> list[Record]:
    key = {"factor_group": choice.group, "year": choice.year}
    return [
        {**key, "month": month + 1, "weekday": WEEKDAYS[weekday], "factor": factor}
        for (month, weekday), factor in np.ndenumerate(choice.pool.day_factors)
    ]


def _hour_records(choice: _Choice) -> list[Record]:
    if np.isnan(choice.pool.hour_factors).any():
        return []
    key = {"factor_group": choice.group, "year": choice.year}
    return [
        {**key, "weekday": WEEKDAYS[weekday], "hour": hour, "factor": factor}
        for (weekday, hour), factor in np.ndenumerate(choice.pool.hour_factors)
    ]


def _choose_pools(patterns: list[Pattern], groups: list[str], log: Log) -> Iterator[_Choice]:
    years = sorted({pattern.station.year for pattern in patterns})
    unusual = unusual_years({year: _mean_cells(patterns, year) for year in years})

    @cache
    def members(group: str, year: int | None) -> list[Pattern]:
        found = [each for each in patterns if _belongs(each, group, year)]
        return found if year else [each for each in found if each.station.year not in unusual]

    @cache
    def pool(group: str, year: int | None) -> Pool:
        return pool_of(members(group, year))

    def recorders(group: str, year: int | None) -> int:
        return len({member.station.site for member in members(group, year)})

    for done, group in enumerate(groups):
        for year in years:
            log.progress(done / len(groups))
            few = f"{recorders(group, year)} of the {LEAST_RECORDERS} recorders needed"
            options = (
                (group, year, ""),
                (group, None, f"{few}: pooled with the group's other years"),
                (ALL_RECORDERS, year, f"{few}: pooled with all groups"),
                (ALL_RECORDERS, None, f"{few}: pooled with all groups and years"),
            )
            for name, when, fallback in options:
                if (when or year not in unusual) and recorders(name, when) >= LEAST_RECORDERS:
                    yield _Choice(group, year, pool(name, when), fallback)
                    break
            else:
                fallback = f"{few}: from all that there are, with the generic σ values"
                yield _Choice(group, year, pool(ALL_RECORDERS, year), fallback, True)


def _mean_cells(patterns: list[Pattern], year: int) -> np.ndarray:
    stations = [each.station for each in patterns if each.station.year == year]
    return np.mean([each.cells / each.aadt for each in stations], axis=0)


def _part_year(members: list[Pattern], year: int) -> Record:
    """The months that were counted and the error of the rest, if most of the year's recorders
    have borrowed some."""
    own = [each.station for each in members if each.station.year == year]
    borrowed = [each.borrowed for each in own if each.borrowed]
    if 2 * len(borrowed) <= len(own):
        return {}
    months, sigma = borrowed[0].months, float(np.median([each.sigma for each in borrowed]))
    return {"first_month": months[0] + 1, "last_month": months[-1] + 1, "sigma_year": sigma}


def _belongs(pattern: Pattern, group: str, year: int | None) -> bool:
    return group in (ALL_RECORDERS, pattern.station.group) and year in (None, pattern.station.year)


def _summary(choice: _Choice) -> tuple[Record, np.ndarray]:
    """The group_years row, and σ_H by weekday and hour."""
    members = choice.pool.members
    own = np.array([_belongs(member, choice.group, choice.year) for member in members])
    generic = generic_factors()
    defaults = generic.summaries[ALL_RECORDERS][None]

    def sigma(error: str, default: Any) -> Any:
        squares = np.array([getattr(each, error) for each in choice.pool.errors])
        measured = np.sqrt(known_mean(squares, axis=0))
        if choice.fallback:
            # A borrowed pool may fit the group's few recorders far worse than it fits the rest.
            measured = WIDER * np.fmax(measured, np.sqrt(known_mean(squares[own], axis=0)))
        if choice.too_few_to_measure:
            return np.fmax(measured, default)
        return first_known(measured, default)

    record = {
        "stations": int(own.sum()),
        "k_factor": known_mean(np.array([member.station.k_factor for member in members])),
        "d_factor": known_mean(np.array([member.station.d_factor for member in members])),
        "sigma_c": float(sigma("count", defaults.sigma_c)),
        "sigma_d": float(sigma("day", defaults.sigma_d)),
        "sigma_holiday": float(sigma("holiday", defaults.sigma_holiday)),
        "fallback": choice.fallback,
        **_part_year(members, choice.year),
    }
    return record, sigma("hour", generic.hours[ALL_RECORDERS][None].sigma)
