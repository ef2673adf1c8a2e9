"""The reasons for two roads to carry alike, each as a correlation."""

from __future__ import annotations

import numpy as np

from .layout import Places

NEAR, FAR = 1.5, 15.0  # how far likeness reaches, in spacings of the network
JUNCTIONS = 5.0  # and along a chain, in side roads as busy as itself
# The variance of log AADT that each reason explains, before any is learnt. The last is what a
# road shares with no other.
FIRST_GUESS = np.array([0.05, 0.2, 0.3, 0.3, 0.1, 0.15, 0.15, 0.02])
FIRST_GUESS_FOR_STREETS = np.array([0.1, 0.04, 0.04, 0.12, 0.02, 0.06, 0.04, 0.04])


def likeness(group: Places) -> np.ndarray:
    """The correlations within each row of places, in one layer for each reason."""

    def same(codes: np.ndarray) -> np.ndarray:
        return codes[:, :, None] == codes[:, None, :]

    offset = group.position - group.position[:, :1]
    products = offset @ offset.transpose(0, 2, 1)
    squares = np.einsum("ijj->ij", products)
    apart = np.maximum(squares[:, :, None] + squares[:, None, :] - 2 * products, 0)
    # This form stays a valid covariance where the spacing varies from place to place.
    a, b = group.spacing[:, :, None], group.spacing[:, None, :]
    mean_square = (a**2 + b**2) / 2
    steps, overlap = np.sqrt(apart / mean_square), a * b / mean_square
    near, far = overlap * np.exp(steps / -NEAR), overlap * np.exp(steps / -FAR)
    passed = np.exp(np.abs(group.junctions[:, :, None] - group.junctions[:, None, :]) / -JUNCTIONS)
    route, chain, road_class = same(group.route), same(group.chain), same(group.road_class)
    on_route = [route * near, route * far, route]
    return np.stack([*on_route, chain * passed, chain * far, road_class * near, road_class * far])
