"""How sure a class's level is, and when a class that is not understood says nothing at all."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...arrays import sum_by
from . import sources
from ._usage import TRAITS

if TYPE_CHECKING:
    from ._model import NetworkModel

DOUBT_SIGMA = 0.7  # what a doubt adds to the error of log AADT
FEWEST_SITES, MOST_LINES_A_SITE = 3, 100
# Without classes, counted roads speak for the others only where they are this many, and this share.
LEAST_UNCLASSED_SITES, LEAST_UNCLASSED_SHARE = 10, 0.25
SHIPPED_SHARED_SIGMA = 0.45  # between the levels of one class in different places


def add_class_errors(model: NetworkModel, lines: np.ndarray, weight: np.ndarray) -> None:
    """The error of a class's level, and any doubt about it, is one error for all its lines."""
    found, label = model.expected, model.layout.places.road_class[lines]
    sites, basis = model.class_sites[label], found.basis[lines]
    by_class, shipped = basis == sources.BY_CLASS, model.usual.shipped_sigma[lines]
    needed = sum_by(label, by_class, len(model.labels))[label] / MOST_LINES_A_SITE
    no_level = by_class & np.isnan(model.usual.shipped[lines])
    blank = np.array([not name for name in model.labels])[label]
    found.doubt[lines] = np.select(
        [
            found.doubt[lines] > 0,
            no_level & blank,
            no_level & (sites < np.maximum(needed, FEWEST_SITES)),
        ],
        [sources.OTHER_CLASS, sources.NO_CLASS, sources.FEW_COUNTS],
    )
    doubt = found.doubt[lines]
    # Where most lines are counted, having no class says nothing against the rest.
    mostly_counted = (doubt == sources.NO_CLASS) * np.minimum(2 * model.counted_share[label], 1)
    doubted = DOUBT_SIGMA**2 * (doubt > 0) * (1 - mostly_counted)
    of_level = np.minimum(model.usual.variance[lines], 1) * np.clip(1 - weight, 0, 1) ** 2
    variance = found.sigma[lines] ** 2 + of_level + model.inherited + doubted
    shared = found.sigma[lines] ** 2 / np.maximum(sites, 4) + model.inherited + doubted * by_class
    alone = basis == sources.BY_SHIPPED
    found.sigma[lines] = np.where(alone, shipped, np.sqrt(variance))
    shared = np.where(alone, SHIPPED_SHARED_SIGMA, np.sqrt(shared))
    found.shared[lines] = np.fmin(shared, found.sigma[lines])


def speaks_for(model: NetworkModel, dead_end: np.ndarray) -> np.ndarray:
    """Of lines with no understood class: those that counted roads can say anything about."""
    label, basis = model.layout.places.road_class, model.expected.basis
    blank = np.array([not name for name in model.labels])[label]
    typical = (model.class_sites[label] >= LEAST_UNCLASSED_SITES) & (
        model.counted_share[label] >= LEAST_UNCLASSED_SHARE
    )
    # Counted roads run through, so they are no guide to a short spur off one of them.
    spur = (
        dead_end
        & (model.network.roads.lines.lengths < 500)
        & (model.usage.traits[:, TRAITS.index("run_length")] < np.log(500))
    )
    spur &= blank | (model.network.roads.classes is None)
    alike = (basis == sources.BY_CLASS) & ~spur & (typical | ~blank)
    return (basis <= sources.BY_CHAIN) | alike
