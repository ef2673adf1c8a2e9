"""Dividing a road's photographed segments into pieces that each fit on the screen."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import runs
from ..roads.lines import in_space
from .chain import Span, joined
from .stretch import Stretch

_OVERLAP = 0.2  # of a view
_STEPS_A_PIECE = 20
_UNSEEN = -1


@dataclass
class ScreenPiece:
    """`spans` are by the segment's key, in meters along it."""

    center: np.ndarray
    spans: dict[int, list[Span]] = field(default_factory=dict)


def screen_pieces(road: Mapping[int, Stretch], view_m: float) -> list[ScreenPiece]:
    """Each meter is in just one piece. The opposing roadway shares the pieces that show it."""
    pieces: list[ScreenPiece] = []
    for key, stretch in road.items():
        across = view_m * (1 - _OVERLAP)
        longest = max(across - stretch.counted_width_m, across / 2)
        centers = in_space(np.reshape([each.center for each in pieces], (-1, 2)))
        for visible in stretch.visible:
            edges = _edges(*visible, longest / _STEPS_A_PIECE)
            middles = in_space(stretch.chain.at((edges[:-1] + edges[1:]) / 2))
            owner = _nearest(middles, centers, longest / 2 * (1 + _OVERLAP))
            for run in runs(owner):
                start, end = float(edges[run.start]), float(edges[run.stop])
                if owner[run.start] != _UNSEEN:
                    spans = pieces[owner[run.start]].spans
                    spans[key] = joined([*spans.get(key, []), (start, end)])
                    continue
                cuts = _edges(start, end, longest).tolist()
                for near, far in zip(cuts, cuts[1:]):
                    center = stretch.chain.at([(near + far) / 2])[0]
                    pieces.append(ScreenPiece(center, {key: [(near, far)]}))
    return pieces


def _edges(start: float, end: float, longest: float) -> np.ndarray:
    return np.linspace(start, end, max(int(np.ceil((end - start) / longest)), 1) + 1)


def _nearest(places: np.ndarray, centers: np.ndarray, reach_m: float) -> np.ndarray:
    if not len(centers):
        return np.full(len(places), _UNSEEN)
    apart, nearest = cKDTree(centers).query(places)
    return np.where(apart <= reach_m, nearest, _UNSEEN)
