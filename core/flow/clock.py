"""Times to a fraction of a second, as a clock or as seconds from any start."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from ..language import tr
from ..log import Log
from ..tables.dates import DateOrder, read_times
from ..tables.numbers import read_column
from ..tables.table import Table, is_blank, read_body

CLOCK_COLUMNS = ("time", "timestamp")
TIME_COLUMNS = ("time_s", *CLOCK_COLUMNS)
DAY_S = 86_400
_EPOCH = datetime(1970, 1, 1)
_FRACTION = re.compile(r":\d\d:\d\d[.,](\d+)")
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s?(?:([ap])\.?m\.?)?", re.I)
_NUMBER = re.compile(r"[+-]?[\d.,\s]+(e[+-]?\d+)?", re.I)
_DOTTED_DATE = re.compile(r"\d\d?\.\d\d?\.\d{2,4}")


@dataclass(frozen=True)
class StudyClock:
    """What second 0 was: seconds since 1970, or since midnight if not `dated`. None if unknown."""

    zero: float | None = None
    dated: bool = False

    def text(self, seconds: float) -> str | None:
        if self.zero is None:
            return None
        text = stamp(_EPOCH + timedelta(seconds=round(self.zero + seconds, 3)))
        return text if self.dated else text[11:]

    def label(self, seconds: float) -> str:
        return self.text(seconds) or f"{seconds:g} s"


def stamp(moment: datetime) -> str:
    return moment.isoformat(" ", "milliseconds").removesuffix(".000")


def read_seconds(table: Table, order: DateOrder, log: Log) -> tuple[np.ndarray, StudyClock]:
    """The rows' times, from `time_s` or else from a clock, where they start at 0."""
    seconds, clock = _read(table, table.require(*TIME_COLUMNS), order, log)
    name = table.find(*CLOCK_COLUMNS)
    if table.find("time_s") and name and len(table) and all(table.texts(name)):
        shown, clock = _read(table, name, order, log)
        if clock.zero is not None:
            clock = StudyClock(clock.zero + float(shown[0] - seconds[0]), clock.dated)
    return seconds, clock


def _read(table: Table, name: str, order: DateOrder, log: Log) -> tuple[np.ndarray, StudyClock]:
    texts = table.texts(name)
    table.refuse(np.array([is_blank(each) for each in texts]), name, tr("Each row needs its time."))
    distinct = set(texts)
    if name == "time_s" or all(map(_is_number, distinct)):
        seconds = read_column(table, name)
        table.refuse(np.abs(seconds) > 1e11, name, tr("These times are too large to be seconds."))
        is_days = len(seconds) and 3e4 < seconds.min() <= seconds.max() < min(
            seconds.min() + 1, 7e4
        )
        if name == "time_s" or not is_days:
            return seconds, StudyClock()
        seconds, dated = np.round((seconds - 25_569) * DAY_S, 3), True  # a spreadsheet's days
    elif all(map(_TIME_OF_DAY.fullmatch, distinct)):
        seconds, dated = np.array([_since_midnight(text) for text in texts]), False
        table.refuse(np.isnan(seconds), name, tr("Write these times like 13:05:20."))
        if np.ptp(seconds) > 0.9 * DAY_S:
            table.refuse(seconds < DAY_S / 2, name, tr("These times pass midnight. Add the date."))
    else:
        times = read_times(table, name, order, log)
        whole = [
            ((time or _EPOCH).replace(microsecond=0) - _EPOCH).total_seconds() for time in times
        ]
        parts = [float(f"0.{found[1]}") if found else 0 for found in map(_FRACTION.search, texts)]
        first = min(whole)
        seconds = np.array(whole) - first + parts
        return seconds - seconds.min(), StudyClock(first + float(seconds.min()), True)
    return seconds - seconds.min(), StudyClock(float(seconds.min()), dated)


def _is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text)) and not _DOTTED_DATE.match(text)


def _since_midnight(text: str) -> float:
    hour, minute, second, half = _TIME_OF_DAY.findall(text)[0]
    hours, seconds = int(hour), float(second.replace(",", ".") or 0)
    if hours > (12 if half else 23) or int(minute) > 59 or seconds >= 60:
        return np.nan
    if half:
        hours = hours % 12 + 12 * (half.lower() == "p")
    return 3600 * hours + 60 * int(minute) + seconds


def typed_clock(text: str, order: DateOrder, log: Log) -> StudyClock:
    table = read_body(tr("The date and time"), ["time"], iter([(1, [text])]), ["time"], "row")
    return read_seconds(table, order, log)[1]


Clock = StudyClock  # its name in release 0.2.0
