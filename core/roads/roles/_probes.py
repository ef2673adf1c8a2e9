"""Evenly spaced places along lines, from which to look for a line beside them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...log import Log
from ..graph.graphs import spread
from ..index import LineIndex

PARALLEL = np.cos(np.radians(20))
_SPACING_M = 50
_AT_ONCE = 20_000


@dataclass
class Probes:
    """In order along all parts. Each stands for `metres` of its line."""

    index: LineIndex
    piece: np.ndarray
    place: np.ndarray
    metres: np.ndarray

    def __len__(self) -> int:
        return len(self.piece)

    @property
    def line(self) -> np.ndarray:
        return self.index.line[self.piece]

    def offset_to(self, probe: np.ndarray, piece: np.ndarray) -> np.ndarray:
        """From each probe straight across to the course of a piece, in metres."""
        offset, heading = self.index.middle[piece] - self.place[probe], self.index.heading[piece]
        return offset - heading * np.einsum("ij,ij->i", offset, heading)[:, None]

    def beside(self, within_m: float, log: Log) -> Iterator[Sighted]:
        """The parallel pieces of other parts that lie abreast, for some probes at a time."""
        index = self.index
        for first in range(0, len(self), _AT_ONCE):
            log.progress(first / len(self))
            hits = index.near(self.place[first : first + _AT_ONCE], within_m)
            probe = first + hits.place
            own = self.piece[probe]
            cosine = np.einsum("ij,ij->i", index.heading[own], index.heading[hits.piece])
            keep = hits.beside & (np.abs(cosine) >= PARALLEL)
            keep &= index.part[own] != index.part[hits.piece]
            yield Sighted(probe[keep], hits.piece[keep], hits.distance[keep], cosine[keep])


@dataclass
class Sighted:
    """Pairs of a probe and a piece beside it. `cosine` is between the two as they are drawn."""

    probe: np.ndarray
    piece: np.ndarray
    distance: np.ndarray
    cosine: np.ndarray


def probes_on(index: LineIndex, wanted: np.ndarray) -> Probes:
    """Those on the `wanted` pieces, with at least four for each part."""
    lengths = index.lines.part_lengths
    has_any = np.bincount(index.part[wanted], minlength=len(lengths)) > 0
    number = np.where(has_any, np.maximum(lengths // _SPACING_M, 4), 0).astype(np.int64)
    part, step = spread(number)
    spacing = lengths[part] / number[part]
    chainage = (np.cumsum(lengths) - lengths)[part] + (step + 0.5) * spacing
    ends = np.cumsum(index.metres)
    piece = np.minimum(np.searchsorted(ends, chainage), len(ends) - 1)
    piece, spacing, chainage = (each[wanted[piece]] for each in (piece, spacing, chainage))
    along = chainage - (ends[piece] - index.metres[piece] / 2)
    place = index.middle[piece] + along[:, None] * index.heading[piece]
    return Probes(index, piece, place, spacing)
