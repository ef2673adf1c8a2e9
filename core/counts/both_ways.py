"""Adding directions up to both ways, once."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ..arrays import first_known, run_lengths, run_of_row, run_starts, sum_by
from ..directions import BEARINGS, is_total_of_others
from ..language import tr
from ..log import Log
from .calendar import year_of
from .exclusions import MISSING_DIRECTION, Exclusions
from .rows import CountRows, at_odds, day_volumes, prefer_hours


def relabel_totals(counts: CountRows, log: Log) -> None:
    """Take a direction that holds the sum of its site's others, such as "B", as both ways."""
    if len(counts.directions) < 4:
        return
    order = np.lexsort((counts.direction, counts.day, counts.site))
    starts = run_starts(counts.site[order], counts.day[order], counts.direction[order])
    volume = np.add.reduceat(np.nansum(counts.volumes, axis=1)[order], starts)
    site, day, label = (each[order][starts] for each in (counts.site, counts.day, counts.direction))
    day_of = run_of_row(run_starts(site, day), len(site))
    labels, of_all = np.bincount(day_of)[day_of], np.bincount(day_of, volume)[day_of]
    votes: Counter[tuple[int, int]] = Counter()
    for at in np.flatnonzero((labels > 2) & (label > 0)):
        is_total = is_total_of_others(
            counts.directions[label[at]], volume[at], of_all[at], labels[at]
        )
        votes[site[at], label[at]] += 1 if is_total else -1
    totals = [each * len(counts.directions) + direction for each, direction in +votes]
    relabelled = np.isin(counts.site * len(counts.directions) + counts.direction, totals)
    summary = tr("These rows hold the sum of the other directions, and are taken as both ways:")
    counts.table.warn(log, counts.in_table(relabelled), None, summary)
    counts.direction[relabelled] = 0


def add_directions(
    streams: CountRows, faulty: np.ndarray, excluded: Exclusions, log: Log, *, continuous: bool
) -> tuple[CountRows, np.ndarray]:
    """One row a site and day, from `streams` in that order; and which have one direction only.

    `faulty` marks the cells of `streams` that the quality rules blanked.
    """
    starts = run_starts(streams.site, streams.day)
    day_of, is_part = run_of_row(starts, len(streams)), streams.direction > 0
    days, parts, part_of = streams.take(starts), streams.volumes[is_part], day_of[is_part]
    has_own_row = days.direction == 0
    directions = np.bincount(part_of, minlength=len(days))
    needed = _directions_needed(days, np.where(has_own_row, 2, directions), continuous)
    if len(parts):
        days.volumes[~has_own_row] = np.nan
        days.direction[:] = 0
        counted = sum_by(part_of, ~np.isnan(parts), len(days))
        enough = counted >= np.maximum(needed, directions)[:, None]
        added = np.where(enough, sum_by(part_of, parts, len(days)), np.nan)
        days.table.warn(
            log,
            days.in_table(at_odds(day_volumes(added), day_volumes(days.volumes))),
            None,
            tr(
                "These rows for both ways are used, though their directions add up to "
                "something else:"
            ),
        )
        is_compass = np.array([label in BEARINGS for label in streams.directions])
        legs = np.bincount(day_of, is_compass[streams.direction], len(days))
        summary = tr(
            "These days have over two compass directions, and all were added up. If they are the "
            "legs of an intersection, give each road its own site:"
        )
        days.table.warn(log, days.in_table((legs > 2) & ~has_own_row), None, summary)
        # A fault in one direction is in the row for both ways too.
        tainted = sum_by(part_of, faulty[is_part], len(days)) > 0
        days.volumes = np.where(tainted, np.nan, first_known(days.volumes, added))
        prefer_hours(days.volumes)
        covered = ~np.isnan(days.volumes) | ~np.isnan(day_volumes(days.volumes))[:, None]
        excluded.note(streams, ~covered[day_of] & ~np.isnan(streams.volumes), MISSING_DIRECTION)
    return days, needed == 1


def _directions_needed(days: CountRows, directions: np.ndarray, continuous: bool) -> np.ndarray:
    """For each day, how many directions its site has: its usual number, and two if ever two.

    A recorder is judged on all its years, and a short count on its own year.
    """
    starts = run_starts(days.site) if continuous else run_starts(days.site, year_of(days.day))
    usual = np.round(np.add.reduceat(directions, starts) / run_lengths(starts, len(days)))
    ever_two = np.minimum(np.maximum.reduceat(directions, starts), 2)
    return np.maximum(usual, ever_two)[run_of_row(starts, len(days))]
