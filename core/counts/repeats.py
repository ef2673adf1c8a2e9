"""Rows that give the same site, direction, day and class more than once."""

from __future__ import annotations

import numpy as np

from ..arrays import run_of_row, run_starts
from .exclusions import CONFLICTING_ROWS, REPEATED_ROW, Exclusions
from .rows import TOTAL, CountRows, at_odds, prefer_hours


def merge_repeats(counts: CountRows, excluded: Exclusions) -> CountRows:
    """One row for each, in that order. Whatever the repeats dispute is dropped."""
    counts = counts.take(np.lexsort((counts.veh_class, counts.day, counts.direction, counts.site)))
    starts = run_starts(counts.site, counts.direction, counts.day, counts.veh_class)
    if len(starts) == len(counts):
        return counts
    merged, run = counts.take(starts), run_of_row(starts, len(counts))
    merged.volumes = np.fmax.reduceat(counts.volumes, starts)
    disputed = merged.volumes > np.fmin.reduceat(counts.volumes, starts)
    disputed[at_odds(merged.volumes[:, :TOTAL].sum(axis=1), merged.volumes[:, TOTAL])] = True
    filled = ~np.isnan(counts.volumes)
    excluded.note(counts, disputed[run] & filled, CONFLICTING_ROWS)
    repeated = (np.add.reduceat(filled, starts, dtype=np.int32) > 1) & ~disputed
    repeats = repeated[run] & filled
    repeats[starts] = False
    excluded.note(counts, repeats, REPEATED_ROW)
    merged.volumes[disputed] = np.nan
    prefer_hours(merged.volumes)
    return merged
