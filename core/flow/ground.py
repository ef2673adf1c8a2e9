"""Places along a road, in metres on a plane."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..directions import compass_point
from ..imagery.crs import Plane

_PIECE_M = 5.0
_MOST_PIECES = 100_000


def plane_among(lon_lat: np.ndarray) -> Plane:
    known = lon_lat[np.isfinite(lon_lat).all(axis=1)]
    return Plane(*known[len(known) // 2]) if len(known) else Plane(0, 0)


class Axis:
    """A line along which positions are measured, in metres from its start."""

    def __init__(self, xy: np.ndarray) -> None:
        self.xy = xy[np.append(True, lengths(np.diff(xy, axis=0)) > 1e-6)]
        steps = np.diff(self.xy, axis=0)
        self._at = np.append(0, np.cumsum(lengths(steps)))
        self.length = float(self._at[-1])
        self._headings = steps / lengths(steps)[:, None]
        even = np.arange(0, self.length, max(_PIECE_M, self.length / _MOST_PIECES))
        marks = np.union1d(even, self._at)
        middles = (marks[1:] + marks[:-1]) / 2
        self._segment, self._tree = self._segment_at(middles), cKDTree(self.point(middles))

    @classmethod
    def joined(cls, lines: Sequence[np.ndarray]) -> Axis:
        """One axis for lines that follow or overlap each other. It runs as the first does."""
        axis, rest = cls(lines[0]), list(lines[1:])
        while rest:
            ends = np.array([line[[0, -1]] for line in rest]).reshape(-1, 2)
            line = rest.pop(int(axis.distance(ends).argmin()) // 2)
            position = axis.locate(line)[0]
            if position[0] > position[-1]:
                line, position = line[::-1], position[::-1]
            before, after = line[position < -0.5], line[position > axis.length + 0.5]
            if len(before) or len(after):
                axis = cls(np.concatenate([before, axis.xy, after]))
        return axis

    def locate(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each point's position, which runs on past the ends, and how far to the right it is."""
        segment = self._segment[self._tree.query(xy)[1]]
        away, heading = xy - self.xy[segment], self._headings[segment]
        along = dot(away, heading)
        first = np.where(segment == 0, -np.inf, 0)
        last = np.where(segment == len(self._headings) - 1, np.inf, np.diff(self._at)[segment])
        foot = np.clip(along, first, last)
        right = rightward(away, heading)
        return self._at[segment] + foot, np.copysign(np.hypot(right, along - foot), right)

    def distance(self, xy: np.ndarray) -> np.ndarray:
        position, offset = self.locate(xy)
        return np.hypot(offset, position - np.clip(position, 0, self.length))

    def point(self, position: np.ndarray) -> np.ndarray:
        segment = self._segment_at(position)
        return self.xy[segment] + (position - self._at[segment])[:, None] * self._headings[segment]

    def heading(self, position: np.ndarray) -> np.ndarray:
        """Unit vectors, smoothed over the line's corners."""
        chord = self.point(position + 10) - self.point(position - 10)
        return chord / np.maximum(lengths(chord), 1e-9)[:, None]

    def cut(self, start: float, end: float) -> np.ndarray:
        inner = self._at[np.searchsorted(self._at, start, "right") : np.searchsorted(self._at, end)]
        return self.point(np.concatenate([[start], inner, [end]]))

    def direction(self, sense: float, start: float, end: float) -> str:
        """The compass point of travel with the line (1) or against it (-1) on a stretch."""
        first, last = self.point(np.array([start - 1, end + 1]))
        return compass_point(float(np.degrees(np.arctan2(*(sense * (last - first))))) % 360)

    def _segment_at(self, position: np.ndarray) -> np.ndarray:
        return np.clip(np.searchsorted(self._at, position, "right") - 1, 0, len(self._at) - 2)


def lengths(vectors: np.ndarray) -> np.ndarray:
    return np.hypot(vectors[..., 0], vectors[..., 1])


def dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[..., 0] * second[..., 0] + first[..., 1] * second[..., 1]


def rightward(vectors: np.ndarray, heading: np.ndarray) -> np.ndarray:
    return vectors[..., 0] * heading[..., 1] - vectors[..., 1] * heading[..., 0]
