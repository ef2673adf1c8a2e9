"""From rows by direction and class to one checked row a site and day."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import ratio, run_of_row, run_starts, sum_by
from ..directions import BOTH_WAYS, Split
from ..log import Log
from .both_ways import add_directions, relabel_totals
from .day_rules import screen_days
from .exclusions import BY_ANALYST, Exclusions
from .hour_rules import screen_hours
from .overrides import Overrides, site_days
from .repeats import merge_repeats
from .rows import TOTAL, CountRows
from .vehicle_classes import add_classes


@dataclass
class CleanCounts:
    """`days` has all vehicles in all directions, by site and day.

    `parts` has the single directions behind them, and `part_of` their row in `days`.
    `truck_shares` has, for each day, the shares of all, single-unit and combination trucks.
    `truck_hours` has each day's trucks by hour, if any count has classes.
    `steps` has, for each day, the size of a sudden step in volume, or NaN.
    """

    days: CountRows
    parts: CountRows
    part_of: np.ndarray
    one_direction: np.ndarray
    truck_shares: np.ndarray
    truck_hours: np.ndarray | None
    steps: np.ndarray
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
        # Only over the days that use the label, in case the labels changed during the year.
        day = self.part_of[parts]
        alike = np.isin(day, day[self.parts.direction[parts] == by_direction.argmax()])
        share = float(by_direction.max() / volumes[alike].sum())
        return Split(label, share) if share < 1 else Split()

    def trucks(self, rows: slice) -> np.ndarray:
        """The three truck shares over these days; NaN where the counts do not tell."""
        shares = self.truck_shares[rows]
        if np.isnan(shares).all():
            return shares[0]
        weights = np.nansum(self.days.volumes[rows], axis=1)[:, None] * ~np.isnan(shares)
        return ratio(np.nansum(shares * weights, axis=0), weights.sum(axis=0))


def clean_counts(
    counts: CountRows, log: Log, *, continuous: bool, overrides: Overrides | None = None
) -> CleanCounts:
    """Apply the quality rules. A short count starts and ends mid-day, so it skips the day rules."""
    excluded = Exclusions()
    if overrides:
        counts = replace(counts, volumes=counts.volumes.copy())
        chosen = np.isin(site_days(counts.site, counts.day), overrides.exclude)
        excluded.remove(counts, chosen[:, None], BY_ANALYST)
        excluded.spared = overrides.keep
    relabel_totals(counts, log)
    streams, truck_shares, truck_hours = add_classes(merge_repeats(counts, excluded), excluded, log)
    was_counted = ~np.isnan(streams.volumes)
    screen_hours(streams, excluded, log)
    order = np.lexsort((streams.direction, streams.day, streams.site))
    streams, truck_shares = streams.take(order), truck_shares[order]
    faulty = was_counted[order] & np.isnan(streams.volumes)
    days, one_direction = add_directions(streams, faulty, excluded, log, continuous=continuous)
    steps = screen_days(days, excluded, log) if continuous else np.full(len(days), np.nan)
    day_of = run_of_row(run_starts(streams.site, streams.day), len(streams))
    weights = np.nansum(streams.volumes, axis=1)[:, None] * ~np.isnan(truck_shares)
    trucks = sum_by(day_of, truck_shares * weights, len(days))
    is_part = streams.direction > 0
    if truck_hours is not None:
        truck_hours = truck_hours[order]
        known = streams.volumes[:, :TOTAL] + 0 * truck_hours
        both = (sum_by(day_of, each, len(days)) for each in (truck_hours + 0 * known, known))
        # By share, since a day may have rows for both ways and for its directions.
        hours = days.volumes[:, :TOTAL]
        truck_hours = np.where(hours == 0, 0, hours * ratio(*both))
    return CleanCounts(
        days=days,
        parts=streams.take(is_part),
        part_of=day_of[is_part],
        one_direction=one_direction,
        truck_shares=ratio(trucks, sum_by(day_of, weights, len(days))),
        truck_hours=truck_hours,
        steps=steps,
        excluded=excluded,
    )
