"""Which vehicle in one frame is which in the next.

Nearness is no guide once a vehicle moves further than the gap to the one ahead. What lasts is the
pattern: a vehicle keeps its lane and its size, and its neighbours move as it does. Each of these
weighs every possible match, and belief propagation turns the weights into probabilities.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import sum_by
from ..ground import dot, lengths, rightward

_MOST_CANDIDATES, _NEAREST_SEARCHED = 32, 400
_NEIGHBOURS, _ROUNDS = 4, 20
# How often a vehicle is not seen again, times new vehicles a square metre.
_UNMATCHED = 1e-3
_LANE_CHANGE_M, _QUEUE_GAP_M = 3.0, 10.0
# Neighbours' messages overlap, as they hear each other. Each counts for this much.
_NEIGHBOUR_WEIGHT = 0.8


@dataclass
class Sightings:
    """`heading` is the road's unit vector; `sense` is 1 with it, -1 against it, or 0 if unknown.

    `lane_m` is the distance across the road, with different roads far apart.
    """

    xy: np.ndarray
    heading: np.ndarray
    sense: np.ndarray
    lane_m: np.ndarray
    is_truck: np.ndarray
    length_m: np.ndarray
    parked: np.ndarray


@dataclass
class FramePair:
    """The sightings of two frames, `seconds` apart."""

    first: np.ndarray
    second: np.ndarray
    seconds: float


@dataclass
class Rules:
    """`same` and `different` hold pairs of sightings that the analyst has decided."""

    fastest_ms: float = 45.0
    error_m: float = 0.5
    same: dict[int, int] = field(default_factory=dict)
    different: set[tuple[int, int]] = field(default_factory=set)


@dataclass
class MatchCandidates:
    """A row for each sighting of the first frame. `to` counts within the second frame."""

    to: np.ndarray
    velocity: np.ndarray
    along_ms: np.ndarray
    weight: np.ndarray


def bell(value: np.ndarray, spread: np.ndarray | float) -> np.ndarray:
    """Student's density with four degrees of freedom: drivers do the unexpected."""
    fall = 1 / (1 + (value / spread) ** 2 / 4)
    return 0.375 / spread * fall * fall * np.sqrt(fall)


def _round_bell(distance: np.ndarray, spread: np.ndarray | float) -> np.ndarray:
    return (1 + (distance / spread) ** 2 / 4) ** -3 / (2 * np.pi * spread**2)


def candidates(seen: Sightings, pair: FramePair, rules: Rules) -> MatchCandidates:
    reach, noise = rules.fastest_ms * pair.seconds + 3 * rules.error_m, rules.error_m
    ranks = np.arange(min(_NEAREST_SEARCHED, len(pair.second))) + 1
    distance, to = cKDTree(seen.xy[pair.second]).query(seen.xy[pair.first], ranks)
    one, other = pair.first[:, None], pair.second[to]
    step = seen.xy[other] - seen.xy[one]
    # Round a bend, the chord runs midway between the headings at its ends.
    turned = np.sign(dot(seen.heading[one], seen.heading[other]))[..., None] * seen.heading[other]
    heading = (seen.heading[one] + turned) / lengths(seen.heading[one] + turned)[..., None]
    along, across = dot(step, heading), rightward(step, heading)
    in_lane = 0.9 * bell(across, noise + 0.005 * distance) + 0.1 * bell(across, _LANE_CHANGE_M)
    gaps = _gaps(seen, pair.first)
    forward = 1 + 0.96 * seen.sense[one] * np.sign(along)
    forward = forward * _suits_spacing(gaps, along / pair.seconds)
    moving = 0.95 * forward * in_lane / (2 * reach) + 0.05 / (np.pi * reach**2)
    standing = np.where(np.minimum(*gaps) < _QUEUE_GAP_M, 0.5, 0.05)
    standing = np.where(seen.parked[one] | seen.parked[other], 0.98, standing)
    prior = standing * _round_bell(distance, noise) + (1 - standing) * moving
    size = np.log(seen.length_m[one] / seen.length_m[other])
    alike = np.where(np.isnan(size), 1, 0.05 + bell(size, 0.07) / bell(size, 0.25))
    alike *= np.where(seen.is_truck[one] == seen.is_truck[other], 1 + 3 * seen.is_truck[one], 0.05)
    # On a quiet road, a vehicle in the right lane is far more likely the same one than a new one.
    rivals = np.sum((distance <= reach) & (np.abs(across) < 2), axis=1, keepdims=True)
    unmatched = np.minimum(_UNMATCHED, 0.04 * np.maximum(rivals - 1, 0.2) / reach)
    unmatched = unmatched * _at_the_edge(seen, pair, to, along, reach)
    weight = prior * alike * (distance <= reach) / unmatched
    in_frame = set(pair.first.tolist())
    for a, b in (each for each in rules.different if each[0] in in_frame):
        weight[(one == a) & (other == b)] = 0
    for a in in_frame & rules.same.keys():
        weight[(one == a) | (other == rules.same[a])] = 0
        weight[(one == a) & (other == rules.same[a])] = 1e9
    width = int(np.clip(np.count_nonzero(weight, axis=1).max(), 1, _MOST_CANDIDATES))
    best = np.arange(len(to))[:, None], np.argsort(-weight, axis=1)[:, :width]
    speeds = step[best] / pair.seconds, along[best] / pair.seconds
    return MatchCandidates(to[best], *speeds, weight[best])


def _at_the_edge(
    seen: Sightings, pair: FramePair, to: np.ndarray, along: np.ndarray, reach: float
) -> np.ndarray:
    """How much likelier it is that the first left the view, and that the second is new to it."""
    going = (along < 0).astype(int)
    odds = np.full(along.shape, 20.0)
    for own, others, at, way in (
        (pair.first, pair.second, np.arange(len(to))[:, None], going),
        (pair.second, pair.first, to, 1 - going),
    ):
        heading = seen.heading[own]
        ahead = heading @ seen.xy[others].T - dot(heading, seen.xy[own])[:, None]
        room = np.column_stack([ahead.max(axis=1), -ahead.min(axis=1)])[at, way]
        odds = odds * (0.15 + np.clip(1 - 2 * room / reach, 0, 1))
    return odds


def _gaps(seen: Sightings, frame: np.ndarray) -> list[np.ndarray]:
    """Metres to the next vehicle in the lane, with the road's heading and against it."""
    xy, heading = seen.xy[frame], seen.heading[frame, None]
    step = xy[cKDTree(xy).query(xy, np.arange(1, min(len(xy), 40) + 1))[1]] - xy[:, None]
    ahead = np.where(np.abs(rightward(step, heading)) < 2, dot(step, heading), 0)
    return [np.where(way * ahead > 0, way * ahead, np.inf).min(axis=1)[:, None] for way in (1, -1)]


def _suits_spacing(gaps: list[np.ndarray], along_ms: np.ndarray) -> np.ndarray:
    """Drivers seldom crawl with open road ahead, or follow within a second at speed."""
    gap, speed = np.where(along_ms > 0, *gaps), np.abs(along_ms)
    room_ms = np.clip((np.where(np.isinf(gap), np.minimum(*gaps), gap) - 6) / 3, 0.1, 12)
    crawling = 0.2 + 0.8 * np.minimum(speed / room_ms, 1)
    return crawling * np.clip(gap / (5 + 0.8 * speed), 0.3, 1) ** 2


def _neighbours(xy: np.ndarray, heading: np.ndarray) -> tuple[np.ndarray, ...]:
    """Pairs of near vehicles, those in one lane first, and their distance in all and across."""
    near = cKDTree(xy).query(xy, np.arange(1, min(len(xy), 40) + 1))[1]
    own = np.arange(len(xy))[:, None]
    step = xy[near] - xy[own]
    gap = np.abs(dot(step, heading[own])) + 25 * np.abs(rightward(step, heading[own]))
    chosen = np.take_along_axis(near, np.argsort(gap, axis=1)[:, : _NEIGHBOURS + 1], axis=1)
    ends = np.sort(np.stack(np.broadcast_arrays(own, chosen), axis=-1).reshape(-1, 2), axis=1)
    one, other = np.unique(ends[ends[:, 0] != ends[:, 1]], axis=0).reshape(-1, 2).T
    turn = np.where(dot(heading[one], heading[other]) < 0, -1, 1)
    between = heading[one] + turn[:, None] * heading[other]
    across = rightward(xy[other] - xy[one], between / lengths(between)[:, None])
    return one, other, turn, lengths(xy[other] - xy[one]), np.abs(across)


def beliefs(
    seen: Sightings, pair: FramePair, found: MatchCandidates, weight: np.ndarray, rules: Rules
) -> np.ndarray:
    """Each candidate's probability. What a row lacks of 1 is the chance of no match."""
    one, other, turn, gap, across = _neighbours(seen.xy[pair.first], seen.heading[pair.first])
    mine, theirs = found.along_ms[one, :, None], (turn[:, None] * found.along_ms[other])[:, None]
    slower = np.minimum(np.abs(mine), np.abs(theirs))
    blur = 0.5 + rules.error_m / pair.seconds + 0.015 * gap + 0.4 * np.minimum(across, 8)
    spread = blur[:, None, None] + 0.04 * slower
    tied = (0.3 + 0.55 * np.exp(-((across / 3) ** 2)))[:, None, None]
    agree = (
        1 - tied + tied * bell(mine - theirs, spread) * 2 * rules.fastest_ms
    ) ** _NEIGHBOUR_WEIGHT
    agree = np.concatenate([agree, agree.transpose(0, 2, 1)])
    hearer, speaker = np.concatenate([one, other]), np.concatenate([other, one])
    heard = np.zeros((len(hearer), weight.shape[1]))  # logarithms, against no match
    free = np.ones_like(weight)
    for done in range(_ROUNDS):
        wish = weight * np.exp(sum_by(hearer, heard, len(weight)))
        # One vehicle each: the messages of Williams and Lau (2014).
        rivals = np.maximum(np.sum(wish * free, axis=1, keepdims=True) - wish * free, 0)
        claim = wish / (1 + rivals)
        claims = np.bincount(found.to.ravel(), claim.ravel())[found.to]
        free = 1 / (1 + np.maximum(claims - claim, 0))
        said = (wish * free)[speaker] / np.exp(np.roll(heard, len(one), axis=0))
        told = (1 + np.einsum("eab,eb->ea", agree, said)) / (1 + said.sum(axis=1, keepdims=True))
        change = np.log(told) - heard
        heard += change / 2
        if done > 3 and np.abs(change).max(initial=0) < 0.05:
            break
    return wish * free / (1 + np.sum(wish * free, axis=1, keepdims=True))


Candidates = MatchCandidates  # its name in release 0.2.0
