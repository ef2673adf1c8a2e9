"""Line geometries as the engine's lines. All vertices are transformed in one call, for speed."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsFeature, QgsGeometry

from ....core.log import Log
from ....core.roads.lines import Lines, lines_of_vertices
from .coordinates import LINE_HEADER, flattened, transformed

_PLAIN_LINE = 2
_VERTEX_BYTES = 16


def lines_of(features: Sequence[QgsFeature], to_degrees: QgsCoordinateTransform, log: Log) -> Lines:
    """A part that cannot be transformed comes back off the globe."""
    parts: list[bytes] = []
    line_of_part: list[int] = []
    for line, feature in enumerate(features):
        if line % 1000 == 0:
            log.progress(line / len(features))
        for part in _parts(feature.geometry()):
            parts.append(part[LINE_HEADER.size :])
            line_of_part.append(line)
    sizes = np.array(list(map(len, parts)), int) // _VERTEX_BYTES
    points = transformed(np.frombuffer(b"".join(parts)).reshape(-1, 2), to_degrees)
    return lines_of_vertices(len(features), np.array(line_of_part, int), sizes, points)


def _parts(geometry: QgsGeometry) -> list[bytes]:
    """The WKB of each part, straight and in two dimensions."""
    wkb = geometry.asWkb().data()
    if len(wkb) >= LINE_HEADER.size and LINE_HEADER.unpack_from(wkb)[1] == _PLAIN_LINE:
        return [wkb]
    if geometry.isEmpty():
        return []
    flat = flattened(geometry)
    return [part.asWkb().data() for part in flat.constParts()]
