"""Zeros in short bins that mean not counted. Once they are added to an hour, no rule can tell."""

from __future__ import annotations

import numpy as np

from ...arrays import run_lengths, run_of_row, run_starts
from ..found import Bins, FoundCounts, take
from .lanes import without_kind

OUTAGE_IN_HOUR = "part of this hour has zeros that mean not counted"
_LEAST_MINUTES = 5  # a red light can empty a shorter bin
# Vehicles a bin on both sides of the zeros; or on one side of an hour or more of them.
_BUSY_BOTH_SIDES, _BUSY_ONE_SIDE = 20, 50


def without_outages(bins: Bins, found: FoundCounts) -> Bins:
    """Leave out the hours that an outage cuts into. Hours of nothing but zeros stay, for the
    quality rules to list. `bins` is in order of stream and time."""
    short = np.flatnonzero((bins.minutes < 60) & (bins.minutes >= _LEAST_MINUTES))
    if found.options.keep_part_hours or not (bins.volume[short] == 0).any():
        return bins
    lane = without_kind(found)[bins.stream[short]]
    order = np.lexsort((bins.start[short], lane))
    short, lane = short[order], lane[order]
    starts = run_starts(lane, bins.start[short])
    of_bin = run_of_row(starts, len(short))
    # The busiest class stands for a lane, since a total may be there beside its parts.
    volume = np.maximum.reduceat(bins.volume[short], starts)
    lane, start, minutes = lane[starts], bins.start[short[starts]], bins.minutes[short[starts]]
    dead = _false_zeros(lane, start, minutes, volume)
    hours = run_starts(lane, start // 60)
    spoilt = np.logical_or.reduceat(dead, hours) & (np.add.reduceat(volume, hours) > 0)
    faulty = np.zeros(len(bins.start), bool)
    faulty[short] = spoilt[run_of_row(hours, len(lane))][of_bin]
    found.reject_rows(bins, faulty, OUTAGE_IN_HOUR)
    return take(bins, ~faulty) if faulty.any() else bins


def _false_zeros(
    lane: np.ndarray, start: np.ndarray, minutes: np.ndarray, volume: np.ndarray
) -> np.ndarray:
    follows = np.append(False, (np.diff(lane) == 0) & (np.diff(start) == minutes[:-1]))
    firsts = run_starts(np.cumsum(~follows), volume == 0)
    lengths = run_lengths(firsts, len(volume))
    ends = firsts + lengths
    before = volume[firsts - 1] * follows[firsts]
    after = np.append(volume * follows, 0)[ends]
    is_long = lengths * minutes[firsts] >= 60
    is_edge = (np.maximum(before, after) >= _BUSY_ONE_SIDE) & is_long
    is_gap = np.minimum(before, after) >= _BUSY_BOTH_SIDES
    return np.repeat((volume[firsts] == 0) & (is_gap | is_edge), lengths)
