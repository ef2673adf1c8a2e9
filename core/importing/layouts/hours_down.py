"""A day a column, or a few columns a day, with the hours down the side."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ...counts.calendar import weekday_of
from ...errors import InputError
from ...ids import as_text
from ...language import tr
from ...tables.grid import Grid
from ...tables.numbers import is_number
from ...tables.table import Column
from ..clock import TimeOfDay, read_clock
from ..days import NO_DAY, is_date, read_dates, read_day, weekday_named
from ..found import DAY_MINUTES, FoundCounts, Stream
from .block import Block
from .hour_headings import HourColumns, hours_of
from .hours_across import tell_of_hours
from .measures import Measure, direction_named, measure_of
from .titles import Title, read_title

_MOST_ROWS = 200_000  # a report of this kind is made for print
_LEAST_HOURS = 6


@dataclass
class Week:
    """`hours.columns` are rows here, and `side` is the column with their times."""

    dates: int
    side: int
    hours: HourColumns


def find_weeks(grid: Grid, found: FoundCounts) -> list[Week]:
    if len(grid) > _MOST_ROWS or grid.codes.shape[1] < 2:
        return []
    # A row for each time has dates all the way down, and a heading has none right below it.
    dated = grid.where(is_date)
    # "Printed:" and the like label a title's date. Weekdays stand for the dates of its week.
    dated[grid.where(lambda value: as_text(value).endswith(":")).any(axis=1)] = False
    if not dated.any():
        dated = grid.where(_is_weekday)
    has_date = dated.any(axis=1)
    rows = np.flatnonzero(has_date & ~np.append(has_date[1:], True)).tolist()
    weeks = []
    for row in rows:
        end = row + 1 + int(np.append(has_date[row + 1 : row + 400], True).argmax())
        for side in range(min(dated[row].argmax(), 3)):
            clocks = _times(grid, range(row + 1, end), side)
            if len(clocks) >= _LEAST_HOURS and min(clocks) <= row + 3:
                hours = hours_of(clocks, found.options.times_mark)
                if hours is not None:
                    weeks.append(Week(row, side, hours))
                    break
    return weeks


def read_hours_down(grid: Grid, weeks: list[Week], found: FoundCounts) -> None:
    columns = [[at for at, text in enumerate(grid.texts(w.dates)) if is_date(text)] for w in weeks]
    codes = np.concatenate([grid.codes[week.dates, at] for week, at in zip(weeks, columns)])
    distinct, places = np.unique(codes, return_inverse=True)
    days, _ = read_dates(Column("", [grid.values[code] for code in distinct], places), found, grid)
    days_of_weeks = np.split(days, np.cumsum([len(each) for each in columns])[:-1])
    top, title = 0, Title()
    for week, dated, its_days in zip(weeks, columns, days_of_weeks):
        title = read_title(grid, range(top, week.dates)).following(title)
        top = max(week.hours.columns) + 1
        end = len(grid) if week is weeks[-1] else top
        block = Block(grid, min(week.hours.columns) - 1, end, title, found)
        _read_week(block, week, dict(zip(dated, its_days.tolist())) or _weekdays(block, week))


def _is_weekday(value: object) -> bool:
    return bool(
        re.fullmatch(r"(?i)(mon|tue|wed|thu|fri|sat|sun)(s|rs?|[a-z]{0,3}day)?", as_text(value))
    )


def _weekdays(block: Block, week: Week) -> dict[int, int]:
    """By column, the dates of the week that the title names."""
    if not block.title.first_day:
        message = tr(
            "{name} has weekdays as columns, but no dates. Write the dates in their place."
        )
        raise InputError(message.format(name=block.found.name))
    first = read_day(block.title.first_day, block.found, block.grid)
    names = enumerate(block.grid.texts(week.dates))
    ahead = {at: weekday_named(name) - weekday_of(first) for at, name in names if _is_weekday(name)}
    return {at: first + days % 7 for at, days in ahead.items()}


def _read_week(block: Block, week: Week, days: dict[int, int]) -> None:
    grid, found, hours = block.grid, block.found, week.hours
    rows = np.array(hours.columns) - block.rows.start
    block.reject(~np.isin(np.arange(len(block)), rows), "not an hour", block.cells(week.side))
    filled = [
        at
        for at in range(week.side + 1, len(block.header))
        if any(is_number(grid.values[code]) for code in grid.codes[hours.columns, at].tolist())
    ]
    places = _day_columns(block, week, days, filled)
    if NO_DAY in days.values() or not places:
        message = tr("{name}, line {line}: the columns below cannot be matched to these dates.")
        raise InputError(message.format(name=found.name, line=grid.lines[week.dates]))
    block.roles.clear()  # a report's headings are days and directions
    volumes, site = block.volumes(list(places))[rows], block.default_site()
    for (day, label), column in zip(places.values(), volumes.T):
        measure = measure_of(label) or Measure(direction_named(label))
        stream = Stream(site, "", *measure)._replace(
            direction=measure.direction or block.title.direction or ""
        )
        known = ~np.isnan(column)
        start = day * DAY_MINUTES + hours.starts[known]
        lines = block.lines[rows][known]
        found.add_bins(found.codes([stream]), start, hours.minutes, column[known], lines)
    tell_of_hours(found, hours)
    labels = ", ".join(dict.fromkeys(label for _, label in places.values() if label))
    found.tell(
        tr("Hours down the side and days across. Under each day: {labels}.").format(
            labels=labels or tr("one volume")
        )
    )


def _day_columns(
    block: Block, week: Week, days: dict[int, int], filled: list[int]
) -> dict[int, tuple[int, str]]:
    """Each column of volumes with its day and its label. Merged cells in a report may leave
    headings a column or two away from their figures, so they are matched by order."""
    labels = {at: text for at, text in enumerate(block.header) if text and at > week.side}
    weekdays = all(
        re.match(r"mon|tue|wed|thu|fri|sat|sun", each.lower()) for each in labels.values()
    )
    if block.rows.start - 1 == week.dates or weekdays:
        return {at: (days[at], "") for at in filled if at in days}
    names = list(labels.values())
    if not names:
        return {}
    each_day = names.index(names[0], 1) if names[0] in names[1:] else len(names)
    if len(names) < each_day * len(days):
        return {}
    day_of = dict(zip(labels, np.repeat(list(days.values()), each_day).tolist()))
    if not set(filled) <= labels.keys():
        nearest = [next((at for at in labels if at >= column), -1) for column in filled]
        nearest = list(labels) if len(filled) == len(labels) else nearest
        if -1 in nearest or len(set(nearest)) < len(filled):
            return {}
    else:
        nearest = filled
    return {own: (day_of[at], labels[at]) for own, at in zip(filled, nearest) if at in day_of}


def _times(grid: Grid, rows: range, side: int) -> dict[int, TimeOfDay]:
    clocks: dict[int, TimeOfDay] = {}
    for row in rows:
        clock = read_clock(grid.values[grid.codes[row, side]])
        if clock is not None:
            clocks[row] = clock
    return clocks
