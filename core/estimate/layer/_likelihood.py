"""How likely the vehicles on a road's photos are at each AADT, and what that does to a prior."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from ...arrays import sum_by

_GRID = np.linspace(-5, 5, 61)  # in σ of the prior
_AT_ONCE = 5_000


@dataclass
class Passes:
    """One row for each photo of a line that shows vehicles of its own.

    `exposure` is the vehicles expected for each unit of two-way AADT, and `clutter` the false and
    parked ones. `own_variance` is that of this day and hour, and `common_variance` comes back in
    all photos of the road. Both are relative.
    """

    line: np.ndarray
    vehicles: np.ndarray
    exposure: np.ndarray
    metres: np.ndarray
    clutter: np.ndarray
    clutter_variance: np.ndarray
    own_variance: np.ndarray
    common_variance: np.ndarray

    def take(self, rows: np.ndarray) -> Passes:
        return Passes(*(values[rows] for values in vars(self).values()))

    @staticmethod
    def joined(parts: list[Passes]) -> Passes:
        return Passes(*map(np.concatenate, zip(*(vars(each).values() for each in parts))))


@dataclass
class Update:
    """A log-normal posterior; and the `reading` and `noise` of a count that would give the same.

    Of that noise, `common` is a variance that more photos would not lessen.
    """

    level: np.ndarray
    sigma: np.ndarray
    reading: np.ndarray
    noise: np.ndarray
    common: np.ndarray


def update_by_photos(
    lines: np.ndarray, level: np.ndarray, sigma: np.ndarray, passes: Passes
) -> Update:
    """Log-normal priors of sorted `lines`, times the negative binomial likelihood of their passes.

    The errors that a road's photos have in common stand between its AADT and what they can see.
    """
    passes = passes.take(np.isin(passes.line, lines))
    of, size = np.searchsorted(lines, passes.line), len(lines)
    weight = passes.exposure / sum_by(of, passes.exposure, size)[of]
    common = sum_by(of, weight * np.log1p(passes.common_variance), size)
    spread = np.sqrt(sigma**2 + common)
    log_density = np.tile(-(_GRID**2) / 2, (size, 1))
    for first in range(0, len(of), _AT_ONCE):
        rows = np.arange(first, min(first + _AT_ONCE, len(of)))
        seen = level[of[rows], None] + spread[of[rows], None] * _GRID
        own, at = np.unique(of[rows], return_inverse=True)
        log_density[own] += sum_by(at, _log_likelihood(np.exp(seen), passes.take(rows)), len(own))
    density = np.exp(log_density - log_density.max(axis=1, keepdims=True))
    density /= density.sum(axis=1, keepdims=True)
    shift = density @ _GRID
    # In the prior's units. Photos that cannot choose between traffic and clutter teach nothing.
    left = np.clip(density @ _GRID**2 - shift**2, (_GRID[1] - _GRID[0]) ** 2 / 4, 0.98)
    part = sigma**2 / spread**2
    return Update(
        level=level + part * shift * spread,
        sigma=sigma * np.sqrt(1 - part * (1 - left)),
        reading=level + spread * shift / (1 - left),
        noise=spread**2 * left / (1 - left) + common,
        common=common,
    )


def _log_likelihood(aadt: np.ndarray, passes: Passes) -> np.ndarray:
    seen, traffic = passes.vehicles[:, None], aadt * passes.exposure[:, None]
    mean = traffic + passes.clutter[:, None]
    beyond_chance = traffic**2 * passes.own_variance[:, None] + passes.clutter_variance[:, None]
    size = mean**2 / np.maximum(beyond_chance, 1e-6 * mean**2)
    odds = size * np.log(size / (size + mean)) + seen * np.log(mean / (size + mean))
    return gammaln(seen + size) - gammaln(size) + odds
