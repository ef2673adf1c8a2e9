"""Which lines face each other across a median, and for how many metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import pair_keys, sum_by
from ...log import Log
from ..attributes import Roads
from ..graph.graphs import best_of_each
from ..road_classes import RoadClass, is_through_class
from ..role import DIVIDED, Role
from ._probes import PARALLEL, Probes, probes_on
from ._routes import RouteCodes
from ._ties import ALIKE, LEAST_APART_M, NO_TIE, SAME_ID, SAME_ROUTE, Ties

WIDEST_MEDIAN_M = 2000.0  # interstates part this far in mountains
WIDEST_COUPLET_M = 250.0
NEXT_STREET = NO_TIE + 1  # the tie of opposite one-way streets that share only their class
_TURN_M = 4000.0  # what a full turn of heading weighs, against distance
_OTHER_ROAD_M = 1e8


@dataclass
class Facing:
    """One row for each line and each other line that it faces.

    `metres` of the line lie beside the other, `apart_m` away. Where `returned` is False, that other
    line has a nearer twin: this one is a third roadway.
    """

    line: np.ndarray
    other: np.ndarray
    metres: np.ndarray
    apart_m: np.ndarray
    tie: np.ndarray
    opposed: np.ndarray
    returned: np.ndarray

    def take(self, rows: np.ndarray) -> Facing:
        return Facing(*(values[rows] for values in vars(self).values()))


def find_facing(roads: Roads, ties: Ties, codes: RouteCodes, apart_m: float, log: Log) -> Facing:
    index = roads.index
    directed = (roads.is_one_way | (codes.side != 0) | ties.stated)[index.line]
    wanted = ties.may_pair[index.line]
    if (wanted & ~directed).any():
        wanted &= directed | index.may_lie_beside(LEAST_APART_M, apart_m, PARALLEL)
    probes = probes_on(index, wanted)
    piece, tie = _nearest_tied(probes, ties, apart_m, log)
    returned = _is_returned(probes, piece)
    for key, side, widest, strength in _wide_searches(roads, ties, codes):
        alone = np.flatnonzero((tie >= NO_TIE) & (key[probes.line] > 0))
        free = alone if strength == NEXT_STREET else np.flatnonzero(~returned | (tie > ALIKE))
        found, across = _far_across(probes, alone, free, (key, side), ties, widest)
        piece[found], tie[found], returned[found] = across, strength, True
    return _by_pair(probes, piece, tie, returned, ties.travel)


def _nearest_tied(
    probes: Probes, ties: Ties, apart_m: float, log: Log
) -> tuple[np.ndarray, np.ndarray]:
    """For each probe the piece of its best tied and then nearest neighbor, or -1; and their tie."""
    piece, tie = np.full(len(probes), -1), np.full(len(probes), NO_TIE)
    own, line = probes.line, probes.index.line
    for seen in probes.beside(apart_m, log):
        found = ties.between(own[seen.probe], line[seen.piece], seen.distance, seen.cosine)
        best = best_of_each(seen.probe, found, seen.distance)
        best = best[found[best] < NO_TIE]
        piece[seen.probe[best]], tie[seen.probe[best]] = seen.piece[best], found[best]
    return piece, tie


def _is_returned(probes: Probes, piece: np.ndarray) -> np.ndarray:
    """Whether the neighbor looks back at this roadway, and not at a nearer one."""
    returned, probe = np.zeros(len(probes), bool), np.flatnonzero(piece >= 0)
    if not len(probe):
        return returned
    line, there = probes.line, probes.offset_to(probe, piece[probe])
    tree = cKDTree(np.column_stack([probes.place, line * _OTHER_ROAD_M]), balanced_tree=False)
    other = probes.index.line[piece[probe]]
    back = tree.query(np.column_stack([probes.place[probe] + there, other * _OTHER_ROAD_M]))[1]
    miss = np.linalg.norm(there + probes.offset_to(back, piece[back]), axis=1)
    returned[probe] = (
        (piece[back] < 0)
        | (probes.index.line[piece[back]] == line[probe])
        | (miss < 0.15 * np.linalg.norm(there, axis=1) + LEAST_APART_M)
    )
    return returned


def _wide_searches(
    roads: Roads, ties: Ties, codes: RouteCodes
) -> list[tuple[np.ndarray, np.ndarray, float, int]]:
    """Lines that say they are one direction may find the other far off: by a key that the two
    share, and a side on which they differ. With no side, they must run opposite ways."""
    no_side, kind = np.zeros(len(roads), int), roads.road_class
    marked = roads.is_one_way & ties.may_pair
    stated = np.where(roads.stated_role == Role.NON_INVENTORY, -1, 1) * ties.may_pair
    has_six = np.isin(codes.family, codes.family[stated < 0])
    has_type = np.isin(roads.set_role, (Role.TWO_WAY, *DIVIDED)) & (stated < 0).any()
    streets = marked & is_through_class(kind) & (kind != RoadClass.FREEWAY)
    return [
        (codes.family * (codes.side != 0), codes.side, WIDEST_MEDIAN_M, SAME_ROUTE),
        (codes.family * has_six, stated, WIDEST_MEDIAN_M, SAME_ROUTE),
        (has_type * 1, stated, 2 * WIDEST_COUPLET_M, SAME_ROUTE),
        ((roads.road_of_line + 1) * marked, no_side, WIDEST_MEDIAN_M, SAME_ID),
        (codes.family * (marked & (kind != RoadClass.LOCAL)), no_side, WIDEST_MEDIAN_M, SAME_ROUTE),
        (marked * (kind == RoadClass.FREEWAY), no_side, WIDEST_COUPLET_M, ALIKE),
        (kind * streets, no_side, WIDEST_COUPLET_M, NEXT_STREET),
    ]


def _far_across(
    probes: Probes,
    alone: np.ndarray,
    free: np.ndarray,
    keys: tuple[np.ndarray, np.ndarray],
    ties: Ties,
    widest_m: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Those of the probes `alone` that have one of the `free` abreast, and the piece of that."""
    (key, side), line = keys, probes.line
    free = free[key[line[free]] > 0]
    if not (len(alone) and len(free)):
        return alone[:0], alone[:0]
    heading = probes.index.heading[probes.piece] * ties.travel[line, None]

    def point(rows: np.ndarray, way: int) -> np.ndarray:
        road = (3 * key[line[rows]] + way * side[line[rows]]) * _OTHER_ROAD_M
        turn = way * heading[rows] * (_TURN_M / 2) * (side[line[rows], None] == 0)
        return np.column_stack([probes.place[rows], turn, road])

    far, nearest = cKDTree(point(free, 1)).query(point(alone, -1), distance_upper_bound=_TURN_M)
    alone, other = alone[np.isfinite(far)], free[nearest[np.isfinite(far)]]
    offset = probes.place[other] - probes.place[alone]
    distance = np.linalg.norm(offset, axis=1)
    along = np.abs(np.einsum("ij,ij->i", offset, heading[other]))
    cosine = np.einsum("ij,ij->i", heading[alone], heading[other])
    keep = (distance <= widest_m) & (along <= probes.metres[other] / 2 + 0.1 * distance)
    keep &= np.where(side[line[alone]] == 0, -cosine, np.abs(cosine)) > np.cos(np.radians(50))
    keep &= (line[alone] != line[other]) & ties.can_be_one_road(line[alone], line[other])
    keep &= distance - along > LEAST_APART_M
    return alone[keep], probes.piece[other[keep]]


def _by_pair(
    probes: Probes, piece: np.ndarray, tie: np.ndarray, returned: np.ndarray, travel: np.ndarray
) -> Facing:
    index, probe = probes.index, np.flatnonzero(piece >= 0)
    line, other, metres = probes.line[probe], index.line[piece[probe]], probes.metres[probe]
    keys = 2 * pair_keys(line, other, index.lines.count) + returned[probe]
    _, first, pair = np.unique(keys, return_index=True, return_inverse=True)
    cosine = np.einsum("ij,ij->i", index.heading[probes.piece[probe]], index.heading[piece[probe]])
    apart = np.linalg.norm(probes.offset_to(probe, piece[probe]), axis=1)
    total = sum_by(pair, metres, len(first))
    return Facing(
        line=line[first],
        other=other[first],
        metres=total,
        apart_m=sum_by(pair, metres * apart, len(first)) / total,
        tie=tie[probe][best_of_each(pair, tie[probe])],
        opposed=sum_by(pair, cosine * travel[line] * travel[other], len(first)) < 0,
        returned=returned[probe][first],
    )
