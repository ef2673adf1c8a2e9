"""Where a table's rows start, and which rows above them, if any, name its columns."""

from __future__ import annotations

import re
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...tables.grid import Grid
from ...tables.numbers import is_number
from ..clock import is_clock
from ..days import is_date
from .cells import is_packed_date

_SEARCH_ROWS = 100
_MOST_ROWS_BETWEEN = 4


class CountHeader(NamedTuple):
    """`row` is the last row above the data, or -1. Headings take `depth` rows: 0, 1 or 2."""

    row: int
    depth: int = 1


def headings_of(grid: Grid, header: CountHeader) -> list[str]:
    """Two rows are joined. An upper cell also covers the repeating headings to its right."""
    if not header.depth:
        return [f"column {at + 1}" for at in range(grid.codes.shape[1])]
    lower = grid.texts(header.row)
    if header.depth == 1 or not header.row:
        return lower
    uses, joined, last = Counter(lower), [], ""
    for above, below in zip(grid.texts(header.row - 1), lower):
        last = above or last
        joined.append(f"{last if below and uses[below] > 1 else above} {below}".strip())
    return joined


def find_header(grid: Grid, by_words: int | None) -> CountHeader | None:
    """`by_words` is the row whose words sound most like headings. The rows below must agree."""
    body = first_dated_row(grid)
    if body is None:
        return None if by_words is None else CountHeader(by_words)
    filled = (grid.codes[body : body + 20] > 0).mean(axis=0) > 0.5
    near = range(max(body - _MOST_ROWS_BETWEEN, 0), body)
    covering = [row for row in near if _covers(grid, row, filled)]
    if by_words is not None and by_words >= body and _when_column(grid, by_words) is None:
        return CountHeader(by_words)  # what looked like rows of data was a title
    if by_words is not None and by_words < body:
        has_gap = not grid.codes[by_words, _when_column(grid, body)]
        if has_gap and {by_words, by_words + 1} <= set(covering):
            return CountHeader(by_words + 1, 2)
        widths = [(grid.codes[row, filled] > 0).sum() for row in (by_words, *covering)]
        if (by_words in covering and widths[0] >= widths[-1]) or (
            not covering and not _is_title(grid, by_words, filled)
        ):
            return _with_depth(grid, by_words, filled)
    return _with_depth(grid, covering[-1], filled) if covering else CountHeader(body - 1, 0)


def first_dated_row(grid: Grid) -> int | None:
    """The first of three rows in a row that have a date or a time in the same column."""
    columns: list[int | None] = []
    for row in range(min(len(grid), _SEARCH_ROWS)):
        columns.append(_when_column(grid, row))
        if row >= 2 and columns[-1] is not None and len(set(columns[-3:])) == 1:
            return row - 2
    return None


def _when_column(grid: Grid, row: int) -> int | None:
    texts = grid.texts(row)[:60]
    if sum(map(bool, texts)) < 2 or _is_label(texts):
        return None
    marks = [(rank, at) for at, text in enumerate(texts) if (rank := _when_rank(text))]
    return min(marks)[1] if marks else None


@lru_cache(maxsize=8192)
def _when_rank(text: str) -> int:
    """1 for a date, 2 for a time, 3 for a date in one number, and 0 for anything else."""
    if text.isdecimal():
        return 3 * (len(text) >= 8 and is_packed_date(text))
    if not 3 <= len(text) <= 60 or not re.search(r"\d.*\d|\d ?[apAP]", text):
        return 0
    return 1 if is_date(text) else 2 * is_clock(text)


def _is_label(texts: list[str]) -> bool:
    return bool(re.match(r"[^\d:]+:", next(filter(None, texts), "")))


def _is_title(grid: Grid, row: int, filled: np.ndarray) -> bool:
    return bool(_is_label(grid.texts(row)) or 2 * (grid.codes[row, filled] > 0).sum() < sum(filled))


def _covers(grid: Grid, row: int, filled: np.ndarray) -> bool:
    """Numbers pass for headings, as ids of sites, but a row with a date is data or a title."""
    return not _is_title(grid, row, filled) and not any(map(is_date, grid.texts(row)))


def _with_depth(grid: Grid, row: int, filled: np.ndarray) -> CountHeader:
    """Headings that repeat need the row above to tell them apart."""
    names = [text for text, used in zip(grid.texts(row), filled) if used and text]
    if not row or len(set(names)) == len(names):
        return CountHeader(row)
    above = grid.texts(row - 1)
    is_heading = any(above[1:]) and not _is_label(above) and not any(map(is_number, above))
    return CountHeader(row, 2 if is_heading else 1)
