"""Finding in a sheet the header and the hours that a profile describes."""

from __future__ import annotations

import numpy as np

from ...errors import InputError
from ...language import tr
from ...tables.grid import Grid
from .._recognition.header import CountHeader, headings_of
from .._recognition.hour_runs import COLUMNS_A_DAY, HALF_DAY, numbered_runs
from ..clock import TimeOfDay, read_clock
from ..found import DAY_MINUTES, FoundCounts
from ..profile import ImportProfile
from .hour_headings import HourColumns, evenly, hours_of

HEADER_SEARCH_ROWS = 200


def profile_header(grid: Grid, profile: ImportProfile, name: str) -> CountHeader:
    """A title may grow or shrink from file to file, so the headings are searched for."""
    expected = int(np.searchsorted(np.maximum.accumulate(grid.lines), profile.first_line)) - 1
    expected = min(expected, len(grid) - 1)
    others = range(min(len(grid), HEADER_SEARCH_ROWS)) if profile.header_rows else ()
    for row in (expected, *others):
        header = CountHeader(row, profile.header_rows)
        if row + 1 >= header.depth and profile.places(headings_of(grid, header)) is not None:
            return header
    message = tr("{name} does not fit the profile, which needs these columns: {columns}.")
    columns = ", ".join(each.heading for each in profile.columns[:20])
    raise InputError(message.format(name=name, columns=columns))


def profile_hours(
    grid: Grid, header: CountHeader, columns: list[int], found: FoundCounts
) -> HourColumns:
    """By their headings if those are times, and else evenly from midnight."""
    mark, profile = found.options.times_mark, found.options.profile
    if len(columns) == HALF_DAY and any(each.role == "half" for each in profile.columns):
        return evenly(columns, DAY_MINUTES // 2)
    for row in range(header.row, max(header.row - 2, -1), -1) if header.depth else ():
        texts = [text if at in columns else "" for at, text in enumerate(grid.texts(row))]
        runs = [{at: TimeOfDay(time) for at, time in run.items()} for run in numbered_runs(texts)]
        written = {at: clock for at in columns if (clock := read_clock(texts[at]))}
        for clocks in (*runs, written):
            if len(clocks) == len(columns) > 1 and (hours := hours_of(clocks, mark)):
                return hours
    if len(columns) in COLUMNS_A_DAY:
        return evenly(columns)
    message = tr(
        "{name}: {count} columns are marked as hours. Their headings are not times, so a whole "
        "day of them is needed: 24, 48, 96 or 288, or 12 with a column for the half of the day."
    )
    raise InputError(message.format(name=found.name, count=len(columns)))
