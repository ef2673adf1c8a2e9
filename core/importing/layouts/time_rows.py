"""A row for each hour, shorter bin or whole day, with its volumes in one column or several."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...counts.rows import TOTAL
from ...errors import InputError
from ...language import tr
from ...tables.grid import each_cell
from ...tables.numbers import is_number
from ..fhwa.codes import part_of_hour
from ..found import DAY_MINUTES, TimesMark
from ..kinds import ALL, is_numbered
from .block import Block
from .columns import column_named, plain, squeezed
from .hours_across import warn_of_ends
from .measures import Measure, is_rate, is_something_else, measure_of
from .streams import RowStreams, warn_of_numbered_classes
from .vehicles import is_vehicle_list, read_vehicles
from .when import When, read_when


def read_time_rows(block: Block) -> None:
    block.reject_overlong(max(at for at, name in enumerate(block.header) if name))
    when = read_when(block, timed=True)
    block.reject_by_status()
    if is_vehicle_list(block, when):
        read_vehicles(block, when)
        return
    measures, streams = _measures(block), RowStreams(block)
    daily = "time" not in block.roles and not (when.clock[block.good] > 0).any()
    volumes = block.volumes(list(measures), daily=daily)
    numbered = [at for at, each in enumerate(measures.values()) if is_numbered(each.kind)]
    # An empty class had no vehicles, but one that is faulty leaves them all unknown.
    written = block.grid.codes[block.rows][:, np.array(list(measures))[numbered]] > 0
    volumes[np.ix_((written & np.isnan(volumes[:, numbered])).any(axis=1), numbered)] = np.nan
    if daily:
        _add_daily(block, when, streams, measures, volumes)
        return
    if (block.good & np.isnan(when.clock)).any():
        # Spreadsheets and GDAL write midnight as a bare date.
        when.clock = np.nan_to_num(when.clock)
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
    for measure, volume in zip(measures.values(), volumes.T):
        rows = block.good & ~np.isnan(volume)
        days = np.full((rows.sum(), TOTAL + 1), np.nan, np.float32)
        days[:, TOTAL] = volume[rows]
        block.found.add_days(streams.codes(measure)[rows], when.day[rows], days, block.lines[rows])
    block.found.warn(tr("No times of day were found, so each volume is taken as a whole day's."))
    block.tell(tr("A day's total a row."))


def _measures(block: Block) -> dict[int, Measure]:
    header, found = block.header, block.found
    names = found.options.names_for("volume")
    named = [at for name in names if (at := column_named(name, header)) is not None]
    numeric = [
        at
        for at, name in enumerate(header)
        if name and at not in block.roles.values() and _holds_numbers(block, at)
    ]
    guesses = {at: measure_of(header[at], insist=bool(named)) for at in named or numeric}
    measures = {at: measure for at, measure in guesses.items() if measure is not None}
    alike = defaultdict(list)
    for at, measure in measures.items():
        alike[measure].append(at)
    for measure, columns in alike.items():
        if len(columns) > 1 and named:  # the user's own labels, which add up like directions
            measures.update({at: measure._replace(direction=plain(header[at])) for at in columns})
        elif len(columns) > 1:
            measures.clear()
            break
    if not measures:
        message = tr(
            "{name}: it is not clear which columns hold the volumes. Name them under “Volume "
            "columns” in the advanced parameters. Its columns are: {columns}."
        )
        raise InputError(message.format(name=found.name, columns=", ".join(header[:40])))
    for at, (direction, lane, kind, _) in measures.items():
        parts = (direction, lane and f"lane {lane}", kind)
        block.taken[header[at]] = " ".join(["volume", *filter(None, parts)])
    if unused := [at for at in numeric if at not in measures]:
        has_whole = any(not any(each[:3]) for each in measures.values())
        in_doubt = not (has_whole or named) and any(_may_be_volume(block, at) for at in unused)
        message = tr("Columns of numbers that are not used: {columns}.")
        say = found.warn if in_doubt else found.tell
        say(message.format(columns=", ".join(header[at] for at in unused[:20])))
    if any(is_numbered(each.kind) for each in measures.values() if each.kind != ALL):
        warn_of_numbered_classes(block)
    return measures


def _may_be_volume(block: Block, column: int) -> bool:
    """Not an id, which never changes, nor a row's number, which never repeats."""
    distinct = len(block.cells(column).values)
    is_serial = distinct == len(block) and squeezed(block.header[column]) in ("number", "row", "")
    return distinct > 1 and not is_serial and not is_something_else(block.header[column])


def _holds_numbers(block: Block, column: int) -> bool:
    codes = block.grid.codes[block.rows, column]
    sample = codes[block.good & (codes > 0)][:200].tolist()
    return any(is_number(block.grid.values[code]) for code in sample)


def _spans(block: Block, when: When, streams: RowStreams) -> tuple[np.ndarray, np.ndarray]:
    """Each row's start, in minutes since 1970, and its length."""
    # Rounded, since a spreadsheet's times drift by a second.
    clock = np.round(np.nan_to_num(when.clock) - 0.01).astype(np.int64)
    time = when.day * DAY_MINUTES + clock
    if "part" in block.roles:
        cells = block.use("part")
        offset, minutes = each_cell(cells, part_of_hour, int).T
        block.reject(minutes == 0, "unknown time increment", cells)
        return time + offset, minutes
    minutes = np.where(when.minutes > 0, when.minutes, _steps(block, time, streams))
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
