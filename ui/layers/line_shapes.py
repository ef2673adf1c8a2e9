"""Line geometries as the engine's lines. All vertices are transformed in one call, for speed."""

from __future__ import annotations

import struct
from collections.abc import Sequence

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsFeature, QgsGeometry

from ...core.log import Log
from ...core.roads.lines import Lines, lines_of_vertices

_HEADER = struct.Struct("=BII")  # of WKB: byte order, type, number of vertices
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
            parts.append(part[_HEADER.size :])
            line_of_part.append(line)
    sizes = np.array(list(map(len, parts)), int) // _VERTEX_BYTES
    points = _transformed(parts, to_degrees)
    return lines_of_vertices(len(features), np.array(line_of_part, int), sizes, points)


def _parts(geometry: QgsGeometry) -> list[bytes]:
    """The WKB of each part, straight and in two dimensions."""
    wkb = geometry.asWkb().data()
    if len(wkb) >= _HEADER.size and _HEADER.unpack_from(wkb)[1] == _PLAIN_LINE:
        return [wkb]
    if geometry.isEmpty():
        return []
    # Not convertToStraightSegment, which passes over a curve that is straight throughout.
    geometry = QgsGeometry(geometry.constGet().segmentize())
    shape = geometry.get()
    shape.dropZValue()
    shape.dropMValue()
    return [part.asWkb().data() for part in geometry.constParts()]


def _transformed(parts: Sequence[bytes], to_degrees: QgsCoordinateTransform) -> np.ndarray:
    count = sum(map(len, parts)) // _VERTEX_BYTES
    if not count:
        return np.empty((0, 2))
    whole = QgsGeometry()
    whole.fromWkb(b"".join([_HEADER.pack(np.little_endian, _PLAIN_LINE, count), *parts]))
    try:
        whole.transform(to_degrees)
    except QgsCsException:
        if len(parts) == 1:
            return np.full((count, 2), np.inf)
        return np.concatenate([_transformed([part], to_degrees) for part in parts])
    return np.frombuffer(whole.asWkb().data(), float, offset=_HEADER.size).reshape(-1, 2)
