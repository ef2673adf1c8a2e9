"""Lanes that were dead or stuck while the others counted. In their sum, no rule could tell."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...arrays import known_median, run_of_row, run_starts, runs
from ...counts.calendar import weekday_of
from ...counts.exclusions import Exclusions
from ...counts.hour_rules import STUCK_LEAST_HOURS, VEHICLES_THAT_RULE_OUT_ZERO, screen_hours
from ...counts.rows import TOTAL, CountRows
from ...language import tr
from ...log import Log
from ...tables.table import Table
from ..found import Days, FoundCounts, Stream, day_keys

DEAD_LANE = "this lane was dead or stuck while the others counted"
_SAMPLE_STEP, _SAMPLED_DAYS = 5, 40
_LEAST_STUCK = 5  # vehicles an hour; fewer repeat by chance


def without_kind(found: FoundCounts) -> np.ndarray:
    """For each stream, a number that it shares with the other classes of its lane."""
    return _numbered([each._replace(kind="") for each in found.streams])


def blank_dead_lanes(days: Days, found: FoundCounts, blame: Callable[..., None]) -> None:
    """Judge each lane by the hourly quality rules. Its faulty hours are emptied in place, and so
    are those of a row for all lanes. `days` is in order of stream and day."""
    streams = list(found.streams)
    is_lane = np.array([bool(each.lane) for each in streams], bool)
    if not is_lane[days.stream].any():
        return
    road_of = _numbered([each._replace(lane="", kind="") for each in streams])
    lane_of = without_kind(found)
    road, in_lanes = road_of[days.stream], is_lane[days.stream]
    keys = day_keys(road, days.day)
    odd = _looks_odd(days) & in_lanes
    odd_days = np.unique(keys[odd])
    # Of a long count, a sample of the other days shows the rules what is usual.
    is_short = np.bincount(days.stream)[days.stream] < _SAMPLE_STEP * _SAMPLED_DAYS
    usual = np.isin(road, road[odd]) & (is_short | (days.day % _SAMPLE_STEP == 0))
    rows = np.flatnonzero(in_lanes & (usual | np.isin(keys, odd_days)))
    if not len(rows):
        return
    rows = rows[np.argsort(day_keys(lane_of[days.stream[rows]], days.day[rows]), kind="stable")]
    starts = run_starts(lane_of[days.stream[rows]], days.day[rows])
    stream, day = days.stream[rows[starts]], days.day[rows[starts]]
    volumes = np.fmax.reduceat(days.volumes[rows], starts)  # the total, or the busiest class
    road_days, of_lane = np.unique(day_keys(road_of[stream], day), return_inverse=True)
    working = np.zeros((len(road_days), TOTAL + 1), bool)
    faulty = _faults(lane_of[stream], day, volumes, found, [streams[at] for at in stream.tolist()])
    np.logical_or.at(working, of_lane, (volumes > 0) & ~faulty)
    faulty &= np.isin(road_days, odd_days)[of_lane, None]
    faulty &= working[of_lane]  # if all lanes fail at once, their sum shows it
    cells = np.zeros(days.volumes.shape, bool)
    cells[rows] = faulty[run_of_row(starts, len(rows))]
    blame(days, cells, DEAD_LANE)
    tainted = np.zeros_like(working)
    np.logical_or.at(tainted, of_lane[faulty.any(axis=1)], faulty[faulty.any(axis=1)])
    wholes = np.flatnonzero(~in_lanes & np.isin(keys, road_days))
    cells[wholes] = tainted[np.searchsorted(road_days, keys[wholes])]
    days.volumes[cells] = np.nan


def _numbered(streams: list[Stream]) -> np.ndarray:
    codes: dict[Stream, int] = {}
    return np.array([codes.setdefault(each, len(codes)) for each in streams], np.int64)


def _looks_odd(days: Days) -> np.ndarray:
    """A quick look for rows that the rules need to see: zeros where the lane usually has
    traffic, or a value that repeats."""
    volumes = days.volumes
    same = (volumes[:, 1:TOTAL] == volumes[:, : TOTAL - 1]) & (volumes[:, 1:TOTAL] > _LEAST_STUCK)
    for _ in range(STUCK_LEAST_HOURS - 2):
        same = same[:, 1:] & same[:, :-1]
    starts = run_starts(days.stream)
    totals = np.add.reduceat(np.fmax(volumes, 0), starts)
    usual = totals / np.maximum(np.add.reduceat(volumes > 0, starts, dtype=np.int32), 1)
    rows, hours = np.nonzero(volumes == 0)
    due = usual[run_of_row(starts, len(volumes))[rows], hours]
    is_missed = np.bincount(rows, due, len(volumes)) > VEHICLES_THAT_RULE_OUT_ZERO
    return is_missed | (volumes[:, :TOTAL] == 0).all(axis=1) | same.any(axis=1)


def _faults(
    lane: np.ndarray,
    day: np.ndarray,
    volumes: np.ndarray,
    found: FoundCounts,
    streams: list[Stream],
) -> np.ndarray:
    """What the rules would leave out, but for the hours in which a lane is usually shut."""
    judged, none = volumes.astype(float), np.zeros(len(day), np.int64)
    row = np.arange(len(day))
    table = Table("", {}, row)
    counts = CountRows(
        table, [""] * (lane.max() + 1), [""], lane, none, day.astype(int), none, judged, row
    )
    screen_hours(counts, _Unlisted(), Log())
    faulty = np.isnan(judged) & ~np.isnan(volumes)
    silent = []
    for rows in runs(lane):
        found.log.progress(0.6)
        if faulty[rows].any():
            own, weekend = volumes[rows], weekday_of(day[rows]) >= 5
            alive = np.nansum(own, axis=1) > 0
            usual = np.array([known_median(own[alive & (weekend == each)]) for each in (0, 1)])
            usual = np.where(np.isnan(usual), usual[::-1] * (weekend.sum() < 8), usual)
            faulty[rows] &= (own > 0) | (usual[weekend.astype(int)] > 0)
            if not alive.any():
                site, _, direction, name = streams[rows.start][:4]
                silent.append(" ".join(filter(None, (site, direction, f"lane {name}"))))
    summary = tr(
        "These lanes hold nothing but zeros, and are taken as unused. If they carry traffic, "
        "their sites' volumes are too low:"
    )
    found.log.warn_about(summary, silent)
    return faulty


class _Unlisted(Exclusions):
    """Rejected rows list the faults instead."""

    def note(self, counts: CountRows, cells: np.ndarray, reason: str) -> None:
        """Nothing is kept."""
