"""How much of each line lies in each area."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..language import tr
from ..log import Log
from ..roads.graph.globe import in_degrees
from ..roads.stretches import Stretches

OUTSIDE = -1
SIDE_M = 1.0  # a road this close to a boundary runs along it
_HALVINGS = 10  # from 100 m to 10 cm


@dataclass
class Areas:
    """Shapely polygons in degrees of WGS 84. Those of one name are one area."""

    names: list[str]
    shapes: list[Any]


def lengths_by_area(stretches: Stretches, areas: Areas, log: Log) -> list[np.ndarray]:
    """Lines, polygons or OUTSIDE, and metres.

    Each side of a road takes half its length, so a road on a boundary is shared. Where polygons
    overlap, the first has the road.
    """
    found = []
    overlapping: set[tuple[int, int]] = set()
    for halving in range(_HALVINGS + 1):
        sides = _sides(stretches, areas, overlapping, log)
        settled = (sides == sides[1]).all(axis=(0, 1)) | (halving == _HALVINGS)
        for side in sides[1]:
            found.append((stretches.line[settled], side[settled], stretches.metres[settled] / 2))
        rows = np.flatnonzero(~settled).repeat(2)
        if not len(rows):
            break
        half = stretches.metres[rows] / 2
        start = half * (np.arange(len(rows)) % 2)
        stretches = stretches.cut(rows, start, start + half)
    pairs = {(areas.names[a], areas.names[b]) for a, b in overlapping}
    log.warn_about(
        tr("These areas overlap. A road in both is counted in the first alone. Mend the polygons:"),
        sorted(f"{first}; {second}" for first, second in pairs if first != second),
    )
    return [np.concatenate(each) for each in zip(*found)]


def _sides(
    stretches: Stretches, areas: Areas, overlapping: set[tuple[int, int]], log: Log
) -> np.ndarray:
    """The polygon at each stretch's start, middle and end, on its left and right."""
    up = stretches.middle / np.linalg.norm(stretches.middle, axis=1, keepdims=True)
    left = SIDE_M * np.cross(up, stretches.heading)
    forward = 0.499 * stretches.metres[:, None] * stretches.heading
    sides = np.empty((3, 2, len(stretches)), np.int32)
    for at, along in enumerate((-1, 0, 1)):
        on_road = stretches.middle + along * forward
        one, other = (_locate(on_road + way * left, areas, overlapping, log) for way in (1, -1))
        # On the outer edge there is no neighbour to share with.
        sides[at] = np.where(one == OUTSIDE, other, one), np.where(other == OUTSIDE, one, other)
    return sides


def _locate(
    places: np.ndarray, areas: Areas, overlapping: set[tuple[int, int]], log: Log
) -> np.ndarray:
    lon, lat = in_degrees(places).T
    order = np.argsort(lon)
    lon, lat = lon[order], lat[order]
    found = np.full(len(places), OUTSIDE)
    for at, shape in enumerate(areas.shapes):
        log.progress(at / len(areas.shapes))
        west, south, east, north = shape.bounds
        first, last = np.searchsorted(lon, [west, east])
        rows = first + np.flatnonzero((lat[first:last] >= south) & (lat[first:last] <= north))
        if len(rows):
            rows = order[rows[_contains(shape, lon[rows], lat[rows])]]
            taken = found[rows] != OUTSIDE
            overlapping.update((earlier, at) for earlier in np.unique(found[rows[taken]]).tolist())
            found[rows[~taken]] = at
    return found


def _contains(shape: Any, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    if hasattr(shapely, "contains_xy"):
        shapely.prepare(shape)
        return shapely.contains_xy(shape, x, y)
    from shapely.vectorized import contains

    return contains(shape, x, y)
