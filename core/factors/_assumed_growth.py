"""Growth in years that no recorder measured and no table gives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..counts._unusual_years import PANDEMIC_YEARS
from .factor_set import DEFAULT_SIGMA_G, GrowthStep

TREND_YEARS = 5
TREND_ERROR = 0.025  # a year; unlike σ^G it repeats every year, so it adds up in full
_MOST_TREND = 0.02
_YEARS_OF_NO_GROWTH = 2  # are averaged in with the measured ones, as a few years tell little
_UNUSUAL_STEP = 0.08  # as a log
_RECOVERED = 2 / 3  # of an unusual fall, in the next year
_PANDEMIC_SIGMA = 0.10
_FALL, _REBOUND = PANDEMIC_YEARS


class AssumedGrowth(NamedTuple):
    """A `factor` with its relative variance, the part of that which all roads share, and the
    rates in words."""

    factor: float
    variance: float
    shared_variance: float
    rates: str


def assumed_growth(
    steps: Mapping[int, GrowthStep], years: Sequence[int], *, local: bool
) -> AssumedGrowth:
    """The growth into each of `years`, which `steps` lack. Steps that are not `local` are
    another state's, whose boom years say nothing about other times."""
    logs = {year: float(np.log(step.factor)) for year, step in steps.items()} if local else {}
    ordinary = [year for year in logs if not _is_unusual(year, logs[year])]
    trend = sum(logs[year] for year in ordinary) / (len(ordinary) + _YEARS_OF_NO_GROWTH)
    # Rounded, so that the rate which is stated is the one which is used.
    trend = round(min(max(float(np.expm1(trend)), 0), _MOST_TREND), 3)
    rates = {
        year: trend if any(abs(year - each) <= TREND_YEARS for each in logs) else 0.0
        for year in years
    }
    swings = {year: log for year in years if (log := _swing(year, logs))}
    rates.update({year: round(float(np.expm1(log)), 3) for year, log in swings.items()})
    shared = (len(years) * TREND_ERROR) ** 2 + sum((0.75 * log) ** 2 for log in swings.values())
    if logs.keys().isdisjoint(PANDEMIC_YEARS) and (_FALL in years) != (_REBOUND in years):
        shared += _PANDEMIC_SIGMA**2
    sigma = max([DEFAULT_SIGMA_G, *(steps[year].sigma for year in (ordinary if local else steps))])
    factor = float(np.prod([1 + rate for rate in rates.values()]))
    return AssumedGrowth(factor, len(years) * sigma**2 + shared, shared, _in_words(rates))


def _is_unusual(year: int, log: float) -> bool:
    return year in PANDEMIC_YEARS or abs(log) > _UNUSUAL_STEP


def _swing(year: int, logs: Mapping[int, float]) -> float:
    """The other half of a fall and rebound of which only one half was measured, or else 0."""
    if year == _FALL and logs.get(_REBOUND, 0) > 0:
        return -logs[_REBOUND]
    fallen, before = 0.0, year - 1
    while before in logs and _is_unusual(before, logs[before]):
        fallen, before = fallen - logs[before], before - 1
    if fallen > _UNUSUAL_STEP / 2 and logs[year - 1] < 0:
        return _RECOVERED * fallen
    return 0.0


def _in_words(rates: Mapping[int, float]) -> str:
    if not any(rates.values()):
        return "no growth assumed"
    years = Counter(rates.values())
    first = {rate: year for year, rate in reversed(list(rates.items()))}
    parts = []
    for rate, count in years.items():
        amount = f"{rate:+.1%}" if rate else "none"
        each = " a year" if rate else ""
        parts.append(f"{amount} in {first[rate]}" if count == 1 else f"{amount}{each} for {count}")
    return "assumed " + ", ".join(parts)
