"""Classification records that have been through a spreadsheet. They cannot go to the general
reader, which would take a grouping of four classes for the first four of thirteen."""

from __future__ import annotations

import math
import re

import numpy as np

from ...ids import as_text
from ...tables.grid import Grid
from ...tables.numbers import read_values
from ...tables.table import HEADER_SEARCH_ROWS
from ..found import FoundCounts
from .piped import class_header, read_piped

_ROWS_AT_ONCE = 20_000


def read_class_grid(grid: Grid, found: FoundCounts) -> bool:
    """Add the grid's records, if it has FHWA's header for them. Returns whether it has."""
    if found.options.columns:
        return False
    for row in range(min(len(grid), HEADER_SEARCH_ROWS)):
        line = "|".join(grid.texts(row))
        if header := class_header(line):
            break
    else:
        return False
    plain = [re.sub(r"[|\n]", " ", as_text(value)) for value in grid.values]
    numbers = read_values(grid.values, whole=True)[0].tolist()
    as_numbers = np.array(list(map(_as_number, plain, numbers)), object)
    as_ids = np.array([re.sub(r"^(\d+)[.,]0$", r"\1", text) for text in plain], object)
    site, blocks = header.index("stationid"), [(int(grid.lines[row]), line + "\n")]
    for start in range(row + 1, len(grid), _ROWS_AT_ONCE):
        codes, lines = (each[start : start + _ROWS_AT_ONCE] for each in (grid.codes, grid.lines))
        cells = as_numbers[codes]
        cells[:, site] = as_ids[codes[:, site]]
        # Empty lines stand for those that the grid left out, so that each keeps its number.
        ends = ("\n" * gap for gap in np.diff(lines, append=lines[-1] + 1).tolist())
        records = (_record(each, len(header)) + end for each, end in zip(cells.tolist(), ends))
        blocks.append((int(lines[0]), "".join(records)))
    read_piped(blocks, found)
    return True


def _as_number(text: str, number: float) -> str:
    return "" if math.isnan(number) else str(int(number)) if number.is_integer() else text


def _record(cells: list[str], fields: int) -> str:
    """A row with more values than its header keeps them, and is rejected for that."""
    return "|".join([*cells[:fields], *filter(None, cells[fields:])])
