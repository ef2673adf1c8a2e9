"""The usual log AADT of a line, from its class and traits: shipped slopes, corrected by counts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

SLOPE_SIGMA = 0.12  # how far a place's slopes lie from the shipped ones, per σ of the trait
CLASS_SIGMA, PLACE_SIGMA = 0.4, 0.4  # and the level of one class, and of all its classes together
UNKNOWN_LEVEL_SIGMA = 30.0  # a label that means nothing to us has only its counts to go by
SCATTER = 0.8  # of counted sites about the trend, raised as near sites repeat each other


@dataclass
class Trend:
    """For each line: the correction to its shipped level, and the variance of its class's level.

    `left_out` is, for each site, how much higher the trend there is for having seen it.
    """

    correction: np.ndarray
    level_variance: np.ndarray
    left_out: np.ndarray
    slopes: np.ndarray


def fit_trend(
    traits: np.ndarray,
    label: np.ndarray,
    understood: np.ndarray,
    site_traits: np.ndarray,
    site_label: np.ndarray,
    site_excess: np.ndarray,
    site_variance: np.ndarray,
) -> Trend:
    """A Bayesian regression of the sites' `excess` over their shipped levels.

    Traits are centered and scaled. `understood` says which labels have a shipped level.
    """
    labels, weight = len(understood), 1 / (SCATTER**2 + site_variance)
    # The labels may be many, so their levels are taken out in closed form.
    prior = np.where(understood, CLASS_SIGMA, UNKNOWN_LEVEL_SIGMA) ** -2.0
    precision = prior + np.bincount(site_label, weight, labels)
    x, all_x = (
        np.column_stack([understood[each], values])
        for each, values in ((site_label, site_traits), (label, traits))
    )
    means = np.zeros((labels, x.shape[1]))
    np.add.at(means, site_label, x * weight[:, None])
    means /= precision[:, None]
    mean_excess = np.bincount(site_label, weight * site_excess, labels) / precision
    restraint = np.diag([PLACE_SIGMA**-2, *[SLOPE_SIGMA**-2] * traits.shape[1]])
    covariance = np.linalg.inv(restraint + (x.T * weight) @ x - (means.T * precision) @ means)
    slopes = covariance @ (x.T @ (weight * site_excess) - means.T @ (precision * mean_excess))
    levels = mean_excess - means @ slopes

    def variance(values: np.ndarray, of: np.ndarray) -> np.ndarray:
        apart = values - means[of]
        return 1 / precision[of] + np.einsum("ij,ij->i", apart @ covariance, apart)

    leverage = np.minimum(weight * variance(x, site_label), 0.9)
    residual = site_excess - x @ slopes - levels[site_label]
    return Trend(
        correction=all_x @ slopes + levels[label],
        level_variance=variance(all_x, label),
        left_out=residual * leverage / (1 - leverage),
        slopes=slopes[1:],
    )
