"""Rows of headings that run through the day: h00 to h23, 1 to 24, "12:00-1:00 AM", 0:00, 0:15."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ...tables.grid import Grid
from ..clock import Clock, is_clock, read_clock
from ..found import DAY_MINUTES, TimesMark

_LEAST_HEADINGS = 4
_SEARCH_ROWS = 60


@dataclass
class Hours:
    """When each column starts, in minutes from the midnight that opens the row's date."""

    columns: list[int]
    starts: np.ndarray
    minutes: int
    by_end: bool


def find_headings(grid: Grid, mark: TimesMark) -> dict[int, Hours]:
    """By row. Plain numbers pass for hours only near the top, and in rows that repeat that one."""
    if grid.codes.shape[1] < _LEAST_HEADINGS:
        return {}
    rows = np.flatnonzero(grid.where(is_clock).sum(axis=1) >= _LEAST_HEADINGS).tolist()
    found = {row: hours for row in rows if (hours := _labelled(grid, row, mark))}
    if found:
        return found
    for row in range(min(len(grid), _SEARCH_ROWS)):
        if hours := _numbered(grid.texts(row), mark):
            same = np.flatnonzero((grid.codes == grid.codes[row]).all(axis=1))
            return dict.fromkeys(same.tolist(), hours)
    return {}


def hours_of(clocks: dict[int, Clock], mark: TimesMark) -> Hours | None:
    """None unless the times are all different, and evenly spaced for the most part."""
    starts = np.array([clock.start for clock in clocks.values()])
    if list(starts / 60) == [12, *range(1, 12)] * 2:  # twice round the clock face
        starts = np.arange(24.0) * 60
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
    return Hours(list(clocks), starts.astype(int) - by_end * minutes, minutes, by_end)


def _labelled(grid: Grid, row: int, mark: TimesMark) -> Hours | None:
    texts = grid.texts(row)
    if (numbered := _numbered(texts, mark)) and numbered.minutes < 60:  # H1 to H96 are no hours
        return numbered
    clocks = {at: clock for at, text in enumerate(texts) if (clock := read_clock(text))}
    hours = hours_of({at: clock for at, clock in clocks.items() if not clock.bare}, mark)
    # A row of peak hours has times too, but they do not follow one another.
    return hours if hours and np.ptp(hours.starts) < 2 * hours.minutes * len(hours.starts) else None


def _numbered(texts: list[str], mark: TimesMark) -> Hours | None:
    """A whole day under one prefix or none: vol_1 to vol_24, V00 to V95, 0000 to 2300."""
    by_prefix: dict[str, dict[int, int]] = defaultdict(dict)
    for at, text in enumerate(texts):
        if found := re.fullmatch(r"(\D*)(\d{1,4})(?:[.,]0)?", text.casefold()):
            by_prefix[found[1]][at] = int(found[2])
    for prefix, numbers in by_prefix.items():
        run, count = list(numbers.values()), len(numbers)
        if count not in (24, 48, 96, 288) or re.match(r"cl|sp|len", prefix):
            continue
        step = DAY_MINUTES // count
        for first in (0, 1):
            starts = [step * at for at in range(first, first + count)]
            written = [each // 60 * 100 + each % 60 for each in starts]
            if run in (list(range(first, first + count)), written):
                return hours_of(dict(zip(numbers, map(Clock, starts))), mark)
    return None
