"""The 90% interval of a total. Errors that lines share do not average out."""

from __future__ import annotations

from math import exp, log1p, sqrt

import numpy as np

from ..estimate.equations import Z_90

# Groups have recorders of their own, but a year's weather and growth reach them all.
BETWEEN_GROUPS = 0.5


def variance_of_total(
    shared: np.ndarray, group: np.ndarray, own: np.ndarray, road: np.ndarray
) -> float:
    """`shared` errors are common to the lines of one `group`, and `own` to those of one `road`."""

    def sum_of_squares(errors: np.ndarray, codes: np.ndarray) -> float:
        return float((np.bincount(np.unique(codes, return_inverse=True)[1], errors) ** 2).sum())

    apart, together = sum_of_squares(shared, group), float(shared.sum()) ** 2
    return (1 - BETWEEN_GROUPS) * apart + BETWEEN_GROUPS * together + sum_of_squares(own, road)


def total_interval(total: float, mean: float, variance: float) -> tuple[float, float]:
    """Medians add up to less than their `mean`, so the top of the interval starts from that."""
    if total <= 0:
        return 0.0, Z_90 * sqrt(variance)
    spread = exp(Z_90 * sqrt(log1p(variance / total**2)))
    return total / spread, mean * spread
