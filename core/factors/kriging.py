"""What a road would have shown, as a weighted mean of what the recorders most like it did.

This is ordinary kriging over likeness instead of distance alone. docs/methods/factors.md gives
the formulas.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import cdist

from ._few_recorders import few_recorders_allowance

SHAPE_UNIT = 0.07  # how far a typical road's hourly shape lies from the mean shape
REGION_KM, NEIGHBOURHOOD_KM = 400, 30
STRENGTHS = (0, 2, 20)  # of likeness, against a recorder's own noise
UNSTEADY_NOISE = 30
OTHER_GROUP = 0.15  # how much another group's recorder tells of this group's error
PRIOR_RECORDERS = 1  # what the group's own σ weighs, against the error seen at recorders
_FREE_MEAN = 1e4  # so large that the weights add up to 1


@dataclass
class Traits:
    """What makes roads alike, a row for each. An array with no columns plays no part.

    `shape` is the root of each counted hour's share of the count, and `level` the count's log.
    """

    shape: np.ndarray
    level: np.ndarray
    place_km: np.ndarray
    group: np.ndarray


def traits_of(volumes: np.ndarray, place_km: np.ndarray, group: np.ndarray) -> Traits:
    total = volumes.sum(axis=1, keepdims=True)[:, : volumes.shape[1]]
    return Traits(np.sqrt(volumes / total) / SHAPE_UNIT, np.log(total), place_km, group)


@dataclass
class Scaling:
    """The road's `ratio` of actual to expected traffic, and its relative variance."""

    ratio: float
    variance: float
    kriging: StationKriging
    covariances: np.ndarray
    group_variance: float = 0.0

    def weights(self) -> np.ndarray:
        """Of each recorder's log ratio. They add up to 1, and a few may be below 0."""
        return self.kriging.inverse @ self.covariances


class StationKriging:
    """Fitted to the `sites`' log ratios of actual to expected traffic."""

    def __init__(
        self, sites: list[str], traits: Traits, logs: np.ndarray, steady: np.ndarray
    ) -> None:
        self.sites, self.logs, self._traits = sites, _without_strays(logs), traits
        self._mean_shape = traits.shape.mean(axis=0)
        self._centred = traits.shape - self._mean_shape
        same = traits.group[:, None] == traits.group
        alike = self._likeness(traits, same)
        base = _FREE_MEAN + same + np.diag(np.where(steady, 1.0, UNSTEADY_NOISE))
        roots = [cho_factor(base + each * alike, check_finite=False) for each in STRENGTHS]
        # Each step up in strength must earn its place, or a few recorders would fit their noise.
        best = int(np.argmin([self._misfit(root) + 2 * step for step, root in enumerate(roots)]))
        self._strength = STRENGTHS[best]
        self.inverse = cho_solve(roots[best], np.eye(len(logs)), check_finite=False)
        self._solved = self.inverse @ self.logs
        self._range = self.logs.min(), self.logs.max()
        # Each recorder as the others predict it, and how unsure of that the model is.
        unsure = 1 / np.diag(self.inverse)
        missed = logs - self.logs + self._solved * unsure
        self._typical = float(np.median(unsure))
        self._squares = _tamed(missed**2 * self._typical / unsure)

    def scaling(self, road: Traits, group_variance: float) -> Scaling:
        ratio, variance, covariances = (each[0] for each in self.scalings(road, group_variance))
        return Scaling(float(ratio), float(variance), self, covariances, group_variance)

    def scalings(self, roads: Traits, group_variance: float) -> tuple[np.ndarray, ...]:
        """The ratio, variance and covariances of a Scaling, with a row for each road."""
        same = roads.group[:, None] == self._traits.group
        covariances = _FREE_MEAN + same + self._strength * self._likeness(roads, same)
        trend = np.sum((roads.shape - self._mean_shape) ** 2, axis=1)
        own = _FREE_MEAN + 2 + self._strength * (_ALIKE_TO_ITSELF + _TREND * trend)
        explained = np.einsum("ij,ij->i", covariances @ self.inverse, covariances)
        unsure = np.maximum(own - explained, 1) / self._typical
        # Quiet roads err more than busy ones, so recorders of a like volume tell most.
        weights = np.where(same, 1, OTHER_GROUP) * np.exp(-_apart(roads.level, self._traits.level))
        seen = weights @ self._squares * unsure + PRIOR_RECORDERS * group_variance
        seen *= few_recorders_allowance(len(self.logs))
        ratios = np.exp(np.clip(covariances @ self._solved, *self._range))
        return ratios, seen / (weights.sum(axis=1) + PRIOR_RECORDERS), covariances

    def _likeness(self, roads: Traits, same: np.ndarray) -> np.ndarray:
        recorders = self._traits
        shape, level = _apart(roads.shape, recorders.shape), _apart(roads.level, recorders.level)
        km = _apart(roads.place_km, recorders.place_km)
        return (
            0.7 * same
            + np.exp(-np.hypot(shape, level) / 3)
            + np.exp(-shape / 4 - km / REGION_KM) * (1 + same) / 2
            + 0.2 * np.exp(-shape / 2 - km / NEIGHBOURHOOD_KM) * same
            + _TREND * (roads.shape - self._mean_shape) @ self._centred.T
        )

    def _misfit(self, root: tuple[np.ndarray, bool]) -> float:
        """Twice the negative log likelihood, at the best scale."""
        squares = self.logs @ cho_solve(root, self.logs, check_finite=False)
        return (len(self.logs) - 1) * np.log(squares + 1e-12) + 2 * np.log(np.diag(root[0])).sum()


_TREND = 0.1
_ALIKE_TO_ITSELF = 0.7 + 1 + 1 + 0.2


def _apart(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return cdist(first, second) if second.shape[1] else np.zeros((len(first), len(second)))


def _without_strays(logs: np.ndarray) -> np.ndarray:
    """A closure at one or two recorders is pulled in. What three have in common is kept."""
    ordered, middle = np.sort(logs), np.median(logs)
    reach = 3 * 1.48 * np.median(np.abs(logs - middle))
    return np.clip(logs, min(middle - reach, ordered[2]), max(middle + reach, ordered[-3]))


def _tamed(squares: np.ndarray) -> np.ndarray:
    """The worst twentieth lies outside a 90% interval anyway, and must not stretch it."""
    return np.minimum(squares, np.sort(squares)[-1 - len(squares) // 20])


Kriging = StationKriging  # its name in release 0.2.0
