"""A day a row and an hour a column, in one table or in several below one another."""

from __future__ import annotations

import numpy as np

from ...counts.rows import TOTAL, at_odds
from ...language import tr
from ...tables.grid import Grid
from ...tables.numbers import is_number
from ..days import is_date
from ..fhwa.codes import part_of_hour
from ..fhwa.volumes import add_volumes
from ..found import DAY_MINUTES, Found
from .block import Block
from .columns import squeezed
from .hour_headings import Hours
from .streams import RowStreams
from .titles import Title, read_title
from .when import find_dates, read_when

_TOTALS = ("total", "dailytotal", "daytotal", "totalvolume", "dailyvolume")


def read_hours_across(grid: Grid, headings: dict[int, Hours], found: Found) -> None:
    numeric = grid.where(is_number) if len(headings) > 1 else np.empty(0)
    headers, top, title = list(headings), 0, Title()
    for header, following in zip(headers, [*headers[1:], len(grid)]):
        hours, end = headings[header], following
        if following < len(grid):
            # The rows after the last with volumes are the next table's title.
            while end > header + 1 and not _has_counts(grid, end - 1, hours, numeric[end - 1]):
                end -= 1
        title = read_title(grid, range(top, header)).following(title)
        if end > header + 1:
            _read_block(Block(grid, header, end, title, found), hours)
        top = end


def _has_counts(grid: Grid, row: int, hours: Hours, numeric: np.ndarray) -> bool:
    """A title may hold a few numbers too, but it does not start with a date or a day."""
    before = [text for text in grid.texts(row)[: min(hours.columns)] if text]
    dated = any(is_date(text) or is_number(text) for text in before)
    is_label = any(text.endswith(":") for text in before)
    filled = numeric[min(hours.columns) :].sum()
    return filled >= 6 or (filled > 0 and dated and not is_label)


def _read_block(block: Block, hours: Hours) -> None:
    find_dates(block, set(hours.columns))
    block.reject_overlong(max(at for at, name in enumerate(block.header) if name))
    day = read_when(block, timed=False).day
    block.reject_by_status()
    streams = RowStreams(block)
    totals = [at for at, name in enumerate(block.header) if squeezed(name) in _TOTALS][:1]
    volumes = block.volumes([*hours.columns, *totals], daily=bool(totals))
    counted = volumes[:, : len(hours.columns)]
    total = volumes[:, -1] if totals else np.full(len(block), np.nan)
    has_hours = ~np.isnan(counted).all(axis=1)
    if (block.good & has_hours & at_odds(np.nansum(counted, axis=1), total)).any():
        block.found.warn(tr("Some totals are not the sum of their hours. The hours are used."))
    offset, minutes = _parts_of_hours(block)
    stream, good = streams.codes(), block.good
    if hours.minutes == 60 and hours.starts.min() >= 0 and hours.starts.max() < DAY_MINUTES:
        days = np.full((len(block), TOTAL + 1), np.nan, np.float32)
        days[:, hours.starts // 60] = counted
        days[:, TOTAL] = np.where(has_hours, np.nan, total)
        parts = (stream, day, days, offset, minutes, block.lines)
        add_volumes(block.found, *(each[good] for each in parts))
    else:
        block.reject(~has_hours, "a total without its hours")
        rows, at = np.nonzero(~np.isnan(counted) & good[:, None])
        start = day[rows] * DAY_MINUTES + hours.starts[at]
        block.found.add_bins(
            stream[rows], start, hours.minutes, counted[rows, at], block.lines[rows]
        )
    tell_of_hours(block.found, hours)
    first, last = (block.header[hours.columns[at]] for at in (0, -1))
    block.taken[f"{first} … {last}"] = "volumes"
    block.tell(tr("A day a row."))


def tell_of_hours(found: Found, hours: Hours) -> None:
    if hours.by_end:
        warn_of_ends(found)
    if hours.starts.max() >= DAY_MINUTES:
        found.warn(tr("The hours after midnight are taken as those of the next day."))


def warn_of_ends(found: Found) -> None:
    if not found.options.times_mark:
        found.warn(
            tr(
                "Times are taken as the end of their interval: hour 1 is h00. If that is wrong, "
                "set “Times mark” under the advanced parameters."
            )
        )


def _parts_of_hours(block: Block) -> tuple[np.ndarray, np.ndarray]:
    if "part" not in block.roles:
        return np.zeros(len(block), int), np.full(len(block), 60)
    cells = block.use("part")
    offset, minutes = np.array([part_of_hour(each) for each in cells.values])[cells.codes].T
    block.reject(minutes == 0, "unknown time increment", cells)
    return offset, minutes
