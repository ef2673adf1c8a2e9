"""A road's ground sources, grown to one year and weighed by their errors."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..factors.kriging import Scaling
from ..factors.lookup import Growth
from . import doubts
from .ground import COUNT, DISAGREEMENT, OLD_AADT, RECORDER, WEAK_COUNT, GroundEstimate, average
from .setting import Setting
from .trucks import mean_shares

# The part of a source's variance that comes back whenever that road is counted, since the road
# is unlike its group in the same way every year. An old AADT may even rest on the same count.
REPEATING = {RECORDER: 0.0, COUNT: 0.5, WEAK_COUNT: 0.25, OLD_AADT: 0.8}
LEAST_WEIGHT = 0.02
_EXACT = 1e-12  # keeps sources without any error apart


@dataclass
class Part:
    """A source, with its group's growth and what similar recorders add to that."""

    ground: GroundEstimate
    growth: Growth
    scaling: Scaling | None = None
    weight: float = 1.0

    @property
    def aadt(self) -> float:
        return self.ground.aadt * self.growth.factor * (self.scaling.ratio if self.scaling else 1)

    @property
    def growth_variance(self) -> float:
        return self.scaling.variance if self.scaling else self.growth.variance

    @property
    def own_variance(self) -> float:
        return self.ground.variance + self.ground.extra_variance

    @property
    def shared_sigma(self) -> float:
        shared = self.ground.shared_part * self.ground.variance
        return (shared + min(self.growth.shared_variance, self.growth_variance)) ** 0.5


@dataclass
class Blend:
    """The first of `parts` is the best source. `left_out` lists those with no weight."""

    parts: list[Part]
    variance: float
    notes: list[str]
    left_out: list[Part] = field(default_factory=list)

    @property
    def best(self) -> GroundEstimate:
        return self.parts[0].ground

    @property
    def aadt(self) -> float:
        return sum(part.weight * part.aadt for part in self.parts)

    @property
    def shared_sigma(self) -> float:
        return sum(part.weight * part.shared_sigma for part in self.parts)

    @property
    def truck_shares(self) -> np.ndarray | None:
        weights = np.array([part.weight for part in self.parts])
        return mean_shares([part.ground.truck_shares for part in self.parts], weights)


def blend(
    best: GroundEstimate, grounds: Sequence[GroundEstimate], setting: Setting, year: int
) -> Blend:
    """The report's methods take `best` alone, as all do if it is the year's own recorder."""
    notes: list[str] = []
    parts, left_out = [_grown(best, setting, year, notes)], []
    variance = parts[0].own_variance + parts[0].growth_variance
    if setting.recommended and len(grounds) > 1 and not best.is_recorder_in(setting.year):
        others = [_grown(each, setting, year, []) for each in _others(best, grounds, year)]
        low, high = parts[0].aadt / DISAGREEMENT, parts[0].aadt * DISAGREEMENT
        parts += [each for each in others if low <= each.aadt <= high]
        if len(parts) <= len(others):
            notes.append(doubts.SOURCES_DISAGREE)
        variance = _weigh(parts, year)
        parts = [parts[0], *(each for each in parts[1:] if each.weight)]
        left_out = [each for each in others if not any(each is part for part in parts)]
    own = [note for part in parts for note in (*part.ground.notes, *part.growth.notes)]
    return Blend(parts, variance, [*own, *notes], left_out)


def _grown(ground: GroundEstimate, setting: Setting, year: int, notes: list[str]) -> Part:
    part = Part(ground, setting.lookup.growth(setting.group, ground.year, year))
    road = ground.expansion and ground.expansion.profile
    if road and ground.year != year and not part.growth.notes:
        years = ground.year, year
        part.scaling = setting.growth_scaling(road, years, part.growth.variance, notes)
    if part.growth.extra_variance and not part.scaling:
        extra = ground.extra_variance + part.growth.extra_variance
        part.ground = replace(ground, extra_variance=extra)
    return part


def _others(
    best: GroundEstimate, grounds: Sequence[GroundEstimate], year: int
) -> list[GroundEstimate]:
    """The sources that add to `best`, with equals averaged."""
    equals: dict[tuple[int, int], list[GroundEstimate]] = defaultdict(list)
    for each in grounds:
        if each.dated:
            equals[each.kind, each.year].append(each)
    recorded = [when for kind, when in equals if kind == RECORDER]

    def adds(ground: GroundEstimate) -> bool:
        kind, when = ground.kind, ground.year
        if any(
            (at - when) * (year - at) >= 0 and (RECORDER, at) != (kind, when) for at in recorded
        ):
            return False  # a recorder is as near in time, or nearer
        if kind == OLD_AADT and (COUNT, when) in equals:
            return False  # it is that count over again
        # Twice one direction is not the road's traffic, if the directions are known to differ.
        one_sided = ground.split.one_direction and not best.split.one_direction
        return (kind, when) != (best.kind, best.year) and not (one_sided and best.split.direction)

    return [each for each in map(average, equals.values()) if adds(each)]


def _weigh(parts: list[Part], year: int) -> float:
    """Give the weights of least variance, and return that variance.

    Two sources on one side of `year` share the growth since the nearer of them.
    """
    own, growth = np.array([(part.own_variance, part.growth_variance) for part in parts]).T
    repeating = np.sqrt(own * [REPEATING[part.ground.kind] for part in parts])
    side = np.sign([part.ground.year - year for part in parts])
    covariance = np.outer(repeating, repeating)
    covariance += np.minimum.outer(growth, growth) * (side[:, None] == side)
    np.fill_diagonal(covariance, own + growth + _EXACT)
    used = np.arange(len(parts))
    while True:
        weights = np.linalg.solve(covariance[np.ix_(used, used)], np.ones(len(used)))
        variance = 1 / weights.sum()
        if weights.min() * variance >= LEAST_WEIGHT:
            break
        used = np.delete(used, weights.argmin())
    for at, part in enumerate(parts):
        part.weight = float(weights[used == at].sum() * variance)
    aadts = np.array([parts[at].aadt for at in used])
    misses = aadts / max(variance * weights @ aadts, 1) - 1
    misfit = misses @ np.linalg.solve(covariance[np.ix_(used, used)], misses)
    # Sources over two σ apart show that their errors are larger than was thought.
    return float(variance * max(1, misfit / max(len(used) - 1, 1) / 4))
