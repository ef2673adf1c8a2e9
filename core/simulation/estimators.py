"""VMT from what was seen: equations 3-3 to 3-9, and the same with weights by variance."""

from __future__ import annotations

from math import expm1

import numpy as np

from ..estimate.equations import photo_weight
from .world import DAYS, MONTH, WEEKDAY, Scenario, Volumes, World


class Estimator:
    def __init__(self, world: World) -> None:
        self._world = world
        self._recorded = world.recorded.mean(axis=1)
        # The harmonic mean of the recorders' factors is one over the mean of their levels.
        level = (world.recorded / self._recorded[:, None]).mean(axis=0)
        month, weekday = (np.bincount(each, level) / np.bincount(each) for each in (MONTH, WEEKDAY))
        self._factor = 1 / (month[MONTH] * weekday[WEEKDAY])

    def from_ground(self, counts: int) -> float:
        return self._vmt(*self._sums(self._world.counts.first(2 * counts)))

    def with_photos(self, counts: int, photo_worth: float) -> float:
        """A photo weighs `photo_worth` times a counted day. In the paper that is 1."""
        ground, days = self._sums(self._world.counts.first(2 * counts))
        imaged, photos = self._sums(self._world.photos)
        return self._vmt(ground + photo_worth * imaged, days + photo_worth * photos)

    def _sums(self, seen: Volumes) -> tuple[np.ndarray, np.ndarray]:
        size = len(self._world.aadt)
        expanded = seen.volume * self._factor[seen.day]
        return np.bincount(seen.segment, expanded, size), np.bincount(seen.segment, None, size)

    def _vmt(self, sums: np.ndarray, weights: np.ndarray) -> float:
        known = weights > 0
        aadt = sums / np.where(known, weights, 1)
        aadt[: len(self._recorded)], known[: len(self._recorded)] = self._recorded, True
        aadt[~known] = aadt[known].mean()
        return float(aadt @ self._world.lengths)


def photo_worth(scenario: Scenario) -> float:
    """A photo's weight over a counted day's, by the 2011 report's equation 3.

    Both carry the error of factors that rest on a month's and a weekday's recorded days.
    """
    day, photo = expm1(scenario.sigma_day**2), expm1(scenario.sigma_photo**2)
    factors = day * (12 + 7) / (DAYS * scenario.recorders)
    weight = photo_weight(day + factors, photo + factors)
    return weight / (1 - weight)
