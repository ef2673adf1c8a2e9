"""Trips routed over the whole network, as a measure of how much each street is used.

Each round scatters destinations over the roads, and sends every trip to the nearest by travel time.
One search serves all origins, so the time grows no faster than the network.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...log import Log
from ...roads.graph.globe import dot, unit
from ...roads.graph.graphs import spread
from ...roads.graph.streets import Streets
from ._trees import subtree_sums

ROAD_KM_A_DESTINATION = (6, 40, 300)  # short, medium and long trips
RIGHT_ANGLE_S = 15.0
TIME_SCATTER = 0.55  # drivers disagree about which way is quickest
_FEWEST_ROUNDS, _MOST_ROUNDS = 24, 100  # for each length of trip
_SEARCHED_STREETS = 900_000  # in all rounds of a length; the fewest rounds may exceed it
_HEADING_M = 10.0


@dataclass
class RoutedTrips:
    """For each length of trip and each street: the `homes` whose trips pass its middle, and the
    `through` traffic of the main roads that does, by the vehicle-kilometers where it starts."""

    homes: np.ndarray
    through: np.ndarray


def route_trips(
    streets: Streets,
    speed_kmh: np.ndarray,
    households: np.ndarray,
    vehicle_km: np.ndarray,
    log: Log,
    *,
    roughly: bool = False,
) -> RoutedTrips:
    """Destinations are drawn by `vehicle_km`. Seeded, so one network gives one answer.

    Main roads alone may be routed `roughly`, in a quarter of the rounds: they have few ways round.
    """
    count, random = len(streets), np.random.default_rng(0)
    flows = RoutedTrips(*np.zeros((2, len(ROAD_KM_A_DESTINATION), count)))
    if not vehicle_km.any():
        return flows
    before, after, turn_s = _turns(streets)
    searches = [_Search(count, *ends, turn_s) for ends in ((after, before), (before, after))]
    seconds, chances = streets.metres / speed_kmh * 3.6, np.cumsum(vehicle_km) / vehicle_km.sum()
    rounds = int(np.clip(_SEARCHED_STREETS / count, _FEWEST_ROUNDS, _MOST_ROUNDS))
    rounds = 2 * (min(rounds // (4 if roughly else 1), 4 + count // 4) // 2)
    loads = households, vehicle_km
    for length, road_km in enumerate(ROAD_KM_A_DESTINATION):
        places = max(round(streets.metres.sum() / 1000 / road_km), 1)
        # Evenly spaced draws, so that the rounds together miss no part of the network.
        draws = random.permutation((np.arange(places * rounds) + 0.5) / (places * rounds))
        for done, ends in enumerate(np.searchsorted(chances, draws).reshape(rounds, -1)):
            log.progress((length + done / rounds) / len(ROAD_KM_A_DESTINATION))
            scattered = seconds * np.exp(TIME_SCATTER * random.standard_normal(count))
            # Trips go out in one round and come home in the next, as one-way streets differ.
            homes, through = searches[done % 2].load(ends, scattered, loads)
            flows.homes[length] += homes / rounds
            flows.through[length] += through / rounds
    return flows


def _turns(streets: Streets) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each move from one street on to the next, and its seconds. Way 2 s + e runs to end e of s."""
    ways = np.flatnonzero(streets.open_to.ravel())
    head, tail = streets.node.ravel()[ways], streets.node.ravel()[ways ^ 1]
    order = np.argsort(tail, kind="stable")
    first = np.searchsorted(tail[order], head)
    arriving, step = spread(np.searchsorted(tail[order], head, "right") - first)
    before, after = ways[arriving], ways[order[first[arriving] + step]]
    before, after = before[before != after ^ 1], after[before != after ^ 1]
    inwards = np.minimum(streets.metres / 2, _HEADING_M)[:, None] * (1, -1)
    space_at = streets.track.space_at
    into = unit(space_at(streets.span + inwards) - space_at(streets.span)).reshape(-1, 3)
    at_junction = np.bincount(streets.node.ravel())[streets.node.ravel()[before]] > 2
    return before, after, RIGHT_ANGLE_S * (1 + dot(into[before], into[after ^ 1])) * at_junction


class _Search:
    """Quickest routes over the turns, from the destinations outwards."""

    def __init__(
        self, count: int, source: np.ndarray, target: np.ndarray, turn_s: np.ndarray
    ) -> None:
        self._graph = csr_matrix((turn_s + 1e-3, (source, target)), (2 * count, 2 * count))
        self._turn_s = self._graph.data.copy()
        self._left = np.repeat(np.arange(2 * count), np.diff(self._graph.indptr)) // 2

    def load(
        self, ends: np.ndarray, seconds: np.ndarray, loads: tuple[np.ndarray, ...]
    ) -> list[np.ndarray]:
        self._graph.data = self._turn_s + seconds[self._left]
        starts = np.unique(np.concatenate([2 * ends, 2 * ends + 1]))
        time, nearer, _ = dijkstra(self._graph, True, starts, True, min_only=True)
        time = time.reshape(-1, 2)
        taken = (time == time.min(axis=1, keepdims=True)) & np.isfinite(time)
        share = taken / np.maximum(taken.sum(axis=1, keepdims=True), 1)
        own = [(share * each[:, None]).ravel() for each in loads]
        passing = subtree_sums(nearer, *own)
        return [
            (total - start / 2).reshape(-1, 2).sum(axis=1) for total, start in zip(passing, own)
        ]
