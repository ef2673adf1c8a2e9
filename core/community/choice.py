"""Which entrance, and which end of their street, the homes along each street choose."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .routes import TIE_M, Routes

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_CELLS_AT_ONCE = 100_000


def choose(routes: Routes, k: float | None, pause: Callable[[], None]) -> np.ndarray:
    """Two tables in the shape of the routes' slots, for homes spread evenly along each street.

    The first is the share of the street's trips that start in the slot. The second is their mean
    volume along that street. With no `k`, every trip takes the cheapest route.
    """
    count, step = len(routes.network), max(_CELLS_AT_ONCE // routes.width**2, 1)
    tables = []
    for first in range(0, count, step):
        pause()
        tables.append(_integrate(routes, np.arange(first, min(first + step, count)), k))
    return np.concatenate(tables, axis=1)


def _integrate(routes: Routes, streets: np.ndarray, k: float | None) -> np.ndarray:
    street, start, stop = _stretches(routes, streets)
    metres = routes.network.metres[street, None]
    middle, half = (start + stop)[:, None] / 2, (stop - start)[:, None] / 2
    leg, column, cost = _options(routes, street, middle)
    usable = np.isfinite(cost)
    end = leg % 2
    if k is None:
        # One point is exact, as nothing but the distance changes along a stretch.
        offset, weights = np.zeros((len(street), 1, 1)), np.array([2.0])
        odds = (usable & (cost <= cost.min(axis=1, keepdims=True) + TIE_M))[..., None] * 1.0
    else:
        offset, weights = (half * _NODES)[:, None], _WEIGHTS
        costs = np.where(usable[..., None], cost[..., None] + (1 - 2 * end[..., None]) * offset, 0)
        costs /= np.maximum(costs.sum(axis=1, keepdims=True), 1e-12)
        least = np.where(usable[..., None], costs, 1).min(axis=1, keepdims=True)
        odds = np.exp(-k * np.maximum(costs - least, 0)) * usable[..., None]
    chance = odds / np.maximum(odds.sum(axis=1, keepdims=True), 1e-12)
    driven = np.abs(end[..., None] - (middle[..., None] + offset) / metres[..., None])
    slot = ((leg - 2 * streets[0]) * routes.width + column)[usable]
    size = 2 * len(streets) * routes.width
    sums = [
        np.bincount(slot, (each @ weights * half / metres)[usable], size)
        for each in (chance, chance * driven)
    ]
    return np.reshape(sums, (2, -1, routes.width))


def _stretches(routes: Routes, streets: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The streets cut at their balance points, where a route by one end ties with one by the other.

    Between two of them the homes have the same entrances to choose from, by the same ends.
    """
    back, ahead = routes.cost[2 * streets], routes.cost[2 * streets + 1]
    metres = routes.network.metres[streets, None]
    with np.errstate(invalid="ignore"):
        if routes.has_all:
            lead = np.column_stack([ahead - back, ahead.min(axis=1) - back.min(axis=1)])
        else:
            lead = (ahead[:, None] - back[:, :, None]).reshape(len(streets), -1)
    balance = np.clip((metres + np.where(np.isnan(lead), np.inf, lead)) / 2, 0, metres)
    cuts = np.sort(np.hstack([0 * metres, balance, metres]))
    row, at = np.nonzero(np.diff(cuts) > 0)
    return streets[row], cuts[row, at], cuts[row, at + 1]


def _options(
    routes: Routes, street: np.ndarray, along: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The nearest entrances to a point of each street: the leg, column and cost of each."""
    back = 2 * street[:, None]
    entrance = routes.entrance[back[:, 0]]
    if not routes.has_all:
        others = routes.entrance[back[:, 0] + 1]
        entrance = np.hstack([entrance, np.where(routes.column_of(back, others) < 0, others, -1)])
    columns = [routes.column_of(back + end, entrance) for end in (0, 1)]
    by_back = routes.cost_at(back, columns[0]) + along
    by_front = routes.cost_at(back + 1, columns[1]) + routes.network.metres[street, None] - along
    end = by_front < by_back
    cost = np.minimum(by_back, by_front)
    nearest = np.arange(len(street))[:, None], np.argsort(cost, kind="stable")[:, : routes.width]
    return (back + end)[nearest], np.where(end, columns[1], columns[0])[nearest], cost[nearest]
