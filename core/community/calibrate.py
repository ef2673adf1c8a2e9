"""Fitting the trip rate, T and K to counts, and scoring each model on counts it has not seen."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import known_median, ratio
from ..errors import InputError
from ..language import tr
from ..log import Log
from . import paper
from .counted import EntranceCounts, StreetCounts, entrance_counts, street_counts
from .district import District
from .models import Drivers, Model, Router
from .points import Points

# The objective is a step function of T, so all pairs are tried. The paper's come first, for ties.
TURNS_M = (paper.TURN_M, 20, 35, 15, 50, 10, 75, 5, 0, 100, 150, 250)
KS = (paper.K, 20, 30, 16, 40, 12, 60, 9, 100, 6, 4, 200, 2, 0)
MOST_FOLDS = 20
NAMES = ("shortest path", "turn penalty", "probability")
COMMON_METHOD = "sample mean"
SCORE_FIELDS: dict[str, type] = {
    "model": str,
    **dict.fromkeys(("trip_rate", "turn_m", "k"), float),
    "counts": int,
    **dict.fromkeys(("mae_fit", "mae", "median_pct", "bias_pct", "err_factor"), float),
}


@dataclass
class Fit:
    """A model as fitted to all counts, and its estimate of each when that was left out."""

    name: str
    trip_rate: float
    turn_m: float
    k: float
    counts: np.ndarray
    fitted: np.ndarray
    left_out: np.ndarray

    @property
    def error(self) -> float:
        return _mean(np.abs(self.left_out - self.counts))

    @property
    def median_miss(self) -> float:
        return float(known_median(np.abs(self.left_out / self.counts - 1)))

    @property
    def error_factor(self) -> float:
        """Nine in ten new counts should be within this factor of their estimate."""
        above = self.left_out > 0
        factors = np.sort(np.abs(np.log(self.left_out[above] / self.counts[above])))
        rank = math.ceil(0.9 * (len(factors) + 1))
        return math.exp(factors[rank - 1]) if rank <= len(factors) else math.nan

    def scores(self) -> tuple[str | float, ...]:
        """The values of SCORE_FIELDS."""
        return (
            self.name,
            self.trip_rate,
            self.turn_m,
            self.k,
            len(self.counts),
            _mean(np.abs(self.fitted - self.counts)),
            self.error,
            100 * self.median_miss,
            100 * (_mean(self.left_out) / _mean(self.counts) - 1),
            self.error_factor,
        )


@dataclass
class Calibration:
    """`fits` are the three models and then the common method."""

    entrances: EntranceCounts
    streets: StreetCounts
    fits: list[Fit]
    by_community: bool


def calibrate(
    district: District,
    points: Points | None,
    trip_rate: float,
    choices: int,
    snap_m: float,
    log: Log,
) -> Calibration:
    """`trip_rate` stands where no entrance count says otherwise."""
    entrances = entrance_counts(district, choices, log)
    streets = street_counts(district, points, snap_m, log)
    counts = streets.aadt
    if not len(counts) and not len(entrances.aadt):
        raise InputError(
            tr("No count can be used. Give counted entrances, or counts on streets with a way out.")
        )
    community = district.network.community[streets.street]
    by_community = len(np.unique(community)) > 1
    fold = np.unique(community if by_community else streets.street, return_inverse=True)[1]
    fold %= MOST_FOLDS
    hidden = [fold == each for each in np.unique(fold)] if fold.any() else []
    rate = entrances.trip_rate(trip_rate)
    rates = [
        entrances.trip_rate(trip_rate, community[rows] if by_community else ()) for rows in hidden
    ]
    fits = []
    for name, trials in zip(NAMES, _trials(district, streets.street, choices, log)):
        households = np.array(list(trials.values()))
        best = _best(rate * households, counts)
        left_out = np.full(len(counts), np.nan)
        for rows, own_rate in zip(hidden, rates):
            chosen = _best(own_rate * households[:, ~rows], counts[~rows])
            left_out[rows] = own_rate * households[chosen, rows]
        turn_m, k = list(trials)[best]
        fits.append(Fit(name, rate, turn_m, k, counts, rate * households[best], left_out))
    means = np.full(len(counts), np.nan)
    for rows in hidden:
        means[rows] = counts[~rows].mean()
    everywhere = np.full(len(counts), _mean(counts))
    fits.append(Fit(COMMON_METHOD, math.nan, math.nan, math.nan, counts, everywhere, means))
    return Calibration(entrances, streets, fits, by_community)


def _trials(
    district: District, streets: np.ndarray, choices: int, log: Log
) -> list[dict[tuple[float, float], np.ndarray]]:
    """For each model, and each T and K to try, these streets' AADT at one trip a household."""
    if not len(streets):
        untried = ((math.nan, math.nan), (paper.TURN_M, math.nan), (paper.TURN_M, paper.K))
        return [{each: np.empty(0)} for each in untried]
    community = district.network.community
    rows = np.flatnonzero(np.isin(community, community[streets]))
    network, households = district.network.take(rows), district.streets.households[rows]
    at = np.searchsorted(rows, streets)
    by_turns, by_chance = {}, {}
    for done, turn_m in enumerate(TURNS_M):
        log.progress(done / len(TURNS_M))
        tied = Drivers(Model.TURN_PENALTY, turn_m, math.nan, choices).entrances_weighed
        router = Router(network, turn_m, tied, Log())
        by_turns[turn_m, math.nan] = router.load(households, None).aadt()[at]
        router = Router(network, turn_m, choices, Log())
        for k in KS:
            log.progress(done / len(TURNS_M))
            by_chance[turn_m, k] = router.load(households, k).aadt()[at]
    return [{(math.nan, math.nan): by_turns[0, math.nan]}, by_turns, by_chance]


def _best(estimates: np.ndarray, counts: np.ndarray) -> int:
    """The first row with the least sum of absolute errors: the paper's equation 17."""
    objective = np.abs(estimates - counts).sum(axis=1)
    return int(np.argmax(objective <= objective.min() + 1e-6 * counts.sum()))


def _mean(values: np.ndarray) -> float:
    return float(ratio(values.sum(), len(values)))
