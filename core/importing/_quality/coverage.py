"""Columns in which an agency says how far a row can be trusted."""

from __future__ import annotations

import numpy as np

from ..._yes_or_no import NO, YES
from ...ids import as_text
from ...language import tr
from ...tables.grid import each_cell
from ...tables.numbers import is_number
from .._recognition.cells import numbers_in
from .._recognition.hints import hints, words_of
from ..layouts.block import Block

LEAST_COVERAGE = 0.95
LEAST_SCALED_COVERAGE = 0.5
_YES = YES | {"j", "e", "s"}  # the initials of ja, estimated and substituted
_FILLED_IN = ("imput", "estim", "interpol", "gesch")


def find_quality_columns(block: Block) -> None:
    """A coverage is a share that is mostly whole. A flag is a yes or a no."""
    if block.is_fixed:
        return
    for at, heading in enumerate(block.header):
        if at in block.columns_in_use() or at in block.hours:
            continue
        if "coverage" not in block.roles and _is_coverage(block, at):
            block.roles["coverage"] = at
        elif "status" not in block.roles and len(words_of(heading)) <= 3:
            is_flag = block.share(at, lambda each: as_text(each).casefold() in _YES | NO) == 1
            is_status = "status" in words_of(heading) and not block.share(at, is_number)
            if (is_flag and hints(heading, "valid", "error")) or (
                is_status and hints(heading, "volume", "valid")
            ):
                block.roles["status"] = at


def _is_coverage(block: Block, column: int) -> bool:
    heading = block.header[column]
    is_hinted = hints(heading, "coverage", "scaled coverage")
    if not is_hinted and ("%" not in heading or hints(heading, "other", "class")):
        return False
    shares = _shares(block, column, block.sample)
    known = shares[~np.isnan(shares)]
    if not len(known) or known.min() < 0 or known.max() > 1.01:
        return False
    return is_hinted or bool(len(known) >= 20 and (known == 1).mean() > 0.7)


def _shares(block: Block, column: int, rows: np.ndarray) -> np.ndarray:
    numbers = numbers_in(block.grid, rows, column)
    cells = block.grid.cells(rows, column)
    if np.isnan(numbers).all():
        texts = [as_text(each).rstrip("% ").replace(",", ".") for each in cells.values]
        numbers = np.array(
            [float(each) if each.replace(".", "", 1).isdecimal() else np.nan for each in texts]
        )[cells.codes]
    return numbers / (100 if np.nanmax(numbers, initial=0) > 10 else 1)


def reject_flagged(block: Block) -> None:
    """Rows that a column of validity or of errors marks as bad."""
    if "status" not in block.roles:
        return
    heading, cells = block.header[block.roles["status"]], block.cells(block.roles["status"])
    said = each_cell(cells, lambda value: as_text(value).casefold(), object)
    if hints(heading, "valid", "error"):
        bad = NO if hints(heading, "valid") else _YES
        block.reject(np.isin(said, list(bad)), "marked as not valid", cells)
    if any(as_text(value).casefold().startswith(_FILLED_IN) for value in cells.values):
        message = tr("“{column}” marks some volumes as the agency's estimates. They are kept.")
        block.found.warn(message.format(column=heading))


def reject_uncovered(block: Block, volume: np.ndarray) -> None:
    """Rows that were counted for only part of their time. `volume` is each row's traffic."""
    if "coverage" not in block.roles:
        return
    column, found = block.roles["coverage"], block.found
    heading, cells = block.header[column], block.use("coverage")
    share = _shares(block, column, np.arange(block.rows.start, block.rows.stop))
    if hints(heading, "scaled coverage"):
        if hints(heading, "uptime"):  # a camera in the dark writes zeros
            block.reject((share < LEAST_SCALED_COVERAGE) & ~(volume > 0), "coverage too low", cells)
        if (block.good & (share < LEAST_SCALED_COVERAGE)).any():
            message = tr(
                "By “{column}”, coverage was under half in some rows. Their volumes are kept, as "
                "the agency's estimates for the whole time."
            )
            found.warn(message.format(column=heading))
    elif not found.options.keep_part_hours:
        block.reject(share < LEAST_COVERAGE, "coverage too low", cells)
