"""Simulated hourly traffic: seasons, weekdays, peaks, holidays, growth and chance."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..counts.calendar import days_of_year, weekday_of
from ..counts.holidays import US_CALENDAR, public_holidays
from .network import ARTERIAL, FREEWAY, LOCAL, RURAL


@dataclass(frozen=True)
class Habits:
    summer_rise: float
    weekend: float
    commuting: float
    growth: float
    trucks: float


HABITS = {
    FREEWAY: Habits(summer_rise=0.12, weekend=0.95, commuting=0.4, growth=0.03, trucks=0.18),
    ARTERIAL: Habits(summer_rise=0.05, weekend=0.75, commuting=0.8, growth=0.015, trucks=0.05),
    RURAL: Habits(summer_rise=0.22, weekend=1.05, commuting=0.5, growth=0.01, trucks=0.1),
    LOCAL: Habits(summer_rise=0.03, weekend=0.8, commuting=1.0, growth=0.005, trucks=0.02),
}


def true_aadts(aadt: float, group: str, years: range, rng: np.random.Generator) -> dict[int, float]:
    """By year, ending at `aadt`. Each road grows in its own way."""
    steps = rng.normal(HABITS[group].growth, 0.025, len(years))
    return dict(zip(years, aadt * np.exp(np.cumsum(steps) - steps.sum())))


def hourly_volumes(
    aadts: dict[int, float], group: str, rng: np.random.Generator
) -> dict[int, np.ndarray]:
    """By year, each day's 24 hours. A year's expected mean day is its AADT."""
    habits = HABITS[group]
    summer = habits.summer_rise + rng.normal(0, 0.04)
    weekend, commuting = (habits.weekend, habits.commuting) * rng.lognormal(0, (0.08, 0.2))
    volumes = {}
    for year, aadt in aadts.items():
        day = days_of_year(year)
        weekday = weekday_of(day)
        holiday = np.isin(day, list(public_holidays(US_CALENDAR, year)))
        level = 1 - summer * np.cos(2 * np.pi * (np.arange(len(day)) - 15) / len(day))
        level *= np.array([0.98, 1, 1.01, 1.03, 1.12, weekend * 1.06, weekend * 0.92])[weekday]
        level *= np.where(holiday, 0.7, 1) * rng.lognormal(0, 0.04, len(day))
        shapes = np.array([_day_shape(commuting), _day_shape(0)])
        hours = level[:, None] * shapes[((weekday > 4) | holiday).astype(int)]
        hours *= rng.lognormal(0, 0.05, hours.shape)
        volumes[year] = rng.poisson(hours * aadt / hours.sum(axis=1).mean()).astype(float)
    return volumes


def _day_shape(commuting: float) -> np.ndarray:
    def peak(hour: float, hours_wide: float) -> np.ndarray:
        return np.exp(-0.5 * ((np.arange(24) - hour) / hours_wide) ** 2)

    shape = 0.05 + peak(14, 4.4) + commuting * (0.9 * peak(7.3, 1) + 0.7 * peak(16.8, 1.3))
    return shape / shape.sum()
