"""A file's dates. Unreadable ones are marked, and the whole file settles day and month order."""

from __future__ import annotations

import re
from datetime import date
from typing import Any

import numpy as np

from ..counts.calendar import WEEKDAYS, weekday_of, year_of
from ..errors import InputError
from ..ids import as_text
from ..language import tr
from ..tables.dates import FIRST_YEAR, LAST_YEAR, DateOrder, DateReading, read_moment
from ..tables.grid import Grid
from ..tables.numbers import is_number
from ..tables.table import Column
from ._recognition.cells import spelled_out
from .found import DAY_MINUTES, FoundCounts

NO_DAY = -(2**15)
_ORDERS = (DateOrder.DAY_FIRST, DateOrder.MONTH_FIRST, DateOrder.YEAR_FIRST)
_EPOCH = date(1970, 1, 1).toordinal()
_END_OF_DAY = re.compile(r"(?<=[\sTt])24:00(:00)?$")
_LONGEST_CHANCE_RUN = 12


def days_from_parts(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Days since 1970, and NO_DAY where there is no such date."""
    year = np.where((year >= 0) & (year < 100), year + np.where(year < 70, 2000, 1900), year)
    valid = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first, following = (
        each.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        for each in (months, months + 1)
    )
    valid &= (day >= 1) & (day <= following - first)
    return np.where(valid, first + day - 1, NO_DAY).astype(np.int64)


def is_date(value: object) -> bool:
    """A date written out, not a number that might stand for one."""
    text = as_text(value)
    return len(text) >= 6 and not is_number(value) and bool(read_moment(text).days)


def weekday_named(value: Any) -> int:
    """0 for Monday, and -1 for anything that does not start with a weekday's name."""
    start = as_text(value)[:3].title()
    return WEEKDAYS.index(start) if start in WEEKDAYS else -1


def read_dates(
    cells: Column,
    found: FoundCounts,
    grid: Grid,
    clock: np.ndarray | None = None,
    weekday: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's day or NO_DAY, and its minutes from midnight or NaN.

    `clock` and `weekday` come from other columns. With `grid`, they help to settle the order.
    """
    readings = [_read(value) for value in cells.values]
    minutes = np.array([each for _, each in readings], float)[cells.codes]
    if any(reading.zoned for reading, _ in readings) and not found.options.profile.time_zone:
        warn_of_zone(found)
    days = {
        order: np.array([_number(each.days.get(order)) for each, _ in readings], int)[cells.codes]
        for order in _ORDERS
    }
    if found.options.date_order != DateOrder.DETECT:
        return days[found.options.date_order], minutes
    if weekday is None:
        weekday = np.array([weekday_named(value) for value in cells.values], int)[cells.codes]
    left = _likeliest(days, cells, weekday, found.name)
    if _differ(left).any() and (order := _order_elsewhere(grid)):
        left = [each for each in left if each is days[order]] or left
    return _settle(left, cells, minutes if clock is None else clock, found), minutes


def read_day(text: str, found: FoundCounts, grid: Grid) -> int:
    return int(read_dates(Column("", [text], np.zeros(1, int)), found, grid)[0][0])


def warn_of_zone(found: FoundCounts) -> None:
    found.warn(
        tr(
            "The times carry a time zone, which is ignored: each is taken as the local clock "
            "at the road. If they really are in UTC, give the road's time zone in “Import counts "
            "with a preview”."
        )
    )


def _read(value: Any) -> tuple[DateReading, float]:
    text = spelled_out(as_text(value).lstrip("'"))
    if re.fullmatch(r"\d{6}", text):
        text = f"{text[:2]}-{text[2:4]}-{text[4:]}"
    text, at_end = _END_OF_DAY.subn("00:00", text)
    reading = read_moment(text)
    clock = reading.clock
    minutes = np.nan if clock is None else clock.hour * 60 + clock.minute + clock.second / 60
    return reading, minutes + at_end * DAY_MINUTES


def _number(day: date | None) -> int:
    return NO_DAY if day is None else day.toordinal() - _EPOCH


def _example(cells: Column, rows: np.ndarray) -> str:
    return as_text(cells.values[cells.codes[rows.argmax()]])


def _order_elsewhere(grid: Grid) -> DateOrder | None:
    """The order that the sheet's other dates show, as on another page of a report."""
    fits = (read_moment(value).days.keys() & _ORDERS[:2] for value in grid.values if is_date(value))
    certain = {orders.pop() for orders in fits if len(orders) == 1}
    return certain.pop() if len(certain) == 1 else None


def _likeliest(
    days: dict[DateOrder, np.ndarray], cells: Column, weekday: np.ndarray, name: str
) -> list[np.ndarray]:
    day_first, month_first, _ = (days[order] != NO_DAY for order in _ORDERS)
    only_day, only_month = day_first & ~month_first, month_first & ~day_first
    most = max((each != NO_DAY).sum() for each in days.values())
    if only_day.any() and only_month.any() and most < (day_first | month_first).sum():
        message = tr(
            "{name} has dates in two orders, such as “{first}” and “{second}”. Write them all "
            "like 2016-05-17."
        )
        raise InputError(
            message.format(
                name=name, first=_example(cells, only_day), second=_example(cells, only_month)
            )
        )
    # With two-digit years a mistyped date may fit an order that no other evidence favours.
    left = [each for each in days.values() if (each != NO_DAY).any()] or [days[_ORDERS[0]]]
    left = [each for each in left if (each != NO_DAY).sum() >= 0.98 * most]
    for score in (
        lambda each: np.mean(weekday_of(each) == weekday) > 0.9,
        lambda each: -len(np.unique(year_of(each[each != NO_DAY]))),
        lambda each: (each != NO_DAY).sum(),
        _has_long_run,
    ):
        if _differ(left).any():
            scores = [score(each) for each in left]
            left = [each for each, value in zip(left, scores) if value == max(scores)]
    return left


def _settle(
    left: list[np.ndarray], cells: Column, clock: np.ndarray, found: FoundCounts
) -> np.ndarray:
    if not _differ(left).any():
        return left[0]
    running = [each for each in left if _runs_through_midnight(each, clock) or _is_unbroken(each)]
    if running and not _differ(running).any():
        message = tr(
            "Day and month could be in either order. “{value}” is read as {day}, because the "
            "count then runs on from day to day. Set “Date order” if that is wrong."
        )
        row = _differ(left)
        day = np.datetime64(int(running[0][row.argmax()]), "D")
        found.warn(message.format(value=_example(cells, row), day=day))
        return running[0]
    message = tr(
        "The dates in {name}, such as “{value}”, are ambiguous: day and month could be in either "
        "order. Set “Date order”."
    )
    raise InputError(message.format(name=found.name, value=_example(cells, _differ(left))))


def _differ(choices: list[np.ndarray]) -> np.ndarray:
    return np.any([each != choices[0] for each in choices], axis=0)


def _has_long_run(days: np.ndarray) -> bool:
    """Swapping day and month cannot make more than twelve days in a row."""
    distinct = np.unique(days[days != NO_DAY])
    spans = distinct[_LONGEST_CHANCE_RUN:] - distinct[:-_LONGEST_CHANCE_RUN]
    return bool((spans == _LONGEST_CHANCE_RUN).any())


def _is_unbroken(days: np.ndarray) -> bool:
    """Three or more days in a row, and not the same day of three months."""
    distinct = np.unique(days[days != NO_DAY])
    return len(distinct) >= 3 and bool(np.mean(np.diff(distinct) == 1) > 0.7)


def _runs_through_midnight(days: np.ndarray, clock: np.ndarray) -> bool:
    """As a counter does that is set out on one day and fetched on another."""
    known = (days != NO_DAY) & ~np.isnan(clock)
    days, clock = days[known], clock[known]
    if not len(days) or np.ptp(days) + 1 != len(np.unique(days)):
        return False
    first, last = clock[days == days.min()], clock[days == days.max()]
    return bool(first.min() > 300 and first.max() > 1200 and last.min() < first.min())
