"""The group and the period that each row of a table of factors is for."""

from __future__ import annotations

import re
from enum import IntEnum

from ...errors import InputError
from ...factors.schema import ALL_RECORDERS
from ...language import tr
from ...tables.grid import Grid
from ..layouts.columns import squeezed
from .header import Header
from .periods import Period, period_named

_EVERY_GROUP = ("", "all", "allgroups", "statewide")
_SUMMARY = r"total|sum|average|avg|mean|annual|year|yearly|aadt"


class WeekStart(IntEnum):
    NOT_GIVEN = 0
    SUNDAY = 1
    MONDAY = 2


def where_in(name: str, line: int) -> str:
    return tr("{name}, line {line}").format(name=name, line=line)


def period_of_row(
    texts: list[str], header: Header, week_start: WeekStart, where: str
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
    return period


def groups_of_rows(
    grid: Grid, name: str, header: Header, rows: list[int], periods: list[Period]
) -> tuple[list[str], list[int]]:
    """Each row's group, from as few columns as tell the rows apart; and those columns."""
    texts = [grid.texts(row) for row in rows]
    for width in range(min(1, len(header.labels)), len(header.labels) + 1):
        columns, groups, above = header.labels[:width], [], ""
        for cells in texts:
            # Merged cells leave a group's name in its first row only.
            above = " / ".join(filter(None, (cells[at] for at in columns))) or above * (width == 1)
            groups.append(group_name(above))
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


def group_name(text: str) -> str:
    return ALL_RECORDERS if squeezed(text) in _EVERY_GROUP else text
