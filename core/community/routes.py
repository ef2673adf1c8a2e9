"""Least-cost routes from every street to its entrances, and the traffic that they add up to.

A turn's cost depends on the way one came, so the graph's vertices are legs: leg 2i + j is street i
driven towards its end j. A leg's cost is that of the rest of the route, from that end on.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.sparse import csc_matrix, csr_matrix, identity
from scipy.sparse.csgraph import breadth_first_order, dijkstra
from scipy.sparse.linalg import splu

from ..roads.graph.globe import dot
from ..roads.graph.graphs import best_of_each, spread
from .network import CommunityNetwork

TURN_DEGREES = 45
TIE_M = 0.001


class Routes:
    """`entrance` and `cost` have a row a leg, and a column for each entrance that it may use.

    A cell of them is a slot. Where `choices` leaves no entrance out, `has_all` is set and a column
    holds one entrance of each community. Otherwise the columns are the nearest, in order.
    `pause` is called between searches, so that a run can be cancelled.
    """

    def __init__(
        self, network: CommunityNetwork, turn_m: float, choices: int, pause: Callable[[], None]
    ) -> None:
        self.network, self._pause = network, pause
        self._leg, self._onto, self._step = moves(network, turn_m)
        self._arrives = np.where(network.open_to, network.entrance, -1).ravel()
        community = np.repeat(network.community, 2)
        numbers, end = np.unique(network.entrance, return_index=True)
        owner, numbers = community[end[numbers >= 0]], numbers[numbers >= 0]
        low, high = (np.searchsorted(owner, community, side) for side in ("left", "right"))
        self._first, count = numbers[low], high - low
        self.has_all = not 0 < choices < count.max()
        self.width = int(count.max()) if self.has_all else choices
        self.entrance = np.full((len(community), self.width), -1)
        self.cost = np.full(self.entrance.shape, np.inf)
        if self.has_all:
            self._search_each(count)
        else:
            self._search_nearest()

    def column_of(self, legs: np.ndarray, entrances: np.ndarray) -> np.ndarray:
        """Where these legs hold these entrances, and -1 where they do not."""
        if self.has_all:
            return np.where(entrances >= 0, entrances - self._first[legs], -1)
        column = np.full(np.broadcast(legs, entrances).shape, -1)
        for at in range(self.width):
            column[self.entrance[legs, at] == entrances] = at
        return np.where(entrances >= 0, column, -1)

    def cost_at(self, legs: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return np.where(columns >= 0, self.cost[legs, columns], np.inf)

    def passing(self, starting: np.ndarray) -> np.ndarray:
        """The trips that drive the whole of each leg, given those that start in each slot."""
        order, solver = self._solver
        reaching = np.zeros(starting.size)
        reaching[order] = solver(starting.ravel()[order])
        return (self._onward.T @ reaching).reshape(starting.shape).sum(axis=1)

    def used_from(self, slots: np.ndarray) -> np.ndarray:
        """Which legs lie on the routes that start in these slots."""
        size = self.cost.size
        onward = self._onward
        graph = _with_source(onward.indptr, onward.indices, onward.data, slots, np.ones(len(slots)))
        used = np.zeros(size + 1, bool)
        used[breadth_first_order(graph, size, return_predecessors=False)] = True
        return used[:size].reshape(self.cost.shape).any(axis=1)

    def _search_each(self, count: np.ndarray) -> None:
        backwards = self._backwards(np.ones(len(self._leg), bool))
        for at in range(self.width):
            self.entrance[:, at] = np.where(at < count, self._first + at, -1)
            seeds = np.flatnonzero((self._arrives == self._first + at) & (at < count))
            self.cost[:, at] = self._search(backwards, seeds, np.zeros(len(seeds)))[0]

    def _search_nearest(self) -> None:
        """One search a column, however many entrances there are.

        A leg's next entrance is either one that the following leg already holds, which seeds the
        search, or else the following leg's own next entrance, which the search carries back.
        """
        leg, onto = self._leg, self._onto
        seeds = np.flatnonzero(self._arrives >= 0)
        cost, entrance = np.zeros(len(seeds)), self._arrives[seeds]
        carried = np.ones(len(leg), bool)
        for at in range(self.width):
            if at:
                held = self.entrance[onto, :at]
                is_new = (held >= 0) & (self.column_of(leg[:, None], held) < 0)
                carried = ~is_new.any(axis=1)
                slot = onto[~carried], is_new[~carried].argmax(axis=1)
                seeds, entrance = leg[~carried], self.entrance[slot]
                cost = self._step[~carried] + self.cost[slot]
            best = best_of_each(seeds, cost)
            self.cost[:, at], before = self._search(
                self._backwards(carried), seeds[best], cost[best]
            )
            self.entrance[seeds[best], at] = entrance[best]
            self.entrance[:, at] = self.entrance[_roots(before), at]

    def _backwards(self, moves: np.ndarray) -> csr_matrix:
        size = len(self.cost)
        return csr_matrix((self._step[moves], (self._onto[moves], self._leg[moves])), (size, size))

    def _search(
        self, graph: csr_matrix, seeds: np.ndarray, costs: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        self._pause()
        # The metre keeps a cost of 0 from being taken for no edge.
        graph = _with_source(graph.indptr, graph.indices, graph.data, seeds, costs + 1)
        cost, before = dijkstra(graph, indices=len(self.cost), return_predecessors=True)
        return cost[:-1] - 1, before[:-1]

    @cached_property
    def _onward(self) -> csr_matrix:
        """The share of each slot's trips that goes on to each other. Equal routes share evenly."""
        sources, targets = [], []
        for at in range(self.width):
            column = self.column_of(self._onto, self.entrance[self._leg, at])
            via = self._step + self.cost_at(self._onto, column)
            best = np.isfinite(via) & (via <= self.cost[self._leg, at] + TIE_M)
            sources.append(self._leg[best] * self.width + at)
            targets.append(self._onto[best] * self.width + column[best])
        source, target = np.concatenate(sources), np.concatenate(targets)
        share = 1 / np.bincount(source)[source]
        return csr_matrix((share, (source, target)), (self.cost.size,) * 2)

    @cached_property
    def _solver(self) -> tuple[np.ndarray, Callable[[np.ndarray], np.ndarray]]:
        """Taken from the farthest slot in, summing up the trees is a triangular system."""
        order = np.argsort(-self.cost.ravel(), kind="stable")[np.isinf(self.cost).sum() :]
        if not len(order):
            return order, np.copy
        system = csc_matrix(identity(len(order)) - self._onward[order][:, order].T)
        return order, splu(system, "NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1).solve


def moves(network: CommunityNetwork, turn_m: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Every move from a leg onto another, and its cost: the turn, and the length of the other."""
    node, is_open = network.node.ravel(), network.open_to.ravel()
    order = np.argsort(node, kind="stable")
    first, last = (np.searchsorted(node[order], node, side) for side in ("left", "right"))
    leg, step = spread(last - first)
    other_end = order[first[leg] + step]
    allowed = (other_end != leg) & is_open[leg] & is_open[other_end ^ 1]
    leg, other_end = leg[allowed], other_end[allowed]
    heading = network.heading.reshape(-1, 3)
    bends = -dot(heading[leg], heading[other_end]) < np.cos(np.radians(TURN_DEGREES))
    turns = bends & network.is_junction.ravel()[leg]
    return leg, other_end ^ 1, network.metres[other_end // 2] + turn_m * turns


def _with_source(
    starts: np.ndarray, targets: np.ndarray, costs: np.ndarray, seeds: np.ndarray, to: np.ndarray
) -> csr_matrix:
    """A graph with one more vertex, the last, that leads to the seeds."""
    rows = np.append(starts, len(targets) + len(seeds))
    return csr_matrix((np.append(costs, to), np.append(targets, seeds), rows), (len(starts),) * 2)


def _roots(before: np.ndarray) -> np.ndarray:
    """The seed that each leg was reached from."""
    root = np.where((before < 0) | (before == len(before)), np.arange(len(before)), before)
    while not np.array_equal(further := root[root], root):
        root = further
    return root
