"""Delimited text as a grid, when no column names are known that could give its separator away."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import TextIO

from ..log import Log
from ._aligned import aligned_splitter
from .delimited import checked_lines, with_progress
from .grid import Grid, grid_of, refuse_too_wide
from .table import NumberedRow, refuse_too_many

_SAMPLE_LINES = 200
_SEPARATORS = "\t|;,"  # on a tie the comma loses, since it also marks decimals


def text_grid(file: TextIO, name: str, size: int, log: Log) -> Grid:
    def lines() -> Iterator[str]:
        file.seek(0)
        return with_progress(checked_lines(file, name), size, log)

    file.seek(0)
    sample = list(islice(checked_lines(file, name), _SAMPLE_LINES))
    separator = _separator(sample)
    if separator == " " and (split := aligned_splitter(sample)):
        return grid_of(name, "", enumerate(map(split, lines()), 1))
    try:
        return grid_of(name, "", _rows(lines(), separator, name))
    except csv.Error:
        # A stray quote must spoil its own line only, and not swallow those after it.
        rows = ((number, _split(line, separator)) for number, line in enumerate(lines(), 1))
        return grid_of(name, "", rows)


def _rows(lines: Iterator[str], separator: str, name: str) -> Iterator[NumberedRow]:
    if separator == " ":
        lines = (line.strip() for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    for cells in reader:
        refuse_too_many(name, line)
        refuse_too_wide(name, len(cells))
        if cells:
            yield line, cells
        line = reader.line_num + 1


def _split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True), [])
    except csv.Error:
        return line.rstrip("\r\n").split(separator)


def _separator(lines: list[str]) -> str:
    """The one that cuts the most lines into the same number of cells."""
    bare = [re.sub(r'"[^"]*"', "x", line) for line in lines if line.strip()]

    def agreement(separator: str) -> int:
        cuts = Counter(line.count(separator) for line in bare)
        return max((times * min(each, 3) for each, times in cuts.items()), default=0)

    best = max(_SEPARATORS, key=agreement)
    last = [line for line in bare[-20:] if re.match(r"\s*\d\S* +\S+ +\S", line)]
    if len(last) >= 15 and not any(best in line for line in last):
        return " "  # only a long title has separators
    return best if 3 * sum(best in line for line in bare) > len(bare) or len(bare) < 3 else " "
