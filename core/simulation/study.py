"""Many simulated years, and what they say about the worth of photos."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

import numpy as np

from ..arrays import ratio
from ..log import Log
from .estimators import Estimator, photo_worth
from .world import Scenario, simulate_year

RUN_FIELDS: dict[str, type] = {
    "run": int,
    **dict.fromkeys(("vmt_true", "pcd_ground", "pcd_equal", "pcd_var", "r_equal", "r_var"), float),
}
_STEPS = 14


@dataclass
class SimulationStudy:
    """Errors are fractions of the true VMT, one a run: the paper's PCD.

    `curve` is the root mean square error without photos, for each number of counts in `budgets`.
    """

    scenario: Scenario
    truth: np.ndarray
    ground: np.ndarray
    equal: np.ndarray
    weighted: np.ndarray
    budgets: np.ndarray
    curve: np.ndarray

    def r_pcd(self, errors: np.ndarray) -> np.ndarray:
        """Equation 3-10. Below 1, the photos helped."""
        return ratio(np.abs(errors), np.abs(self.ground))

    def counts_replaced(self, errors: np.ndarray) -> float:
        """How many more counts would do as well as the photos: below 0 if the photos do harm,
        and infinite if no number that was tried does."""
        curve, target = np.minimum.accumulate(self.curve), rms(errors)
        if np.array_equal(errors, self.ground):
            return 0
        if target < curve[-1]:
            return inf
        needed = np.interp(-np.log(target), -np.log(curve), np.log1p(self.budgets))
        return round(float(np.expm1(needed))) - self.scenario.counts

    def rows(self) -> list[list[float]]:
        errors = (100 * each for each in (self.ground, self.equal, self.weighted))
        ratios = (self.r_pcd(each) for each in (self.equal, self.weighted))
        runs = np.arange(1, len(self.truth) + 1)
        return np.column_stack([runs, self.truth, *errors, *ratios]).tolist()


def rms(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def run_study(scenario: Scenario, pattern: np.ndarray, log: Log) -> SimulationStudy:
    """`pattern` is from `year_pattern`. Every estimate of a run is of the same simulated year."""
    scenario.check()
    counts, worth = scenario.counts, photo_worth(scenario)
    steps = np.geomspace(1, scenario.most_counts, _STEPS).round().astype(int)
    budgets = np.union1d(steps, [0, counts])
    truth, estimates = np.empty(scenario.runs), np.empty((scenario.runs, len(budgets) + 2))
    for run in range(scenario.runs):
        log.progress(run / scenario.runs)
        world = simulate_year(scenario, pattern, np.random.default_rng([scenario.seed, run]))
        estimator = Estimator(world)
        truth[run] = world.aadt @ world.lengths
        estimates[run] = [
            estimator.with_photos(counts, 1),
            estimator.with_photos(counts, worth),
            *map(estimator.from_ground, budgets),
        ]
    equal, weighted, *by_budget = (estimates / truth[:, None] - 1).T
    ground = by_budget[int(np.searchsorted(budgets, counts))]
    curve = np.array([rms(errors) for errors in by_budget])
    return SimulationStudy(scenario, truth, ground, equal, weighted, budgets, curve)


Study = SimulationStudy  # its name in release 0.2.0
