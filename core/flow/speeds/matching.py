"""Matching through a sequence: the speeds found in one pair of frames guide the pairs beside it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...log import Log
from ..ground import lengths
from .pair import FramePair, MatchCandidates, Rules, Sightings, beliefs, bell, candidates

_GUESSES_KEPT = 4
_BROKEN = 0.02  # the weight left for a match whose speed fits no guess
_SPEED_CHANGE_MS2 = 0.6


class _Guesses:
    """For each sighting, the likeliest velocities on one side of it in time."""

    def __init__(self, count: int) -> None:
        self.velocity = np.zeros((count, _GUESSES_KEPT, 2))
        self.chance = np.zeros((count, _GUESSES_KEPT))
        self.seconds = np.ones(count)

    def keep(self, of: np.ndarray, velocity: np.ndarray, chance: np.ndarray, gap: float) -> None:
        of, velocity, chance = of.ravel(), velocity.reshape(-1, 2), chance.ravel()
        order = np.lexsort((-chance, of))
        rank = np.arange(len(order)) - np.searchsorted(of[order], of[order])
        best, rank = order[rank < _GUESSES_KEPT], rank[rank < _GUESSES_KEPT]
        self.velocity[of[best], rank], self.chance[of[best], rank] = velocity[best], chance[best]
        self.seconds[of] = gap

    def support(
        self, of: np.ndarray, found: MatchCandidates, gap: float, rules: Rules
    ) -> np.ndarray:
        """How much likelier each candidate is for carrying on at one of these velocities."""
        other = self.seconds[of][..., None]
        spread = np.hypot(_SPEED_CHANGE_MS2 * (gap + other), rules.error_m * (1 / gap + 1 / other))
        change = lengths(found.velocity[:, :, None] - self.velocity[of])
        likely = np.sum(self.chance[of] * bell(change, spread), axis=-1) * rules.fastest_ms
        return np.maximum(1 - self.chance[of].sum(axis=-1), _BROKEN) + likely


def match(
    seen: Sightings, pairs: Sequence[FramePair], rules: Rules, log: Log
) -> tuple[np.ndarray, np.ndarray]:
    """Each sighting's next one, or -1, and the probability of that match."""
    count = len(seen.xy)
    following, certainty = np.full(count, -1), np.full(count, np.nan)
    seen = replace(seen, sense=_senses(seen, pairs, rules, log))
    arriving, leaving = _Guesses(count), _Guesses(count)
    for done, pair in enumerate(pairs[:-1]):
        log.progress((1 + done / len(pairs)) / 4)
        found = candidates(seen, pair, rules)
        first, second = np.broadcast_arrays(pair.first[:, None], pair.second[found.to])
        weight = found.weight * arriving.support(first, found, pair.seconds, rules)
        arriving.keep(
            second, found.velocity, beliefs(seen, pair, found, weight, rules), pair.seconds
        )
    for done, pair in enumerate(reversed(pairs)):
        log.progress((1 + done / len(pairs)) / 2)
        found = candidates(seen, pair, rules)
        first, second = np.broadcast_arrays(pair.first[:, None], pair.second[found.to])
        weight = found.weight * leaving.support(second, found, pair.seconds, rules)
        # Each pass hears only its own side, or two wrong pairs would bear each other out.
        leaving.keep(first, found.velocity, beliefs(seen, pair, found, weight, rules), pair.seconds)
        weight *= arriving.support(first, found, pair.seconds, rules)
        chance = beliefs(seen, pair, found, weight, rules)
        table = np.zeros((len(pair.first), len(pair.second)))
        np.put_along_axis(table, found.to, chance, axis=1)
        rows, columns = linear_sum_assignment(table, maximize=True)
        sure = table[rows, columns] > 0.5
        following[pair.first[rows[sure]]] = pair.second[columns[sure]]
        certainty[pair.first[rows]] = table[rows, columns]
    following[np.isin(following, list(rules.same.values()))] = -1
    for one, other in rules.same.items():
        following[one], certainty[one] = other, 1
    return following, np.where(following >= 0, certainty, np.nan)


def _senses(seen: Sightings, pairs: Sequence[FramePair], rules: Rules, log: Log) -> np.ndarray:
    """Where the direction is unknown, the way that most traffic in the same lane goes."""
    if seen.sense.all() or len(pairs) < 2:
        return seen.sense
    votes = np.zeros(len(seen.xy))
    for done, pair in enumerate(pairs):
        log.progress(0.25 * done / len(pairs))
        found = candidates(seen, pair, rules)
        chance = beliefs(seen, pair, found, found.weight, rules)
        votes[pair.first] = np.sum(chance * np.clip(found.along_ms / 10, -1, 1), axis=1)
    order = np.argsort(seen.lane_m)
    low, high = (np.searchsorted(seen.lane_m[order], seen.lane_m + side) for side in (-1.2, 1.2))
    net, cast = (np.append(0, np.cumsum(each[order])) for each in (votes, np.abs(votes)))
    lead = (net[high] - net[low]) / (cast[high] - cast[low] + 3)
    return np.where(seen.sense == 0, np.sign(lead) * (np.abs(lead) > 0.3), seen.sense)
