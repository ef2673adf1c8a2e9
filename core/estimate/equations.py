"""Equations 1 to 5 of McCord and Goel (2011), and the interval around their result.

Every variance here is that of the ratio of an estimate to the truth.
"""

from __future__ import annotations

from math import exp, hypot, log, sqrt
from typing import Any

import numpy as np
from scipy.special import betainc, gammaincinv

FIXED_PHOTO_SIGMA = 0.20
Z_90 = 1.6448536269514722


def hours_observed(length_m: Any, speed_kmh: Any) -> Any:
    """L / U: how long a counter would have to stand to see the vehicles on the stretch."""
    return length_m / 1000 / speed_kmh


def hours_with_duration(hours: float, duration_s: float) -> float:
    """As `hours_observed`, for a stretch that was watched for a time.

    A vehicle weighs in Edie's flow as the time that it spends in view, which for random arrivals
    gives the variance of a count this long.
    """
    short, long = sorted((hours, duration_s / 3600))
    return long / (1 - short / (3 * long))


def photo_aadt(vehicles: float, hours: float, hour_factor: float, day_factor: float) -> float:
    """Equation 1, with `hours` from `hours_observed`."""
    return vehicles / hours * 24 * hour_factor * day_factor


def combine(weight: float, photo: float, ground: float) -> float:
    """Equation 2."""
    return weight * photo + (1 - weight) * ground


def photo_weight(ground_variance: float, photo_variance: float) -> float:
    """Equation 3. The ground's variance is (σ^C)² + (σ^G)²."""
    return ground_variance / (ground_variance + photo_variance) if ground_variance else 0.0


def photo_variance(factor_variance: float, vehicles: float, hours: float) -> float:
    """Equation 4, where `factor_variance` is σ_D² + σ_H²."""
    return factor_variance + sampling_variance(vehicles, hours)


def sampling_variance(vehicles: float, hours: float) -> float:
    """Equation 5, σ_T². Infinite for no vehicles."""
    return max(1 - hours, 0) / vehicles if vehicles else float("inf")


def chance_of(vehicles: float, expected: float, variance: float) -> float:
    """The chance of a count this far from the `expected`, on its side, when that has a relative
    `variance` of its own: the tail of a negative binomial."""
    size = 1 / max(variance, 1e-6)
    share = size / (size + expected)
    if vehicles > expected:
        return float(1 - betainc(size, vehicles, share))
    return float(betainc(size, vehicles + 1, share))


def interval(estimate: float, variance: float) -> tuple[float, float]:
    """The 90% interval for a log-normal error."""
    spread = exp(Z_90 * sqrt(log(1 + variance)))
    return estimate / spread, estimate * spread


def widened(spread: float, variance: float) -> float:
    """The ratio of an interval's end to its estimate, once an independent error is added."""
    return exp(hypot(log(spread), log(interval(1, variance)[1])))


def few_vehicles_interval(
    vehicles: float, aadt_per_vehicle: float, other_variance: float
) -> tuple[float, float]:
    """The 90% interval for photos alone: Poisson limits, which an empty road has too,
    widened by the log-normal error of the factors."""
    low, high = few_vehicles_limits(vehicles, other_variance)
    return float(low) * aadt_per_vehicle, float(high) * aadt_per_vehicle


def few_vehicles_limits(vehicles: Any, other_variance: Any) -> tuple[Any, Any]:
    """As `few_vehicles_interval`, in vehicles, for numbers or arrays."""
    centre, other = np.maximum(vehicles, 1), Z_90 * np.sqrt(np.log1p(other_variance))
    above, below = (
        np.exp(np.hypot(np.log(limit / centre), other))
        for limit in (gammaincinv(vehicles + 1, 0.95), gammaincinv(centre, 0.05))
    )
    return (vehicles >= 1) * vehicles / below, centre * above
