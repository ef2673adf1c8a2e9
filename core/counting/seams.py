"""Splitting a stretch where a mosaic changes from one frame, and so one time, to the next."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry

from ..roads.lines import in_space
from .chain import joined
from .stretch import Stretch

_NO_FRAME = -1


@dataclass(frozen=True)
class Frame:
    name: str
    time: date | None
    footprint: BaseGeometry


def split_at_seams(stretch: Stretch, frames: Sequence[Frame]) -> list[Stretch]:
    """Where footprints overlap, the frame with the nearest centre is taken, as mosaics are cut.

    Road under no frame has no time. Pieces too short to be a stretch are left out.
    """
    chain, line = stretch.chain, LineString(stretch.chain.points)
    frames = [frame for frame in frames if frame.footprint.intersects(line)]
    spans = [chain.inside(frame.footprint) for frame in frames]
    borders = [edge for each in spans for span in each for edge in span]
    edges = np.unique([*np.arange(0, chain.length), chain.length, *borders])
    middles = (edges[:-1] + edges[1:]) / 2
    places = in_space(chain.at(middles))
    owner, nearest = np.full(len(middles), _NO_FRAME), np.full(len(middles), np.inf)
    for number, (frame, inside) in enumerate(zip(frames, spans)):
        centre = in_space(np.array(frame.footprint.centroid.coords)[:, :2])
        distance = np.linalg.norm(places - centre, axis=1)
        better = (np.searchsorted(np.ravel(inside), middles) % 2 == 1) & (distance < nearest)
        owner[better], nearest[better] = number, distance[better]
    pieces = []
    for number in dict.fromkeys(owner.tolist()):
        own = np.flatnonzero(owner == number)
        piece = stretch.only(joined(list(zip(edges[own].tolist(), edges[own + 1].tolist()))))
        if piece and number == _NO_FRAME:
            pieces.append(replace(piece, frame="", time=None))
        elif piece:
            pieces.append(replace(piece, frame=frames[number].name, time=frames[number].time))
    return pieces
