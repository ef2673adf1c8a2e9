"""Geometries to and from arrays of x and y. Z and M are dropped."""

from __future__ import annotations

import struct
import sys
from collections.abc import Iterable

import numpy as np
from qgis.core import QgsAbstractGeometry, QgsGeometry, QgsPoint, QgsWkbTypes

_LINE_HEADER = struct.Struct("=BII")


def line_through(xy: np.ndarray) -> QgsGeometry:
    line = QgsGeometry()
    line.fromWkb(_LINE_HEADER.pack(sys.byteorder == "little", 2, len(xy)) + xy.tobytes())
    return line


def line_parts(geometry: QgsGeometry) -> list[np.ndarray]:
    if geometry.isEmpty():
        return []
    if geometry.wkbType() == QgsWkbTypes.Type.LineString:
        return [_vertices(geometry)]
    flat = _flat(geometry)
    return [_vertices(part) for part in flat.constParts()]


def rings_of(polygon: QgsGeometry) -> list[np.ndarray]:
    flat = _flat(polygon)
    return line_parts(QgsGeometry(flat.constGet().boundary()))


def points_of(geometry: QgsGeometry) -> Iterable[QgsPoint]:
    """Its points, or the centre of any other shape. They last only as long as the geometry."""
    shape = geometry.constGet()
    if type(shape) is QgsPoint:
        return (shape,)
    if shape is None or shape.isEmpty():
        return ()
    return shape.vertices() if shape.dimension() == 0 else (shape.centroid(),)


def _flat(geometry: QgsGeometry) -> QgsGeometry:
    # convertToStraightSegment would leave a compound curve of straight pieces as it is.
    flat = QgsGeometry(geometry.constGet().segmentize())
    flat.get().dropZValue()
    flat.get().dropMValue()
    return flat


def _vertices(line: QgsGeometry | QgsAbstractGeometry) -> np.ndarray:
    return np.frombuffer(bytes(line.asWkb()), float, offset=_LINE_HEADER.size).reshape(-1, 2)
