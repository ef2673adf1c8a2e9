"""From hours and shorter bins to days."""

from __future__ import annotations

import numpy as np

from ...arrays import run_lengths, run_of_row, run_starts
from ...counts.calendar import month_of, weekday_of
from ...counts.rows import TOTAL
from ..found import DAY_MINUTES, Bins, Days, FoundCounts, take
from ..layouts.vehicles import PART_HOUR

REPEATED = "repeats an earlier row"
DISPUTED = "rows for the same site and time disagree"
CLOCK_CHANGE = "the second of two hours with this time, as the clocks went back"
NOT_READ = -1  # the line of a day that was put together here


def without_repeats(bins: Bins, found: FoundCounts) -> Bins:
    """In order of stream and time. Of equal repeats the first stays, and of unequal ones none."""
    bins = take(bins, np.lexsort((bins.minutes, bins.start, bins.stream)))
    starts = run_starts(bins.stream, bins.start, bins.minutes)
    if len(starts) == len(bins.start):
        return bins
    run = run_of_row(starts, len(bins.start))
    differ = np.maximum.reduceat(bins.volume, starts) > np.minimum.reduceat(bins.volume, starts)
    doubled = (run_lengths(starts, len(run)) == 2) & _clocks_go_back(bins.start[starts])
    later = np.ones(len(run), bool)
    later[starts] = False
    disputed = (differ & ~doubled)[run]
    found.reject_rows(bins, disputed, DISPUTED)
    found.reject_rows(bins, later & (differ & doubled)[run], CLOCK_CHANGE)
    found.reject_rows(bins, later & ~differ[run], REPEATED)
    return take(bins, ~later & ~disputed)


def whole_hours(bins: Bins, found: FoundCounts) -> tuple[Days, Bins]:
    """The days that the bins make up, and the bins that went into them."""
    hour = bins.start // 60
    bins = take(bins, np.lexsort((-bins.minutes, hour, bins.stream)))
    hour = bins.start // 60
    # An hour may be there in bins of two lengths. The longest that fill it are used.
    starts = run_starts(bins.stream, hour, bins.minutes)
    covered = np.add.reduceat(bins.minutes, starts, dtype=np.int32)
    volume = np.add.reduceat(bins.volume, starts)
    complete = (covered == 60) | found.options.keep_part_hours
    used = np.flatnonzero(complete)
    used = used[run_starts(bins.stream[starts[used]], hour[starts[used]])]
    run = run_of_row(starts, len(hour))
    is_used = np.isin(np.arange(len(starts)), used)
    found.reject_rows(bins, ~complete[run], PART_HOUR)
    found.reject_rows(bins, (complete & ~is_used)[run], "this hour is also given in longer bins")
    first = take(bins, starts[used])
    day, of_day = np.divmod(first.start, DAY_MINUTES)
    day_starts = run_starts(first.stream, day)
    volumes = np.full((len(day_starts), TOTAL + 1), np.nan, np.float32)
    volumes[run_of_row(day_starts, len(day)), of_day // 60] = volume[used]
    stream, file = first.stream[day_starts], first.file[day_starts]
    days = Days(stream, day[day_starts], volumes, file, np.full(len(file), NOT_READ, np.int32))
    return days, take(bins, is_used[run])


def _clocks_go_back(start: np.ndarray) -> np.ndarray:
    """The small hours of the Sundays on which summer time ends: the last of October in Europe,
    and the first of November in America or of April in Australia."""
    day, minute = np.divmod(start.astype(np.int64), DAY_MINUTES)
    before, month, after = (month_of(day + shift) - month_of(0) + 1 for shift in (-7, 0, 7))
    fits = ((month == 10) & (after == 11)) | (np.isin(month, (4, 11)) & (before != month))
    return fits & (weekday_of(day) == 6) & (minute >= 60) & (minute < 240)
