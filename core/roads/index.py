"""Finding the lines near a place."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import run_starts
from ..errors import InputError
from ..language import tr
from ..units import units
from .graph.globe import on_ground, unit
from .lines import Lines, in_space

PIECE_M = 100.0
MOST_KILOMETRES = 2_000_000
_OVERSHOOT_M = 1.0  # past a piece's end, and still beside it
_PAIRS_AT_ONCE = 200_000


@dataclass
class Hits:
    """Pairs of a place and a piece of line near it. `beside` is False past the piece's ends."""

    place: np.ndarray
    piece: np.ndarray
    distance: np.ndarray
    beside: np.ndarray


class LineIndex:
    """The lines cut into short straight pieces, in order along each part."""

    def __init__(self, lines: Lines) -> None:
        if lines.metres.sum() > 1000 * MOST_KILOMETRES:
            raise InputError(
                tr(
                    "The roads are longer than {most} in all. Check the layer's CRS, or run one "
                    "region at a time."
                ).format(most=units().length.text(1000 * MOST_KILOMETRES, 0))
            )
        self.lines = lines
        cuts = np.ceil(lines.metres / PIECE_M).astype(np.int64)
        segment = np.repeat(np.arange(len(cuts)), cuts)
        step = np.arange(len(segment)) - (np.cumsum(cuts) - cuts)[segment]
        start, end = in_space(lines.start), in_space(lines.end)
        span = end - start
        middle = start[segment] + span[segment] * ((step + 0.5) / cuts[segment])[:, None]
        self.middle = on_ground(middle)
        self.heading = unit(span)[segment]
        self.metres = lines.metres[segment] / cuts[segment]
        self.part = lines.part[segment]
        self.line = lines.line_of_part[self.part]
        self._tree = cKDTree(self.middle, balanced_tree=False)

    def near(self, places: np.ndarray, metres: float) -> Hits:
        """Every piece within a distance of these places, which are given as by `in_space`."""
        reach = metres + PIECE_M / 2
        pairs = cKDTree(places).sparse_distance_matrix(self._tree, reach, output_type="ndarray")
        place, piece = pairs["i"], pairs["j"]
        offset = places[place] - self.middle[piece]
        along = np.einsum("ij,ij->i", offset, self.heading[piece])
        foot = np.clip(along, -self.metres[piece] / 2, self.metres[piece] / 2)
        distance = np.linalg.norm(offset - foot[:, None] * self.heading[piece], axis=1)
        within = distance <= metres
        beside = np.abs(along - foot) < _OVERSHOOT_M
        return Hits(place[within], piece[within], distance[within], beside[within])

    def may_lie_beside(self, least_m: float, most_m: float, cosine: float) -> np.ndarray:
        """Which pieces could have a parallel piece of another part this far to one side.

        Most pieces have only their own road ahead and behind, which rules them out cheaply.
        """
        found = np.zeros(len(self.part), bool)
        pairs = self._tree.query_pairs(most_m + PIECE_M, output_type="ndarray")
        for first in range(0, len(pairs), _PAIRS_AT_ONCE):
            a, b = pairs[first : first + _PAIRS_AT_ONCE].T
            apart = self.part[a] != self.part[b]
            a, b = a[apart], b[apart]
            turn = np.abs(np.einsum("ij,ij->i", self.heading[a], self.heading[b]))
            a, b, turn = (each[turn >= cosine] for each in (a, b, turn))
            offset, sine = self.middle[a] - self.middle[b], np.sqrt(np.maximum(1 - turn**2, 0))
            squared = np.einsum("ij,ij->i", offset, offset)
            for own, other in ((a, b), (b, a)):
                along = np.einsum("ij,ij->i", offset, self.heading[other])
                aside = np.sqrt(np.maximum(squared - along**2, 0)) + sine * self.metres[own] / 2
                found[own[np.hypot(aside, _OVERSHOOT_M) >= least_m]] = True
        return found

    def snap(self, lon_lat: np.ndarray, metres: float) -> list[list[tuple[int, float]]]:
        """For each point, the lines within a distance and how far each is, nearest first."""
        found: list[list[tuple[int, float]]] = [[] for _ in lon_lat]
        for first in range(0, len(lon_lat), 5_000):
            hits = self.near(in_space(lon_lat[first : first + 5_000]), metres)
            line = self.line[hits.piece]
            order = np.lexsort((hits.distance, line, hits.place))
            nearest = order[run_starts(hits.place[order], line[order])]
            for hit in nearest[np.argsort(hits.distance[nearest], kind="stable")]:
                found[first + hits.place[hit]].append((int(line[hit]), float(hits.distance[hit])))
        return found
