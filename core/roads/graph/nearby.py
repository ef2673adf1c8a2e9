"""Finding the street nearest to a place, for hundreds of thousands of places at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...log import Log
from .globe import dot, on_ground
from .graphs import spread
from .streets import Streets

_PIECE_M = 25.0
_PAIRS_AT_ONCE = 100_000


@dataclass
class Feet:
    """Points on streets, each the nearest of its piece to a `place`."""

    place: np.ndarray
    street: np.ndarray
    measure: np.ndarray
    distance: np.ndarray

    def take(self, rows: np.ndarray) -> Feet:
        return Feet(self.place[rows], self.street[rows], self.measure[rows], self.distance[rows])


class StreetIndex:
    """The streets as short straight pieces. Piece i runs from `points[i]` by `ahead[i]`.

    A street's last point starts a piece of no length. Places are given as by `on_globe`.
    """

    def __init__(self, streets: Streets) -> None:
        street, measure = streets.vertices()
        metres = np.where(np.diff(street, append=-1) == 0, np.diff(measure, append=0), 0)
        cuts = np.maximum(np.ceil(metres / _PIECE_M), 1).astype(np.int64)
        vertex, step = spread(cuts)
        self.street, self.metres = street[vertex], (metres / cuts)[vertex]
        self.measure = measure[vertex] + step * self.metres
        self.points = on_ground(streets.track.space_at(self.measure))
        self.ahead = (np.roll(self.points, -1, axis=0) - self.points) * (self.metres > 0)[:, None]
        self._tree = cKDTree(self.points, balanced_tree=False, compact_nodes=False)

    def within(self, places: np.ndarray, metres: float) -> Feet:
        """Every piece within a distance of each place."""
        tree = cKDTree(places, balanced_tree=False)
        pairs = tree.sparse_distance_matrix(self._tree, _reach(metres), output_type="ndarray")
        pairs = pairs[np.lexsort((pairs["j"], pairs["i"]))]
        place = np.repeat(pairs["i"], 2)
        piece = np.maximum(pairs["j"][:, None] - (1, 0), 0).ravel()
        feet = Feet(place, self.street[piece], *self._foot(places[place], piece))
        return feet.take(feet.distance <= metres)

    def nearest(self, places: np.ndarray, most_m: float, log: Log) -> Feet:
        """One foot for each place. Its distance is over `most_m` if no street is that near."""
        count = len(places)
        feet = Feet(np.arange(count), np.zeros(count, int), np.zeros(count), np.zeros(count))
        unsure, tried = feet.place, 3
        while len(unsure):
            tried = min(tried, len(self.points))
            more = []
            for rows in np.array_split(unsure, 1 + len(unsure) * tried // _PAIRS_AT_ONCE):
                log.progress(1 - len(unsure) / count)
                away, point = self._tree.query(places[rows], tried, 0, 2, _reach(most_m))
                piece = np.clip(np.hstack([point - 1, point]), 0, len(self.points) - 1)
                measure, distance = self._foot(places[rows, None], piece)
                best = np.arange(len(rows)), distance.argmin(axis=1)
                feet.street[rows] = self.street[piece[best]]
                feet.measure[rows], feet.distance[rows] = measure[best], distance[best]
                more.append(rows[away[:, -1] < _reach(distance[best])])
            unsure = np.concatenate(more) if tried < len(self.points) else unsure[:0]
            tried *= 4
        return feet

    def _foot(self, places: np.ndarray, piece: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        offset, ahead = places - self.points[piece], self.ahead[piece]
        share = np.clip(dot(offset, ahead) / np.maximum(dot(ahead, ahead), 1e-12), 0, 1)
        offset -= share[..., None] * ahead
        return self.measure[piece] + share * self.metres[piece], np.sqrt(dot(offset, offset))


def _reach(metres: np.ndarray | float) -> np.ndarray:
    """A piece that passes within `metres` has an end within this distance."""
    return np.hypot(metres, 0.51 * _PIECE_M)
