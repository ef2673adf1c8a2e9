"""A sheet of cells whose layout is not known yet, whatever kind of file it came from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain, count, islice
from typing import Any

import numpy as np

from ..errors import InputError
from ..ids import as_text
from ..language import tr
from .table import Column, NumberedRow, refuse_too_many

MOST_COLUMNS = 2_000
MOST_CELLS = 60_000_000
_CHUNK_ROWS = 2_000


@dataclass
class Grid:
    """`codes` indexes `values`, which holds each distinct cell once; code 0 is an empty cell.

    Empty rows are left out, and `lines` has each row's number as the user sees it.
    """

    sheet: str
    values: list[Any]
    codes: np.ndarray
    lines: np.ndarray

    def __len__(self) -> int:
        return len(self.lines)

    def texts(self, row: int) -> list[str]:
        return [as_text(self.values[code]) for code in self.codes[row].tolist()]

    def cells(self, rows: Any, columns: Any) -> Column:
        """One column's cells in these rows, or a block of them if `columns` is a list."""
        codes = self.codes[rows][:, columns] if np.ndim(columns) else self.codes[rows, columns]
        if codes.size < len(self.values):
            used, places = np.unique(codes, return_inverse=True)
        else:  # quicker than sorting
            present = np.bincount(codes.ravel()) > 0
            used, places = np.flatnonzero(present), (np.cumsum(present) - 1)[codes]
        values = [self.values[code] for code in used.tolist()]
        return Column("", values, places.astype(np.int32).reshape(codes.shape))

    def where(self, test: Callable[[Any], object]) -> np.ndarray:
        """Which cells pass a test."""
        return np.array([bool(test(value)) for value in self.values])[self.codes]


def each_cell(cells: Column, read: Callable[[Any], Any], kind: Any = None) -> np.ndarray:
    """`read` of every cell, called once for each distinct value."""
    return np.array([read(value) for value in cells.values], kind)[cells.codes]


def grid_of(name: str, sheet: str, rows: Iterable[NumberedRow]) -> Grid:
    seen: dict[Any, int] = defaultdict(count(1).__next__, {"": 0})
    blocks, lines = [], [np.empty(0, np.int32)]
    height = width = 0
    rows = iter(rows)
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        widths = np.array([len(cells) for _, cells in chunk])
        height, width = height + len(chunk), max(width, widths.max())
        refuse_too_many(name, height)
        refuse_too_wide(name, width, height)
        block = np.zeros((len(chunk), widths.max()), np.int32)
        flat = map(seen.__getitem__, chain.from_iterable(cells for _, cells in chunk))
        block[np.arange(widths.max()) < widths[:, None]] = np.fromiter(flat, np.int32)
        blocks.append(block)
        lines.append(np.array([line for line, _ in chunk], np.int32))
    values = [value.strip() if isinstance(value, str) else value for value in seen]
    tidy = np.array([code if value != "" else 0 for code, value in enumerate(values)], np.int32)
    codes = np.zeros((height, width), np.int32)
    for at, block in zip(count(0, _CHUNK_ROWS), blocks):
        codes[at : at + len(block), : block.shape[1]] = tidy[block]
    filled = codes.any(axis=1)
    return Grid(sheet, values, codes[filled], np.concatenate(lines)[filled])


def refuse_too_wide(name: str, columns: int, rows: int = 1) -> None:
    if columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        message = tr("{name} has more than {columns:,} columns or {cells:,} cells. Split it.")
        raise InputError(message.format(name=name, columns=MOST_COLUMNS, cells=MOST_CELLS))
