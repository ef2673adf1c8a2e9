"""How columns of numbers relate to the time of day and to one another."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...arrays import known_mean, mean_by

_LEAST_HOURS = 18
_QUIET_HOURS = 4
_QUIET_SHARE = 0.5  # a road's quietest four hours carry far less than this share of its mean
_LEAST_ROWS = 6
_NEARLY_ALL = 0.95


def quietest_hour(by_hour: np.ndarray) -> int | None:
    """Where the quietest four hours of 24 mean values start; None without a daily rhythm."""
    if np.isfinite(by_hour).sum() < _LEAST_HOURS:
        return None
    windows = np.array([np.roll(by_hour, -shift) for shift in range(_QUIET_HOURS)])
    means = np.nan_to_num(known_mean(windows, 0), nan=np.inf)
    return int(means.argmin()) if means.min() < _QUIET_SHARE * known_mean(by_hour) else None


def is_night(quietest: int | None) -> bool:
    """Whether the quietest four hours start between 23:00 and 04:00."""
    return quietest is not None and (quietest + 1) % 24 <= 5


def by_hour(values: np.ndarray, clock: np.ndarray) -> np.ndarray:
    """The mean value in each hour of the day. `clock` is in minutes from midnight."""
    timed = ~np.isnan(clock)
    return mean_by((clock[timed] // 60 % 24).astype(int), values[timed], 24)


def is_sum(whole: np.ndarray, parts: Sequence[np.ndarray]) -> bool:
    """In nearly every row that has traffic. Values with decimals may differ by their rounding."""
    rows = whole > 0
    added = np.nansum([part[rows] for part in parts], axis=0)
    slack = 0.51 * len(parts) if (whole[rows] % 1 > 0).any() else 0
    fits = np.abs(added - whole[rows]) <= slack
    return bool(rows.any() and fits.mean() >= _NEARLY_ALL)


def sums_of(whole: int, columns: Mapping[int, np.ndarray]) -> Iterator[list[int]]:
    """Each run of two or more neighbouring columns that adds up to `whole`, the longest first."""
    others = [at for at in sorted(columns) if at != whole]
    rows = columns[whole] > 0
    if rows.sum() < _LEAST_ROWS:
        return
    total = columns[whole][rows].sum()
    running = np.cumsum([0, *(np.nansum(columns[at][rows]) for at in others)])
    firsts, ends = np.nonzero(np.abs(running - running[:, None] - total) <= 0.03 * total)
    for first, end in sorted(zip(firsts, ends), key=lambda run: run[0] - run[1])[:50]:
        run = others[first:end]
        if len(run) > 1 and is_sum(columns[whole], [columns[at] for at in run]):
            yield run


def is_rolling_hour(whole: np.ndarray, bins: np.ndarray) -> bool:
    """Whether each row has the sum of the four bins that end, or that start, with it."""
    if len(bins) < 12 or not 3 * np.nansum(bins) < np.nansum(whole) < 5 * np.nansum(bins):
        return False
    hours = np.convolve(bins, np.ones(4), "valid")
    return any(np.mean(hours == own) > 0.8 for own in (whole[3:], whole[:-3]))


def holds(whole: np.ndarray, part: np.ndarray) -> bool:
    """Whether one column is nearly never below another."""
    both = ~np.isnan(whole + part)
    return bool(not both.any() or (whole[both] >= part[both]).mean() >= 0.9)


def is_scaled_up(volumes: np.ndarray, minutes: np.ndarray) -> bool:
    """Whether short bins hold hourly rates: 15-minute rates are all multiples of four."""
    rows = (volumes > 0) & (minutes < 60)
    values, factor = volumes[rows], 60 // minutes[rows]
    # By chance, twelve different counts are all even once in 4,000 times.
    return len(np.unique(values[:5000])) >= 12 and (values % factor == 0).mean() >= _NEARLY_ALL


def scatters_like_rates(volumes: np.ndarray, minutes: int) -> bool:
    """Whether a series of equal bins jumps about too much for counts.

    In light traffic the variance of a count is near its mean. That of an hourly rate is as many
    times more as there are bins in an hour.
    """
    level = (volumes[:-2] + volumes[1:-1] + volumes[2:]) / 3
    bend = volumes[:-2] - 2 * volumes[1:-1] + volumes[2:]
    level, bend = level[level >= 10], bend[level >= 10]
    if len(level) < 80:
        return False
    light = level <= np.median(level)
    # 0.455 is the median of a squared normal deviate.
    dispersion = np.median(bend[light] ** 2 / (6 * level[light])) / 0.455
    return bool(dispersion > max(3, 0.6 * 60 / minutes))
