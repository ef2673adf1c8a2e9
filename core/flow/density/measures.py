"""The formulas of Park and others (2014), and the levels of service."""

from __future__ import annotations

from bisect import bisect_left
from statistics import NormalDist

import numpy as np

from ...roads.lines import METRES_PER_MILE

# By class, as counting.vehicles.CLASSES orders them.
PCU = np.array([1.0, 1.2, 1.5, 1.5, 1.5])
# The current manual counts every heavy vehicle alike, a recreational one too: level, and rolling.
_HEAVY_PCU = (2.0, 3.0)
USUAL_LENGTH_M = np.array([4.6, 7.0, 9.0, 20.0, 12.0])
# The most pcu/km/lane for A to E: the 2000 manual, and the current one, which counts by the mile.
LEVEL_TOPS = (
    (7.0, 11.0, 16.0, 22.0, 28.0),
    tuple(top * 1000 / METRES_PER_MILE for top in (11, 18, 26, 35, 45)),
)


def pcu_by_class(table: int, *, rolling: bool = False) -> np.ndarray:
    """The passenger-car equivalents that belong with each table of LEVEL_TOPS."""
    return np.where(PCU > 1, _HEAVY_PCU[rolling], 1.0) if table else PCU


def level_of_service(pcu_per_km_lane: float, table: int) -> str | None:
    if np.isnan(pcu_per_km_lane):
        return None
    return "ABCDEF"[bisect_left(LEVEL_TOPS[table], pcu_per_km_lane - 1e-9)]


def sections_needed(variance: float, tolerance: float, confidence: float = 0.95) -> float:
    """Equation 4. The variance and the tolerance are of the pcu in one section."""
    return NormalDist().inv_cdf((1 + confidence) / 2) ** 2 * variance / tolerance**2


def share_out(
    middle: np.ndarray, length: np.ndarray, pcu: np.ndarray, edges: np.ndarray
) -> np.ndarray:
    """The pcu in each section, with a vehicle across two shared by length.

    What overhangs the first or last edge stays in that section, so that no pcu is lost.
    """
    first = np.searchsorted(edges[1:-1], middle - length / 2)
    last = np.searchsorted(edges[1:-1], middle + length / 2)
    bounds = np.concatenate([[-np.inf], edges[1:-1], [np.inf]])
    shared = np.zeros(len(edges) - 1)
    for further in range(int(np.max(last - first, initial=0)) + 1):
        on = first + further <= last
        at = first[on] + further
        ends = np.clip((bounds[np.stack([at, at + 1])] - middle[on]) / length[on], -0.5, 0.5)
        np.add.at(shared, at, pcu[on] * (ends[1] - ends[0]))
    return shared


def lanes_from_offsets(offset: np.ndarray, lane_m: float) -> np.ndarray:
    """Lanes counted from the one with the least offset, on the grid that the vehicles fit best."""
    phase = np.angle(np.sum(np.exp(2j * np.pi * offset / lane_m))) / (2 * np.pi)
    lane = np.round(offset / lane_m - phase).astype(int)
    return lane - lane.min(initial=2**31) + 1
