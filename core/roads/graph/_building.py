"""From road lines to a graph that can be driven."""

from __future__ import annotations

import numpy as np

from ...arrays import run_starts, sum_by
from ...log import Log
from ..attributes import Roads
from ..road_classes import RoadClass
from ..role import NOT_ROADS, Role
from .mending import close_gaps, drop_repeats
from .splitting import RoadLines, split_at_junctions
from .streets import Streets

_GAP_M = 3.0


def build_streets(lines: RoadLines, gap_m: float, log: Log) -> tuple[Streets, int]:
    """Each stretch once, with gaps of up to `gap_m` closed; and how many line ends that joined."""
    streets, line_ends = split_at_junctions(lines, log)
    log.progress(0.3)
    streets, closed = close_gaps(streets, line_ends, gap_m)
    if lines.road_class is not None:
        _part_at_bridges(streets, lines.road_class[streets.line])
    return drop_repeats(streets, gap_m), closed


def routable_streets(roads: Roads, role: np.ndarray, log: Log) -> Streets:
    """The graph of the lines that carry vehicles. Its `xy` are longitude and latitude."""
    lines = roads.lines
    rows = np.flatnonzero(~np.isin(role, NOT_ROADS)[lines.line_of_part[lines.part]])
    part = lines.part[rows]
    after = np.append(run_starts(part)[1:], len(part))[: len(part)]
    lon_lat = np.insert(lines.start[rows], after, lines.end[rows[after - 1]], axis=0)
    kind = np.where(role == Role.RAMP, RoadClass.RAMP, roads.road_class)
    drawn = RoadLines(
        table=roads.table,
        lon_lat=lon_lat,
        xy=lon_lat,
        part=np.insert(part, after, part[after - 1]),
        line_of_part=lines.line_of_part,
        local=(kind == RoadClass.LOCAL) | (role == Role.REPEAT),
        one_way=roads.one_way,
        households=np.zeros(len(roads)),
        road_class=kind,
    )
    return build_streets(drawn, _GAP_M, log)[0]


def _part_at_bridges(streets: Streets, kind: np.ndarray) -> None:
    """TIGER gives a bridge a vertex in common with the freeway below, which is no junction.

    In a layer without ramps, such a crossing is the only way on to the freeway, so it stays.
    """
    if not (kind == RoadClass.RAMP).any():
        return
    size, node = streets.node.max() + 1, streets.node
    freeway = np.repeat(kind == RoadClass.FREEWAY, 2)
    surface = ~freeway & np.repeat(kind != RoadClass.RAMP, 2)
    passes = sum_by(node.ravel(), freeway, size) >= 2
    crosses = sum_by(node.ravel(), surface, size) >= 2
    bridged = (passes & crosses)[node] & surface.reshape(-1, 2)
    streets.node = np.where(bridged, node + size, node)
