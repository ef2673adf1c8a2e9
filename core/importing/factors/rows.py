"""The group and the period that each row of a table of factors is for."""

from __future__ import annotations

import re
from enum import IntEnum

import numpy as np

from ...errors import InputError
from ...factors.schema import ALL_RECORDERS
from ...language import tr
from ...tables.grid import Grid
from ..layouts.columns import squeezed
from .header import FactorHeader
from .periods import Period, period_named

_EVERY_GROUP = ("", "all", "allgroups", "statewide")
_TITLE = re.compile(r"(?i)(?:[a-z]+ ){0,2}group:\s*(\S.{0,60})$")
_SUMMARY = r"total|sum|average|avg|mean|annual|year|yearly|aadt"


class WeekStart(IntEnum):
    NOT_GIVEN = 0
    SUNDAY = 1
    MONDAY = 2


def where_in(name: str, line: int) -> str:
    return tr("{name}, line {line}").format(name=name, line=line)


def period_of_row(
    texts: list[str], header: FactorHeader, week_start: WeekStart, where: str
) -> Period | None:
    """None for a row of totals or averages."""
    if any(squeezed(texts[at]) in ("total", "sum", "grandtotal") for at in header.labels):
        return None
    period = Period()
    for part, at in header.keys.items():
        text = texts[at]
        number = int(text) if re.fullmatch(r"\d\d?", text, re.ASCII) else -1
        if part == "month" and 1 <= number <= 12:
            own: Period | None = Period(month=number)
        elif part == "hour" and 0 <= number <= 24:
            own = Period(hour=number)
        elif part == "weekdays" and 1 <= number <= 7:
            if not week_start:
                message = tr("{where}: the weekdays are numbers. Say which is 1 under “Weekday 1”.")
                raise InputError(message.format(where=where))
            own = Period(weekdays=((number - 3 + week_start) % 7,))
        elif re.match(_SUMMARY, squeezed(text)) and not period_named(text):
            return None
        else:
            own = period_named(text) if squeezed(text) not in ("", "all", "any") else Period()
        if own is None:
            message = tr("{where}: “{value}” is not a month, weekday, hour or year.")
            raise InputError(message.format(where=where, value=text[:40]))
        period = own.within(period)
    if header.since is not None and texts[header.since] != str(period.year - 1):
        message = tr(
            "{where} spans more than a year. Keep only the column of years from which its factors "
            "run, and choose the form “to one common year”."
        )
        raise InputError(message.format(where=where))
    return period


def groups_of_rows(
    grid: Grid, name: str, header: FactorHeader, rows: list[int], periods: list[Period]
) -> tuple[list[str], list[int]]:
    """Each row's group, from as few columns as tell the rows apart; and those columns."""
    texts, titles = [grid.texts(row) for row in rows], _titled_groups(grid, rows)
    for width in range(min(1, len(header.labels)), len(header.labels) + 1):
        columns, groups, above = header.labels[:width], [], ""
        for cells, titled in zip(texts, titles):
            # Merged cells leave a group's name in its first row only.
            above = " / ".join(filter(None, (cells[at] for at in columns))) or above * (width == 1)
            groups.append(group_name(above or titled))
        first_row: dict[tuple[str, Period], int] = {}
        repeats = [
            (row, first_row[key])
            for row, key in zip(rows, zip(groups, periods))
            if (grid.codes[first_row.setdefault(key, row)] != grid.codes[row]).any()
        ]
        if not repeats:
            return groups, columns
    message = tr(
        "{where} is for the same group and period as line {other}. Delete one, or name the "
        "columns that tell them apart under “Group columns”."
    )
    line, other = grid.lines[list(repeats[0])]
    raise InputError(message.format(where=where_in(name, line), other=other))


def titled_group(grid: Grid, row: int) -> str:
    found = _TITLE.match(" ".join(filter(None, grid.texts(row))))
    return found[1] if found and np.count_nonzero(grid.codes[row]) <= 2 else ""


def _titled_groups(grid: Grid, rows: list[int]) -> list[str]:
    """For each row, the group that a title such as "Group: Rural" above it names."""
    groups, group, with_figures = [], "", set(rows)
    for row in range(len(grid)):
        if row in with_figures:
            groups.append(group)
        else:
            group = titled_group(grid, row) or group
    return groups


def group_name(text: str) -> str:
    text = re.sub(r"(?i)(?<=\S) factors?$", "", text)
    return ALL_RECORDERS if squeezed(text) in _EVERY_GROUP else text
