"""How the lines lie to one another: which continue which, and how dense the network is."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ...arrays import run_starts
from ...roads._strokes import STRAIGHT_ON as STRAIGHT_ON
from ...roads._strokes import TOUCHING_M as TOUCHING_M
from ...roads._strokes import LineEnds, line_ends
from ...roads.attributes import Roads
from ...roads.divided import Carriageway
from ...roads.graph.graphs import linked
from ...roads.network import RoadNetwork
from ...roads.role import NOT_ROADS, Role
from ...roads.roles._routes import route_codes

_OFF_THE_MAIN_LINE = (Role.RAMP, Role.FRONTAGE, Role.MANAGED, Role.REPEAT, *NOT_ROADS)
_UNSEEN_CHANGE = 0.2  # for the side roads that the layer does not hold
_NEIGHBOURS_FOR_SPACING = 20


@dataclass
class Places:
    """Lines. Those with one code share a route, a chain or a class.

    A chain is a run of lines that go straight on from one another, and `junctions` measures
    along it by the side roads passed. `spacing` is the distance to the twentieth nearest line,
    in metres: small in a town, large in open country. `usual` is the log AADT that its class and
    traits suggest; where it is NaN, the mean of its class stands in.
    """

    position: np.ndarray
    spacing: np.ndarray
    route: np.ndarray
    chain: np.ndarray
    junctions: np.ndarray
    road_class: np.ndarray
    usual: np.ndarray = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        if self.usual.shape != self.route.shape:
            self.usual = np.full(self.route.shape, np.nan)

    def __len__(self) -> int:
        return len(self.route)

    def __getitem__(self, rows: np.ndarray) -> Places:
        return Places(*(values[rows] for values in vars(self).values()))


@dataclass
class NetworkLayout:
    """`share` is a line's part of its road's two-way traffic. `onward` and `twins` hold pairs."""

    places: Places
    share: np.ndarray
    onward: np.ndarray
    twins: np.ndarray


def lay_out(
    roads: Roads,
    carriageways: Mapping[int, Carriageway],
    road_class: np.ndarray,
    usual: np.ndarray,
    network: RoadNetwork | None = None,
) -> NetworkLayout:
    """`usual` is a rough AADT for every line, which tells a big junction from a small one.

    With the `network`, a ramp or frontage road never continues the main line or shares its route.
    """
    share = np.where(roads.is_one_way if network is None else network.is_one_way, 0.5, 1.0)
    for line, carriageway in carriageways.items():
        share[line] = 1 - carriageway.divided / 2
    pairs = [(line, each.twins[0]) for line, each in carriageways.items() if each.twins]
    twins = np.array(pairs, int).reshape(-1, 2)
    named = (route_codes(roads.routes) if network is None else network.routes).family
    aside = np.zeros(len(roads), int)
    if network is not None:
        aside = network.role * np.isin(network.role, _OFF_THE_MAIN_LINE)
    # A line without a route shares one only with the other lines of its id.
    route = np.where(named > 0, named, -1 - roads.road_of_line) * len(Role) + aside
    route = np.unique(route, return_inverse=True)[1]
    ends = line_ends(roads.lines, route, aside)
    onward, change = ends.pairs, _changes(ends, usual)
    links = np.concatenate([onward, twins])
    chain = joined(len(roads), links)
    junctions = _along(chain, links, np.append(change, np.full(len(twins), 1e-6)))
    places = Places(
        roads.middles, _spacing(roads, twins, aside), route, chain, junctions, road_class
    )
    return NetworkLayout(places, share, onward, twins)


def joined(size: int, pairs: np.ndarray) -> np.ndarray:
    """A code for each item, the same for all that the pairs link."""
    return linked(size, *pairs.T)


def _along(chain: np.ndarray, links: np.ndarray, change: np.ndarray) -> np.ndarray:
    """For each line, the sum of the changes from one end of its chain."""
    links, once = np.unique(np.sort(links, axis=1), axis=0, return_index=True)
    graph = coo_matrix((change[once], tuple(links.T)), (len(chain), len(chain))).tocsr()
    along = np.zeros(len(chain))
    for _ in range(2):  # the line furthest from any other is an end
        order = np.lexsort((-along, chain))
        along = dijkstra(graph, False, order[run_starts(chain[order])], min_only=True)
    return along


def _changes(ends: LineEnds, usual: np.ndarray) -> np.ndarray:
    """For each pair of lines that continue, how much the side roads there can change its
    traffic."""
    own, line, met, best = np.arange(len(ends.line)), ends.line, ends.met, ends.onward
    side = (usual[line[met]] * ((met != own[:, None]) & (met != best[:, None]))).sum(axis=1)
    change = _UNSEEN_CHANGE + np.minimum(2 * side / (usual[line] + usual[line[best]]), 1)
    return change[best >= 0]


def _spacing(roads: Roads, twins: np.ndarray, aside: np.ndarray) -> np.ndarray:
    drawn = roads.lines.lengths > 0
    once = drawn & ((aside == 0) | aside[drawn].all())
    once[twins[twins[:, 0] > twins[:, 1], 0]] = False
    rank = min(_NEIGHBOURS_FOR_SPACING + 1, int(once.sum()))
    spacing = np.full(len(roads), np.nan)
    spacing[drawn] = cKDTree(roads.middles[once]).query(roads.middles[drawn], [rank])[0][:, 0]
    return np.maximum(spacing, 100)


Layout = NetworkLayout  # its name in release 0.2.0
