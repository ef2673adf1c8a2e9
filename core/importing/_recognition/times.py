"""Finding the columns that say when, whatever their headings."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ...ids import as_text
from ...tables.dates import read_moment
from ..clock import is_clock, read_clock, units_a_day
from ..days import is_date
from ..layouts.block import Block
from .cells import is_packed_date, is_unix_time, numbers_in, share_of
from .hints import hints, words_of

_MOST = 0.8
_PERIODS_A_DAY = (24, 48, 96, 288)
_SOFT_ROLES = ("time", "date", "day", "weekday", "end")


def find_times(block: Block, skipped: set[int], *, timed: bool) -> None:
    """Fill in and correct the roles "date" and "time". Columns that the user named stay."""
    if block.is_fixed or not len(block):
        return
    roles, named = block.roles, block.found.options.columns
    for role in roles.keys() & {"duration", "direction"} - named.keys():
        # "Hours" may head the spans "0 to 1", and "Channel" the times beside its volumes.
        if timed and block.share(roles[role], is_clock) > _MOST and _varies(block, roles[role]):
            del roles[role]
    taken = {at for role, at in roles.items() if role not in _SOFT_ROLES or role in named}
    free = [at for at in range(len(block.header)) if at not in skipped | taken]
    if "date" not in named and not _has_date(block):
        _find_date(block, free)
    if timed and "time" not in named:
        _drop_false_time(block)
        if "time" not in roles and _clocks(block, roles.get("date")) < 2:
            _find_time(block, [at for at in free if at not in roles.values()])
    if timed and "time" in roles:
        for at in (at for at in free if at not in roles.values()):
            if block.share(at, lambda each: as_text(each).upper() in ("AM", "PM")) == 1:
                roles["half"] = at


def _has_date(block: Block) -> bool:
    if {"year", "month", "day"} <= block.roles.keys():
        return True
    column = block.roles.get("date")
    return column is not None and block.share(column, _may_be_date) > 0


def _may_be_date(value: Any) -> bool:
    return bool(read_moment(value).days) or is_packed_date(value) or len(str(value)) == 6


def _find_date(block: Block, free: list[int]) -> None:
    """Of several, the one that changes most: others date the delivery or the site."""
    roles = block.roles
    dated = [at for at in free if block.share(at, is_date) > 0.5]
    dated = dated or [at for at in free if _is_packed(block, at)]
    if not dated:
        _find_parts(block, [at for at in free if at not in roles.values()])
        return
    changes = {at: len(np.unique(block.grid.codes[block.sample, at])) for at in dated}
    likely = [at for at in dated if changes[at] >= 0.9 * max(changes.values())]
    # The local clock before UTC, and a start before an end.
    best = min(likely, key=lambda at: ("utc" in words_of(block.header[at]), at == roles.get("end")))
    for role in [role for role in _SOFT_ROLES if roles.get(role) == best]:
        del roles[role]
    roles["date"] = best


def _is_packed(block: Block, column: int) -> bool:
    """An id may look like a Unix time, but ids do not fall on whole minutes."""
    if hints(block.header[column], "time") and block.share(column, _is_serial) > 0.95:
        return True
    if block.share(column, is_packed_date) < 0.95:
        return False
    if not block.share(column, is_unix_time) or hints(block.header[column], "time"):
        return not hints(block.header[column], "id")
    seconds = numbers_in(block.grid, block.sample, column)
    return len(np.unique(seconds)) > 3 and bool((seconds % 60 == 0).mean() > 0.95)


def _is_serial(value: Any) -> bool:
    """A spreadsheet's date from 1995 to 2036, without its format."""
    return bool(re.fullmatch(r"(3[5-9]|4\d)\d{3}([.,]\d+)?", as_text(value)))


def _find_parts(block: Block, free: list[int]) -> None:
    """Year, month and day: by a hint, or else side by side in that order."""
    limits = {"year": (1970, 2100), "month": (1, 12), "day": (1, 31)}

    def fits(at: int, part: str) -> bool:
        values = numbers_in(block.grid, block.sample[:200], at)
        return bool(np.mean((values >= limits[part][0]) & (values <= limits[part][1])) > _MOST)

    found = {part: block.roles[part] for part in limits if part in block.roles}
    for part in limits.keys() - found.keys():
        hinted = (at for at in free if len(words_of(block.header[at])) == 1)
        for at in (at for at in hinted if hints(block.header[at], part) and fits(at, part)):
            found.setdefault(part, at)
    if not found and not block.depth:
        for year in (at for at in free if {at + 1, at + 2} <= set(free) and fits(at, "year")):
            if fits(year + 1, "month") and fits(year + 2, "day"):
                found = dict(zip(limits, range(year, year + 3)))
    if len(found) == 3:
        block.roles.update(found)


def _clocks(block: Block, column: int | None) -> int:
    """How many different times of day a column of dates has."""
    if column is None:
        return 0
    values = block.grid.cells(block.sample, column).values
    if is_unix_time(values[-1]):
        return len({int(str(each)[:10]) % 86_400 for each in values if is_unix_time(each)})
    return len({read_moment(each).clock for each in values[:400]} - {None})


def _drop_false_time(block: Block) -> None:
    """A column "Interval" may hold the length of a bin, and "Hour" only part of a timestamp."""
    column = block.roles.get("time")
    if column is None:
        return
    distinct = len(np.unique(block.grid.codes[block.sample, column]))
    has_times = block.share(column, lambda each: read_clock(each) or read_moment(each).clock) > 0
    is_length = distinct == 1 and len(block) > 3 and not block.share(column, is_clock)
    if _clocks(block, block.roles.get("date")) > (distinct if has_times else 1):
        del block.roles["time"]
    elif is_length or not has_times:
        others = [at for at in range(len(block.header)) if at not in block.roles.values()]
        _find_time(block, others)


def _find_time(block: Block, free: list[int]) -> None:
    date = block.roles.get("date")
    tests = (
        lambda at: block.share(at, is_clock) > 0.5 and _varies(block, at),
        lambda at: date is not None and _stamps_the_date(block, at, date),
        lambda at: _counts_through_the_day(block, at),
    )
    column = next((at for test in tests for at in free if test(at)), None)
    if column is not None:
        block.roles["time"] = column


def _varies(block: Block, column: int) -> bool:
    return len(block) < 4 or len(np.unique(block.grid.codes[block.sample, column])) > 1


def _stamps_the_date(block: Block, column: int, date: int) -> bool:
    """A timestamp that falls on its row's date, unlike the time at which a row was edited."""
    if not block.share(column, is_date) or _clocks(block, column) < 4:
        return False
    pairs = block.grid.codes[block.sample[:40]][:, [column, date]].tolist()
    days = ([set(read_moment(block.grid.values[at]).days.values()) for at in two] for two in pairs)
    return bool(np.mean([bool(first & second) for first, second in days]) > _MOST)


def _counts_through_the_day(block: Block, column: int) -> bool:
    """0 to 23, 1 to 24, 0 to 95, 0 to 2345 or a day's seconds, in order within each date."""
    rows = np.flatnonzero(block.good)[:3000] + block.rows.start
    if not share_of(block.grid, rows[:40], column, lambda each: str(each)[:1].isdecimal()):
        return False
    values = numbers_in(block.grid, rows, column)
    distinct = np.unique(values[~np.isnan(values)])
    if len(distinct) not in _PERIODS_A_DAY:
        return False
    is_numbered = distinct[0] <= 1 and (np.diff(distinct) == 1).all()
    unpacked = distinct // 100 * 60 + distinct % 100
    if not (is_numbered or units_a_day(distinct.tolist()) or units_a_day(unpacked.tolist())):
        return False
    steps = np.diff(np.searchsorted(distinct, values))
    day = block.roles.get("date", block.roles.get("day"))
    within_a_day = day is None or (np.diff(block.grid.codes[rows, day])[steps == 1] == 0).all()
    return bool(within_a_day and (steps[steps != 0] == 1).mean() > _MOST)
