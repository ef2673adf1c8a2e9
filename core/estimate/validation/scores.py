"""How each estimate did, in all and by volume band."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf, nan, sqrt
from typing import NamedTuple, get_type_hints

import numpy as np

from .trial import ESTIMATES, Trial

ALL_VOLUMES = "all"
BANDS = {
    ALL_VOLUMES: (0, inf),
    "under 5,000": (0, 5_000),
    "5,000 to 20,000": (5_000, 20_000),
    "20,000 to 50,000": (20_000, 50_000),
    "50,000 or more": (50_000, inf),
}
# For AADT from short counts, the Traffic Monitoring Guide of 2022 (table 3-3) gives the median
# error, and the error that 95% stay within. Each: the band's limits, and those two in percent.
FHWA_BANDS = {
    "FHWA 500 to 4,999": (500, 5_000, 2.0, 34.0),
    "FHWA 5,000 to 54,999": (5_000, 55_000, 1.5, 28.0),
    "FHWA 55,000 or more": (55_000, inf, 2.5, 28.0),
}


class Score(NamedTuple):
    """All but the counts are percentages. `wins` is against the first of ESTIMATES, with a tie
    as half. `error_se` is the standard error of `error` between recorders.

    `median_err` has its sign, and 95% of draws err by no more than `error_95`. FHWA's figures for
    those two are given in its own bands.
    """

    estimate: str
    method: int
    band: str
    recorders: int
    draws: int
    error: float
    error_se: float
    within_10: float
    wins: float
    bias: float
    coverage: float
    median_err: float = nan
    error_95: float = nan
    fhwa_med: float = nan
    fhwa_95: float = nan

    @property
    def meets_fhwa(self) -> bool:
        """Whether both measures are within FHWA's. False outside FHWA's bands."""
        return abs(self.median_err) <= self.fhwa_med and self.error_95 <= self.fhwa_95


SCORE_FIELDS = get_type_hints(Score)


def scores_of(trial: Trial) -> Iterator[Score]:
    aadt, low, high = trial.figures.T
    errors, held = aadt / trial.truth - 1, (low <= trial.truth) & (trial.truth <= high)
    for band, (least, most, *of_fhwa) in (*BANDS.items(), *FHWA_BANDS.items()):
        rows = (trial.truth >= least) & (trial.truth < most)
        if not rows.any():
            continue
        sites, misses = trial.site[rows], np.abs(errors[:, rows])
        for at, (name, method, *_) in enumerate(ESTIMATES):
            wins = np.mean(np.sign(np.round(misses[0] - misses[at], 9)) + 1) / 2 if at else nan
            shares = (
                misses[at].mean(),
                standard_error(misses[at], sites),
                np.mean(misses[at] <= 0.1),
                wins,
                errors[at, rows].mean(),
                held[at, rows].mean(),
                np.median(errors[at, rows]),
                np.percentile(misses[at], 95),
            )
            counts = len(set(sites)), len(sites)
            percents = (100 * float(each) for each in shares)
            yield Score._make(
                (name, int(method), band, *counts, *percents, *(of_fhwa or [nan] * 2))
            )


def standard_error(values: np.ndarray, sites: np.ndarray) -> float:
    """Of the mean. Draws at one recorder are alike, so it is the recorders that count."""
    sums = np.bincount(np.unique(sites, return_inverse=True)[1], values - values.mean())
    if len(sums) < 2:
        return nan
    return sqrt(sums @ sums * len(sums) / (len(sums) - 1)) / len(values)
