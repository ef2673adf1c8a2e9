"""Sudden, lasting steps in a recorder's volume: a dead lane or direction, or a real change."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import known_median

WEEK, MONTH = 7, 28
LEAST_STEP = 1.6
HALVED, DEAD = 0.6, 0.1


def find_faults(level: np.ndarray) -> tuple[list[slice], dict[int, float]]:
    """In a series of daily levels: the spells to exclude, and the size of each other step.

    A spell lies between steps, at about half of the month on either side or less. At an end of
    the data one step is all there is, so it must be to almost nothing. Months are compared
    because a holiday fortnight makes steps too.
    """
    edges, spells = _sudden_changes(level), []
    for start, stop in zip([0, *edges], [*edges, len(level)]) if edges else ():
        inside = level[start:stop]
        ends = np.array([np.median(inside[:MONTH]), np.median(inside[-MONTH:])])
        depths = ends / _months_around(level, start, stop)
        if np.nanmax(depths) < (DEAD if np.isnan(depths).any() else HALVED):
            spells.append(slice(start, stop))
    steps = {}
    for at in set(edges) - {edge for spell in spells for edge in (spell.start, spell.stop)}:
        before, after = _months_around(level, at, at)
        if max(before, after) > LEAST_STEP * min(before, after):
            steps[at] = after / before
    return spells, steps


def _months_around(level: np.ndarray, start: int, stop: int) -> tuple[float, float]:
    before, after = level[max(start - MONTH, 0) : start], level[stop : stop + MONTH]
    return float(known_median(before)), float(known_median(after))


def _sudden_changes(level: np.ndarray) -> list[int]:
    """Where the week after lies clear of the week before, and most of the change took one day."""
    if len(level) < 2 * WEEK:
        return []
    logs = np.log(level)
    weeks = np.sort(sliding_window_view(logs, WEEK), axis=1)
    before, after = weeks[:-WEEK], weeks[WEEK:]
    change = after[:, WEEK // 2] - before[:, WEEK // 2]
    # Each week may have one stray day, such as a holiday.
    clearance = np.where(change > 0, after[:, 1] - before[:, -2], before[:, 1] - after[:, -2])
    jump = np.diff(logs)[WEEK - 1 : len(logs) - WEEK] * np.sign(change)
    size = np.abs(change)
    sudden = (size > np.log(LEAST_STEP)) & (np.minimum(clearance, jump) > size / 2.5)
    days = WEEK + np.flatnonzero(sudden)
    return days[np.diff(days, prepend=0) > 3].tolist()
