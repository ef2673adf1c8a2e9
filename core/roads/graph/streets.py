"""Streets: stretches of road from one junction to the next."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from ...arrays import run_starts
from .graphs import spread

SAME_PLACE_M = 0.01


@dataclass
class Track:
    """All vertices laid end to end along one `measure` of ground metres.

    `space` is as by `on_globe`, and `xy` is in the road layer's own CRS.
    """

    measure: np.ndarray
    space: np.ndarray
    xy: np.ndarray

    def space_at(self, measures: np.ndarray) -> np.ndarray:
        return self._at(measures, self.space)

    def xy_at(self, measures: np.ndarray) -> np.ndarray:
        return self._at(measures, self.xy)

    def _at(self, measures: np.ndarray, values: np.ndarray) -> np.ndarray:
        return np.stack([np.interp(measures, self.measure, axis) for axis in values.T], axis=-1)


@dataclass
class Streets:
    """One row a street. `span`, `node` and `open_to` have a column for each of its two ends.

    A street is the `span` of the track between two measures, so cutting it moves no vertex.
    `open_to` says whether one may drive towards that end. `line` is the feature that it came from,
    and `flipped` whether that runs the other way.
    """

    track: Track
    span: np.ndarray
    node: np.ndarray
    open_to: np.ndarray
    line: np.ndarray
    flipped: np.ndarray
    local: np.ndarray
    households: np.ndarray

    def __len__(self) -> int:
        return len(self.line)

    @property
    def metres(self) -> np.ndarray:
        return self.span[:, 1] - self.span[:, 0]

    @property
    def middles(self) -> np.ndarray:
        return self.track.space_at(self.span.mean(axis=1))

    def take(self, rows: np.ndarray) -> Streets:
        columns = [each.name for each in fields(self) if each.name != "track"]
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})

    def holding(self, measures: np.ndarray) -> np.ndarray:
        """The street at each of these measures."""
        return np.searchsorted(self.span[:, 0], measures, "right") - 1

    def vertices(self) -> tuple[np.ndarray, np.ndarray]:
        """The street and the measure of every vertex, in order."""
        measure, margin = self.track.measure, SAME_PLACE_M / 10
        first = np.searchsorted(measure, self.span[:, 0] + margin)
        counts = np.searchsorted(measure, self.span[:, 1] - margin) - first + 2
        street, step = spread(counts)
        measures = measure[first[street] + step - 1]
        measures[step == 0] = self.span[:, 0]
        measures[np.cumsum(counts) - 1] = self.span[:, 1]
        return street, measures

    def drawn(self) -> list[np.ndarray]:
        """Each street's vertices in the layer's CRS, in the direction of its line."""
        street, measures = self.vertices()
        lines = np.split(self.track.xy_at(measures), run_starts(street)[1:])
        return [xy[::-1] if flipped else xy for xy, flipped in zip(lines, self.flipped.tolist())]

    def cut(
        self, street: np.ndarray, measure: np.ndarray, within_m: float
    ) -> tuple[Streets, np.ndarray]:
        """The streets with a node at each of these places, and those nodes.

        A place `within_m` of a street's end, or of another place, shares its node.
        """
        within_m = max(within_m, SAME_PLACE_M)
        to_ends = np.abs(self.span[street] - measure[:, None])
        nodes = self.node[street, to_ends.argmin(axis=1)]
        inner = np.flatnonzero(to_ends.min(axis=1) > within_m)
        inner = inner[np.argsort(measure[inner], kind="stable")]
        is_new = np.diff(measure[inner], prepend=-np.inf) > within_m
        nodes[inner] = self.node.max() + np.cumsum(is_new)
        cuts = inner[is_new]
        parent, step = spread(np.bincount(street[cuts], minlength=len(self)) + 1)
        pieces = self.take(parent)
        after = np.flatnonzero(step > 0)
        pieces.span[after, 0] = pieces.span[after - 1, 1] = measure[cuts]
        pieces.node[after, 0] = pieces.node[after - 1, 1] = nodes[cuts]
        pieces.households *= pieces.metres / self.metres[parent]
        return pieces, nodes
