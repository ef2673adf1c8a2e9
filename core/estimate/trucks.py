"""Trucks, as shares of all vehicles: all trucks, single-unit and combination. NaN if not known.

Keeping them as shares is what makes the classes add up to the total.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import ratio
from ..counts.calendar import month_of, weekday_of
from ..factors.lookup import FactorLookup


def truck_factor(
    lookup: FactorLookup, group: str, year: int, day: np.ndarray, counted: np.ndarray
) -> float:
    """The year's truck share over that of the `counted` hours, at the group's recorders."""
    by_day, by_hour = lookup.truck_factors(group, year)
    if by_day is None:
        return 1.0
    factors, weekday = lookup.for_year(group, year), weekday_of(day)

    def traffic(days: np.ndarray, hours: np.ndarray) -> float:
        part = np.where(counted.all(axis=1), 1, (counted / (24 * hours[weekday])).sum(axis=1))
        return float(np.sum(part / days[month_of(day), weekday]))

    of_trucks = traffic(by_day, factors.hour if by_hour is None else by_hour)
    return traffic(factors.day, factors.hour) / of_trucks


def peak_hour_ratio(vehicles: np.ndarray, trucks: np.ndarray) -> float:
    """The trucks' share in the busiest hour over their share of the day, from rows of 24 hours."""
    known = ~np.isnan(vehicles + trucks)
    if not known.any(axis=0).all():
        return np.nan
    vehicles, trucks = (
        np.sum(each, axis=0, where=known) / known.sum(axis=0) for each in (vehicles, trucks)
    )
    peak = vehicles.argmax()
    return float(ratio(trucks[peak] * vehicles.sum(), vehicles[peak] * trucks.sum()))


def for_the_year(shares: np.ndarray, factor: float) -> np.ndarray:
    """No factor can make trucks more than all vehicles."""
    return shares * (min(factor, 1 / shares[0]) if shares[0] > 0 else factor)


def mean_shares(shares: Sequence[np.ndarray | None], weights: np.ndarray) -> np.ndarray | None:
    """The two kinds of truck divide the mean as they do in the sources that tell them apart."""
    if len(shares) == 1:
        return shares[0]
    values = np.array([np.full(3, np.nan) if each is None else each for each in shares])
    known = weights[:, None] * ~np.isnan(values + values[:, :1])
    sums = np.nansum(values * known, axis=0)
    parts = ratio(sums, np.nansum(values[:, :1] * known, axis=0))
    parts[(sums == 0) & known.any(axis=0)] = 0
    return parts * ratio(sums[0], known[:, 0].sum())
