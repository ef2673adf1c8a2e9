"""Entrances: where local streets meet main roads, and where the user's points say."""

from __future__ import annotations

import numpy as np

from ..arrays import pair_keys
from ..language import tr
from ..log import Log
from ..roads.graph.nearby import StreetIndex
from ..roads.graph.streets import Streets
from ..units import units
from .network import CommunityNetwork, Entrances, find_communities
from .points import ENTRANCE_TOO_FAR, Points, Problems

_AT_JUNCTION_M = 10.0
_ON_THE_SPOT_M = 1.0
_SET_BACK_M = 5.0


def add_entrances(
    streets: Streets, points: Points, snap_m: float, problems: Problems, log: Log
) -> tuple[Streets, np.ndarray, np.ndarray]:
    """The streets cut at the points, and each point's node and measure. The node is -1 if too far.

    A point near an entrance from a main road is that entrance. Any other makes a new one.
    """
    rows = np.flatnonzero(streets.local)
    local = streets.take(rows)
    network, found = communities_of(streets, np.empty(0, int))
    feet = StreetIndex(local).nearest(points.space, snap_m, log)
    near = feet.distance <= snap_m
    problems.add(ENTRANCE_TOO_FAR, points.space[~near])
    summary = tr("These entrances are over {most} from every local street, and are left out:")
    points.warn(log, ~near, summary.format(most=units().short.text(snap_m)))
    node, measure = np.full(len(near), -1), feet.measure
    places, shared = streets.track.space_at(found.measure), _is_shared(found)
    unclear = np.zeros(len(near), bool)
    for at in np.flatnonzero(near):
        first, last = np.searchsorted(found.community, network.community[feet.street[at]] + (0, 1))
        away = np.linalg.norm(places[first:last] - points.space[at], axis=1)
        if away.min(initial=np.inf) <= snap_m:
            entrance = first + away.argmin()
            node[at], measure[at] = found.node[entrance], found.measure[entrance]
            unclear[at] = shared[entrance] and away.min() < _ON_THE_SPOT_M
    advice = tr(
        "These counts lie on an intersection where two communities meet the main road. Move each a "
        "little way into the street that was counted."
    )
    points.refuse(unclear & ~np.isnan(points.values), advice)
    new = near & (node < 0)
    if len(found):
        points.warn(log, new, tr("These are not at a main road, and are added as more entrances:"))
    streets, node[new] = streets.cut(rows[feet.street[new]], measure[new], _AT_JUNCTION_M)
    return streets, node, measure


def communities_of(streets: Streets, given: np.ndarray) -> tuple[CommunityNetwork, Entrances]:
    """The network of the local streets alone."""
    return find_communities(streets.take(streets.local), streets.node[~streets.local], given)


def note_counts(
    entrances: Entrances, points: Points, node: np.ndarray, community: np.ndarray
) -> None:
    """Give each counted point's volume to the entrance at its node and of its community."""
    counted = np.flatnonzero((node >= 0) & ~np.isnan(points.values))
    size = entrances.node.max() + 1
    keys = pair_keys(entrances.community, entrances.node, size)
    entrance = np.searchsorted(keys, pair_keys(community[counted], node[counted], size))
    advice = tr("These counts are at the same entrance. Keep one, with both directions added up.")
    points.refuse(counted[np.bincount(entrance)[entrance] > 1], advice)
    entrances.counted[entrance] = points.values[counted]


def drawn_at(entrances: Entrances, streets: Streets) -> np.ndarray:
    """Where to draw them. Those that face each other are set back, each into its own street."""
    street = streets.holding(entrances.measure)
    inwards = np.sign(streets.span[street].mean(axis=1) - entrances.measure)
    inwards *= np.minimum(streets.metres[street] / 2, _SET_BACK_M) * _is_shared(entrances)
    return streets.track.xy_at(entrances.measure + inwards)


def _is_shared(entrances: Entrances) -> np.ndarray:
    return np.bincount(entrances.node)[entrances.node] > 1
