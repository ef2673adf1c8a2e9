"""When a photo was taken, where only its day may be known.

A `datetime` is a time by the road's clock. A plain `date` is a day: daytime, hour unknown.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time, timezone

import numpy as np

from ..language import tr
from ..log import Log
from ..photos.clock import time_from_text, time_text
from ..photos.flight_log import (
    FLIGHT_LOG_LAYOUT,
    PHOTO_COLUMNS,
    TIME_COLUMNS,
    PhotoClock,
    read_local_times,
    times_of_photos,
)
from ..tables.dates import DateReading, read_moment
from ..tables.table import Column, Layout, Table, column_key, is_blank, read_body

DAY_COLUMNS = (
    *("date", "flight_date", "photo_date", "image_date", "acq_date", "acquisition_date"),
    *("idate", "srcimgdate"),  # in NAIP's seamline and quarter-quad indexes
)
DATED_LOG_LAYOUT = Layout((*FLIGHT_LOG_LAYOUT.columns, *DAY_COLUMNS), (*TIME_COLUMNS, *DAY_COLUMNS))
_LOCAL = "time_local"  # a column of this name is never converted from another zone


def taken_text(taken: date | None) -> str | None:
    """As the snapshots table writes it: 2025-05-13 11:40:00, or 2025-05-13 for a day."""
    return time_text(taken) if taken is None or isinstance(taken, datetime) else taken.isoformat()


def taken_from_text(text: str | None) -> date | None:
    """The inverse of `taken_text`, and None for any other text."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", day := str(text).strip()):
        with suppress(ValueError):
            return date.fromisoformat(day)
    return time_from_text(text)


def day_of(taken: date) -> date:
    """The day of a time, or the day itself."""
    return taken.date() if isinstance(taken, datetime) else taken


def read_taken(table: Table, clock: PhotoClock, log: Log, name: str = "") -> list[date | None]:
    """Each row's local time, or its day if it has no time.

    Midnight on the road's clock is a day too, as that is how databases store one.
    """
    name = table.require(name) if name else table.require(*TIME_COLUMNS, *DAY_COLUMNS)
    own, beside = table.texts(name), table.texts(table.find(*DAY_COLUMNS))
    texts = [day if is_blank(text) else text for text, day in zip(own, beside)]
    readings = {text: read_moment(text) for text in set(texts)}
    alone = {text for text, each in readings.items() if each.days and each.clock is None}
    timed = _with_column(table, name, ["" if text in alone else text for text in texts], name)
    times = read_local_times(timed, clock, log, name)
    # The rows with a time stay, as they may show which of day and month comes first.
    padded = [_at_midnight(each, readings[each]) if each in alone else each for each in texts]
    dated = [text if readings[each].days else "" for text, each in zip(padded, texts)]
    days = _with_column(table, _LOCAL, dated, name)
    days_read = read_local_times(days, replace(clock, zone=timezone.utc), Log(), _LOCAL)
    return [
        day and day.date() if text in alone else _day_if_midnight(at)
        for text, at, day in zip(texts, times, days_read)
    ]


def taken_of_photos(
    table: Table, photos: Sequence[str], clock: PhotoClock, log: Log
) -> dict[str, date]:
    """As `times_of_photos`, for a flight log that may give days alone."""
    table.id_column = table.require(*PHOTO_COLUMNS)
    texts = [
        "" if at is None else str(at) if isinstance(at, datetime) else f"{at} 00:00"
        for at in read_taken(table, clock, log)
    ]
    local = _with_column(table, _LOCAL, texts, _LOCAL)
    found = times_of_photos(local, photos, PhotoClock(), log)
    return {photo: _day_if_midnight(at) or at for photo, at in found.items()}


def read_typed_taken(text: str, clock: PhotoClock, log: Log) -> date | None:
    """One time or day that the user typed. None for no text."""
    table = read_body(tr("The photo's time"), ["time"], iter([(1, [text])]), ["time"], "row")
    return read_taken(table, clock, log)[0]


def _at_midnight(text: str, reading: DateReading) -> str:
    """Forms such as 20160517 take no clock after them, but they name one day only."""
    days = set(reading.days.values())
    return f"{days.pop() if text.isdecimal() else text} 00:00"


def _day_if_midnight(at: datetime | None) -> date | None:
    return at.date() if at and at.time() == time() else at


def _with_column(table: Table, key: str, texts: list[str], like: str) -> Table:
    """A copy with these texts under `key`. Messages call them as they do the column `like`."""
    title = table.column(like).name if table.find(like) else like
    column = Column(title, list(texts), np.arange(len(texts)))
    return replace(table, columns={**table.columns, column_key(key): column})
