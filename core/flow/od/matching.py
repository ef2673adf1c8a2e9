"""Pairing vehicles that leave one intersection with those that reach the next, in order."""

from __future__ import annotations

import numpy as np

from ...log import Log

_MOST_PAIRS_TRIED = 5_000_000


def first_in_first_out(
    left: np.ndarray, came: np.ndarray, travel_s: float, longest_s: float, log: Log
) -> tuple[np.ndarray, np.ndarray]:
    """The indexes of the pairs, from sorted times. A `travel_s` of 0 is worked out.

    Where the totals differ, counting off would shift every vehicle after a missed one. So the
    order is kept, and those that fit the travel time worst are left unmatched.
    """
    if len(left) == len(came) and np.all((came > left) & (came - left <= longest_s)):
        plain = np.arange(len(left))
        spread = np.subtract(*np.percentile(came - left, [90, 10]))
        found = _aligned(left, came, travel_s or _usual_time(left, came, longest_s), longest_s, log)
        # Equal totals can hide one miss at each end. Then the travel times fit far worse.
        fitted = np.subtract(*np.percentile(came[found[1]] - left[found[0]], [90, 10]))
        is_better = len(found[0]) >= 0.9 * len(left) and fitted < 0.6 * spread
        return found if is_better else (plain, plain)
    return _aligned(left, came, travel_s or _usual_time(left, came, longest_s), longest_s, log)


def _usual_time(left: np.ndarray, came: np.ndarray, longest_s: float) -> float:
    """The lag at which the two streams of events coincide most."""
    first, last = (
        np.searchsorted(came, left, "right"),
        np.searchsorted(came, left + longest_s, "right"),
    )
    some = np.flatnonzero(np.cumsum(last - first) <= _MOST_PAIRS_TRIED)
    lags = np.concatenate([[], *(came[first[at] : last[at]] - left[at] for at in some)])
    counts = np.bincount(np.round(lags).astype(int), minlength=20)
    smooth = np.convolve(counts, np.exp(-0.5 * (np.arange(-6, 7) / 2) ** 2), "same")
    # A signal makes the streams repeat each cycle, so the first of like peaks is the true one.
    is_peak = (smooth >= np.roll(smooth, 1)) & (smooth >= np.roll(smooth, -1))
    high = np.flatnonzero(is_peak & (smooth >= 0.9 * smooth.max()))
    near = high[high <= high[0] + 15]
    return max(float(near[smooth[near].argmax()]), 1)


def _aligned(
    left: np.ndarray, came: np.ndarray, travel_s: float, longest_s: float, log: Log
) -> tuple[np.ndarray, np.ndarray]:
    """Needleman and Wunsch's alignment, within the band of possible travel times."""
    firsts = np.searchsorted(came, left + 0.4 * travel_s, "right")
    lasts = np.maximum(np.searchsorted(came, left + longest_s, "right"), firsts)
    best, reached, choices = np.zeros(len(came) + 1), 0, []
    for at, (first, last) in enumerate(zip(firsts.tolist(), lasts.tolist())):
        log.progress(at / len(left))
        best[reached : last + 1], reached = best[reached], last
        misfit = (came[first:last] - left[at] - travel_s) / (2 + 0.15 * travel_s)
        paired = best[first:last] + 0.3 + 1 / (1 + misfit**2)
        without = best[first + 1 : last + 1].copy()
        best[first + 1 : last + 1] = np.maximum.accumulate(np.maximum(paired, without))
        now = best[first + 1 : last + 1]
        choices.append(np.where(now == without, 0, np.where(now == paired, 1, 2)).astype(np.int8))
    pairs, column = [], len(came)
    for at in reversed(range(len(left))):
        column = min(column, lasts[at])
        while column > firsts[at] and choices[at][column - firsts[at] - 1] == 2:
            column -= 1
        if column > firsts[at] and choices[at][column - firsts[at] - 1] == 1:
            column -= 1
            pairs.append((at, column))
    one, other = np.array(pairs[::-1], int).reshape(-1, 2).T
    return one, other
