"""Dates and times in their many spellings. Day and month order is settled by a whole column."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from enum import IntEnum
from functools import lru_cache
from typing import Any

import numpy as np

from ..ids import as_text
from ..language import tr
from ..log import Log
from .table import Table, is_blank

FIRST_YEAR, LAST_YEAR = 1900, 2100


class DateOrder(IntEnum):
    DETECT = 0
    DAY_FIRST = 1
    MONTH_FIRST = 2
    YEAR_FIRST = 3


_PLACES_OF_YEAR_MONTH_DAY = {
    DateOrder.DAY_FIRST: (2, 1, 0),
    DateOrder.MONTH_FIRST: (2, 0, 1),
    DateOrder.YEAR_FIRST: (0, 1, 2),
}
MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_FOREIGN_MONTHS = (
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
_FILLER = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*|st|nd|rd|th|of|at|de")
_CLOCK = re.compile(
    r"(?:(?<=\d)t|\s)(?P<hour>\d\d?)(?=:|\s?[ap]\.?m)(?::(?P<minute>\d\d))?"
    r"(?::(?P<second>\d\d)(?:[.,]\d+)?)?\s?(?:(?P<half>[ap])\.?m\.?)?"
    r"\s?(?P<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[t _]?(\d\d)(\d\d)(\d\d)?(z?))?")
_SPREADSHEET_SERIAL = re.compile(r"[2-6]\d{4}(?:[.,]\d+)?")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


@dataclass
class DateReading:
    """The day that a value names under each order that fits it, and its clock time if any."""

    days: dict[DateOrder, date] = field(default_factory=dict)
    clock: time | None = None
    zoned: bool = False


def read_days(table: Table, name: str, order: DateOrder, log: Log) -> np.ndarray:
    """A column of dates, none of them empty, as days since 1970."""
    readings, days, codes = _read_column(table, name, order)
    table.refuse(_mask([day is None for day in days], codes), name, tr("Each row needs its date."))
    timed = _mask([reading.clock not in (None, time()) for reading in readings], codes)
    summary = tr("The time of day in these dates is ignored: h00 is the hour from midnight.")
    table.warn(log, timed, name, summary)
    return np.array(days, "datetime64[D]").astype(np.int64)[codes]


def read_times(
    table: Table, name: str, order: DateOrder, log: Log, *, dates_alone: bool = False
) -> list[datetime | None]:
    """A column of dates with clock times, each as written: no time zone is converted.

    With `dates_alone`, a date that has no time is let through, as midnight.
    """
    readings, days, codes = _read_column(table, name, order)
    unclocked = [bool(reading.days) and reading.clock is None for reading in readings]
    table.refuse(
        _mask(unclocked, codes) & (not dates_alone),
        name,
        tr(
            "These have a date but no time of day. Write them like 2016-05-17 13:05. If a "
            "spreadsheet shows the times, QGIS has read the column as dates: save it as CSV."
        ),
    )
    zoned = _mask([reading.zoned for reading in readings], codes)
    summary = tr(
        "These times carry a time zone, which is ignored: each is taken as the local clock at the "
        "road. If they are in UTC, convert them first."
    )
    table.warn(log, zoned, name, summary)
    times = [
        datetime.combine(day, reading.clock or time()) if day else None
        for day, reading in zip(days, readings)
    ]
    return [times[code] for code in codes.tolist()]


def read_years(table: Table, name: str) -> np.ndarray:
    """A column of years, or of dates whose year is wanted. NaN for NULL and for 0."""
    column = table.column(name)
    years = np.array([_year(value) for value in column.values], float)[column.codes]
    table.refuse(
        (years < FIRST_YEAR) | (years > LAST_YEAR),
        name,
        tr("These are not years. Write four digits, like 2016, or leave them empty."),
    )
    return years


def _year(value: Any) -> float:
    text = as_text(value)
    if is_blank(value) or text == "0":
        return np.nan
    if number := re.fullmatch(r"(\d)[,. ]?(\d{3})(?:[.,]0+)?", text):
        return int(number[1] + number[2])
    years = {day.year for day in read_moment(value).days.values()}
    return years.pop() if len(years) == 1 else 0


def _mask(flags: list[bool], codes: np.ndarray) -> np.ndarray:
    return np.array(flags, bool)[codes]


def _read_column(
    table: Table, name: str, order: DateOrder
) -> tuple[list[DateReading], list[date | None], np.ndarray]:
    column = table.column(name)
    readings = [read_moment(value) for value in column.values]
    blank = _mask([is_blank(value) for value in column.values], column.codes)

    def misfits(orders: list[DateOrder]) -> np.ndarray:
        fits = [any(each in reading.days for each in orders) for reading in readings]
        return ~blank & ~_mask(fits, column.codes)

    orders = [each for each in _PLACES_OF_YEAR_MONTH_DAY if order in (each, DateOrder.DETECT)]
    advice = tr("Write a day from 1900 to 2100 like 2016-05-17, and a time like 2016-05-17 13:05.")
    table.refuse(
        misfits(orders), name, tr("These dates cannot be read. {advice}").format(advice=advice)
    )
    best = min(orders, key=lambda each: misfits([each]).sum())
    table.refuse(
        misfits([best]),
        name,
        tr("These dates are in another order than the rest. {advice}").format(advice=advice),
    )
    fitting = [each for each in orders if not misfits([each]).any()]
    doubtful = [len({reading.days.get(each) for each in fitting}) > 1 for reading in readings]
    table.refuse(
        _mask(doubtful, column.codes),
        name,
        tr(
            "These dates are ambiguous: day and month could be in either order. Set “Date order” "
            "under the advanced parameters, or write them like 2016-05-17."
        ),
    )
    return readings, [reading.days.get(best) for reading in readings], column.codes


def read_moment(value: Any) -> DateReading:
    text = " ".join(as_text(value).casefold().lstrip("'").split())
    if len(text) > 60:
        return DateReading()
    if _SPREADSHEET_SERIAL.fullmatch(text):
        serial = float(text.replace(",", "."))
        moment = _SPREADSHEET_EPOCH + timedelta(seconds=round(serial * 86_400))
        text = str(moment if serial % 1 else moment.date())
    elif compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second, zone = compact.groups()
        text = f"{year}-{month}-{day}" + (
            f" {hour}:{minute}:{second or '00'}{zone}" if hour else ""
        )
    clock = _CLOCK.search(text)
    if clock is None:
        return DateReading(_days(text))
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if hour > (12 if clock["half"] else 23) or minute > 59 or second > 59:
        return DateReading()
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    return DateReading(
        _days(text[: clock.start()]), time(hour, minute, second), bool(clock["zone"])
    )


@lru_cache(maxsize=4096)
def _days(text: str) -> dict[DateOrder, date]:
    parts = [part for part in re.findall(r"\d+|[^\W\d_]+", text) if not _FILLER.fullmatch(part)]
    if len(parts) != 3 or re.fullmatch(r"\d\d?:\d\d:\d\d", text):  # a time alone
        return {}
    days = {
        order: day
        for order, places in _PLACES_OF_YEAR_MONTH_DAY.items()
        if (day := _day(*(parts[place] for place in places)))
    }
    if days and (len(parts[0]) == 4 or not all(part.isdecimal() for part in parts)):
        # A leading year or a named month leaves no doubt, whatever order the column has.
        return dict.fromkeys(_PLACES_OF_YEAR_MONTH_DAY, next(iter(days.values())))
    if text.count(".") >= 2 and DateOrder.DAY_FIRST in days:
        return {DateOrder.DAY_FIRST: days[DateOrder.DAY_FIRST]}  # dots mean day first by custom
    return days


def month_named(word: str) -> int:
    """1 for January or Jan, in English, German, French or Spanish; 0 for any other word."""
    word = word.casefold()
    for names in (MONTHS, *map(str.split, _FOREIGN_MONTHS)):
        fitting = [number for number, name in enumerate(names, 1) if name.startswith(word)]
        if len(word) >= 3 and len(fitting) == 1:
            return fitting[0]
    return 0


def _day(year: str, month: str, day: str) -> date | None:
    if len(month) >= 3 and not month.isdecimal():
        month = str(month_named(month) or "")
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    try:
        century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
        found = date(century + int(year), int(month), int(day))
    except ValueError:
        return None
    return found if FIRST_YEAR <= found.year <= LAST_YEAR else None


Reading = DateReading  # its name in release 0.2.0
