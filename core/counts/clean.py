"""From rows by direction and class to one checked row a site and day."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import ratio, run_lengths, run_of_row, run_starts, sum_by
from ..directions import BOTH_WAYS, Split
from ..log import Log
from .calendar import year_of
from .day_rules import screen_days
from .exclusions import CONFLICTING_ROWS, MISSING_CLASS, MISSING_DIRECTION, REPEATED_ROW, Exclusions
from .hour_rules import screen_hours
from .rows import ALL, CAR, CU_TRUCK, SU_TRUCK, TOTAL, TRUCK, CountRows


@dataclass
class CleanCounts:
    """`days` has all vehicles in all directions, by site and day.

    `parts` has the single directions behind them, and `part_of` their row in `days`.
    `truck_shares` has, for each day, the shares of all, single-unit and combination trucks.
    """

    days: CountRows
    parts: CountRows
    part_of: np.ndarray
    one_direction: np.ndarray
    truck_shares: np.ndarray
    excluded: Exclusions

    def parts_of(self, rows: slice) -> slice:
        start, stop = np.searchsorted(self.part_of, [rows.start, rows.stop])
        return slice(start, stop)

    def split(self, rows: slice) -> Split:
        """The busiest direction over these days, and its share of the traffic."""
        parts = self.parts_of(rows)
        if parts.start == parts.stop:
            return Split()
        kept = ~np.isnan(self.days.volumes[self.part_of[parts]])
        volumes = np.nansum(self.parts.volumes[parts] * kept, axis=1)
        by_direction = np.bincount(self.parts.direction[parts], volumes)
        label = self.parts.directions[by_direction.argmax()]
        if self.one_direction[rows].all():
            return Split(label if np.count_nonzero(by_direction) == 1 else BOTH_WAYS, 1)
        if np.count_nonzero(by_direction) < 2:
            return Split()
        return Split(label, float(by_direction.max() / by_direction.sum()))

    def trucks(self, rows: slice) -> np.ndarray:
        """The three truck shares over these days; NaN where the counts do not tell."""
        shares = self.truck_shares[rows]
        if np.isnan(shares).all():
            return shares[0]
        weights = np.nansum(self.days.volumes[rows], axis=1)[:, None] * ~np.isnan(shares)
        return ratio(np.nansum(shares * weights, axis=0), weights.sum(axis=0))


def clean_counts(counts: CountRows, log: Log, *, continuous: bool) -> CleanCounts:
    """Apply the quality rules. A short count starts and ends mid-day, so it skips the day rules."""
    excluded = Exclusions()
    streams, truck_shares = _add_classes(_merge_repeats(counts, excluded), excluded)
    was_counted = ~np.isnan(streams.volumes)
    screen_hours(streams, excluded, log)
    faulty = was_counted & np.isnan(streams.volumes)
    clean = _add_directions(streams, faulty, truck_shares, excluded, continuous)
    if continuous:
        screen_days(clean.days, excluded)
    return clean


def _merge_repeats(counts: CountRows, excluded: Exclusions) -> CountRows:
    """One row for each site, direction, day and class. Hours that repeats dispute are dropped."""
    counts = counts.take(np.lexsort((counts.veh_class, counts.day, counts.direction, counts.site)))
    starts = run_starts(counts.site, counts.direction, counts.day, counts.veh_class)
    if len(starts) == len(counts):
        return counts
    merged, run = counts.take(starts), run_of_row(starts, len(counts))
    merged.volumes = np.fmax.reduceat(counts.volumes, starts)
    disputed = merged.volumes > np.fmin.reduceat(counts.volumes, starts)
    filled = ~np.isnan(counts.volumes)
    excluded.note(counts, disputed[run] & filled, CONFLICTING_ROWS)
    repeated = (np.add.reduceat(filled, starts, dtype=np.int32) > 1) & ~disputed
    repeats = repeated[run] & filled
    repeats[starts] = False
    excluded.note(counts, repeats, REPEATED_ROW)
    merged.volumes[disputed] = np.nan
    _prefer_hours(merged.volumes)
    return merged


def _prefer_hours(volumes: np.ndarray) -> None:
    """Where two rows gave a day both hours and a total, keep the hours if they are all there."""
    hours = volumes[:, :TOTAL]
    complete = ~np.isnan(hours).any(axis=1)
    volumes[complete, TOTAL] = np.nan
    hours[~np.isnan(volumes[:, TOTAL])] = np.nan


def _add_classes(counts: CountRows, excluded: Exclusions) -> tuple[CountRows, np.ndarray]:
    """All vehicles, from their own row where there is one and from their classes where not."""
    if not counts.veh_class.any():
        return counts, np.full((len(counts), 3), np.nan)
    starts = run_starts(counts.site, counts.direction, counts.day)
    run = run_of_row(starts, len(counts))
    by_class = np.full((5, len(starts), TOTAL + 1), np.nan)
    by_class[counts.veh_class, run] = counts.volumes
    by_class[TRUCK] = _first_known(by_class[TRUCK], by_class[SU_TRUCK] + by_class[CU_TRUCK])
    streams = counts.take(starts)
    streams.volumes = _first_known(by_class[ALL], by_class[CAR] + by_class[TRUCK])
    _prefer_hours(streams.volumes)
    unused = np.isnan(streams.volumes) & ~np.isnan(by_class).all(axis=0)
    whole_day = ~np.isnan(streams.volumes[:, :TOTAL]).any(axis=1)
    whole_day |= ~np.isnan(streams.volumes[:, TOTAL])
    excluded.note(streams, unused & ~whole_day[:, None], MISSING_CLASS)
    trucks = by_class[TRUCK:] + 0 * streams.volumes  # NaN unless both are known
    shares = ratio(np.nansum(trucks, axis=2), np.nansum(streams.volumes + 0 * trucks, axis=2)).T
    counts.table.refuse(
        np.isin(np.arange(len(counts.table)), streams.row[(shares > 1).any(axis=1)]),
        None,
        "These days have more trucks than vehicles. Correct the rows of each class.",
    )
    return streams, shares


def _first_known(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(first), second, first)


def _add_directions(
    streams: CountRows,
    faulty: np.ndarray,
    truck_shares: np.ndarray,
    excluded: Exclusions,
    continuous: bool,
) -> CleanCounts:
    """Both ways, from their own row where there is one and from the directions where not."""
    order = np.lexsort((streams.direction, streams.day, streams.site))
    streams, faulty, truck_shares = streams.take(order), faulty[order], truck_shares[order]
    starts = run_starts(streams.site, streams.day)
    day_of, is_part = run_of_row(starts, len(streams)), streams.direction > 0
    days, parts, part_of = streams.take(starts), streams.take(is_part), day_of[is_part]
    has_own_row = days.direction == 0
    directions = np.bincount(part_of, minlength=len(days))
    needed = _directions_needed(days, np.where(has_own_row, 2, directions), continuous)
    if len(parts):
        days.volumes[~has_own_row] = np.nan
        days.direction[:] = 0
        counted = sum_by(part_of, ~np.isnan(parts.volumes), len(days))
        enough = counted >= np.maximum(needed, directions)[:, None]
        added = np.where(enough, sum_by(part_of, parts.volumes, len(days)), np.nan)
        # A fault in one direction is in the row for both ways too.
        tainted = sum_by(part_of, faulty[is_part], len(days)) > 0
        days.volumes = np.where(tainted, np.nan, _first_known(days.volumes, added))
        _prefer_hours(days.volumes)
        covered = ~np.isnan(days.volumes) | ~np.isnan(days.volumes[:, TOTAL:])
        covered[:, TOTAL] = covered[:, :TOTAL].all(axis=1)
        lost = ~covered[day_of] & ~np.isnan(streams.volumes)
        excluded.note(streams, lost, MISSING_DIRECTION)
    weights = np.nansum(streams.volumes, axis=1)[:, None] * ~np.isnan(truck_shares)
    trucks = sum_by(day_of, truck_shares * weights, len(days))
    day_shares = ratio(trucks, sum_by(day_of, weights, len(days)))
    return CleanCounts(days, parts, part_of, needed == 1, day_shares, excluded)


def _directions_needed(days: CountRows, directions: np.ndarray, continuous: bool) -> np.ndarray:
    """For each day, how many directions its site has: its usual number, and two if ever two.

    A recorder is judged on all its years, and a short count on its own year.
    """
    starts = run_starts(days.site) if continuous else run_starts(days.site, year_of(days.day))
    usual = np.round(np.add.reduceat(directions, starts) / run_lengths(starts, len(days)))
    ever_two = np.minimum(np.maximum.reduceat(directions, starts), 2)
    return np.maximum(usual, ever_two)[run_of_row(starts, len(days))]
