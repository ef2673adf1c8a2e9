"""Kriging of log AADT. How alike roads are is learnt by predicting each count from the others."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from ...arrays import first_known, mean_by
from ..equations import Z_90
from .layout import Places
from .likeness import FIRST_GUESS, likeness
from .sites import NONE, Sites

MOST_FOR_LEARNING, MOST_FOR_INTERVALS = 1_000, 4_000
_TAILS = 4  # degrees of freedom of a t distribution, since a few roads are far off
_HELD = 91  # percent: a little over 90, as the same sites have taught the variances
_RESTRAINT = 20  # a first guess weighs as much as this many sites


@dataclass
class Prediction:
    """Log two-way AADT, its σ, and the weight of each lender."""

    level: np.ndarray
    sigma: np.ndarray
    weights: np.ndarray


@dataclass
class Lenders:
    """A row for each place. `common` is the σ of an error that lenders have together."""

    places: Places
    present: np.ndarray
    level: np.ndarray
    variance: np.ndarray
    common: np.ndarray

    @classmethod
    def of(cls, sites: Sites, rows: np.ndarray, common: np.ndarray | None = None) -> Lenders:
        together = np.zeros(rows.shape) if common is None else common[rows] * (rows != NONE)
        return cls(
            sites.places[rows], rows != NONE, sites.level[rows], sites.variance[rows], together
        )

    def beside(self, more: Lenders) -> Lenders:
        columns = zip(list(vars(self).values())[1:], list(vars(more).values())[1:])
        return Lenders(_beside(self.places, more.places), *map(np.hstack, columns))


def _beside(first: Places, second: Places) -> Places:
    return Places(*map(np.hstack, zip(vars(first).values(), vars(second).values())))


@dataclass
class _Equations:
    """`above` is each lender's level over the usual one, and `step` its usual one over ours."""

    likeness: np.ndarray
    lenders: Lenders
    usual: np.ndarray
    above: np.ndarray
    step: np.ndarray

    def solve(self, variances: np.ndarray, carried: float) -> Prediction:
        """`carried` says how much of a step a route carries over."""
        shared, common = np.tensordot(variances[:-1], self.likeness, 1), self.lenders.common
        among, with_place = shared[:, 1:, 1:], shared[:, 0, 1:]
        if common.any():
            among += common[:, :, None] * common[:, None, :]
        diagonal = np.arange(common.shape[1])
        among[:, diagonal, diagonal] += variances[-1] + self.lenders.variance - common**2
        weights = np.linalg.solve(among, with_place[..., None])[..., 0]
        level = self.usual + (weights * (self.above + carried * self.step)).sum(axis=1)
        variance = variances.sum() - (weights * with_place).sum(axis=1)
        return Prediction(level, np.sqrt(variance), weights)


@dataclass
class Lesson:
    """What a Kriging learns from: the rows `own` of the sites, and a `first_guess` of its
    variances.

    `left_out` is, for each row, how much its usual level owes to itself. The share `unrouted` of
    the sites is predicted without its route, since so many of the uncounted roads have none
    counted.
    """

    own: np.ndarray
    left_out: np.ndarray
    first_guess: np.ndarray
    unrouted: float = 0.0
    metres: np.ndarray | None = None


class RoadKriging:
    """An expected value is the median × exp(`skew` σ² / 2). A log-normal error has a skew of 1."""

    def __init__(self, sites: Sites, classes: int, lesson: Lesson | None = None) -> None:
        self.sites = sites
        once, kind = sites.once_a_class, sites.places.road_class
        self.class_sites = np.bincount(kind[once], minlength=classes)
        self.class_level = mean_by(kind[once], sites.level[once], classes)
        shift = (sites.level - self.class_level[kind]) / np.maximum(self.class_sites[kind] - 1, 1)
        self._lesson = lesson = lesson or Lesson(once, shift, FIRST_GUESS)
        self._learnt = np.zeros(len(FIRST_GUESS) + 1)
        self._stretch, self._tilt, self._levels = 1.0, 0.0, np.zeros(3)
        self.skew = 1.0
        own = lesson.own[self.class_sites[kind[lesson.own]] > 2]
        if len(own):
            # By level and not by row order, so that the order of the lines changes nothing.
            own = own[np.argsort(sites.level[own], kind="stable")]
            self._learn(own[:: len(own) // MOST_FOR_LEARNING + 1])
            self._calibrate(own[:: len(own) // MOST_FOR_INTERVALS + 1])

    @property
    def variances(self) -> np.ndarray:
        return self._variances(self._learnt)[0]

    def predict(self, places: Places, lenders: np.ndarray | Lenders) -> Prediction:
        """From rows of the sites, as `Sites.near` gives them, or from any lenders."""
        given = lenders if isinstance(lenders, Lenders) else Lenders.of(self.sites, lenders)
        found = self._equations(places, given).solve(*self._variances(self._learnt))
        found.sigma *= self._stretch * self._by_volume(found.level)
        return found

    def explained(self, places: Places, others: Places) -> np.ndarray:
        """For each place, the share of the variance left in each of its `others` that knowing it
        would remove. What the counted sites have told them both is taken out first."""
        counts, variances = Lenders.of(self.sites, self.sites.near(places)), self.variances
        known = counts.present.shape[1]
        group = _beside(counts.places, _beside(places[np.arange(len(places))[:, None]], others))
        shared = np.tensordot(variances[:-1], likeness(group), 1)
        present = np.column_stack(
            [counts.present, np.ones((len(places), shared.shape[1] - known), bool)]
        )
        shared *= present[:, :, None] & present[:, None, :]
        shared += np.eye(shared.shape[1]) * variances[-1]
        shared[:, range(known), range(known)] += counts.variance
        across = shared[:, :known, known:]
        left = shared[:, known:, known:] - across.transpose(0, 2, 1) @ np.linalg.solve(
            shared[:, :known, :known], across
        )
        own = np.einsum("ijj->ij", left)
        return np.clip(left[:, 0, 1:] ** 2 / (own[:, :1] * own[:, 1:]), 0, 0.95)

    def _variances(self, learnt: np.ndarray) -> tuple[np.ndarray, float]:
        return self._lesson.first_guess * np.exp(learnt[:-1]), 1 / (1 + np.exp(-learnt[-1]))

    def _left_out(self, own: np.ndarray) -> _Equations:
        """How the other sites would predict these."""
        sites, lesson = self.sites, self._lesson
        places = sites.places[own]
        lenders = Lenders.of(sites, sites.near(places, own))
        # The golden ratio spreads the choice evenly over the levels.
        unrouted = np.arange(len(own)) * 0.618034 % 1 < lesson.unrouted
        lenders.present &= ~(unrouted[:, None] & (lenders.places.route == places.route[:, None]))
        equations = self._equations(places, lenders)
        equations.usual -= lesson.left_out[own]
        equations.above += lesson.left_out[own, None]
        return equations

    def _learn(self, own: np.ndarray) -> None:
        equations = self._left_out(own)

        def misfit(learnt: np.ndarray) -> float:
            found = equations.solve(*self._variances(learnt))
            variance = found.sigma**2 + self.sites.variance[own]
            squares = (found.level - self.sites.level[own]) ** 2 / variance
            surprise = np.log(variance) + (_TAILS + 1) * np.log1p(squares / (_TAILS - 2))
            return float(surprise.sum() + learnt @ learnt) / len(own)

        bounds, options = [(-4, 3)] * len(self._learnt), {"maxiter": 15, "ftol": 1e-4, "eps": 1e-5}
        best = minimize(misfit, self._learnt, method="L-BFGS-B", bounds=bounds, options=options)
        self._learnt = best.x

    def _calibrate(self, own: np.ndarray) -> None:
        """Stretch σ until 90% of the left-out sites are held, on quiet and busy roads alike."""
        found = self._left_out(own).solve(*self._variances(self._learnt))
        misses = np.abs(found.level - self.sites.level[own]) / found.sigma
        self._levels = np.percentile(found.level, [2, 50, 98])
        across = found.level - found.level.mean()
        self._tilt = across @ np.log(misses + 0.2) / (across @ across + _RESTRAINT)
        needed = np.percentile(misses / self._by_volume(found.level), _HELD) / Z_90
        self._stretch = (len(own) * needed + _RESTRAINT) / (len(own) + _RESTRAINT)
        if self._lesson.metres is not None:
            sigma = found.sigma * self._stretch * self._by_volume(found.level)
            self.skew = _skew(found.level, sigma, self.sites.level[own], self._lesson.metres[own])

    def _by_volume(self, level: np.ndarray) -> np.ndarray:
        lowest, middle, highest = self._levels
        return np.exp(self._tilt * (np.clip(level, lowest, highest) - middle))

    def _usual(self, places: Places) -> np.ndarray:
        return first_known(places.usual, self.class_level[places.road_class])

    def _equations(self, places: Places, lenders: Lenders) -> _Equations:
        lent, usual = lenders.places, self._usual(places)
        present = np.column_stack([np.ones(len(places), bool), lenders.present])
        alike = likeness(_beside(places[np.arange(len(places))[:, None]], lent))
        alike *= present[:, :, None] & present[:, None, :]
        step = (self._usual(lent) - usual[:, None]) * (lent.route == places.route[:, None])
        return _Equations(alike, lenders, usual, lenders.level - self._usual(lent), step)


def _skew(level: np.ndarray, sigma: np.ndarray, true: np.ndarray, metres: np.ndarray) -> float:
    """The one that makes the left-out sites' VMT add up, as far as so many sites can tell."""
    tried, miles = np.linspace(0, 2, 21), metres * np.exp(level)
    totals = np.exp(tried[:, None] * np.minimum(sigma, 2) ** 2 / 2) @ miles
    needed = np.interp(metres @ np.exp(true), totals, tried)
    sites = miles.sum() ** 2 / (miles @ miles)  # a few long freeways may be most of it
    return float((sites * needed + _RESTRAINT) / (sites + _RESTRAINT))


Kriging = RoadKriging  # its name in release 0.2.0
