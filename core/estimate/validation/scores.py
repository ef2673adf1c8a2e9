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


class Score(NamedTuple):
    """All but the counts are percentages. `wins` is against the first of ESTIMATES, with a tie
    as half. `error_se` is the standard error of `error` between recorders."""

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


SCORE_FIELDS = get_type_hints(Score)


def scores_of(trial: Trial) -> Iterator[Score]:
    aadt, low, high = trial.figures.T
    errors, held = aadt / trial.truth - 1, (low <= trial.truth) & (trial.truth <= high)
    for band, (least, most) in BANDS.items():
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
            )
            counts = len(set(sites)), len(sites)
            yield Score._make((name, int(method), band, *counts, *(100 * float(x) for x in shares)))


def standard_error(values: np.ndarray, sites: np.ndarray) -> float:
    """Of the mean. Draws at one recorder are alike, so it is the recorders that count."""
    sums = np.bincount(np.unique(sites, return_inverse=True)[1], values - values.mean())
    if len(sums) < 2:
        return nan
    return sqrt(sums @ sums * len(sums) / (len(sums) - 1)) / len(values)
