"""A day a row and an hour a column, in one table or in several below one another."""

from __future__ import annotations

import numpy as np

from ...counts.rows import TOTAL, at_odds
from ...language import tr
from ...tables.grid import Grid
from ...tables.numbers import is_number
from .._quality.coverage import find_quality_columns, reject_flagged, reject_uncovered
from .._recognition.halves import split_halves
from .._recognition.hour_runs import half_day_run
from .._recognition.keys import find_keys
from .._recognition.relations import is_scaled_up
from .._recognition.times import find_times
from ..clock import read_clock
from ..days import NO_DAY, is_date
from ..fhwa.codes import part_of_hour
from ..fhwa.volumes import add_volumes
from ..found import DAY_MINUTES, FoundCounts
from .block import Block
from .columns import squeezed
from .hour_headings import HourColumns
from .measures import Measure, direction_named
from .streams import RowStreams
from .titles import Title, read_title
from .when import find_dates, read_when

_TOTALS = ("total", "dailytotal", "daytotal", "totalvolume", "dailyvolume")


def read_hours_across(
    grid: Grid, headings: dict[int, HourColumns], found: FoundCounts, depth: int = 1
) -> None:
    numeric = grid.where(is_number) if len(headings) > 1 else np.empty(0)
    headers, top, title = list(headings), 0, Title()
    for header, following in zip(headers, [*headers[1:], len(grid)]):
        hours, end = headings[header], following
        if following < len(grid):
            # The rows after the last with volumes are the next table's title.
            while end > header + 1 and not _has_counts(grid, end - 1, hours, numeric[end - 1]):
                end -= 1
        title = read_title(grid, range(top, header + (not depth))).following(title)
        if end > header + 1:
            _read_block(Block(grid, header, end, title, found, depth), hours)
        top = end


def _has_counts(grid: Grid, row: int, hours: HourColumns, numeric: np.ndarray) -> bool:
    """A title may hold a few numbers too, but it does not start with a date or a day."""
    before = [text for text in grid.texts(row)[: min(hours.columns)] if text]
    dated = any(is_date(text) or is_number(text) for text in before)
    is_label = any(text.endswith(":") for text in before)
    filled = numeric[min(hours.columns) :].sum()
    return filled >= 6 or (filled > 0 and dated and not is_label)


def _read_block(block: Block, hours: HourColumns) -> None:
    block.hours = hours.columns
    if not block.is_fixed:
        block.roles = {role: at for role, at in block.roles.items() if at not in hours.columns}
    find_times(block, set(hours.columns), timed=False)
    find_dates(block, set(hours.columns))
    block.reject_overlong(
        max(*hours.columns, *(at for at, name in enumerate(block.header) if name))
    )
    day = read_when(block, timed=False).day
    find_quality_columns(block)
    block.reject_by_status()
    reject_flagged(block)
    totals = [at for at, name in enumerate(block.header) if squeezed(name) in _TOTALS][:1]
    totals = block.columns_of("total")[:1] if block.is_fixed else totals
    block.roles.update(zip(["total"], totals))
    volumes = block.volumes([*hours.columns, *totals], daily=bool(totals))
    counted = volumes[:, : len(hours.columns)]
    total = volumes[:, -1] if totals else np.full(len(block), np.nan)
    has_hours = ~np.isnan(counted).all(axis=1)
    if (block.good & has_hours & at_odds(np.nansum(counted, axis=1), total)).any():
        block.found.warn(tr("Some totals are not the sum of their hours. The hours are used."))
    offset, minutes = _parts_of_hours(block)
    is_half = len(hours.columns) * hours.minutes == DAY_MINUTES // 2 and (
        "half" in block.roles or bool(half_day_run(block.header)) or _starts_at_twelve(block, hours)
    )
    late, ways, way = split_halves(block, counted) if is_half else (day < NO_DAY, [], day)
    traffic = np.nansum(volumes, axis=1)
    reject_uncovered(block, traffic)
    find_keys(block, day, traffic, hours.columns)
    streams = RowStreams(block)
    stream, good = streams.codes(Measure()), block.good
    for label, name in enumerate(ways):
        stream = np.where(way == label, streams.codes(Measure(direction_named(name))), stream)
    is_a_day = hours.starts.min() >= 0 and hours.starts.max() < DAY_MINUTES and not is_half
    if hours.minutes == 60 and is_a_day:
        days = np.full((len(block), TOTAL + 1), np.nan, np.float32)
        days[:, hours.starts // 60] = counted
        days[:, TOTAL] = np.where(has_hours, np.nan, total)
        parts = (stream, day, days, offset, minutes, block.lines)
        add_volumes(block.found, *(each[good] for each in parts))
    else:
        block.reject(~has_hours, "a total without its hours")
        rows, at = np.nonzero(~np.isnan(counted) & good[:, None])
        start = day[rows] * DAY_MINUTES + hours.starts[at] + late[rows] * DAY_MINUTES // 2
        length, volume = _bin_lengths(counted, hours)[rows], counted[rows, at]
        if _holds_rates(block, volume, length):
            volume = volume * length / 60
        block.found.add_bins(stream[rows], start, length, volume, block.lines[rows])
    tell_of_hours(block.found, hours)
    first, last = (block.header[hours.columns[at]] for at in (0, -1))
    block.taken[f"{first} … {last}"] = "volumes"
    block.tell(tr("A day a row."))


def _starts_at_twelve(block: Block, hours: HourColumns) -> bool:
    """A 12:00 that is followed by 1:00 could be midnight or noon."""
    first = read_clock(block.header[hours.columns[0]])
    return first is not None and first.start == DAY_MINUTES // 2 and not hours.starts[0]


def _bin_lengths(counted: np.ndarray, hours: HourColumns) -> np.ndarray:
    """For each row. An hourly count in a table of quarters fills only the first of each four."""
    filled, on_the_hour = ~np.isnan(counted), hours.starts % 60 == 0
    is_hourly = ~filled[:, ~on_the_hour].any(axis=1) & (filled.sum(axis=1) > 2)
    return np.where(is_hourly, 60, hours.minutes)


def _holds_rates(block: Block, volume: np.ndarray, minutes: np.ndarray) -> bool:
    stated = block.found.options.profile.volumes_are
    if not stated and is_scaled_up(volume, minutes):
        block.found.warn(tr("The volumes are taken as hourly rates, not as the vehicles in a bin."))
        return True
    return stated == "rates"


def tell_of_hours(found: FoundCounts, hours: HourColumns) -> None:
    if hours.by_end:
        warn_of_ends(found)
    if hours.starts.max() >= DAY_MINUTES:
        found.warn(tr("The hours after midnight are taken as those of the next day."))


def warn_of_ends(found: FoundCounts) -> None:
    if not found.options.times_mark:
        found.warn(
            tr(
                "Times are taken as the end of their interval: hour 1 is h00. If that is wrong, "
                "set “Times mark”."
            )
        )


def _parts_of_hours(block: Block) -> tuple[np.ndarray, np.ndarray]:
    if "part" not in block.roles:
        return np.zeros(len(block), int), np.full(len(block), 60)
    cells = block.use("part")
    offset, minutes = np.array([part_of_hour(each) for each in cells.values])[cells.codes].T
    block.reject(minutes == 0, "unknown time increment", cells)
    return offset, minutes
