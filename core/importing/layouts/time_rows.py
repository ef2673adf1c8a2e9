"""A row for each hour, shorter bin or whole day, with its volumes in one column or several."""

from __future__ import annotations

import numpy as np

from ...counts.rows import TOTAL
from ...language import tr
from ...tables.grid import each_cell
from ..fhwa.codes import part_of_hour
from ..found import DAY_MINUTES, TimesMark
from ..kinds import is_numbered
from .block import Block
from .columns import plain
from .hours_across import warn_of_ends
from .measures import Measure, is_rate
from .streams import RowStreams
from .vehicles import is_vehicle_list, read_vehicles
from .volume_columns import volume_columns
from .when import When, read_when


def read_time_rows(block: Block) -> None:
    block.reject_overlong(max(at for at, name in enumerate(block.header) if name))
    when = read_when(block, timed=True)
    block.reject_by_status()
    if not block.good.any():
        return
    if is_vehicle_list(block, when):
        read_vehicles(block, when)
        return
    measures, streams = volume_columns(block), RowStreams(block)
    daily = "time" not in block.roles and not (when.clock[block.good] > 0).any()
    volumes = block.volumes(list(measures), daily=daily)
    numbered = [at for at, each in enumerate(measures.values()) if is_numbered(each.kind)]
    # An empty class had no vehicles, but one that is faulty leaves them all unknown.
    written = block.grid.codes[block.rows][:, np.array(list(measures))[numbered]] > 0
    volumes[np.ix_((written & np.isnan(volumes[:, numbered])).any(axis=1), numbered)] = np.nan
    if daily:
        _add_daily(block, when, streams, measures, volumes)
        return
    start, minutes = _spans(block, when, streams)
    for (column, measure), volume in zip(measures.items(), volumes.T):
        if is_rate(block.header[column]) and (minutes[block.good] < 60).any():
            volume = volume * minutes / 60
            message = tr("“{column}” is taken as an hourly rate, not as the vehicles in each bin.")
            block.found.warn(message.format(column=block.header[column]))
        rows = block.good & ~np.isnan(volume)
        parts = (streams.codes(measure), start, minutes, volume, block.lines)
        block.found.add_bins(*(each[rows] for each in parts))
    lengths = ", ".join(map(str, np.unique(minutes[block.good])))
    block.tell(tr("A row for each {minutes} minutes.").format(minutes=lengths or 60))


def _add_daily(
    block: Block, when: When, streams: RowStreams, measures: dict[int, Measure], volumes: np.ndarray
) -> None:
    too_long = "the count is not of one day"
    if when.end_day is not None:
        block.reject(when.end_day > when.day + 1, too_long)
    if "duration" in block.roles:
        in_days = "day" in plain(block.header[block.roles["duration"]])
        block.reject(
            block.numbers("duration") != (1 if in_days else 24), too_long, block.use("duration")
        )
    for measure, volume in zip(measures.values(), volumes.T):
        rows = block.good & ~np.isnan(volume)
        days = np.full((rows.sum(), TOTAL + 1), np.nan, np.float32)
        days[:, TOTAL] = volume[rows]
        block.found.add_days(streams.codes(measure)[rows], when.day[rows], days, block.lines[rows])
    block.found.warn(tr("No times of day were found, so each volume is taken as a whole day's."))
    block.tell(tr("A day's total a row."))


def _spans(block: Block, when: When, streams: RowStreams) -> tuple[np.ndarray, np.ndarray]:
    """Each row's start, in minutes since 1970, and its length."""
    # Spreadsheets write midnight as a bare date, and their times drift by a second.
    clock = np.round(np.nan_to_num(when.clock) - 0.01).astype(np.int64)
    time = when.day * DAY_MINUTES + clock
    if "part" in block.roles:
        cells = block.use("part")
        offset, minutes = each_cell(cells, part_of_hour, int).T
        block.reject(minutes == 0, "unknown time increment", cells)
        return time + offset, minutes
    minutes = np.where(when.minutes > 0, when.minutes, _steps(block, time, streams))
    block.reject(60 % np.maximum(when.minutes, 1) > 0, "not a bin of an hour or less")
    block.reject(minutes == 0, "the times of this site are not a bin of an hour or less apart")
    minutes = np.maximum(minutes, 1)
    good = block.good & (when.minutes == 0)
    if good.any() and ((time + 1) % minutes == 0)[good].all() and minutes[good].min() > 1:
        time = time + 1 - minutes  # 00:14 and 00:29 are last minutes
    elif good.any() and _marks_ends(block, clock[good]):
        time = time - minutes * (when.minutes == 0)
        warn_of_ends(block.found)
    block.reject(time % minutes != 0, "the time is out of step with the hour")
    return time, minutes


def _marks_ends(block: Block, clock: np.ndarray) -> bool:
    if mark := block.found.options.times_mark:
        return mark == TimesMark.END
    heading = plain(block.header[block.roles.get("time", block.roles.get("date", 0))])
    return "end" in heading or bool(clock.max() == DAY_MINUTES and clock.min() > 0)


def _steps(block: Block, time: np.ndarray, streams: RowStreams) -> np.ndarray:
    """For each row, the shortest step that is common at its site; 0 if no bin is that long."""
    good = np.flatnonzero(block.good)
    order = good[np.lexsort((time[good], streams.of_row[good]))]
    steps = np.diff(time[order])
    within = (np.diff(streams.of_row[order]) == 0) & (steps > 0) & (steps <= 720)
    pairs, times = np.unique(
        streams.site[order][1:][within] * 1024 + steps[within], return_counts=True
    )
    sites = streams.site.max() + 1
    of_all = np.bincount(pairs // 1024, times, sites)
    common = pairs[times >= 0.02 * of_all[pairs // 1024]]
    shortest = np.full(sites, 1024)
    np.minimum.at(shortest, common // 1024, common % 1024)
    # A site with a lone row goes by the other sites; one with few rows may have skipped hours.
    usual = int(np.median(shortest[of_all > 0])) if len(pairs) else 60
    shortest[(of_all == 0) | ((of_all < 6) & (shortest % 60 == 0))] = min(usual, 60)
    return np.where(60 % shortest == 0, shortest, 0)[streams.site]
