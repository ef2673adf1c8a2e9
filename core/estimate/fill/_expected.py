"""What the network expects of each line, as a log-normal distribution."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...roads.road_classes import RoadClass
from ...tables.numbers import DAILY_CEILING
from ..equations import Z_90

# The most that a lane carries in a day, averaged over a year, on the busiest roads there are.
FREEWAY_LANE_AADT, STREET_LANE_AADT = 36_000, 18_000
_MOST_LANES = np.array([16, 16, 8, 6, 4, 4, 4, 4, 6, 4, 2, 2])  # by class, where none are given


@dataclass
class Expected:
    """One entry a line. `level` is the median log of its road's two-way AADT, or NaN for none.

    Of `sigma`, the part `shared` is common to its class. `usual` is the level before neighbors were
    asked. `basis` and `doubt` are codes of `sources`, and `lender` is a code for the lines that err
    together. No AADT can exceed `ceiling`. `skew` is as in Kriging.
    """

    level: np.ndarray
    sigma: np.ndarray
    shared: np.ndarray
    usual: np.ndarray
    ceiling: np.ndarray
    basis: np.ndarray
    doubt: np.ndarray
    lender: np.ndarray
    skew: np.ndarray

    @classmethod
    def nothing(cls, ceiling: np.ndarray) -> Expected:
        size = len(ceiling)
        numbers, codes = np.full((4, size), np.nan), np.zeros((3, size), int)
        return cls(
            numbers[0],
            numbers[1],
            numbers[2],
            numbers[3],
            ceiling.copy(),
            codes[0],
            codes[1],
            codes[2],
            np.ones(size),
        )

    def take(self, rows: np.ndarray) -> Expected:
        return Expected(*(values[rows] for values in vars(self).values()))


def capacity(kind: np.ndarray, lanes: np.ndarray) -> np.ndarray:
    """The highest two-way AADT that these classes can carry on so many lanes, which may be NaN."""
    flows_freely = np.isin(
        kind, (RoadClass.UNKNOWN, RoadClass.FREEWAY, RoadClass.RAMP, RoadClass.MANAGED)
    )
    a_lane = np.where(flows_freely, FREEWAY_LANE_AADT, STREET_LANE_AADT)
    return np.minimum(a_lane * np.where(np.isnan(lanes), _MOST_LANES[kind], lanes), DAILY_CEILING)


def under_ceiling(
    level: np.ndarray, sigma: np.ndarray, ceiling: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The level and σ whose 90% interval keeps its bottom, and ends at the ceiling or below."""
    top = np.minimum(level + Z_90 * sigma, np.log(ceiling))
    bottom = np.minimum(level - Z_90 * sigma, top - Z_90 * np.minimum(sigma, 0.3))
    return (top + bottom) / 2, (top - bottom) / (2 * Z_90)
