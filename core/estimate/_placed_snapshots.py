"""Snapshots put on their roads, with a warning for rows that cannot all be right."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..arrays import run_starts
from ..counts.calendar import day_number
from ..counts.rows import read_sites
from ..factors.lookup import FactorLookup
from ..language import tr
from ..log import Log
from ..tables.dates import DateOrder
from ..tables.table import Table
from .photos import PhotoOfRoad, photos_of
from .placing import NO_ROAD, Placer
from .snapshots import Snapshot, SnapshotColumns, read_snapshot_columns

_LONGEST_VIEW, _SLACK_M = 1.25, 20.0  # a line and the pavement that it stands for differ a little
_OVERLAP_M = 5.0


@dataclass
class PlacedSnapshots:
    """`road` is each row's road, and NO_ROAD for a row that is not used."""

    table: Table
    columns: SnapshotColumns
    road: np.ndarray

    def photos(self, rows: np.ndarray, log: Log) -> dict[int, list[PhotoOfRoad]]:
        """A mask of rows as each road's photos."""
        by_road: dict[int, list[Snapshot]] = defaultdict(list)
        for snapshot in self.columns.snapshots(np.flatnonzero(rows)):
            by_road[int(self.road[snapshot.row])].append(snapshot)
        photos, unused = {}, rows.copy()
        for done, (road, snapshots) in enumerate(by_road.items()):
            log.progress(done / len(by_road))
            photos[road] = photos_of(snapshots)
            unused[[row.row for photo in photos[road] for row in photo.rows]] = False
        summary = tr(
            "These rows are not used, as their photo has both a total and its directions. Keep one "
            "or the other:"
        )
        self.table.warn(log, unused, "direction", summary)
        return photos


def place_snapshots(
    table: Table, placer: Placer, lookup: FactorLookup, order: DateOrder, log: Log
) -> PlacedSnapshots:
    sites = read_sites(table)
    road = np.array([place.road for place in placer.by_id(table, sites, log)], int)
    columns = read_snapshot_columns(table, order, log)
    road[~columns.usable] = NO_ROAD
    used = road != NO_ROAD
    holidays = {
        time: lookup.is_holiday(day_number(time.date())) for time in set(columns.time) if time
    }
    one_day = [
        not end or not time or end.date() == time.date()
        for time, end in zip(columns.time, columns.time_end)
    ]
    on_holiday = np.array([bool(time and holidays[time]) for time in columns.time], bool)
    summary = tr(
        "These photos were taken on a holiday or an unusual day, and may be far off. Use a photo "
        "of another day if you have one:"
    )
    table.warn(log, used & on_holiday & np.array(one_day, bool), "time", summary)
    metres = placer.road_lengths[road] if used.any() else np.zeros(len(road))
    room = np.where(metres > 0, _LONGEST_VIEW * metres + _SLACK_M, np.inf)
    too_long = used & (columns.numbers["length_m"] > room)
    summary = tr(
        "These photographed segments are longer than their road. Are they in meters, and on that "
        "road?"
    )
    table.warn(log, too_long, "length_m", summary)
    summary = tr(
        "These rows overlap another of the same road, photo and direction, so they are averaged. "
        "If they are the two directions, the AADT is halved: give each its direction."
    )
    table.warn(log, _overlapping(columns, road, room) & used & ~too_long, None, summary)
    return PlacedSnapshots(table, columns, road)


def _overlapping(columns: SnapshotColumns, road: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Rows of one view whose ends overlap or, without ends, that add up to more than the road."""
    views: dict[tuple, int] = {}
    keys = zip(road.tolist(), columns.time, columns.photo, columns.direction)
    view = np.array([views.setdefault(key, len(views)) for key in keys], int)
    if len(views) == len(view):
        return np.zeros(len(view), bool)
    start, end, length = (columns.numbers[name] for name in ("from_m", "to_m", "length_m"))
    found = np.isnan(end) & (np.bincount(view, length)[view] > room) & (np.bincount(view)[view] > 1)
    order = np.lexsort((start, view))
    into_last = start[order] < np.roll(end[order], 1) - _OVERLAP_M
    into_last[run_starts(view[order])] = False
    found[order] |= into_last | np.roll(into_last, -1)
    return found
