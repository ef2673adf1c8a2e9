"""Kriging of log AADT. How alike roads are is learnt by predicting each count from the others."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from ...arrays import mean_by
from ..equations import Z_90
from .layout import Places
from .likeness import FIRST_GUESS, likeness
from .sites import NONE, Sites

MOST_FOR_LEARNING, MOST_FOR_INTERVALS = 1_000, 4_000
_TAILS = 4  # degrees of freedom of a t distribution, since a few roads are far off
_RESTRAINT = 20  # a first guess weighs as much as this many sites


@dataclass
class Prediction:
    """Log two-way AADT, its σ, and the weight of each lender."""

    level: np.ndarray
    sigma: np.ndarray
    weights: np.ndarray


@dataclass
class _Equations:
    """`above` is each lender's level over the usual one, and `step` its class's over ours."""

    likeness: np.ndarray
    noise: np.ndarray
    usual: np.ndarray
    above: np.ndarray
    step: np.ndarray

    def solve(self, learnt: np.ndarray) -> Prediction:
        """`learnt` scales each variance, and then says how much of a step a route carries over."""
        variances, carried = FIRST_GUESS * np.exp(learnt[:-1]), 1 / (1 + np.exp(-learnt[-1]))
        shared = np.tensordot(variances[:-1], self.likeness, 1)
        among, with_place = shared[:, 1:, 1:], shared[:, 0, 1:]
        diagonal = np.arange(self.noise.shape[1])
        among[:, diagonal, diagonal] += variances[-1] + self.noise
        weights = np.linalg.solve(among, with_place[..., None])[..., 0]
        level = self.usual + (weights * (self.above + carried * self.step)).sum(axis=1)
        variance = variances.sum() - (weights * with_place).sum(axis=1)
        return Prediction(level, np.sqrt(variance), weights)


class Kriging:
    def __init__(self, sites: Sites, classes: int) -> None:
        self.sites = sites
        places, level = sites.places[sites.once_a_class], sites.level[sites.once_a_class]
        sparseness = np.log(places.spacing)
        self.class_sites = np.bincount(places.road_class, minlength=classes)
        self.class_level = mean_by(places.road_class, level, classes)
        self._class_sparseness = mean_by(places.road_class, sparseness, classes)
        across = sparseness - self._class_sparseness[places.road_class]
        self._slope = min(across @ level / (across @ across + _RESTRAINT), 0)
        self._sparseness_range = sparseness.min(), sparseness.max()
        self._learnt = np.zeros(len(FIRST_GUESS) + 1)
        self._stretch, self._tilt, self._levels = 1.0, 0.0, np.zeros(3)
        if self.class_sites.max() > 2:
            self._learn()
            self._calibrate()

    def predict(self, places: Places, lenders: np.ndarray) -> Prediction:
        found = self._equations(places, lenders).solve(self._learnt)
        found.sigma *= self._stretch * self._by_volume(found.level)
        return found

    def _left_out(self, most: int) -> tuple[np.ndarray, _Equations]:
        """Sites, picked by level and not by row order, and how the others would predict them."""
        sites = self.sites
        own = sites.once_a_class[np.argsort(sites.level[sites.once_a_class], kind="stable")]
        own = own[self.class_sites[sites.places.road_class[own]] > 2]
        own = own[:: len(own) // most + 1]
        places = sites.places[own]
        equations = self._equations(places, sites.near(places, own))
        # The site must not help to set its class's level either.
        shift = (sites.level[own] - equations.usual) / (self.class_sites[places.road_class] - 1)
        equations.usual -= shift
        equations.above += shift[:, None]
        return own, equations

    def _learn(self) -> None:
        own, equations = self._left_out(MOST_FOR_LEARNING)

        def misfit(learnt: np.ndarray) -> float:
            found = equations.solve(learnt)
            variance = found.sigma**2 + self.sites.variance[own]
            squares = (found.level - self.sites.level[own]) ** 2 / variance
            surprise = np.log(variance) + (_TAILS + 1) * np.log1p(squares / (_TAILS - 2))
            return float(surprise.sum() + learnt @ learnt) / len(own)

        bounds, options = [(-4, 3)] * len(self._learnt), {"maxiter": 15, "ftol": 1e-4, "eps": 1e-5}
        best = minimize(misfit, self._learnt, method="L-BFGS-B", bounds=bounds, options=options)
        self._learnt = best.x

    def _calibrate(self) -> None:
        """Stretch σ until 90% of the left-out sites are held, on quiet and busy roads alike."""
        own, equations = self._left_out(MOST_FOR_INTERVALS)
        found = equations.solve(self._learnt)
        misses = np.abs(found.level - self.sites.level[own]) / found.sigma
        self._levels = np.percentile(found.level, [2, 50, 98])
        across = found.level - found.level.mean()
        self._tilt = across @ np.log(misses + 0.2) / (across @ across + _RESTRAINT)
        needed = np.percentile(misses / self._by_volume(found.level), 90) / Z_90
        self._stretch = (len(own) * needed + _RESTRAINT) / (len(own) + _RESTRAINT)

    def _by_volume(self, level: np.ndarray) -> np.ndarray:
        lowest, middle, highest = self._levels
        return np.exp(self._tilt * (np.clip(level, lowest, highest) - middle))

    def _usual(self, places: Places) -> np.ndarray:
        """The level of the class, where the network is as dense as here."""
        sparseness = np.clip(np.log(places.spacing), *self._sparseness_range)
        across = sparseness - self._class_sparseness[places.road_class]
        return self.class_level[places.road_class] + self._slope * across

    def _equations(self, places: Places, lenders: np.ndarray) -> _Equations:
        lent = self.sites.places[lenders]
        columns = zip(vars(places).values(), vars(lent).values())
        group = Places(*(np.concatenate([own[:, None], rest], axis=1) for own, rest in columns))
        present = np.column_stack([np.ones(len(places), bool), lenders != NONE])
        alike = likeness(group)
        alike *= present[:, :, None] & present[:, None, :]
        step = self.class_level[lent.road_class] - self.class_level[places.road_class, None]
        return _Equations(
            likeness=alike,
            noise=self.sites.variance[lenders],
            usual=self._usual(places),
            above=self.sites.level[lenders] - self._usual(lent),
            step=step * (lent.route == places.route[:, None]),
        )
