"""Streets behind a single way in, whose traffic is that of the homes behind them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order

from ...arrays import pair_keys, sum_by
from ...roads.graph.streets import Streets
from ._trees import nearest_marked, subtree_sums

LARGEST_POCKET_M = 8000.0  # of street; a larger district has schools and shops of its own


@dataclass
class Pockets:
    """One entry a street. An `entrance` is the only way to all that lies behind it.

    `way_in` is the nearest entrance that a street `inside` a pocket lies behind, and -1 for the
    outermost one. `homes` are those whose trips pass the middle of an entrance.
    """

    inside: np.ndarray
    entrance: np.ndarray
    way_in: np.ndarray
    homes: np.ndarray


def find_pockets(streets: Streets, is_main: np.ndarray, households: np.ndarray) -> Pockets:
    """All main roads are taken as one place. A pocket hangs from it by a bridge of the graph."""
    count, size = len(streets), int(streets.node.max()) + 2
    root = size - 1
    node = np.where(np.isin(streets.node, streets.node[is_main]), root, streets.node)
    a, b = node.T
    graph = csr_matrix((np.ones(count, bool), (a, b)), (size, size))
    parent = breadth_first_order(graph, root, directed=False)[1].astype(np.int64)
    child = np.where(parent[a] == b, a, np.where(parent[b] == a, b, -1))
    # Of two streets between the same junctions, only one belongs to the tree.
    first = np.unique(pair_keys(np.minimum(a, b), np.maximum(a, b), size), return_index=True)[1]
    in_tree = np.isin(np.arange(count), first) & (child >= 0)
    # Any other street adds a number at one end and takes it off at the other, so a branch of the
    # tree sums to 0 just if none leaves it.
    tag = np.random.default_rng(0).integers(1, 2**30, count) * ~in_tree
    hangs_from = np.where(in_tree, child, a)
    at_nodes = (sum_by(hangs_from, each, size) for each in (streets.metres, households))
    leaving = sum_by(a, tag, size) - sum_by(b, tag, size)
    leaving, metres, homes = subtree_sums(parent, leaving, *at_nodes)
    entrance = in_tree & (leaving[child] == 0) & (metres[child] <= LARGEST_POCKET_M) & ~is_main
    entrance_to = np.full(size + 1, -1)
    entrance_to[child[entrance]] = np.flatnonzero(entrance)
    behind = nearest_marked(parent, entrance_to[:size] >= 0)
    way_in = entrance_to[behind[np.where(entrance, a + b - child, hangs_from)]]
    passing = np.where(entrance, homes[child] - households / 2, np.nan)
    return Pockets(entrance | (way_in >= 0), entrance, way_in, passing)
