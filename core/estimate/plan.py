"""Which roads to count next, to cut the error most; and how many counts the photos are worth."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import islice
from typing import NamedTuple, get_type_hints

import numpy as np

from ..arrays import known_median, ratio
from ..log import Log
from ..roads.role import Role
from ..tables.table import Table
from .equations import Z_90
from .fill._neighbors import likenesses
from .layer._columns import ResultColumns
from .network import Network

NEW_COUNT_SIGMA = 0.10  # of the AADT from a new 48-hour count
NO_FIGURE_SIGMA = 1.5
_WHOLE_LINE_M = 100.0  # a shorter line matters less, so that cutting a road up gains it nothing
_LEAST_GAIN = 1e-9


class PlanGoal(IntEnum):
    EVERY_ROAD, VMT = range(2)


class PlannedCount(NamedTuple):
    """`err_cut` is the percentage of the layer's error that this count removes, and `err_left` what
    remains after it. `helps` is how many other lines it makes a twentieth surer or more."""

    rank: int
    err_cut: float
    err_left: float
    helps: int


PLAN_FIELDS = get_type_hints(PlannedCount)


@dataclass
class CountPlan:
    """The `lines` to count, best first. `replaced` is how many such counts the photos stand for."""

    lines: list[int]
    counts: list[PlannedCount]
    results: ResultColumns
    replaced: int


def plan_counts(
    network: Network,
    snapshots: Table | None,
    budget: int,
    log: Log,
    *,
    goal: PlanGoal = PlanGoal.EVERY_ROAD,
    among: np.ndarray | bool = True,
) -> CountPlan:
    """Choose up to `budget` counts `among` a mask of lines, one at a time, each the most useful
    left.

    The error is the sum over those lines of the σ of log AADT, weighted by the root of its AADT
    or, if that is the goal, by its VMT.
    What a count tells its neighbors is the network model's own covariance.
    """
    results, resolved = network.columns(snapshots, log), network.resolved
    is_road = resolved.carries_vehicles & (resolved.role != Role.REPEAT) & (resolved.counted_m > 0)
    weight = np.minimum(resolved.counted_m / _WHOLE_LINE_M, 1) * (1 - resolved.divided / 2)
    if goal == PlanGoal.VMT:
        weight = _or_typical(results["vmt_day"])
    else:
        weight *= np.sqrt(_or_typical(results["aadt_est"] / (1 - resolved.divided / 2)))
    chooser = _Chooser(network, weight * (is_road & among), np.flatnonzero(is_road & among), log)
    sigma = _sigmas(results)
    total = left = float(chooser.weight @ sigma)
    lines: list[int] = []
    counts = []
    for line, gain, helps in islice(chooser.best_first(sigma), budget):
        log.progress(len(lines) / budget)
        left -= gain
        lines.append(line)
        counts.append(PlannedCount(len(lines), 100 * gain / total, 100 * left / total, helps))
    replaced = 0
    if snapshots:
        unseen = _sigmas(network.columns(None, Log()))
        behind = float(chooser.weight @ unseen) - total
        for _, gain, _ in chooser.best_first(unseen):
            if behind < gain / 2:
                break
            behind, replaced = behind - gain, replaced + 1
    return CountPlan(lines, counts, results, replaced)


def _or_typical(values: np.ndarray) -> np.ndarray:
    """A line with no figure weighs as the median one."""
    return np.nan_to_num(values, nan=np.nan_to_num(known_median(values), nan=1))


def _sigmas(results: ResultColumns) -> np.ndarray:
    sigma = np.log(np.maximum(ratio(results["aadt_hi"], results["aadt_est"]), 1)) / Z_90
    return np.minimum(np.nan_to_num(sigma, nan=NO_FIGURE_SIGMA), NO_FIGURE_SIGMA)


class _Chooser:
    def __init__(
        self, network: Network, weight: np.ndarray, candidates: np.ndarray, log: Log
    ) -> None:
        self.weight, self._candidates, resolved = weight, candidates, network.resolved
        road = resolved.roads.road_of_line
        self._road = np.where(resolved.divided > 0, np.minimum(road, road[resolved.twin]), road)
        self._by_road = np.argsort(self._road, kind="stable")
        self._ends = np.searchsorted(self._road, np.arange(len(road) + 1), sorter=self._by_road)
        self._near, self._explained = np.zeros((len(road), 0), int), np.zeros((len(road), 0))
        if network.model:
            self._near, self._explained = likenesses(network.model, log)

    def best_first(self, sigma: np.ndarray) -> Iterator[tuple[int, float, int]]:
        """Each line to count, its gain, and the lines that it helps. Gains only fall as counts are
        added, so a line is looked at again only when it comes to the top."""
        start, sigma = sigma, sigma.copy()
        waiting = [(-self._effect(at, sigma, start)[0], at) for at in self._candidates.tolist()]
        heapq.heapify(waiting)
        while waiting:
            at = heapq.heappop(waiting)[1]
            gain, lines, after = self._effect(at, sigma, start)
            if waiting and gain < -waiting[0][0] - _LEAST_GAIN:
                heapq.heappush(waiting, (-gain, at))
            elif gain <= _LEAST_GAIN:
                return
            else:
                helps = int(np.sum((after <= 0.95 * sigma[lines]) & (lines != at)))
                sigma[lines] = after
                yield at, gain, helps

    def _effect(
        self, at: int, sigma: np.ndarray, start: np.ndarray
    ) -> tuple[float, np.ndarray, np.ndarray]:
        """What counting a line would gain, and the lines that it bears on with their new σ."""
        road = self._road[at]
        own = self._by_road[self._ends[road] : self._ends[road + 1]]
        others = (self._explained[at] > 0) & (self._road[self._near[at]] != road)
        near = self._near[at, others]
        news = (
            max(1 - (NEW_COUNT_SIGMA / max(sigma[at], 1e-9)) ** 2, 0)
            * (sigma[at] / max(start[at], 1e-9)) ** 2
        )
        lines = np.concatenate([own, near])
        helped = sigma[near] * np.sqrt(1 - self._explained[at, others] * news)
        after = np.concatenate([np.minimum(sigma[own], NEW_COUNT_SIGMA), helped])
        return float(self.weight[lines] @ (sigma[lines] - after)), lines, after
