"""How the lines lie to one another: which continue which, and how dense the network is."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree

from ...arrays import run_starts
from ...roads.attributes import Roads
from ...roads.divided import Carriageway
from ...roads.lines import in_space

TOUCHING_M = 5.0
STRAIGHT_ON = np.cos(np.radians(35))
_ENDS_AT_A_JUNCTION = 6
_UNSEEN_CHANGE = 0.2  # for the side roads that the layer does not hold
_NEIGHBOURS_FOR_SPACING = 20


@dataclass
class Places:
    """Lines. Those with one code share a route, a chain or a class.

    A chain is a run of lines that go straight on from one another, and `junctions` measures
    along it by the side roads passed. `spacing` is the distance to the twentieth nearest line,
    in metres: small in a town, large in open country.
    """

    position: np.ndarray
    spacing: np.ndarray
    route: np.ndarray
    chain: np.ndarray
    junctions: np.ndarray
    road_class: np.ndarray

    def __len__(self) -> int:
        return len(self.route)

    def __getitem__(self, rows: np.ndarray) -> Places:
        return Places(*(values[rows] for values in vars(self).values()))


@dataclass
class Layout:
    """`share` is a line's part of its road's two-way traffic. `onward` and `twins` hold pairs."""

    places: Places
    share: np.ndarray
    onward: np.ndarray
    twins: np.ndarray


def lay_out(
    roads: Roads, carriageways: Mapping[int, Carriageway], road_class: np.ndarray, usual: np.ndarray
) -> Layout:
    """`usual` is a rough AADT for every line, which tells a big junction from a small one."""
    share = np.where(roads.is_one_way, 0.5, 1.0)
    for line, carriageway in carriageways.items():
        share[line] = 1 - carriageway.divided / 2
    pairs = [(line, each.twins[0]) for line, each in carriageways.items() if each.twins]
    twins = np.array(pairs, int).reshape(-1, 2)
    named = np.unique(roads.routes, return_inverse=True)[1]
    # A line without a route shares one only with the other lines of its id.
    route = np.where(np.array(roads.routes, bool), named, len(roads) + roads.road_of_line)
    onward, change = _continuations(roads, route, usual)
    links = np.concatenate([onward, twins])
    chain = joined(len(roads), links)
    junctions = _along(chain, links, np.append(change, np.full(len(twins), 1e-6)))
    places = Places(roads.middles, _spacing(roads, twins), route, chain, junctions, road_class)
    return Layout(places, share, onward, twins)


def joined(size: int, pairs: np.ndarray) -> np.ndarray:
    """A code for each item, the same for all that the pairs link."""
    links = coo_matrix((np.ones(len(pairs), bool), tuple(pairs.T)), (size, size))
    return connected_components(links, directed=False)[1]


def _along(chain: np.ndarray, links: np.ndarray, change: np.ndarray) -> np.ndarray:
    """For each line, the sum of the changes from one end of its chain."""
    links, once = np.unique(np.sort(links, axis=1), axis=0, return_index=True)
    graph = coo_matrix((change[once], tuple(links.T)), (len(chain), len(chain))).tocsr()
    along = np.zeros(len(chain))
    for _ in range(2):  # the line furthest from any other is an end
        order = np.lexsort((-along, chain))
        along = dijkstra(graph, False, order[run_starts(chain[order])], min_only=True)
    return along


def _continuations(
    roads: Roads, route: np.ndarray, usual: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of lines that meet end to end and are each other's best way on, and for each
    pair how much the side roads there can change its traffic."""
    lines = roads.lines
    first = run_starts(lines.part)
    last = np.append(first[1:], len(lines.part)) - 1
    ends = in_space(np.concatenate([lines.start[first], lines.end[last]]))
    inward = in_space(np.concatenate([lines.end[first], lines.start[last]])) - ends
    inward /= np.maximum(np.linalg.norm(inward, axis=1, keepdims=True), 1e-9)
    own = np.arange(len(ends))
    met = cKDTree(ends).query(ends, _ENDS_AT_A_JUNCTION, distance_upper_bound=TOUCHING_M)[1]
    met = np.where(met == len(ends), own[:, None], met)
    line = np.tile(lines.line_of_part[lines.part[first]], 2)
    is_other = met != own[:, None]
    straightness = -np.einsum("ij,ikj->ik", inward, inward[met])
    # A route may turn a corner, but it does not double back on to its other carriageway.
    straightness += (route[line[met]] == route[line, None]) & (straightness > -0.5)
    best = met[own, straightness.argmax(axis=1)]
    linked = (straightness.max(axis=1) > STRAIGHT_ON) & (best[best] == own)
    side = (usual[line[met]] * (is_other & (met != best[:, None]))).sum(axis=1)
    change = _UNSEEN_CHANGE + np.minimum(2 * side / (usual[line] + usual[line[best]]), 1)
    return np.column_stack([line[linked], line[best[linked]]]), change[linked]


def _spacing(roads: Roads, twins: np.ndarray) -> np.ndarray:
    drawn = roads.lines.lengths > 0
    once = drawn.copy()
    once[twins[twins[:, 0] > twins[:, 1], 0]] = False
    rank = min(_NEIGHBOURS_FOR_SPACING + 1, int(once.sum()))
    spacing = np.full(len(roads), np.nan)
    spacing[drawn] = cKDTree(roads.middles[once]).query(roads.middles[drawn], [rank])[0][:, 0]
    return np.maximum(spacing, 100)
