"""Each row's day and time, from whichever columns or title give them."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import time

import numpy as np

from ...errors import InputError
from ...ids import as_text
from ...language import tr
from ...tables.dates import month_named, read_moment
from ...tables.grid import each_cell
from ...tables.table import Column
from .._recognition.cells import is_unix_time
from .._zones import to_local
from ..clock import TimeOfDay, is_clock, read_clock, units_a_day
from ..days import NO_DAY, days_from_parts, read_dates, read_day, warn_of_zone, weekday_named
from ..found import DAY_MINUTES
from .block import Block

_DAY_OF_MONTH = re.compile(r"(?:[^\W\d]{2,9}[.,]?\s*)?(\d\d?)(?:[.,]0*)?(?:[\s,-]*[^\W\d]{2,9})?")
_SAMPLE_ROWS = 40


@dataclass
class When:
    """`clock` is in minutes from midnight, or NaN; `minutes` is a written span's length, or 0."""

    day: np.ndarray
    clock: np.ndarray
    minutes: np.ndarray
    end_day: np.ndarray | None = None


def find_dates(block: Block, skipped: set[int]) -> None:
    """Put the roles right by what the cells hold: a column "Hour" may have whole timestamps."""
    roles = block.roles
    if block.is_fixed:
        return
    if "date" in roles and _holds_dates(block, roles["date"]):
        return
    if {"year", "month", "day"} <= roles.keys():
        roles.pop("date", None)
        return
    others = {at for role, at in roles.items() if role not in ("time", "date", "day", "weekday")}
    free = [at for at in range(len(block.header)) if at not in others | skipped]
    dated = next((at for at in free if _holds_dates(block, at, strictly=True)), None)
    if dated is not None:
        roles["date"] = dated
        if roles.get("time") == dated:
            del roles["time"]
    elif block.title.month and not (
        block.title.first_day and "time" in roles and "day" not in roles
    ):
        days = [at for at in free if _share(block, at, _day_of_month) > 0.5]
        days = [at for at in days if at != roles.get("time") and _runs_like_days(block, at)]
        roles.pop("date", None)
        if days and roles.get("day") not in days:
            roles["day"] = days[0]


def has_dates(block: Block) -> bool:
    roles = block.roles.keys()
    parts = {"year", "month"} <= roles or block.title.month is not None
    from_title = "time" in roles and bool(block.title.first_day)
    return "date" in roles or ("day" in roles and parts) or from_title


def read_when(block: Block, *, timed: bool) -> When:
    roles = block.roles
    if not timed:
        roles.pop("time", None)
    if not has_dates(block):
        message = tr(
            "{name} has no column of dates, and no month in its title. Choose the date column. "
            "Its columns are: {columns}."
        )
        columns = ", ".join(filter(None, block.header[:40]))
        raise InputError(message.format(name=block.found.name, columns=columns))
    own_clocks = "date" in roles and _share(block, roles["date"], _has_clock) > 0
    if timed and "time" not in roles and not own_clocks and not block.is_fixed:
        free = (at for at in range(len(block.header)) if at not in roles.values())
        if column := [at for at in free if _share(block, at, is_clock) > 0.5][:1]:
            roles["time"] = column[0]
    times = block.use("time") if timed and "time" in roles else None
    clock, minutes = np.full(len(block), np.nan), np.zeros(len(block), int)
    if times is not None:
        clock, minutes = _read_clocks(times)
        if "half" in roles:
            is_late = each_cell(block.use("half"), lambda each: as_text(each).upper() == "PM", bool)
            clock = np.where(clock < 780, clock % 720 + 720 * is_late, clock)
        if "minute" in roles:
            clock = clock + block.numbers("minute")
    if "date" in roles:
        cells = block.use("date")
        given = None if times is None else clock
        day, own_clock = read_dates(cells, block.found, block.grid, given, _weekdays(block))
        if times is None:
            clock, times = own_clock, cells
    elif times is not None and block.title.first_day and "day" not in roles:
        cells, day = times, _days_from_title(block, clock)
    else:
        cells = block.use("day")
        day = days_from_parts(*_year_and_month(block), each_cell(cells, _day_of_month, int))
    block.reject(day == NO_DAY, "not a date", cells)
    if timed and times is not None and "time" in roles:
        block.reject(np.isnan(clock), "not a time of day", times)
    if zone := timed and block.found.options.profile.time_zone:
        day, clock = to_local(day, clock, block.good, zone)
    elif any("utc" in name.casefold() for name in block.taken) or (
        "date" in roles and block.share(roles["date"], is_unix_time) > 0.5
    ):
        warn_of_zone(block.found)
    if not timed or "end" not in roles:
        return When(day, clock, minutes)
    ends = block.use("end")
    # An end such as 07:59 is the last minute.
    length = np.ceil((_read_clocks(ends)[0] - clock) % DAY_MINUTES / 5 - 0.01) * 5
    minutes = np.where(length > 0, length, minutes).astype(int)
    if not _holds_dates(block, roles["end"]) or "time" in roles:
        return When(day, clock, minutes)
    return When(day, clock, minutes, read_dates(ends, block.found, block.grid)[0])


def _days_from_title(block: Block, clock: np.ndarray) -> np.ndarray:
    """The title gives the first day, and the next starts whenever the clock falls back."""
    timed = np.flatnonzero(~np.isnan(clock))
    later = np.zeros(len(clock), int)
    later[timed[1:]] = np.diff(clock[timed]) < -720
    block.taken[tr("title")] = "first day"
    return read_day(block.title.first_day, block.found, block.grid) + np.cumsum(later)


def _read_clocks(cells: Column) -> tuple[np.ndarray, np.ndarray]:
    texts = [as_text(value) for value in cells.values]
    # 0, 15, 30, 45, 100, 115: hours and minutes in one number, without leading zeros.
    packed = any(re.fullmatch(r"\d{3,4}", text) for text in texts) and all(
        int(text) % 5 == 0 for text in texts if re.fullmatch(r"\d\d?", text)
    )
    numbers = sorted(int(text) for text in texts if re.fullmatch(r"\d{1,3}", text))
    if len(numbers) in (48, 96, 288) and numbers[0] < 2 and np.ptp(numbers) == len(numbers) - 1:
        step = DAY_MINUTES // len(numbers)  # periods, numbered through the day
        starts = [(int(text) - numbers[0]) * step if text.isdecimal() else np.nan for text in texts]
        return np.array(starts, float)[cells.codes], np.full(len(cells.codes), step)
    whole = [int(text) if re.fullmatch(r"\d{1,5}", text) else np.nan for text in texts]
    if day := units_a_day(sorted({each for each in whole if not np.isnan(each)})):
        return (np.array(whole) * DAY_MINUTES / day)[cells.codes], np.zeros(len(cells.codes), int)
    clocks = []
    for value, text in zip(cells.values, texts):
        clock = read_clock(text.zfill(4) if packed and text.isdecimal() else value)
        if clock is None and (own := read_moment(value).clock):
            clock = TimeOfDay(own.hour * 60 + own.minute + own.second / 60)
        clocks.append((clock or TimeOfDay(np.nan))[:2])
    start, minutes = np.array(clocks, float).reshape(-1, 2)[cells.codes].T
    return start, minutes.astype(int)


def _year_and_month(block: Block) -> tuple[np.ndarray, np.ndarray]:
    if {"year", "month"} <= block.roles.keys():
        months = each_cell(
            block.use("month"), lambda each: month_named(as_text(each)) or _day_of_month(each), int
        )
        return np.nan_to_num(block.numbers("year"), nan=-1).clip(-1, 9999).astype(int), months
    year, month = block.title.month or (0, 0)
    block.taken[tr("title")] = "month"
    return np.full(len(block), year), np.full(len(block), month)


def _weekdays(block: Block) -> np.ndarray | None:
    if block.roles.get("weekday", block.roles["date"]) == block.roles["date"]:
        return None
    return each_cell(block.cells(block.roles["weekday"]), weekday_named, int)


def _day_of_month(value: object) -> int:
    found = _DAY_OF_MONTH.fullmatch(as_text(value).lstrip("'"))
    return int(found[1]) if found and int(found[1]) <= 31 else 0


def _runs_like_days(block: Block, column: int) -> bool:
    """Small volumes pass for days of the month one by one, but do not follow one another."""
    cells = block.grid.cells(np.flatnonzero(block.good)[:200] + block.rows.start, column)
    days = each_cell(cells, _day_of_month, int)
    steps = np.diff(days[days > 0])
    return len(steps) < 6 or bool(np.mean(steps < 0) < 0.15 or np.mean(steps > 0) < 0.05)


def _has_clock(value: object) -> bool:
    return read_moment(value).clock not in (None, time())


def _holds_dates(block: Block, column: int, *, strictly: bool = False) -> bool:
    """Bare numbers pass for dates only under a heading that says so."""

    def is_date(value: object) -> bool:
        text = as_text(value)
        if re.fullmatch(r"[\d']+([.,]\d+)?", text):
            return not strictly and len(text) >= 5
        return bool(read_moment(text).days)

    return _share(block, column, is_date) > (0.5 if strictly else 0)


def _share(block: Block, column: int, test: Callable[[object], object]) -> float:
    codes = block.grid.codes[block.rows, column][:_SAMPLE_ROWS].tolist()
    return sum(bool(test(block.grid.values[code])) for code in codes) / max(len(codes), 1)
