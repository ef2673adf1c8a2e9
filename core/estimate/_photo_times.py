"""When a photo was taken: a moment, a range of hours, a date alone, or a range of dates."""

from __future__ import annotations

from datetime import datetime, time, timedelta
from math import ceil

import numpy as np

from ..language import tr
from ..log import Log
from ..tables.dates import DateOrder, read_times
from ..tables.table import Table

# Air surveys are flown while the sun is high.
FLYING_FROM, FLYING_UNTIL = time(9), time(16)
_QUARTER, _HOUR = timedelta(minutes=15), timedelta(hours=1)
_DAY = timedelta(days=1)
_MOST_DAYS = 28  # taken from a range of dates
_LONGEST_RANGE = timedelta(days=366)

Times = list["datetime | None"]


def read_photo_times(
    table: Table, observed: np.ndarray, order: DateOrder, log: Log
) -> tuple[Times, Times]:
    """Each row's time, and the end of its range or None. Midnight sharp is a date alone, unless the
    row was `observed` for a time."""
    starts = read_times(table, "time", order, log, dates_alone=True)
    ends: Times = [None] * len(table)
    if table.find("time_end"):
        ends = read_times(table, "time_end", order, log, dates_alone=True)
    undated, wrong = np.zeros((2, len(table)), bool)
    for row, (start, end) in enumerate(zip(starts, ends)):
        if start is None or (end is None and start.time() != time()) or observed[row]:
            ends[row] = None
            continue
        if start.time() == time():
            undated[row], starts[row] = True, datetime.combine(start, FLYING_FROM)
            start, end = starts[row] or start, end or start
        if end and end.time() == time() and (undated[row] or not timedelta() < end - start < _DAY):
            end = datetime.combine(end, FLYING_UNTIL)
        wrong[row] = not (end and timedelta() <= end - start <= _LONGEST_RANGE)
        ends[row] = None if end == start else end
    advice = tr("time_end must come after time, and within a year of it.")
    table.refuse(wrong, table.find("time_end"), advice)
    if undated.any():
        message = tr(
            "{count:,} photo counts have a date and no hour. They are taken as from 9:00 to 16:00, "
            "with a wider interval. If a spreadsheet shows their times, save it as CSV."
        )
        log.info(message.format(count=undated.sum()))
    return starts, ends


def moments_of(start: datetime, duration: timedelta, end: datetime | None) -> list[datetime]:
    """The middle of each quarter of an hour that was observed, or of each that it may have been."""
    if end is not None and end - start >= _DAY:
        days = (end.date() - start.date()).days + 1
        # An odd step takes in every weekday.
        step = ceil(days / _MOST_DAYS) + (ceil(days / _MOST_DAYS) % 7 == 0)
        first = datetime.combine(start, FLYING_FROM)
        hours = range(FLYING_UNTIL.hour - FLYING_FROM.hour)
        return [
            first + timedelta(day) + hour * _HOUR for day in range(0, days, step) for hour in hours
        ]
    span = duration if end is None else end - start
    count = max(ceil(span / _QUARTER), 1)
    return [start + span * ((at + 0.5) / count) for at in range(count)]
