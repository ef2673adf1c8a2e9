"""A row for each hour, shorter bin or whole day, with its volumes in one column or several."""

from __future__ import annotations

import numpy as np

from ...arrays import run_lengths, run_starts
from ...counts.hour_rules import HOURLY_CEILING
from ...counts.rows import TOTAL
from ...errors import InputError
from ...language import tr
from ...tables.grid import each_cell
from .._quality.coverage import find_quality_columns, reject_flagged, reject_uncovered
from .._recognition.cells import is_unix_time
from .._recognition.hints import hints
from .._recognition.keys import find_keys
from .._recognition.relations import (
    by_hour,
    is_night,
    is_scaled_up,
    quietest_hour,
    scatters_like_rates,
)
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

_LEAST_RUN = 6


def read_time_rows(block: Block) -> None:
    block.reject_overlong(max((at for at, name in enumerate(block.header) if name), default=0))
    when = read_when(block, timed=True)
    find_quality_columns(block)
    block.reject_by_status()
    reject_flagged(block)
    if not block.good.any():
        return
    if is_vehicle_list(block, when):
        read_vehicles(block, when)
        return
    measures = volume_columns(block, when.clock)
    daily = "time" not in block.roles and not (when.clock[block.good] > 0).any()
    volumes = block.volumes(list(measures), daily=daily)
    numbered = [at for at, each in enumerate(measures.values()) if is_numbered(each.kind)]
    # An empty class had no vehicles, but one that is faulty leaves them all unknown.
    written = block.grid.codes[block.rows][:, np.array(list(measures))[numbered]] > 0
    volumes[np.ix_((written & np.isnan(volumes[:, numbered])).any(axis=1), numbered)] = np.nan
    traffic = np.nansum(volumes, axis=1)
    reject_uncovered(block, traffic)
    find_keys(block, when.day * DAY_MINUTES + np.nan_to_num(when.clock), traffic, list(measures))
    _refuse_shifted_clock(block, when, traffic)
    streams = RowStreams(block)
    if daily:
        _add_daily(block, when, streams, measures, volumes)
        return
    timed = block.good.sum()
    start, minutes = _spans(block, when, streams)
    if timed > 50 and 0 < block.good.sum() < timed / 3:  # the few that fit do so by chance
        message = tr("The rows of {name} are neither bins that fill hours nor single vehicles.")
        raise InputError(message.format(name=block.found.name))
    for (column, measure), volume in zip(measures.items(), volumes.T):
        if _holds_rates(block, column, volume, minutes):
            volume = volume * minutes / 60
            message = tr("“{column}” is taken as an hourly rate, not as the vehicles in each bin.")
            block.found.warn(message.format(column=block.header[column]))
        elif not block.found.options.profile.volumes_are:
            _refuse_too_busy(
                block, column, (volume * 60 / minutes.clip(1))[block.good & (minutes < 60)]
            )
            _warn_of_rates(block, column, volume, start, minutes, streams.of_row)
        rows, site = block.good & ~np.isnan(volume), block.column_sites.get(column, "")
        parts = (streams.codes(measure, site), start, minutes, volume, block.lines)
        block.found.add_bins(*(each[rows] for each in parts))
    lengths = ", ".join(map(str, np.unique(minutes[block.good])))
    block.tell(tr("A row for each {minutes} minutes.").format(minutes=lengths or 60))


def _holds_rates(block: Block, column: int, volume: np.ndarray, minutes: np.ndarray) -> bool:
    stated, heading = block.found.options.profile.volumes_are, block.header[column]
    if stated or not (minutes[block.good] < 60).any():
        return stated == "rates"
    rows = np.flatnonzero(block.good)
    return is_rate(heading) or hints(heading, "rate") or is_scaled_up(volume[rows], minutes[rows])


def _warn_of_rates(
    block: Block,
    column: int,
    volume: np.ndarray,
    start: np.ndarray,
    minutes: np.ndarray,
    stream: np.ndarray,
) -> None:
    rows = np.flatnonzero(block.good & (minutes <= 15))
    if not len(rows):
        return
    rows = rows[minutes[rows] == minutes[rows[0]]][:100_000]
    rows = rows[np.lexsort((start[rows], stream[rows]))]
    if scatters_like_rates(volume[rows], int(minutes[rows[0]])):
        message = tr(
            "“{column}” is taken as the vehicles in each bin, but it varies as much as hourly "
            "rates do. If it holds rates, say so under “Volumes are” in the import dialog."
        )
        block.found.warn(message.format(column=block.header[column]))


def _refuse_too_busy(block: Block, column: int, per_hour: np.ndarray) -> None:
    if len(per_hour) >= 20 and np.mean(per_hour > HOURLY_CEILING) > 0.05:
        message = tr(
            "{name}: as vehicles in each bin, “{column}” adds up to more than any road carries. "
            "If it holds hourly rates, say so under “Volumes are”."
        )
        raise InputError(message.format(name=block.found.name, column=block.header[column]))


def _refuse_shifted_clock(block: Block, when: When, traffic: np.ndarray) -> None:
    """Unix times are in UTC, which only the night can tell from the local clock."""
    column = block.roles.get("date")
    if column is None or block.found.options.profile.time_zone:
        return
    if block.share(column, is_unix_time) > 0.5:
        quietest = quietest_hour(by_hour(traffic[block.good], when.clock[block.good]))
        if quietest is not None and not is_night(quietest):
            message = tr(
                "{name} has Unix times, and its quietest hours start at {hour}:00 UTC, so that is "
                "not the clock at the road. Give the road's time zone."
            )
            raise InputError(message.format(name=block.found.name, hour=quietest))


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
    days = np.unique(when.day[block.good])
    if (
        len(days) > 2
        and np.diff(days).min() >= 28
        and len({str(each)[-2:] for each in days.astype("datetime64[D]")}) == 1
    ):
        message = tr("{name} has a row a month or a year, and so holds no daily counts.")
        raise InputError(message.format(name=block.found.name))
    for (column, measure), volume in zip(measures.items(), volumes.T):
        stream = streams.codes(measure, block.column_sites.get(column, ""))
        rows = block.good & ~np.isnan(volume)
        days = np.full((rows.sum(), TOTAL + 1), np.nan, np.float32)
        days[:, TOTAL] = volume[rows]
        block.found.add_days(stream[rows], when.day[rows], days, block.lines[rows])
    block.found.warn(tr("No times of day were found, so each volume is taken as a whole day's."))
    block.tell(tr("A day's total a row."))


def _spans(block: Block, when: When, streams: RowStreams) -> tuple[np.ndarray, np.ndarray]:
    """Each row's start, in minutes since 1970, and its length."""
    # Spreadsheets write midnight as a bare date, and their times drift by a second.
    clock = np.round(np.nan_to_num(when.clock) - 0.01).astype(np.int64)
    if not when.minutes.any():
        clock = _last_minutes(block, clock, np.nan_to_num(when.clock))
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


def _last_minutes(block: Block, clock: np.ndarray, exact: np.ndarray) -> np.ndarray:
    """Quarter hours that are stamped with their last reading: mostly 00:14, at times 00:13."""
    if block.good.sum() < 20 or np.mean(clock[block.good] % 15 == 14) < 0.5:
        return clock
    minute = np.floor(exact + 0.001).astype(np.int64)
    block.reject(minute % 15 < 12, "the time is out of step with the hour")
    return minute // 15 * 15 + 14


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
    minutes = np.where(60 % shortest == 0, shortest, 0)[streams.site]
    # A count at another bin length shows as a run of its own steps. The run's last row has it too.
    starts = run_starts(np.where(within, steps, 0))
    lengths = run_lengths(starts, len(steps))
    own = np.repeat(np.where(lengths >= _LEAST_RUN, (steps * within)[starts], 0), lengths)
    own = np.where(60 % np.maximum(own, 1) == 0, own, 0)
    ahead, behind = np.append(own, 0), np.append(0, own)
    own = np.where(
        ahead > 0, ahead, behind * (np.append(np.where(within, steps, 60), 60) >= behind)
    )
    if len(order):
        minutes[order] = np.where((own > 0) & (minutes[order] > 0), own, minutes[order])
    return minutes
