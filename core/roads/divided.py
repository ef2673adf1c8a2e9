"""Finding the divided roads that are drawn as two lines."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import run_starts
from ..language import tr
from ..log import Log
from .attributes import BACKWARD, TWO_WAY, Roads
from .index import LineIndex

LEAST_APART_M = 2.0  # any closer, and it is one line drawn twice
UNNAMED_APART_M = 40.0  # the limit for lines that share neither id nor route
PARALLEL = np.cos(np.radians(20))
MOSTLY = 0.75  # carriageways taper together at their ends, so never all
_PROBES_AT_ONCE = 20_000
_SAME_ID, _SAME_ROUTE, _BOTH_ONE_WAY, _SHAPE_ALONE = range(4)  # ties, from the strongest
_DIRECTION_ENDING = re.compile(r"[\s_-]*((?<![a-z])[nsew]b|(north|south|east|west)bound)$")


@dataclass
class Carriageway:
    """A line that runs beside its `twins`, main one first, for the share `divided` of its length.

    `bearing` is its direction of travel, or None if the drawing does not tell. It is `certain`
    if it is marked one-way and its id or route ties it to its twin. `shares` holds how much of it
    lies beside each twin, where that was measured.
    """

    twins: list[int]
    divided: float
    bearing: float | None
    certain: bool
    shares: dict[int, float] = field(default_factory=dict)


@dataclass
class _Probes:
    """Evenly spaced places along every part, each standing for `share` of its line."""

    piece: np.ndarray
    place: np.ndarray
    share: np.ndarray


def find_carriageways(roads: Roads, apart_m: float, log: Log) -> dict[int, Carriageway]:
    """The carriageways, by line. docs/methods/estimate.md states which lines count as a pair."""
    if apart_m <= 0 or not len(roads.lines.metres):
        return {}
    found = _pairs_side_by_side(roads, apart_m, log)
    unpaired = np.zeros(len(roads), bool)
    for line, twin in _opposite_lines_of_one_id(roads):
        if roads.is_one_way[line] and roads.is_one_way[twin]:
            found.setdefault(line, Carriageway([twin], 1, roads.bearings[line], True))
        elif line not in found and TWO_WAY not in roads.one_way[[line, twin]]:
            apart = np.linalg.norm(roads.middles[line] - roads.middles[twin])
            unpaired[line] = LEAST_APART_M < apart < min(roads.lines.lengths[line] / 2, 500)
    roads.table.warn(
        log,
        unpaired,
        None,
        tr(
            "These lines run opposite to another of their id, but over {apart_m:g} m "
            "from it, so each is taken as a whole road. If they are carriageways, give "
            "a one-way field:"
        ).format(apart_m=apart_m),
    )
    return found


def _opposite_lines_of_one_id(roads: Roads) -> list[tuple[int, int]]:
    """Each line that has one, with the nearest line of its id that runs the other way."""
    road = roads.road_of_line
    lines = np.flatnonzero((np.bincount(road)[road] > 1) & (roads.lines.lengths > 0))
    if not len(lines):
        return []
    # A fourth coordinate keeps the roads apart.
    places = np.column_stack([roads.middles[lines], road[lines] * 1e8])
    near = lines[cKDTree(places).query(places, min(8, len(lines)))[1].reshape(len(lines), -1)]
    turn = np.radians(roads.bearings[near] - roads.bearings[lines, None])
    opposite = (np.cos(turn) < -PARALLEL) & (road[near] == road[lines, None])
    rows = np.flatnonzero(opposite.any(axis=1))
    return list(zip(lines[rows].tolist(), near[rows, opposite[rows].argmax(axis=1)].tolist()))


def _pairs_side_by_side(roads: Roads, apart_m: float, log: Log) -> dict[int, Carriageway]:
    probes = _probes(roads.index, roads.index.may_lie_beside(LEAST_APART_M, apart_m, PARALLEL))
    if not len(probes.piece):
        return {}
    probe, other, opposed, tie = _best_neighbours(roads, probes, apart_m, log)
    line = roads.index.line[probes.piece[probe]]
    beside: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    kinds = {}
    for at, (this, twin) in enumerate(zip(line.tolist(), other.tolist())):
        beside[this][twin] += probes.share[probe[at]]
        kinds[this, twin] = bool(opposed[at]), int(tie[at])

    def is_returned(this: int, twin: int) -> bool:
        """A frontage road may pick a carriageway, but that has a better twin."""
        back = beside.get(twin, {}).get(this, 0)
        if kinds[this, twin][1] == _SHAPE_ALONE:
            return min(back, beside[this][twin]) >= 0.9
        return back > 0 or kinds[this, twin][1] <= _SAME_ROUTE

    shares = {
        this: {twin: share for twin, share in twins.items() if is_returned(this, twin)}
        for this, twins in beside.items()
    }
    found = {}
    for this, share in shares.items():
        twins = sorted(share, key=share.__getitem__, reverse=True)
        divided = sum(share.values())
        if twins and max(divided, sum(shares.get(twins[0], {}).values())) >= MOSTLY:
            runs_opposite, strength = kinds[this, twins[0]]
            found[this] = Carriageway(
                twins,
                1.0 if divided >= MOSTLY or roads.is_one_way[this] else divided,
                roads.bearings[this] if runs_opposite and this != twins[0] else None,
                roads.is_one_way[this] and strength <= _SAME_ROUTE,
                share,
            )
    return found


def _probes(index: LineIndex, wanted: np.ndarray) -> _Probes:
    """Those on the `wanted` pieces."""
    lines = index.lines
    lengths = lines.part_lengths
    number = np.where(lengths > 0, np.clip(lengths // 50, 4, 20), 0).astype(np.int64)
    part = np.repeat(np.arange(len(number)), number)
    spacing = lengths[part] / number[part]
    step = np.arange(len(part)) - (np.cumsum(number) - number)[part]
    chainage = (np.cumsum(lengths) - lengths)[part] + (step + 0.5) * spacing
    ends = np.cumsum(index.metres)
    piece = np.minimum(np.searchsorted(ends, chainage), len(ends) - 1)
    piece, part, spacing, chainage = (x[wanted[piece]] for x in (piece, part, spacing, chainage))
    along = chainage - (ends[piece] - index.metres[piece] / 2)
    place = index.middle[piece] + along[:, None] * index.heading[piece]
    return _Probes(piece, place, spacing / lines.lengths[lines.line_of_part[part]])


def _best_neighbours(roads: Roads, probes: _Probes, apart_m: float, log: Log) -> list[np.ndarray]:
    """For each probe with a possible twin, the best tied and then nearest: the probe, that line,
    whether they run opposite ways, and their tie."""
    index, one_way, road = roads.index, roads.is_one_way, roads.road_of_line
    travel = np.where(roads.one_way == BACKWARD, -1, 1)
    routes = [_DIRECTION_ENDING.sub("", name.casefold()) for name in roads.routes]
    route, group = (np.unique(each, return_inverse=True)[1] for each in (routes, roads.groups))
    has_route = np.array([bool(name) for name in routes])
    found = []
    for first in range(0, len(probes.piece), _PROBES_AT_ONCE):
        log.progress(first / len(probes.piece))
        hits = index.near(probes.place[first : first + _PROBES_AT_ONCE], apart_m)
        probe = first + hits.place
        own = probes.piece[probe]
        a, b = index.line[own], index.line[hits.piece]
        cosine = np.einsum("ij,ij->i", index.heading[own], index.heading[hits.piece])
        opposed = cosine * travel[a] * travel[b] < 0
        agree, both_one_way = route[a] == route[b], one_way[a] & one_way[b]
        close = opposed & agree & (group[a] == group[b]) & (hits.distance <= UNNAMED_APART_M)
        # Route systems often draw both carriageways in the direction of the mileposts.
        one_route = agree & has_route[a] & (opposed | ~both_one_way)
        ties = [road[a] == road[b], one_route, close & both_one_way, close]
        tie = np.argmax(ties, axis=0)
        keep = np.flatnonzero(
            np.any(ties, axis=0)
            & (index.part[own] != index.part[hits.piece])
            & (hits.beside & (hits.distance >= LEAST_APART_M) & (np.abs(cosine) >= PARALLEL))
            & ((roads.one_way[a] != TWO_WAY) & (roads.one_way[b] != TWO_WAY))
        )
        keep = keep[np.lexsort((hits.distance[keep], tie[keep], probe[keep]))]
        keep = keep[run_starts(probe[keep])]
        found.append([each[keep] for each in (probe, b, opposed, tie)])
    return [np.concatenate(each) for each in zip(*found)]
