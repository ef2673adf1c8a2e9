"""A table of factors, wide or long, as one entry for each figure in it."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...language import tr
from ...log import Log
from ...tables.grid import Grid
from ...tables.numbers import read_values
from ...tables.table import HEADER_SEARCH_ROWS
from ...tables.workbooks import read_grids
from ..layouts.columns import column_named, squeezed
from .header import FactorHeader, read_header
from .periods import Period
from .rows import WeekStart, group_name, groups_of_rows, period_of_row, titled_group, where_in

MOST_FIGURES = 500_000
_ANY_KIND = "month|season|weekday|hour|growth|axle"
_ANY_PERIOD = Period(2000, 1, (0,), 0)


class Entry(NamedTuple):
    group: str
    period: Period
    value: float
    sigma: float
    where: str


@dataclass(frozen=True)
class FactorKind:
    """A kind of factor: the words that its sheet may be called by, and the periods that it has."""

    words: str
    fits: Callable[[Period], bool]
    hourly: bool = False
    own_column: str = ""


@dataclass(frozen=True)
class Hints:
    sheets: tuple[str, ...] = ()
    group_columns: tuple[str, ...] = ()
    week_start: WeekStart = WeekStart.NOT_GIVEN


def read_entries(path: Path, kind: FactorKind, hints: Hints, log: Log) -> list[Entry]:
    """From the sheet that the user names, or one named for this kind, or the first that fits."""
    grids = read_grids(path, path.name, log)
    wanted = [grid for grid in grids if squeezed(grid.sheet) in map(squeezed, hints.sheets)]
    if hints.sheets and len(grids) > 1 and not wanted:
        message = tr("{name} has no sheet “{sheet}”. Its sheets are: {sheets}.")
        sheets = ", ".join(grid.sheet for grid in grids)
        raise InputError(message.format(name=path.name, sheet=hints.sheets[0], sheets=sheets))
    choice = wanted or grids
    named = [grid for grid in choice if _is_called(grid, kind.words)]
    choice = named or [grid for grid in choice if not _is_called(grid, _ANY_KIND)] or choice[:1]
    problems = []
    for grid in choice:
        name = f"{path.name} ▸ {grid.sheet}" if grids[1:] else path.name
        try:
            entries = _read_sheet(grid, name, kind, hints, log)
        except InputError as error:
            problems.append(str(error))
            continue
        if len(grids) > 1 and len(wanted) != 1 and len(named) != 1:
            message = tr("{name} was read. For another sheet, name it under “Sheets”: {sheets}.")
            rest = ", ".join(each.sheet for each in grids if each is not grid)
            log.warn(message.format(name=name, sheets=rest))
        return entries
    raise InputError(problems[0] if problems else tr("{name} is empty.").format(name=path.name))


def _is_called(grid: Grid, words: str) -> bool:
    return bool(re.fullmatch(rf"({words})(s|ly|al|ofweek)?(factors?)?", squeezed(grid.sheet)))


def _read_sheet(grid: Grid, name: str, kind: FactorKind, hints: Hints, log: Log) -> list[Entry]:
    if grid.codes.size > MOST_FIGURES:
        message = tr(
            "{name} has more than {most:,} cells, which is too many for a table of factors."
        )
        raise InputError(message.format(name=name, most=MOST_FIGURES))
    header = _find_header(grid, name, kind, hints)
    if hints.group_columns and all(
        column_named(each, header.names) is None for each in hints.group_columns
    ):
        message = tr("{name} has no column “{column}”, so its groups are guessed.")
        log.warn(message.format(name=name, column=hints.group_columns[0]))
    rows = [
        row
        for row in range(header.row + 1, len(grid))
        if (grid.codes[row] != grid.codes[header.row]).any() and not titled_group(grid, row)
    ]
    figures = _figures(grid, name, rows, list(header.values))
    sigmas = _figures(grid, name, rows, [header.sigma] if header.sigma is not None else [])
    kept, periods, passed = [], [], []
    for at, row in enumerate(rows):
        texts, where = grid.texts(row), where_in(name, grid.lines[row])
        period = (
            None
            if np.isnan(figures[at]).all()
            else period_of_row(texts, header, hints.week_start, where)
        )
        if period is None:
            passed.append(f"{where}: {', '.join(filter(None, texts))[:60]}")
        else:
            kept.append(at)
            periods.append(period)
    groups, used = groups_of_rows(grid, name, header, [rows[at] for at in kept], periods)
    entries = [
        Entry(
            group_name(header.names[column]) if header.groups_across else group,
            across.within(period),
            value,
            sigmas[at, 0] if sigmas.size else math.nan,
            where_in(name, grid.lines[rows[at]]),
        )
        for at, group, period in zip(kept, groups, periods)
        for (column, across), value in zip(header.values.items(), figures[at].tolist())
        if not math.isnan(value)
    ]
    if not entries:
        raise InputError(tr("{name} has no numbers under its header.").format(name=name))
    log.warn_about(tr("These rows give no factor, and are passed over:"), passed)
    message = tr("{name}: groups from {groups}; factors from {values}.")
    named = (
        tr("the headings") if header.groups_across else ", ".join(header.names[at] for at in used)
    )
    values = ", ".join(header.names[at] for at in header.values)
    log.info(message.format(name=name, groups=named or tr("no column"), values=values))
    return entries


def _find_header(grid: Grid, name: str, kind: FactorKind, hints: Hints) -> FactorHeader:
    for row in range(min(len(grid) - 1, HEADER_SEARCH_ROWS)):
        header = read_header(
            grid, row, list(hints.group_columns), hourly=kind.hourly, own_column=kind.own_column
        )
        down = Period(**{part: getattr(_ANY_PERIOD, part) for part in header.keys})
        header.values = {
            at: each for at, each in header.values.items() if kind.fits(each.within(down))
        }
        # A title's few words may stand over columns of figures too.
        is_title = 2 * np.count_nonzero(grid.codes[row]) <= np.count_nonzero(grid.codes[row + 1])
        if header.values and not (is_title and len(header.values) < 4 and len(header.names) > 2):
            return header
    message = tr(
        "No factors of the kind wanted were recognized in {name}. It needs months, weekdays, hours "
        "or years as headings, or in a column beside the factors. Its first row reads: {cells}."
    )
    raise InputError(message.format(name=name, cells=", ".join(filter(None, grid.texts(0)))[:200]))


def _figures(grid: Grid, name: str, rows: list[int], columns: list[int]) -> np.ndarray:
    if not rows or not columns:
        return np.full((len(rows), len(columns)), np.nan)
    cells = grid.cells(rows, columns)
    bare = [each.rstrip("% ") if isinstance(each, str) else each for each in cells.values]
    numbers, doubtful = read_values(bare, plausible=(-150, 500))
    figures = numbers[cells.codes]
    # A row without a single number is a note or a heading.
    figures[~np.isfinite(figures).any(axis=1) & (len(columns) > 1)] = np.nan
    bad = np.argwhere(np.isinf(figures) | doubtful[cells.codes])
    if len(bad):
        message = tr(
            "{where}: “{value}” cannot be read as a number. Correct it, or leave it empty."
        )
        where = where_in(name, grid.lines[rows[bad[0, 0]]])
        raise InputError(
            message.format(where=where, value=cells.values[cells.codes[tuple(bad[0])]])
        )
    return figures


Kind = FactorKind  # its name in release 0.2.0
