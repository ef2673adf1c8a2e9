"""A line on the globe, measured in ground metres from its start."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from shapely.geometry import LineString, Point
from shapely.geometry.base import BaseGeometry

from ..imagery.crs import Plane, metres_between
from ..roads.lines import in_space

Span = tuple[float, float]


class Foot(NamedTuple):
    """The place on a chain that is nearest to a point."""

    along: float
    distance: float
    on_left: bool


class Chain:
    def __init__(self, points: np.ndarray) -> None:
        """`points` are longitudes and latitudes."""
        self.points = points
        self.along = np.cumsum([0, *metres_between(points[:-1], points[1:])])

    @property
    def length(self) -> float:
        return float(self.along[-1])

    @property
    def middle(self) -> np.ndarray:
        return self.at([self.length / 2])

    def at(self, along: np.ndarray | Sequence[float]) -> np.ndarray:
        return np.column_stack([np.interp(along, self.along, each) for each in self.points.T])

    def between(self, start: float, end: float) -> np.ndarray:
        """Backwards if `end` comes first."""
        low, high = sorted((start, end))
        inner = self.points[(self.along > low) & (self.along < high)]
        points = np.concatenate([self.at([low]), inner, self.at([high])])
        return points if start <= end else points[::-1]

    def foot(self, lon_lat: np.ndarray) -> Foot:
        corners, point = in_space(self.points), in_space(np.reshape(lon_lat, (1, 2)))[0]
        steps, offsets = np.diff(corners, axis=0), point - corners[:-1]
        share = np.clip((offsets * steps).sum(1) / np.maximum((steps**2).sum(1), 1e-12), 0, 1)
        misses = offsets - share[:, None] * steps
        at = int((misses**2).sum(axis=1).argmin())
        along = self.along[at] + share[at] * (self.along[at + 1] - self.along[at])
        on_left = np.cross(steps[at], misses[at]) @ point > 0
        return Foot(float(along), float(np.linalg.norm(misses[at])), bool(on_left))

    def inside(self, area: BaseGeometry) -> list[Span]:
        """The spans within a polygon of longitudes and latitudes."""
        line = LineString(self.points)
        in_degrees = np.cumsum([0, *np.hypot(*np.diff(self.points, axis=0).T)])
        met = line.intersection(area.boundary)
        crossings = [] if met.is_empty else getattr(met, "geoms", [met])
        cuts = [line.project(Point(xy)) for each in crossings for xy in each.coords]
        edges = np.unique([0, *np.interp(cuts, in_degrees, self.along), self.length]).tolist()
        spans = zip(edges, edges[1:])
        return joined([(a, b) for a, b in spans if area.covers(Point(self.at([(a + b) / 2])[0]))])

    def inside_at(self, area: BaseGeometry, metres_left: float) -> list[Span]:
        """The spans that have the polygon at this distance to their side."""
        plane = Plane(*self.points[0])
        corners = plane.to_metres(self.points) @ [1, 1j]
        headings = np.gradient(corners)
        moved = corners + 1j * metres_left * headings / np.maximum(np.abs(headings), 1e-9)
        beside = Chain(plane.to_degrees(np.column_stack([moved.real, moved.imag])))
        ends = np.interp(beside.inside(area), beside.along, self.along).reshape(-1, 2)
        return [(start, end) for start, end in ends.tolist()]


def joined(spans: Sequence[Span]) -> list[Span]:
    """In order, with those that touch or overlap made one."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1] + 1e-6:
            result[-1] = result[-1][0], max(end, result[-1][1])
        else:
            result.append((start, end))
    return result


def common(first: Sequence[Span], second: Sequence[Span]) -> list[Span]:
    both = ((max(a, c), min(b, d)) for a, b in first for c, d in second)
    return joined([(start, end) for start, end in both if start < end])


def outside(spans: Sequence[Span], length: float) -> list[Span]:
    edges = [0, *(edge for span in joined(spans) for edge in span), length]
    return [(start, end) for start, end in zip(edges[::2], edges[1::2]) if start < end]
