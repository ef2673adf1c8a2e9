"""Lines that go straight on from one another."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import run_starts
from .lines import Lines, in_space

TOUCHING_M = 5.0
STRAIGHT_ON = np.cos(np.radians(35))
_ENDS_AT_A_JUNCTION = 6


@dataclass
class LineEnds:
    """The starts of all parts, and then their ends. `inward` points into the line.

    `met` lists the ends that touch each, padded with itself. `onward` is the end that it goes on
    into, where the two are each other's best way on, and -1 elsewhere.
    """

    line: np.ndarray
    place: np.ndarray
    inward: np.ndarray
    met: np.ndarray
    onward: np.ndarray

    @property
    def pairs(self) -> np.ndarray:
        """The lines that continue each other, once in each order."""
        linked = self.onward >= 0
        return np.column_stack([self.line[linked], self.line[self.onward[linked]]])


def line_ends(lines: Lines, route: np.ndarray, kind: np.ndarray | None = None) -> LineEnds:
    """Lines with one `route` code may turn a corner. Those of different `kind` never continue."""
    first = run_starts(lines.part)
    last = np.append(first[1:], len(lines.part))[: len(first)] - 1
    place = in_space(np.concatenate([lines.start[first], lines.end[last]]))
    inward = in_space(np.concatenate([lines.end[first], lines.start[last]])) - place
    inward /= np.maximum(np.linalg.norm(inward, axis=1, keepdims=True), 1e-9)
    own, line = np.arange(len(place)), np.tile(lines.line_of_part[lines.part[first]], 2)
    tree = cKDTree(place, balanced_tree=False)
    met = tree.query(place, _ENDS_AT_A_JUNCTION, distance_upper_bound=TOUCHING_M)[1]
    met = np.where(met == len(place), own[:, None], met)
    straightness = -np.einsum("ij,ikj->ik", inward, inward[met])
    # A route may turn a corner, but it does not double back on to its other roadway.
    straightness += (route[line[met]] == route[line, None]) & (straightness > -0.5)
    if kind is not None:
        straightness[kind[line[met]] != kind[line, None]] = -1
    best = met[own, straightness.argmax(axis=1)]
    linked = (straightness.max(axis=1, initial=-1) > STRAIGHT_ON) & (best[best] == own)
    return LineEnds(line, place, inward, met, np.where(linked, best, -1))
