"""Line geometries as the engine's lines. All vertices are transformed in one call, for speed."""

from __future__ import annotations

import sys
from collections.abc import Sequence

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsGeometry

from ....core.log import Log
from ....core.roads.lines import Lines, lines_of_vertices
from .coordinates import LINE_HEADER, flattened, transformed

_PLAIN_LINE = LINE_HEADER.pack(sys.byteorder == "little", 2, 0)[:5]
_ONE_PART = LINE_HEADER.pack(sys.byteorder == "little", 5, 1)
_VERTEX_BYTES = 16


def lines_of(shapes: Sequence[bytes | None], to_degrees: QgsCoordinateTransform, log: Log) -> Lines:
    """Each shape is WKB. A part that cannot be transformed comes back off the globe."""
    parts: list[bytes] = []
    line_of_part: list[int] = []
    for line, shape in enumerate(shapes):
        if line % 1000 == 0:
            log.progress(line / len(shapes))
        for part in _parts(shape):
            parts.append(part[LINE_HEADER.size :])
            line_of_part.append(line)
    sizes = np.array(list(map(len, parts)), int) // _VERTEX_BYTES
    points = transformed(np.frombuffer(b"".join(parts)).reshape(-1, 2), to_degrees)
    return lines_of_vertices(len(shapes), np.array(line_of_part, int), sizes, points)


def _parts(wkb: bytes | None) -> list[bytes]:
    """The WKB of each part, straight and in two dimensions."""
    if not wkb:
        return []
    line = wkb.removeprefix(_ONE_PART)
    if line.startswith(_PLAIN_LINE):
        return [line]
    geometry = QgsGeometry()
    geometry.fromWkb(wkb)
    if geometry.isEmpty():
        return []
    flat = flattened(geometry)
    return [part.asWkb().data() for part in flat.constParts()]
