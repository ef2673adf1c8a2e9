"""Ramps that no field names: short branches off a freeway or a very busy road."""

from __future__ import annotations

import numpy as np

from ...arrays import sum_by
from .._strokes import LineEnds, line_ends
from ..attributes import TWO_WAY, Roads
from ..graph.graphs import best_of_each, linked, most_by
from ..road_classes import RoadClass
from ..role import Role
from ._routes import RouteCodes

LONGEST_RAMP_M = 2500.0
BUSY_AADT = 25_000  # a road of unknown class that carries this much may have ramps
_GORE_M = 25.0
_SHALLOW = np.cos(np.radians(30))
_CLEAR_M = 30.0  # a ramp ends at least this far from the road that it leaves


def find_ramps(roads: Roads, role: np.ndarray, codes: RouteCodes) -> np.ndarray:
    """A run of lines is a ramp if one end lies on a much longer highway, it leaves that at a
    shallow angle or under its route or class, and its other end is clear of it."""
    kind, aadt, lengths = roads.road_class, np.nan_to_num(roads.old_aadt), roads.lines.lengths
    unclassed = kind == RoadClass.UNKNOWN
    highway = (kind == RoadClass.FREEWAY) | (unclassed & (aadt >= BUSY_AADT))
    # Of a road's two directions, only one may hold the figure.
    highway |= (codes.side != 0) & np.isin(codes.family, codes.family[highway]) & unclassed
    may_be = (role == Role.OPEN) & (unclassed | (kind == RoadClass.FREEWAY))
    if not (highway.any() and may_be.any()) or _names_its_ramps(role, highway):
        return np.zeros(len(roads), bool)
    ends = line_ends(roads.lines, np.where(codes.route > 0, codes.route, -1 - roads.road_of_line))
    run = linked(len(roads), *ends.pairs.T)
    metres, busiest = sum_by(run, lengths, len(roads)), most_by(run, aadt, len(roads))
    may_be &= (metres[run] < LONGEST_RAMP_M) & (roads.one_way != TWO_WAY)
    may_be &= (aadt == 0) | roads.is_one_way  # an agency's short spur has a figure
    loose = np.flatnonzero((ends.onward < 0) & may_be[ends.line])
    hits = roads.index.near(ends.place[loose], _GORE_M)
    end, main = loose[hits.place], roads.index.line[hits.piece]
    own = ends.line[end]
    shallow = np.abs(np.einsum("ij,ij->i", ends.inward[end], roads.index.heading[hits.piece]))
    its_own = (kind[own] == RoadClass.FREEWAY) | (codes.route[own] == codes.route[main])
    its_own &= (kind[own] == RoadClass.FREEWAY) | (codes.route[own] > 0)
    leaves = highway[main] & hits.beside & (metres[run[main]] > 1.2 * metres[run[own]])
    leaves &= ((shallow > _SHALLOW) | its_own) & (busiest[run[own]] <= busiest[run[main]] / 2)
    leaves &= (codes.side[own] == 0) | (codes.family[own] != codes.family[main])
    rows = np.flatnonzero(leaves)
    rows = rows[best_of_each(run[own[rows]], hits.distance[rows])]
    clear = _ends_clear(roads, ends, loose, run, run[own[rows]], run[main[rows]])
    found = may_be & np.isin(run, clear)
    on_a_route = (codes.side != 0) & highway
    for _ in range(2):  # a ramp forks at the crossroad, and its turn lanes may fork again
        forks = found[main] & (shallow > _SHALLOW) & (busiest[run[own]] == 0) & ~on_a_route[own]
        found |= may_be & np.isin(run, run[own[forks]])
    return found


def _names_its_ramps(role: np.ndarray, highway: np.ndarray) -> bool:
    return bool(np.sum(role == Role.RAMP) > highway.sum() / 10)


def _ends_clear(
    roads: Roads,
    ends: LineEnds,
    loose: np.ndarray,
    run: np.ndarray,
    branch: np.ndarray,
    main: np.ndarray,
) -> np.ndarray:
    """Those of the runs `branch` with an end away from their `main`. A second roadway has none."""
    left = np.full(len(roads), -1)
    left[branch] = main
    loose = loose[left[run[ends.line[loose]]] >= 0]
    own = run[ends.line[loose]]
    hits = roads.index.near(ends.place[loose], _CLEAR_M)
    by_main = hits.place[run[roads.index.line[hits.piece]] == left[own[hits.place]]]
    return np.delete(own, by_main)
