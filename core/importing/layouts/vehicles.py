"""A row for each vehicle, added up by the hour."""

from __future__ import annotations

import numpy as np

from ...arrays import repeats_earlier, runs
from ...language import tr
from .._recognition.cells import numbers_in
from .._recognition.hints import hints, spaced
from .._recognition.keys import find_vehicle_keys
from ..found import DAY_MINUTES, Stream
from ..kinds import ALL, CAR, CU_TRUCK, SU_TRUCK, TRUCK, UNCLASSIFIED, class_of
from .block import Block
from .measures import is_something_else, measure_of
from .streams import RowStreams
from .when import When

PART_HOUR = "part of an hour"
# Random arrivals leave a span empty one time in a hundred if this many are due in it.
_VEHICLES_THAT_RULE_OUT_CHANCE = 4.6
_MOST_AXLES = 15
_MOST_SECONDS_APART = 1800


def is_vehicle_list(block: Block, when: When) -> bool:
    """Its times fall anywhere, and no column is a volume. Axles are then a vehicle's own."""
    options, clock = block.found.options, when.clock[block.good]
    if "volume" in options.columns or not len(clock) or np.mean(clock % 5 > 0) < 0.5:
        return False
    if block.is_fixed:
        return not any("volume" in each.role for each in options.profile.columns)
    seconds = np.round((when.day[block.good] * DAY_MINUTES + clock) * 60)
    moments, rows_each = np.unique(seconds, return_counts=True)
    steps = np.diff(moments)
    if len(steps) >= 10:
        usual = np.median(steps)
        # Bins come at even steps, and events that are hours apart are no stream of traffic.
        is_even = usual >= 10 and np.mean(np.abs(steps - usual) <= 0.1 * usual) > 0.8
        is_even &= np.mean(rows_each == np.median(rows_each)) > 0.8
        if is_even or usual > _MOST_SECONDS_APART:
            return False
    free = (at for at in range(len(block.header)) if at not in block.roles.values())
    return not any(_is_volume(block, at) for at in free)


def _is_volume(block: Block, column: int) -> bool:
    """A wheelbase headed "Wb" has decimals, and a vehicle's number only rises."""
    heading = block.header[column]
    measure = measure_of(heading) or measure_of(spaced(heading))
    is_hinted = hints(heading, "volume") and not is_something_else(spaced(heading))
    if measure.axle_pairs if measure else not is_hinted:
        return False
    values = numbers_in(block.grid, block.sample, column)
    if measure is None and not (values > _MOST_AXLES).any():
        return False
    is_serial = len(values) > 10 and (np.diff(values) > 0).mean() > 0.95
    return bool((values % 1 == 0).mean() > 0.5 and not is_serial)


def read_vehicles(block: Block, when: When) -> None:
    block.reject(np.isnan(when.clock), "no time of day")
    if "number" in block.roles:
        block.reject(repeats_earlier(block.grid.codes[block.rows]), "repeats an earlier row")
    block.roles.pop("lane", None)
    find_vehicle_keys(block)
    streams = RowStreams(block, unknown_kind=UNCLASSIFIED)
    if "direction" in block.roles and block.header[block.roles["direction"]].lower() == "channel":
        streams.distinct = [
            each._replace(direction=f"channel {each.direction}") for each in streams.distinct
        ]
    time = when.day * DAY_MINUTES + when.clock
    rows = np.flatnonzero(block.good)
    rows = rows[np.lexsort((time[rows], streams.site[rows]))]
    # After a day with no vehicle at all, the counter was not there.
    session = np.cumsum(np.diff(time[rows], prepend=0) > DAY_MINUTES)
    for each in runs(streams.site[rows], session):
        _add_session(block, streams, rows[each], time[rows[each]])
    block.tell(tr("A vehicle a row."))


def _add_session(block: Block, streams: RowStreams, rows: np.ndarray, time: np.ndarray) -> None:
    first = int(time[0] // 60)
    hour = (time // 60).astype(int) - first
    totals = np.bincount(hour)
    whole = np.ones(len(totals), bool)
    for at, unseen in ((0, time[0] % 60), (-1, 60 - time[-1] % 60)):
        due = totals[at] * unseen / max(60 - unseen, 0.01)
        whole[at] &= due <= _VEHICLES_THAT_RULE_OUT_CHANCE or block.found.options.keep_part_hours
    block.found.reject(block.lines[rows[~whole[hour]]], PART_HOUR)
    lines = block.lines[rows[np.searchsorted(hour, np.arange(len(totals)))]]
    seen = {at: streams.distinct[at] for at in np.unique(streams.of_row[rows]).tolist()}
    kinds = {class_of(stream.kind) for stream in seen.values()} - {ALL, UNCLASSIFIED}
    classes = () if not kinds else (CAR, TRUCK) if TRUCK in kinds else (CAR, SU_TRUCK, CU_TRUCK)
    members: dict[Stream, list[int]] = {}
    for at, stream in seen.items():
        own = class_of(stream.kind)
        own = TRUCK if TRUCK in classes and own in (SU_TRUCK, CU_TRUCK) else own
        for each in (ALL, *classes):
            members.setdefault(stream._replace(kind=each), []).extend([at] * (each in (ALL, own)))
    start = (first + np.flatnonzero(whole)) * 60
    for stream, some in members.items():
        volume = np.bincount(hour, np.isin(streams.of_row[rows], some), len(totals))
        block.found.add_bins(block.found.codes([stream]), start, 60, volume[whole], lines[whole])
