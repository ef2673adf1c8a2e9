"""Rows of headings that run through the day: h00 to h23, 1 to 24, "12:00-1:00 AM", 0:00, 0:15."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...tables.grid import Grid
from .._recognition.hour_runs import COLUMNS_A_DAY, numbered_runs
from ..clock import TimeOfDay, is_clock, read_clock
from ..found import DAY_MINUTES, TimesMark

_LEAST_HEADINGS = 4
_CLOCK_FACE = [12, *range(1, 12)]
_SEARCH_ROWS = 60


@dataclass
class HourColumns:
    """When each column starts, in minutes from the midnight that opens the row's date."""

    columns: list[int]
    starts: np.ndarray
    minutes: int
    by_end: bool


def find_headings(grid: Grid, mark: TimesMark) -> dict[int, HourColumns]:
    """By row. Plain numbers pass for hours only near the top, and in rows that repeat that one."""
    if grid.codes.shape[1] < _LEAST_HEADINGS:
        return {}
    rows = np.flatnonzero(grid.where(is_clock).sum(axis=1) >= _LEAST_HEADINGS).tolist()
    found = {row: hours for row in rows if (hours := _labelled(grid, row, mark))}
    if found:
        return {row + _has_names_below(grid, row, hours): hours for row, hours in found.items()}
    for row in range(min(len(grid), _SEARCH_ROWS)):
        is_varied = len(set(grid.codes[row].tolist())) >= COLUMNS_A_DAY[0]
        if is_varied and (hours := _numbered(grid.texts(row), mark)):
            same = np.flatnonzero((grid.codes == grid.codes[row]).all(axis=1))
            return dict.fromkeys(same.tolist(), hours)
    return {}


def hours_of(clocks: dict[int, TimeOfDay], mark: TimesMark) -> HourColumns | None:
    """None unless the times are all different, and evenly spaced for the most part."""
    starts = np.array([clock.start for clock in clocks.values()])
    if list(starts / 60) in (_CLOCK_FACE, _CLOCK_FACE * 2):
        starts = np.arange(len(starts)) * 60.0
    steps = np.diff(np.sort(starts))
    spans = {clock.minutes for clock in clocks.values()}
    minutes = max(spans) or int(np.median(steps))
    if (
        steps.min() == 0
        or len(spans) > 1
        or minutes < 5
        or 60 % minutes
        or (starts % minutes).any()
    ):
        return None
    wraps = np.flatnonzero(np.diff(starts) < 0)
    if len(wraps) == 1 and starts[-1] < starts[0]:  # from 06:00 to 05:00 of the next day
        starts[wraps[0] + 1 :] += DAY_MINUTES
    closes_day = starts.max() == DAY_MINUTES and starts.min() > 0
    by_end = not max(spans) and (mark == TimesMark.END or (not mark and bool(closes_day)))
    return HourColumns(list(clocks), starts.astype(int) - by_end * minutes, minutes, by_end)


def _has_names_below(grid: Grid, row: int, hours: HourColumns) -> bool:
    """Times may stand above the real header, whose own cells there are words such as V00."""
    if row + 1 == len(grid):
        return False
    below = grid.texts(row + 1)
    names = [below[at] for at in hours.columns]
    has_figures = any(text[:1].isdecimal() for text in below)
    return (
        all(name[:1].isalpha() for name in names)
        and any(below[: min(hours.columns)])
        and not has_figures
    )


def _labelled(grid: Grid, row: int, mark: TimesMark) -> HourColumns | None:
    texts = grid.texts(row)
    if (numbered := _numbered(texts, mark)) and numbered.minutes < 60:  # H1 to H96 are no hours
        return numbered
    clocks = {at: clock for at, text in enumerate(texts) if (clock := read_clock(text))}
    hours = hours_of({at: clock for at, clock in clocks.items() if not clock.bare}, mark)
    # A row of peak hours has times too, but they do not follow one another.
    return hours if hours and np.ptp(hours.starts) < 2 * hours.minutes * len(hours.starts) else None


def _numbered(texts: list[str], mark: TimesMark) -> HourColumns | None:
    """A whole day under one pattern. With two such runs, it is not clear what either holds."""
    runs = numbered_runs(texts)
    if len(runs) != 1:
        return None
    return hours_of({at: TimeOfDay(time) for at, time in runs[0].items()}, mark)


def evenly(columns: list[int], span: int = DAY_MINUTES) -> HourColumns:
    """Columns that share out `span` minutes from midnight."""
    minutes = span // len(columns)
    return HourColumns(columns, np.arange(len(columns)) * minutes, minutes, False)


Hours = HourColumns  # its name in release 0.2.0
