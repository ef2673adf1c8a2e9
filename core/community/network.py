"""The local streets as communities, each with its entrances."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from ..arrays import pair_keys, sum_by
from ..roads.graph.globe import unit
from ..roads.graph.graphs import linked
from ..roads.graph.streets import Streets

_HEADING_M = 10.0


@dataclass
class CommunityNetwork:
    """What routing needs. One row a street; the first five have a column for each of its ends.

    `heading` points from an end into the street. `entrance` is -1 at an end that is none, and
    the entrances of a community are numbered in one run. An island's `community` is -1.
    """

    node: np.ndarray
    is_junction: np.ndarray
    entrance: np.ndarray
    open_to: np.ndarray
    heading: np.ndarray
    metres: np.ndarray
    community: np.ndarray

    def __len__(self) -> int:
        return len(self.metres)

    def take(self, rows: np.ndarray) -> CommunityNetwork:
        return CommunityNetwork(*(getattr(self, each.name)[rows] for each in fields(self)))


@dataclass
class Entrances:
    """One row an entrance. `counted` is its AADT, or NaN."""

    community: np.ndarray
    node: np.ndarray
    measure: np.ndarray
    counted: np.ndarray

    def __len__(self) -> int:
        return len(self.community)

    def by_community(self, values: np.ndarray) -> np.ndarray:
        return sum_by(self.community, values, self.community.max() + 1)


def find_communities(
    streets: Streets, on_main_road: np.ndarray, given: np.ndarray
) -> tuple[CommunityNetwork, Entrances]:
    """Both arrays hold nodes. A main road parts the streets that meet it; a given one does not."""
    is_cut = np.isin(streets.node, on_main_road)
    node = streets.node.copy()
    node[is_cut] = node.max() + 1 + np.arange(is_cut.sum())
    group = connected_streets(node)
    is_entrance = is_cut | np.isin(streets.node, given)
    has_entrance = np.bincount(group, is_entrance.any(axis=1)) > 0
    community = np.where(has_entrance, np.cumsum(has_entrance) - 1, -1)[group]
    keys = pair_keys(community[:, None], streets.node, streets.node.max() + 1)[is_entrance]
    _, first, number = np.unique(keys, return_index=True, return_inverse=True)
    entrance = np.full(node.shape, -1)
    entrance[is_entrance] = number
    at = tuple(each[first] for each in np.nonzero(is_entrance))
    inwards = np.minimum(streets.metres / 2, _HEADING_M)[:, None] * (1, -1)
    space_at = streets.track.space_at
    heading = unit(space_at(streets.span + inwards) - space_at(streets.span))
    is_junction = np.bincount(node.ravel())[node] > 2
    return (
        CommunityNetwork(
            node, is_junction, entrance, streets.open_to, heading, streets.metres, community
        ),
        Entrances(
            community[at[0]], streets.node[at], streets.span[at], np.full(len(first), np.nan)
        ),
    )


def connected_streets(node: np.ndarray) -> np.ndarray:
    """A number for each street that those joined to it share, in the order of the streets."""
    count = len(node)
    streets = np.repeat(np.arange(count), 2)
    return linked(count + node.max(initial=0) + 1, streets, count + node.ravel())[:count]


Network = CommunityNetwork  # its name in release 0.2.0
