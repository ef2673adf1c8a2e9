"""Road lines on the globe, and their ground lengths."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import sum_by
from ..units import METRES_PER_MILE as METRES_PER_MILE
from .graph.globe import GEOD, on_globe

EARTH_RADIUS_M = 6_371_000.0  # the mean, for scripts of release 0.2.0. The engine measures by GEOD.


@dataclass
class Lines:
    """Every line's straight segments, in order, from `start` to `end` in degrees of WGS 84.

    `part` numbers the parts of all lines in one sequence; `line_of_part` gives each one's line.
    """

    count: int
    line_of_part: np.ndarray
    part: np.ndarray
    start: np.ndarray
    end: np.ndarray
    metres: np.ndarray

    @cached_property
    def part_lengths(self) -> np.ndarray:
        return sum_by(self.part, self.metres, len(self.line_of_part))

    @cached_property
    def lengths(self) -> np.ndarray:
        return sum_by(self.line_of_part, self.part_lengths, self.count)


def lines_from(geometries: Sequence[Sequence[np.ndarray]]) -> Lines:
    """From each line's parts, each an array of longitude and latitude. A line may have none."""
    parts = [part for geometry in geometries for part in geometry]
    line_of_part = np.repeat(np.arange(len(geometries)), [len(each) for each in geometries] or 0)
    points = np.concatenate([np.empty((0, 2)), *parts])
    sizes = np.array([len(each) for each in parts], int)
    return lines_of_vertices(len(geometries), line_of_part, sizes, points)


def lines_of_vertices(
    count: int, line_of_part: np.ndarray, sizes: np.ndarray, points: np.ndarray
) -> Lines:
    """From all vertices in one array, and the number of them in each part."""
    part = np.repeat(np.arange(len(sizes)), sizes)
    start, end = points[:-1], points[1:]
    is_segment = (part[:-1] == part[1:]) & ((start != end) | np.isinf(start)).any(axis=1)
    start, end = start[is_segment], end[is_segment]
    metres = np.asarray(GEOD.inv(*start.T, *end.T)[2])
    return Lines(count, line_of_part, part[1:][is_segment], start, end, metres)


def in_space(lon_lat: np.ndarray) -> np.ndarray:
    """Metres from the Earth's centre, so that nearness needs no map projection."""
    return on_globe(lon_lat)
