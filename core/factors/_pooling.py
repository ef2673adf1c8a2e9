"""Which of a group's years serve a year that has no factors of its own, and their means."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import astuple
from typing import TypeVar

import numpy as np

from ..arrays import known_mean
from .factor_set import HourFactors, Summary

T = TypeVar("T")


def serving(years: Mapping[int | None, T], year: int, unusual: Container[int | None]) -> list[T]:
    """The year's own, else those for any year, else those of all years but the `unusual`."""
    own = [years[each] for each in (year, None) if each in years]
    return own[:1] or [value for each, value in years.items() if each not in unusual]


def pool_days(years: list[np.ndarray]) -> np.ndarray:
    """The harmonic mean of factors."""
    return 1 / np.mean(np.reciprocal(years), axis=0)


def pool_hours(years: list[HourFactors]) -> HourFactors:
    """The harmonic mean of the factors, and the root mean square of each σ."""
    factor = pool_days([year.factor for year in years])
    return HourFactors(factor, np.sqrt(np.mean([year.sigma**2 for year in years], axis=0)))


def pool_summaries(years: list[Summary]) -> Summary:
    """The mean of K, D and the recorders, and the root mean square of each σ."""
    values = np.array([(*astuple(year)[:5], year.stations) for year in years])
    k_factor, d_factor = known_mean(values[:, :2], axis=0)
    sigma_c, sigma_d, sigma_holiday = np.sqrt(np.mean(values[:, 2:5] ** 2, axis=0))
    stations = known_mean(values[:, 5])
    return Summary(k_factor, d_factor, sigma_c, sigma_d, sigma_holiday, stations=stations)
