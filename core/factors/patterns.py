"""Hourly and seasonal factors of a pool of recorders, and their error on a recorder left out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import first_known, known_mean, mean_by, ratio, sum_by
from ..counts.calendar import cell_of, weekday_of
from ..counts.station_years import StationYear

_TUESDAY, _WEDNESDAY = 1, 2


@dataclass
class Pattern:
    """One recorder-year as reciprocals of factors, whose plain mean is the harmonic pooling.

    `days` is day's volume / AADT by month and weekday; `hours` is hour's volume / mean hour by
    weekday and hour. Both come from ordinary, whole days only.
    """

    station: StationYear
    ordinary: np.ndarray
    days: np.ndarray
    hours: np.ndarray


@dataclass
class Errors:
    """Mean squared relative errors; `hour` is by weekday and hour. NaN where none was seen."""

    count: float
    day: float
    holiday: float
    hour: np.ndarray


@dataclass
class Pool:
    """`errors` has an entry for each of `members`, from the factors of the other recorders."""

    members: list[Pattern]
    day_factors: np.ndarray
    hour_factors: np.ndarray
    errors: list[Errors]


def pattern_of(station: StationYear, holidays: np.ndarray) -> Pattern:
    ordinary = ~np.isin(station.day, holidays)
    days = _ordinary_cells(station, holidays)
    if borrowed := station.borrowed:
        lent = ~np.isnan(borrowed.cells.ravel())
        theirs = _ordinary_cells(borrowed.donor, holidays) * borrowed.growth
        days = first_known(days, np.where(lent, theirs, np.nan))
    timed = ordinary & (station.hours.sum(axis=1) > 0)
    sums = sum_by(weekday_of(station.day[timed]), station.hours[timed], 7)
    # Half a vehicle a year keeps the factor finite for an hour that never has traffic.
    hours = ratio(np.maximum(sums, 0.5), sums.mean(axis=1, keepdims=True))
    return Pattern(station, ordinary, days / station.aadt, hours)


def _ordinary_cells(station: StationYear, holidays: np.ndarray) -> np.ndarray:
    ordinary = ~np.isin(station.day, holidays)
    return mean_by(cell_of(station.day[ordinary]), station.volume[ordinary], 84)


def pool_of(members: list[Pattern]) -> Pool:
    site = np.unique([member.station.site for member in members], return_inverse=True)[1]
    days = np.array([member.days for member in members])
    hours = np.array([member.hours.ravel() for member in members])
    others = zip(members, _mean_of_others(days, site), _mean_of_others(hours, site))
    errors = [_errors(member, day, hour.reshape(7, 24)) for member, day, hour in others]
    # Where no recorder has an ordinary whole day, their filled-in cells stand in.
    cells = np.mean([each.station.cells.ravel() / each.station.aadt for each in members], axis=0)
    pooled = known_mean(days, axis=0)
    return Pool(
        members,
        ratio(1, first_known(pooled, cells)).reshape(12, 7),
        1 / known_mean(hours, axis=0).reshape(7, 24),
        errors,
    )


def _mean_of_others(values: np.ndarray, site: np.ndarray) -> np.ndarray:
    """For each row, the mean over the rows of all other sites."""
    sums = sum_by(site, values, site.max() + 1)
    counts = sum_by(site, ~np.isnan(values), site.max() + 1)
    return ratio(sums.sum(axis=0) - sums, counts.sum(axis=0) - counts)[site]


def _errors(member: Pattern, days: np.ndarray, hours: np.ndarray) -> Errors:
    station, ordinary = member.station, member.ordinary
    weekday = weekday_of(station.day)
    error = ratio(station.volume, days[cell_of(station.day)] * station.aadt) - 1
    starts_48_hours = (
        np.isin(weekday[:-1], (_TUESDAY, _WEDNESDAY))
        & (np.diff(station.day) == 1)
        & ordinary[:-1]
        & ordinary[1:]
    )
    hour_error = ratio(24 * station.hours / hours[weekday], station.volume[:, None]) - 1
    return Errors(
        count=known_mean(((error[:-1] + error[1:]) / 2)[starts_48_hours] ** 2),
        day=known_mean(error[ordinary] ** 2),
        holiday=known_mean(error[~ordinary] ** 2),
        hour=mean_by(weekday[ordinary], hour_error[ordinary] ** 2, 7),
    )
