"""Quality rules that judge a recorder's whole days. They take one row a site and day, in order."""

from __future__ import annotations

import numpy as np

from ..arrays import known_median, ratio, runs
from .calendar import weekday_of, year_of
from .exclusions import HALVED, PART_DAY, Exclusions
from .rows import TOTAL, CountRows

OUTAGE_HOURS = 24
HALVED_LEAST_DAYS = 7
HALVED_RANGE = (0.4, 0.6)
RECORDERS_FOR_A_MEDIAN = 3


def screen_days(days: CountRows, excluded: Exclusions) -> None:
    level = _over_usual(days)
    excluded.remove(days, _beside_outage(days, level)[:, None], PART_DAY)
    # What all recorders saw, such as a holiday week, is no fault of one.
    level /= np.nan_to_num(median_of_recorders(days.day, level), nan=1)
    excluded.remove(days, _halved(days, level)[:, None], HALVED)


def day_volumes(volumes: np.ndarray) -> np.ndarray:
    """The volume of each whole day, and NaN for a part-day."""
    return np.fmax(volumes[:, :TOTAL].sum(axis=1), volumes[:, TOTAL])


def median_of_recorders(day: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each row, the median value of its day, or NaN if too few recorders have one."""
    medians = np.full(len(day), np.nan)
    order = np.argsort(day, kind="stable")
    for same_day in runs(day[order]):
        rows = order[same_day]
        if np.sum(values[rows] > 0) >= RECORDERS_FOR_A_MEDIAN:
            medians[rows] = known_median(values[rows])
    return medians


def over_median(volume: np.ndarray, *keys: np.ndarray) -> np.ndarray:
    """Each volume over the median of the volumes that share its keys."""
    order = np.lexsort(keys)
    level = np.full(len(volume), np.nan)
    for alike in runs(*(key[order] for key in keys)):
        rows = order[alike]
        level[rows] = ratio(volume[rows], known_median(volume[rows]))
    return level


def _over_usual(days: CountRows) -> np.ndarray:
    return over_median(
        day_volumes(days.volumes), days.site, year_of(days.day), weekday_of(days.day)
    )


def _beside_outage(days: CountRows, level: np.ndarray) -> np.ndarray:
    """Days on either side of an outage that are incomplete, or under half their usual volume."""
    counted = ~np.isnan(days.volumes[:, :TOTAL]) | ~np.isnan(days.volumes[:, TOTAL:])
    rows = np.flatnonzero(counted.any(axis=1))
    counted = counted[rows]
    first = days.day[rows] * 24 + counted.argmax(axis=1)
    end = days.day[rows] * 24 + 24 - counted[:, ::-1].argmax(axis=1)
    outage = (first[1:] - end[:-1] >= OUTAGE_HOURS) & (np.diff(days.site[rows]) == 0)
    beside = np.zeros(len(days), bool)
    beside[rows[:-1][outage]] = beside[rows[1:][outage]] = True
    return beside & ~(level >= 0.5)


def _halved(days: CountRows, level: np.ndarray) -> np.ndarray:
    """Spells in which the volume drops to half in one step, and returns in one step."""
    halved = np.zeros(len(days), bool)
    for site in runs(days.site):
        rows = site.start + np.flatnonzero(~np.isnan(level[site]))
        levels = level[rows]
        for spell in runs(levels < 0.68):
            if levels[spell.start] >= 0.68 or spell.stop - spell.start < HALVED_LEAST_DAYS:
                continue
            before = levels[max(spell.start - 5, 0) : spell.start]
            after = levels[spell.stop : spell.stop + 5]
            steps = [
                np.median(inside) / np.median(outside)
                for inside, outside in ((levels[spell][:5], before), (levels[spell][-5:], after))
                if len(outside)
            ]
            if steps and all(HALVED_RANGE[0] < step < HALVED_RANGE[1] for step in steps):
                halved[rows[spell.start] : rows[spell.stop - 1] + 1] = True
    return halved
