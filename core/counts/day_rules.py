"""Quality rules that judge a recorder's whole days. They take one row a site and day, in order."""

from __future__ import annotations

import numpy as np

from ..arrays import mean_by, ratio, run_lengths, run_of_row, run_starts, runs
from ..language import tr
from ..log import Log
from ._unusual_years import LOCKDOWN_DAYS
from .calendar import weekday_of, year_of
from .exclusions import COLLAPSED, PART_DAY, STUCK_VALUE, Exclusions
from .rows import CountRows, counted_hours, day_volumes
from .steps import DEAD, find_faults

OUTAGE_HOURS = 24
STUCK_LEAST_DAYS = 8  # spans a weekend
RECORDERS_FOR_A_MEDIAN = 3


def screen_days(days: CountRows, excluded: Exclusions, log: Log) -> np.ndarray:
    """Returns, for each day, the size of a step that was left in the counts, or else NaN."""
    excluded.remove(days, _stuck(days, log)[:, None], STUCK_VALUE)
    volume, weekday = day_volumes(days.volumes), weekday_of(days.day)
    usual = over_median(volume, days.site, year_of(days.day), weekday)
    excluded.remove(days, _beside_outage(days, usual)[:, None], PART_DAY)
    # Against the mean, as a long fault would make the median jump between two levels.
    volume, alike = day_volumes(days.volumes), days.site * 7 + weekday
    level = ratio(volume, mean_by(alike, volume, alike.max() + 1)[alike])
    # What all recorders saw, such as a holiday week, is no fault of one.
    level /= np.nan_to_num(median_of_recorders(days.day, level), nan=1)
    collapsed, kept_steps = np.zeros(len(days), bool), np.full(len(days), np.nan)
    for site in runs(days.site):
        rows = site.start + np.flatnonzero(level[site] > 0)
        spells, steps = find_faults(level[rows])
        for spell in spells:
            if _is_lockdown(days.day[rows], level[rows], spell):
                continue
            collapsed[rows[spell.start] : rows[spell.stop - 1] + 1] = True
        kept_steps[rows[list(steps)]] = list(steps.values())
    excluded.remove(days, collapsed[:, None], COLLAPSED)
    return kept_steps


def _is_lockdown(day: np.ndarray, level: np.ndarray, spell: slice) -> bool:
    """A fall in March 2020 was real, though with few recorders no others bear it out."""
    in_time = abs(day[spell.start] - LOCKDOWN_DAYS.start) <= 14
    return bool(in_time and np.median(level[spell]) > 2 * DEAD * np.median(level))


def median_of_recorders(day: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each row, the median value of its day, or NaN if too few recorders have one."""
    of_day = day - day.min(initial=0)
    enough = np.bincount(of_day, values > 0)[of_day] >= RECORDERS_FOR_A_MEDIAN
    return np.where(enough, _median_of_like(values, day), np.nan)


def over_median(volume: np.ndarray, *keys: np.ndarray) -> np.ndarray:
    """Each volume over the median of the volumes that share its keys."""
    return ratio(volume, _median_of_like(volume, *keys))


def _median_of_like(values: np.ndarray, *keys: np.ndarray) -> np.ndarray:
    """For each row, the median of the known values that share its keys."""
    order = np.lexsort((values, *keys))  # NaN sorts last
    ordered, starts = values[order], run_starts(*(key[order] for key in keys))
    run = run_of_row(starts, len(values))
    known = np.bincount(run, ~np.isnan(ordered)).astype(int)
    middles = ordered[starts + np.maximum(known - 1, 0) // 2] + ordered[starts + known // 2]
    medians = np.empty(len(values))
    medians[order] = middles[run] / 2
    return medians


def _stuck(days: CountRows, log: Log) -> np.ndarray:
    """Runs of days with one volume, unless the table has little else and so is no raw count."""
    starts = run_starts(days.site, day_volumes(days.volumes))
    lengths = run_lengths(starts, len(days))
    stuck = np.repeat(lengths >= STUCK_LEAST_DAYS, lengths)
    if stuck.mean() < 0.95:
        return stuck
    log.warn(
        tr(
            "Nearly all days in {table} repeat the day before, so they seem to be "
            "spread from totals, and none was excluded as stuck. Check that the counter "
            "was working."
        ).format(table=days.table.name)
    )
    return np.zeros_like(stuck)


def _beside_outage(days: CountRows, level: np.ndarray) -> np.ndarray:
    """Days on either side of an outage that are incomplete, or under half their usual volume."""
    counted = counted_hours(days.volumes)
    rows = np.flatnonzero(counted.any(axis=1))
    counted = counted[rows]
    first = days.day[rows] * 24 + counted.argmax(axis=1)
    end = days.day[rows] * 24 + 24 - counted[:, ::-1].argmax(axis=1)
    outage = (first[1:] - end[:-1] >= OUTAGE_HOURS) & (np.diff(days.site[rows]) == 0)
    beside = np.zeros(len(days), bool)
    beside[rows[:-1][outage]] = beside[rows[1:][outage]] = True
    return beside & ~(level >= 0.5)
