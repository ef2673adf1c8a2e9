"""A group's factors as three curves, for charts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ._pooling import serving
from .factor_set import FactorSet

_WORKDAYS = slice(0, 5)


class TrafficCurves(NamedTuple):
    """Each month's and weekday's traffic as a share of AADT, and each hour's as a share of a
    workday. They are NaN where the file has no such factors."""

    months: np.ndarray
    weekdays: np.ndarray
    hours: np.ndarray


def traffic_curves(factors: FactorSet, group: str, year: int) -> TrafficCurves:
    """From the factors that an estimate takes for a count of that year."""
    unusual = factors.unusual_years(group)
    levels, hours = np.full((12, 7), np.nan), np.full(24, np.nan)
    if by_day := serving(factors.days.get(group, {}), year, unusual):
        levels = np.mean(np.reciprocal(by_day), axis=0)
    if by_hour := serving(factors.hours.get(group, {}), year, unusual):
        hours = np.mean([1 / (24 * each.factor[_WORKDAYS]) for each in by_hour], axis=(0, 1))
    return TrafficCurves(levels.mean(axis=1), levels.mean(axis=0), hours)
