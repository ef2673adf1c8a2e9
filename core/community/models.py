"""The paper's three models, over any number of communities."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from ..arrays import pair_keys, sum_by
from ..errors import InputError
from ..language import tr
from ..log import Log
from ..roads.graph.graphs import best_of_each
from .choice import choose
from .network import CommunityNetwork
from .routes import TIE_M, Routes

MOST_SLOTS = 6_000_000
MOST_ENTRANCES_PAIRED = 128
_MOST_TIED = 4
_STREETS_AT_ONCE = 10_000
_DEEPEST_DEAD_END = 20


class Model(IntEnum):
    SHORTEST_PATH, TURN_PENALTY, PROBABILITY = range(3)


@dataclass(frozen=True)
class Drivers:
    """How residents pick their routes. `choices` is 0 for all entrances."""

    model: Model
    turn_m: float
    k: float
    choices: int

    @property
    def turn_cost(self) -> float:
        return 0.0 if self.model == Model.SHORTEST_PATH else self.turn_m

    @property
    def sharpness(self) -> float | None:
        return self.k if self.model == Model.PROBABILITY else None

    @property
    def entrances_weighed(self) -> int:
        return self.choices if self.model == Model.PROBABILITY else _MOST_TIED


class Router:
    """The routes out of every community, and those in where one-way streets make them differ."""

    def __init__(self, network: CommunityNetwork, turn_m: float, choices: int, log: Log) -> None:
        self.network, self._log = network, log
        self.entrances = network.entrance.max() + 1
        self.batches: list[tuple[np.ndarray, Routes, float]] = []
        self.reached = np.repeat(network.community[:, None] >= 0, 2, axis=1)
        batches = list(_batches(network, choices or self.entrances))
        _refuse_too_many(sum(2 * len(rows) * width for rows, width in batches), choices)
        for done, (rows, _) in enumerate(batches):
            out = network.take(rows)
            ways = [out] if out.open_to.all() else [out, replace(out, open_to=out.open_to[:, ::-1])]
            for at, way in enumerate(ways):
                routes = Routes(way, turn_m, choices, _pause(log, done / len(batches)))
                self.batches.append((rows, routes, 1 / len(ways)))
                self.reached[rows, at] = np.isfinite(routes.cost).reshape(len(rows), -1).any(axis=1)

    @property
    def served(self) -> np.ndarray:
        """The streets with a way out and a way in."""
        return self.reached.all(axis=1)

    def load(self, households: np.ndarray, k: float | None) -> Loading:
        homes = np.where(self.served, households, 0)
        pause = _pause(self._log, 1)
        tables = [
            choose(routes, k, pause) * np.repeat(homes[rows], 2)[:, None] * share
            for rows, routes, share in self.batches
        ]
        return Loading(self, tables)


@dataclass
class Loading:
    """Households on their routes. Volumes follow from a trip rate for each entrance's users."""

    router: Router
    tables: list[np.ndarray]

    def households_by_entrance(self) -> np.ndarray:
        sums = np.zeros(self.router.entrances + 1)
        for (_, routes, _), (starting, _) in zip(self.router.batches, self.tables):
            sums += sum_by(routes.entrance.ravel() + 1, starting.ravel(), len(sums))
        return sums[1:]

    def trips_by_street(self, rates: np.ndarray) -> np.ndarray:
        trips = np.zeros(len(self.router.network))
        for (rows, routes, _), (starting, _) in zip(self.router.batches, self.tables):
            trips[rows] += (starting * rates[routes.entrance]).reshape(len(rows), -1).sum(axis=1)
        return trips

    def aadt(self, rates: np.ndarray | None = None) -> np.ndarray:
        """Each street's mean along its length; NaN if it is not served. No rates means 1."""
        aadt = np.zeros(len(self.router.network))
        for (rows, routes, _), table in zip(self.router.batches, self.tables):
            starting, own = table if rates is None else table * rates[routes.entrance]
            aadt[rows] += (routes.passing(starting) + own.sum(axis=1)).reshape(-1, 2).sum(axis=1)
        return np.where(self.router.served, aadt, np.nan)


def open_to_through_traffic(network: CommunityNetwork, turn_m: float, log: Log) -> np.ndarray:
    """The streets on a least-cost route from one entrance of their community to another."""
    through = np.zeros(len(network), bool)
    batches = [each for each in _batches(network, 2 * MOST_ENTRANCES_PAIRED) if each[1] > 1]
    for done, (streets, width) in enumerate(batches):
        rows = streets[~_dead_ends(network.take(streets))]
        if width > MOST_ENTRANCES_PAIRED or 2 * len(rows) * width > MOST_SLOTS:
            # All pairs would cost the square of its size. Marking too many is the safe side.
            log.info(tr("In a very large community, all streets but dead ends are marked through."))
            through[rows] = True
            continue
        routes = Routes(network.take(rows), turn_m, 0, _pause(log, done / len(batches)))
        through[rows] = routes.used_from(_from_entrances(routes)).reshape(-1, 2).any(axis=1)
    return through


def _dead_ends(network: CommunityNetwork) -> np.ndarray:
    """Cul-de-sacs, and streets that lead only to them. Leaving them out halves the search."""
    is_dead = np.zeros(len(network), bool)
    for _ in range(_DEEPEST_DEAD_END):
        streets_at = np.bincount(network.node[~is_dead].ravel(), minlength=network.node.max() + 1)
        is_dead |= ((streets_at[network.node] == 1) & (network.entrance < 0)).any(axis=1)
    return is_dead


def _from_entrances(routes: Routes) -> np.ndarray:
    """The slots in which the best routes from each entrance to each other one start."""
    origin = routes.network.entrance[:, ::-1].ravel()
    legs = np.flatnonzero(origin >= 0)
    row, column = np.nonzero(
        np.isfinite(routes.cost[legs]) & (routes.entrance[legs] != origin[legs, None])
    )
    leg = legs[row]
    cost = routes.cost[leg, column] + routes.network.metres[leg // 2]
    keys = pair_keys(origin[leg], routes.entrance[leg, column], origin.max() + 1)
    pair = np.unique(keys, return_inverse=True)[1]
    return (leg * routes.width + column)[cost <= cost[best_of_each(pair, cost)][pair] + TIE_M]


def _batches(network: CommunityNetwork, most: int) -> Iterator[tuple[np.ndarray, int]]:
    """The streets of communities that need about as many columns, and how many that is.

    Routing some thousands together is fastest, and many entrances do not widen the rest.
    """
    numbers, end = np.unique(network.entrance, return_index=True)
    counts = np.bincount(network.community[end[numbers >= 0] // 2])
    streets = np.flatnonzero(network.community >= 0)
    width = np.minimum(counts[network.community[streets]], most)
    size = np.ceil(np.log2(width))
    for each in np.unique(size):
        alike = np.flatnonzero(size == each)
        community = network.community[streets[alike]]
        batch = (np.cumsum(np.bincount(community)) // _STREETS_AT_ONCE)[community]
        for number in np.unique(batch):
            rows = alike[batch == number]
            yield streets[rows], int(width[rows].max())


def _refuse_too_many(slots: int, choices: int) -> None:
    if slots > MOST_SLOTS and not 0 < choices <= _MOST_TIED:
        raise InputError(
            tr(
                "There are too many streets and entrances to weigh this many entrances for every "
                "home. Lower Entrances to choose among to 3, or class more roads as main roads."
            )
        )


def _pause(log: Log, done: float) -> Callable[[], None]:
    return lambda: log.progress(done)
