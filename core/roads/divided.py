"""Finding the divided roads that are drawn as two lines."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import run_starts, sum_by
from ..log import Log
from .attributes import BACKWARD, TWO_WAY, Roads
from .index import LineIndex

LEAST_APART_M = 2.0  # any closer, and it is one line drawn twice
UNNAMED_APART_M = 40.0  # the limit for lines that share neither id nor route
PARALLEL = np.cos(np.radians(20))
MOSTLY = 0.75  # carriageways taper together at their ends, so never all
_PROBES_AT_ONCE = 20_000


@dataclass
class Carriageway:
    """A line that runs beside `twin` for the share `divided` of its length.

    `bearing` is its direction of travel, or None if the drawing does not tell.
    """

    twin: int
    divided: float
    bearing: float | None


@dataclass
class _Probes:
    """Evenly spaced places along every part, each standing for `share` of its line."""

    piece: np.ndarray
    place: np.ndarray
    share: np.ndarray


def find_carriageways(roads: Roads, apart_m: float, log: Log) -> dict[int, Carriageway]:
    """The carriageways, by line. docs/methods.md states which lines count as a pair."""
    if apart_m <= 0 or not len(roads.lines.metres):
        return {}
    index = roads.index
    probes = _probes(index)
    probe, other, opposed, named = _side_by_side(roads, probes, apart_m, log)
    line = index.line[probes.piece[probe]]
    pairs, pair = np.unique(line * len(roads) + other, return_inverse=True)
    shared = sum_by(pair, probes.share[probe], len(pairs))
    reverse = other * len(roads) + line
    at = np.minimum(np.searchsorted(pairs, reverse), len(pairs) - 1)
    shared_back = np.where(pairs[at] == reverse, shared[at], 0)
    # With nothing but their shape to go by, two lines must also begin and end together.
    keep = np.flatnonzero(named | (np.minimum(shared[pair], shared_back) >= 0.9))
    keep = keep[np.argsort(-shared[pair[keep]], kind="stable")]
    keep = keep[np.sort(np.unique(probe[keep], return_index=True)[1])]
    divided = sum_by(line[keep], probes.share[probe[keep]], len(roads))
    found = {}
    for main in keep[np.unique(line[keep], return_index=True)[1]]:
        this, twin = int(line[main]), int(other[main])
        if max(divided[this], divided[twin]) >= MOSTLY:
            share = 1.0 if divided[this] >= MOSTLY else float(divided[this])
            bearing = _bearing(roads, this) if opposed[main] and this != twin else None
            found[this] = Carriageway(twin, share, bearing)
    return found


def _probes(index: LineIndex) -> _Probes:
    lines = index.lines
    lengths = lines.part_lengths
    number = np.where(lengths > 0, np.clip(lengths // 50, 4, 20), 0).astype(np.int64)
    part = np.repeat(np.arange(len(number)), number)
    spacing = lengths[part] / number[part]
    step = np.arange(len(part)) - (np.cumsum(number) - number)[part]
    chainage = (np.cumsum(lengths) - lengths)[part] + (step + 0.5) * spacing
    ends = np.cumsum(index.metres)
    piece = np.minimum(np.searchsorted(ends, chainage), len(ends) - 1)
    along = chainage - (ends[piece] - index.metres[piece] / 2)
    place = index.middle[piece] + along[:, None] * index.heading[piece]
    return _Probes(piece, place, spacing / lines.lengths[lines.line_of_part[part]])


def _side_by_side(roads: Roads, probes: _Probes, apart_m: float, log: Log) -> list[np.ndarray]:
    """For each probe and line that could be its twin: the probe, that line, whether they run
    opposite ways, and whether their attributes say that they are one road."""
    index = roads.index
    travel = np.where(roads.one_way == BACKWARD, -1, 1)
    one_way, road = np.abs(roads.one_way) == 1, roads.road_of_line
    route, group = (
        np.unique(each, return_inverse=True)[1] for each in (roads.routes, roads.groups)
    )
    has_route = np.array([bool(name) for name in roads.routes])
    found = []
    for first in range(0, len(probes.piece), _PROBES_AT_ONCE):
        log.progress(first / len(probes.piece))
        hits = index.near(probes.place[first : first + _PROBES_AT_ONCE], apart_m)
        probe = first + hits.place
        own = probes.piece[probe]
        a, b = index.line[own], index.line[hits.piece]
        cosine = np.einsum("ij,ij->i", index.heading[own], index.heading[hits.piece])
        opposed = cosine * travel[a] * travel[b] < 0
        close = opposed & (hits.distance <= UNNAMED_APART_M)
        named = (
            (road[a] == road[b])
            | (opposed & has_route[a] & (route[a] == route[b]))
            | (close & one_way[a] & one_way[b])
        )
        keep = np.flatnonzero(
            (named | (close & (route[a] == route[b]) & (group[a] == group[b])))
            & (index.part[own] != index.part[hits.piece])
            & (hits.beside & (hits.distance >= LEAST_APART_M) & (np.abs(cosine) >= PARALLEL))
            & ((roads.one_way[a] != TWO_WAY) & (roads.one_way[b] != TWO_WAY))
        )
        keep = keep[np.lexsort((b[keep], probe[keep]))]
        keep = keep[run_starts(probe[keep], b[keep])]
        found.append([each[keep] for each in (probe, b, opposed, named)])
    return [np.concatenate(each) for each in zip(*found)]


def _bearing(roads: Roads, line: int) -> float:
    lines = roads.lines
    parts = np.searchsorted(lines.line_of_part, [line, line + 1])
    segments = slice(*np.searchsorted(lines.part, parts))
    east, north = (lines.end[segments] - lines.start[segments]).sum(axis=0)
    east *= np.cos(np.radians(lines.start[segments.start, 1]))
    return float(np.degrees(np.arctan2(east, north))) + 180 * (roads.one_way[line] == BACKWARD)
