"""Splitting a stretch where a mosaic changes from one frame, and so one time, to the next."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry

from ..arrays import runs
from ..roads.lines import in_space
from .chain import Chain, Span
from .stretch import Stretch

_NO_FRAME = -1


@dataclass(frozen=True)
class MosaicFrame:
    name: str
    time: date | None
    footprint: BaseGeometry


class FrameIndex:
    """Where footprints overlap, the frame with the nearest centre is taken, as mosaics are cut."""

    def __init__(self, frames: Sequence[MosaicFrame]) -> None:
        self._frames = [each for each in frames if not each.footprint.is_empty]
        self._bounds = np.reshape([each.footprint.bounds for each in self._frames], (-1, 4))

    def spans(self, chain: Chain) -> list[tuple[MosaicFrame | None, list[Span]]]:
        """Each frame that a line crosses, with the line's spans in it. None is for the rest."""
        low, high = chain.points.min(axis=0), chain.points.max(axis=0)
        near = ((self._bounds[:, :2] <= high) & (self._bounds[:, 2:] >= low)).all(axis=1)
        if not near.any():
            return [(None, [(0.0, chain.length)])]
        line, frames = LineString(chain.points), (self._frames[at] for at in np.flatnonzero(near))
        crossed = [frame for frame in frames if frame.footprint.intersects(line)]
        spans = [chain.inside(frame.footprint) for frame in crossed]
        borders = [edge for each in spans for span in each for edge in span]
        edges = np.unique([*np.arange(0, chain.length), chain.length, *borders])
        middles = (edges[:-1] + edges[1:]) / 2
        places = in_space(chain.at(middles))
        owner, nearest = np.full(len(middles), _NO_FRAME), np.full(len(middles), np.inf)
        for number, (frame, inside) in enumerate(zip(crossed, spans)):
            centre = in_space(np.array(frame.footprint.centroid.coords)[:, :2])
            distance = np.linalg.norm(places - centre, axis=1)
            better = (np.searchsorted(np.ravel(inside), middles) % 2 == 1) & (distance < nearest)
            owner[better], nearest[better] = number, distance[better]
        found: dict[int, list[Span]] = {}
        for run in runs(owner):
            span = float(edges[run.start]), float(edges[run.stop])
            found.setdefault(int(owner[run.start]), []).append(span)
        return [(None if at == _NO_FRAME else crossed[at], own) for at, own in found.items()]


def split_at_seams(stretch: Stretch, frames: Sequence[MosaicFrame]) -> list[Stretch]:
    """A piece for each frame, with its time. Road under no frame has no time.

    Pieces too short to be a stretch are left out.
    """
    return [
        replace(piece, frame=frame.name if frame else "", time=frame.time if frame else None)
        for frame, spans in FrameIndex(frames).spans(stretch.chain)
        if (piece := stretch.only(spans))
    ]


Frame = MosaicFrame  # its name in release 0.2.0
