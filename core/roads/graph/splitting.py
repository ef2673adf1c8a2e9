"""From road lines as published to streets: split where they share a vertex, each stretch once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import pair_keys, run_lengths, run_starts, sum_by
from ...errors import InputError
from ...language import tr
from ...log import Log
from ...tables.table import Table
from ...units import units
from ..attributes import BACKWARD, FORWARD
from .globe import GEOD, on_globe
from .graphs import best_of_each, linked, most_by, spread
from .streets import SAME_PLACE_M, Streets, Track

MOST_KILOMETRES = 250_000


@dataclass
class RoadLines:
    """`lon_lat`, `xy` and `part` have a row a vertex; `local` and those after it, a row a line.

    A line that is `left_out` on purpose, such as a footway, has no vertices here.
    """

    table: Table
    lon_lat: np.ndarray
    xy: np.ndarray
    part: np.ndarray
    line_of_part: np.ndarray
    local: np.ndarray
    one_way: np.ndarray
    households: np.ndarray
    road_class: np.ndarray | None = None
    left_out: np.ndarray | None = None


@dataclass
class _Segments:
    """Each segment's first vertex, its two places, and a number that its repeats share."""

    vertex: np.ndarray
    ends: np.ndarray
    stretch: np.ndarray
    line: np.ndarray
    metres: np.ndarray


def split_at_junctions(roads: RoadLines, log: Log) -> tuple[Streets, np.ndarray]:
    """The streets, and the nodes at which a line ends.

    Places are numbered by position, and streets ordered and directed by their places, so that
    nothing later can depend on the order or direction of the lines.
    """
    place, lon_lat = _places(roads.lon_lat)
    segments = _segments(roads, place, lon_lat)
    line_metres = sum_by(segments.line, segments.metres, len(roads.local))
    _check_lengths(roads, line_metres, log)
    line = segments.line
    kept = np.sort(best_of_each(segments.stretch, roads.local[line], -line_metres[line].round(3)))
    part_starts = run_starts(roads.part)
    line_ends = np.unique(place[np.concatenate([part_starts, part_starts - 1])])
    is_node = np.bincount(segments.ends[kept].ravel(), minlength=len(lon_lat)) != 2
    is_node[line_ends] = True
    first = np.flatnonzero(is_node[segments.ends[kept, 0]] | (np.diff(kept, prepend=-2) > 1))
    count = run_lengths(first, len(kept))

    opening, closing = segments.ends[kept[first]], segments.ends[kept[first + count - 1], ::-1]
    ranks = np.column_stack([opening, closing]).reshape(-1, 2, 2) @ (len(lon_lat), 1)
    order = np.argsort(ranks.min(axis=1))
    first, count, flipped = first[order], count[order], (ranks[:, 1] < ranks[:, 0])[order]
    street, step = spread(count + 1)
    along = np.where(flipped[street], count[street] - step, step)
    is_last = along == count[street]
    segment = kept[first[street] + along - is_last]
    vertex = segments.vertex[segment] + is_last
    # A metre lies between streets, so that no measure belongs to two.
    steps = np.where(
        flipped[street], segments.metres[segment], np.roll(segments.metres[segment], 1)
    )
    measure = np.cumsum(np.where(step == 0, 1.0, steps))
    ends = np.column_stack([np.flatnonzero(step == 0), np.flatnonzero(step == count[street])])
    leading = segments.stretch[kept[first]]
    streets = Streets(
        track=Track(measure, on_globe(lon_lat)[place[vertex]], roads.xy[vertex]),
        span=measure[ends],
        node=place[vertex[ends]],
        open_to=_open_to(roads, segments, leading, kept[first], flipped),
        line=line[kept[first]],
        flipped=flipped,
        local=roads.local[line[kept[first]]],
        households=_density(roads, segments)[leading] * np.diff(measure[ends])[:, 0],
    )
    return streets, line_ends


def _places(lon_lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each vertex's place, and where the places are. Rounding errors do not part two vertices."""
    distinct, vertex = np.unique(lon_lat[:, 0] + 1j * lon_lat[:, 1], return_inverse=True)
    points = np.column_stack([distinct.real, distinct.imag])
    tree = cKDTree(on_globe(points), balanced_tree=False)
    place = linked(len(points), *tree.query_pairs(SAME_PLACE_M, output_type="ndarray").T)
    return place[vertex], points[np.unique(place, return_index=True)[1]]


def _segments(roads: RoadLines, place: np.ndarray, lon_lat: np.ndarray) -> _Segments:
    vertex = np.flatnonzero((roads.part[:-1] == roads.part[1:]) & (place[:-1] != place[1:]))
    ends = np.column_stack([place[vertex], place[vertex + 1]])
    keys, stretch = np.unique(np.sort(ends) @ (len(lon_lat), 1), return_inverse=True)
    low, high = np.divmod(keys, max(len(lon_lat), 1))
    metres = np.asarray(GEOD.inv(*lon_lat[low].T, *lon_lat[high].T)[2])
    line = roads.line_of_part[roads.part[vertex]]
    return _Segments(vertex, ends, stretch, line, metres[stretch])


def _check_lengths(roads: RoadLines, metres: np.ndarray, log: Log) -> None:
    table = roads.table
    if metres.max(initial=0) < 1:
        message = tr("{name} has no line that is even a meter long. Check the layer and its CRS.")
        raise InputError(message.format(name=table.name))
    if metres.sum() > 1000 * MOST_KILOMETRES:
        message = tr(
            "{name} is longer than {most} in all. Check its CRS, or run one region at a time."
        )
        raise InputError(
            message.format(name=table.name, most=units().length.text(1000 * MOST_KILOMETRES, 0))
        )
    summary = tr("These roads have no geometry or zero length, and are left out with their homes:")
    wanted = True if roads.left_out is None else ~roads.left_out
    table.warn(log, (metres == 0) & wanted, None, summary)


def _open_to(
    roads: RoadLines, segments: _Segments, stretch: np.ndarray, own: np.ndarray, flipped: np.ndarray
) -> np.ndarray:
    """A direction is open if any line along the stretch allows it."""
    one_way = roads.one_way[segments.line]
    allowed = np.column_stack([one_way != FORWARD, one_way != BACKWARD])
    descends = segments.ends[:, 0] > segments.ends[:, 1]
    allowed[descends] = allowed[descends, ::-1]
    open_to = (sum_by(segments.stretch, allowed, segments.stretch.max() + 1) > 0)[stretch]
    turned = descends[own] != flipped
    open_to[turned] = open_to[turned, ::-1]
    return open_to


def _density(roads: RoadLines, segments: _Segments) -> np.ndarray:
    """Households a metre on each stretch. Repeated lines repeat their homes, so the most count."""
    size = segments.stretch.max() + 1
    if not roads.households.any():
        return np.zeros(size)
    once = np.unique(pair_keys(segments.line, segments.stretch, size), return_index=True)[1]
    metres = sum_by(segments.line[once], segments.metres[once], len(roads.local))
    density = roads.households[segments.line] / metres[segments.line]
    return most_by(segments.stretch, density, size)
