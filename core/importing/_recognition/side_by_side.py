"""Printed pages that have the morning beside the afternoon, rewritten with one below the other."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...arrays import run_lengths, run_starts
from ...ids import as_text
from ...tables.grid import Grid, each_cell
from ..clock import read_clock
from ..days import is_date, weekday_named

_MOST_ROWS = 50_000  # a report of this kind is made for print
_NOON = 720
_ROWS_A_HALF = (12, 24, 48, 72, 144)
_MORNING = re.compile(r"(?i)morning|a\.? ?m\.?")
_AFTERNOON = re.compile(r"(?i)afternoon|evening|p\.? ?m\.?")
_SAYS_AFTERNOON = re.compile(rf"(?i)\b(?:{_AFTERNOON.pattern[4:]})(?!\w)")


def stacked(grid: Grid) -> Grid:
    """The grid itself if it has no such page. Both halves of a row keep its line number."""
    if len(grid) > _MOST_ROWS:
        return grid
    for side in range(min(grid.codes.shape[1] - 2, 3)):
        pages = [(rows, _pairs(grid, rows, side)) for rows in _mornings(grid, side)]
        if pages and all(pairs for _, pairs in pages):
            return _rewritten(grid, side, pages)
    return grid


def _clocks(grid: Grid, rows: slice | np.ndarray, column: int) -> np.ndarray:
    def start(value: object) -> float:
        clock = read_clock(value)
        is_time = clock is not None and (not clock.bare or isinstance(value, float))
        return clock.start if clock and is_time else np.nan

    return each_cell(grid.cells(rows, column), start, float)


def _is_half_a_day(clocks: np.ndarray) -> bool:
    even = np.arange(len(clocks)) * _NOON / len(clocks)
    return len(clocks) in _ROWS_A_HALF and bool((clocks % _NOON == even).all())


def _mornings(grid: Grid, side: int) -> list[np.ndarray]:
    """The rows of each run of times from midnight to noon, under a heading."""
    clocks = _clocks(grid, slice(None), side)
    starts = run_starts(np.isnan(clocks))
    runs = (np.arange(at, at + n) for at, n in zip(starts, run_lengths(starts, len(clocks))))
    return [
        rows
        for rows in runs
        if rows[0] and clocks[rows[-1]] < _NOON and _is_half_a_day(clocks[rows])
    ]


def _pairs(grid: Grid, rows: np.ndarray, side: int) -> dict[int, int]:
    """For each column of the morning, its afternoon's. Empty unless every column has its pair."""
    names = grid.texts(rows[0] - 1)
    filled = (grid.codes[rows] > 0).sum(axis=0)
    # Beside quarter hours, a column that is filled once an hour holds their sums.
    least = 12 if len(rows) > 12 else 0
    columns = [at for at in range(side + 1, len(names)) if filled[at] > least]
    again = next((at for at in columns if _is_afternoon(grid, rows, at)), None)
    if again is None:
        early, late = columns[::2], columns[1::2]
        fits = [
            bool(_MORNING.fullmatch(names[a]) and _AFTERNOON.fullmatch(names[b]))
            for a, b in zip(early, late)
        ]
    else:
        early, late = [at for at in columns if at < again], [at for at in columns if at > again]
        fits = [names[a] == names[b] for a, b in zip(early, late)]
    return dict(zip(early, late)) if len(early) == len(late) and all(fits) else {}


def _is_afternoon(grid: Grid, rows: np.ndarray, column: int) -> bool:
    clocks = _clocks(grid, rows, column)
    is_said = _SAYS_AFTERNOON.search(grid.texts(rows[0] - 1)[column])
    return _is_half_a_day(clocks) and bool(clocks[-1] > _NOON or is_said)


def _rewritten(grid: Grid, side: int, pages: list[tuple[np.ndarray, dict[int, int]]]) -> Grid:
    code_of = {value: code for code, value in reversed(list(enumerate(grid.values)))}
    values, codes, parts, lines, top = list(grid.values), grid.codes.copy(), [], [], 0

    def code(text: str) -> int:
        if text not in code_of:
            code_of[text] = len(values)
            values.append(text)
        return code_of[text]

    for rows, pairs in pages:
        early, head = list(pairs), rows[0] - 1
        day = np.tile(codes[rows], (2, 1))
        day[:, side:] = 0
        day[:, early] = np.vstack([codes[rows][:, early], codes[rows][:, list(pairs.values())]])
        minutes = np.arange(len(day)) * _NOON // len(rows)
        day[:, side] = [code(f"{each // 60:02d}:{each % 60:02d}") for each in minutes.tolist()]
        headings = [_heading(grid, head, at) for at in early]
        codes[head, side:] = 0
        codes[head, [side, *early]] = [code("Time"), *headings]
        parts += [codes[top : rows[0]], day]
        lines += [grid.lines[top : rows[0]], np.tile(grid.lines[rows], 2)]
        top = rows[-1] + 1
    codes, numbers = np.vstack([*parts, codes[top:]]), np.concatenate([*lines, grid.lines[top:]])
    return replace(grid, values=values, codes=codes, lines=numbers)


def _heading(grid: Grid, head: int, column: int) -> int:
    """A column "Morning" takes the heading above it, unless that is its day."""
    if not _MORNING.fullmatch(grid.texts(head)[column]):
        return int(grid.codes[head, column])
    above = grid.codes[head - 1, column] if head else 0
    is_day = is_date(grid.values[above]) or weekday_named(as_text(grid.values[above])) >= 0
    return 0 if is_day else int(above)
