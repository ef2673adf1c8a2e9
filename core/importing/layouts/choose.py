"""Telling which layout a grid has."""

from __future__ import annotations

import re

import numpy as np

from ...errors import InputError
from ...language import tr
from ...tables.grid import Grid
from ...tables.numbers import is_number
from ..found import Found
from .block import Block
from .columns import guess_roles
from .hour_headings import find_headings
from .hours_across import read_hours_across
from .hours_down import find_weeks, read_hours_down
from .measures import measure_of
from .stations import read_station_list
from .time_rows import read_time_rows
from .titles import MOST_TITLE_ROWS, Title, read_title
from .when import find_dates, has_dates

_WHEN = {"date", "time", "day"}


def read_grid(grid: Grid, found: Found) -> None:
    if headings := find_headings(grid, found.options.times_mark):
        read_hours_across(grid, headings, found)
    elif weeks := find_weeks(grid, found):
        read_hours_down(grid, weeks, found)
    else:
        _read_by_header(grid, found)


def _read_by_header(grid: Grid, found: Found) -> None:
    rows = range(min(len(grid) - 1, MOST_TITLE_ROWS))
    header = max(rows, key=lambda row: _likeness(grid, row, found), default=0)
    top, title = 0, Title()
    for start, end in _tables(grid, header, found):
        title = read_title(grid, range(top, start)).following(title)
        _read_table(Block(grid, start, end, title, found), start)
        top = end


def _tables(grid: Grid, header: int, found: Found) -> list[tuple[int, int]]:
    """Each table's header and end. Another starts where a title or other headings come in."""
    roles = guess_roles(grid.texts(header), found.options.columns)
    column = next((roles[role] for role in ("date", "time", "day") if role in roles), None)
    if column is None:
        return [(header, len(grid))]
    again = np.flatnonzero(grid.codes[:, column] == grid.codes[header, column])
    starts, ends = [header], []
    for row in again[again > header].tolist():
        end = row
        while end > starts[-1] + 1 and not _has_figures(grid, end - 1):
            end -= 1
        is_new = read_title(grid, range(end, row)) != Title()
        if end > starts[-1] + 1 and (is_new or (grid.codes[row] != grid.codes[starts[-1]]).any()):
            starts.append(row)
            ends.append(end)
    return list(zip(starts, [*ends, len(grid)]))


def _has_figures(grid: Grid, row: int) -> bool:
    texts = grid.texts(row)
    is_label = any(re.match(r"[^\d:]+:", text) for text in texts)
    return not is_label and sum(text[:1].isdecimal() for text in texts) > 1


def _read_table(block: Block, header: int) -> None:
    grid, found = block.grid, block.found
    if len(block) and _likeness(grid, header, found)[0]:
        names = (name for at, name in enumerate(block.header) if at not in block.roles.values())
        has_volumes = "volume" in found.options.columns or any(map(measure_of, names))
        is_list = "state" in block.roles or not has_volumes
        if (
            {"site", "lat", "lon"} <= block.roles.keys()
            and is_list
            and not _WHEN & block.roles.keys()
        ):
            read_station_list(block)
            return
        find_dates(block, set())
        if has_dates(block):
            read_time_rows(block)
            return
    message = tr(
        "No counts were recognised in {name}. It needs dates, with hours as columns or a time and "
        "a volume in each row. If it has them, name its columns under the advanced parameters. "
        "Line {line} reads: {cells}."
    )
    cells = ", ".join(text[:30] for text in grid.texts(header)[:20] if text)
    raise InputError(message.format(name=found.name, line=grid.lines[header], cells=cells))


def _likeness(grid: Grid, row: int, found: Found) -> tuple[int, int]:
    """How much a row looks like the header. A title such as "Date:, 3 May" has figures in it."""
    texts = grid.texts(row)
    names = [text for text in texts if text]
    figures = sum(is_number(text) or text[0].isdecimal() for text in names)
    if len(names) < 2 or 2 * figures >= len(names):
        return 0, 0
    roles = guess_roles(texts, found.options.columns)
    known = len(set(roles.values())) + sum(measure_of(text) is not None for text in names)
    below = sum(text[:1].isdecimal() for text in grid.texts(row + 1))
    labels = sum(text.endswith(":") for text in names)
    return max(known + min(below, 2) - 2 * labels - figures, 0), -row
