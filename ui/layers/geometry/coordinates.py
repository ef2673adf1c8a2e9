"""Geometries to and from arrays of x and y. Z and M are dropped."""

from __future__ import annotations

import struct
import sys
from collections.abc import Iterable

import numpy as np
from qgis.core import (
    QgsAbstractGeometry,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPoint,
    QgsWkbTypes,
)

LINE_HEADER = struct.Struct("=BII")  # of WKB: byte order, type, number of vertices


def line_through(xy: np.ndarray) -> QgsGeometry:
    line = QgsGeometry()
    line.fromWkb(LINE_HEADER.pack(sys.byteorder == "little", 2, len(xy)) + xy.tobytes())
    return line


def line_parts(geometry: QgsGeometry) -> list[np.ndarray]:
    if geometry.isEmpty():
        return []
    if geometry.wkbType() == QgsWkbTypes.Type.LineString:
        return [_vertices(geometry)]
    flat = flattened(geometry)
    return [_vertices(part) for part in flat.constParts()]


def rings_of(polygon: QgsGeometry) -> list[np.ndarray]:
    flat = flattened(polygon)
    return line_parts(QgsGeometry(flat.constGet().boundary()))


def points_of(geometry: QgsGeometry) -> Iterable[QgsPoint]:
    """Its points, or the centre of any other shape. They last only as long as the geometry."""
    shape = geometry.constGet()
    if type(shape) is QgsPoint:
        return (shape,)
    if shape is None or shape.isEmpty():
        return ()
    return shape.vertices() if shape.dimension() == 0 else (shape.centroid(),)


def flattened(geometry: QgsGeometry) -> QgsGeometry:
    """Straight, and in two dimensions."""
    # convertToStraightSegment would leave a compound curve of straight pieces as it is.
    flat = QgsGeometry(geometry.constGet().segmentize())
    flat.get().dropZValue()
    flat.get().dropMValue()
    return flat


def mended(polygon: QgsGeometry) -> QgsGeometry:
    """Flat and valid. Empty if no area is left."""
    if polygon.isEmpty():
        return QgsGeometry()
    polygon = flattened(polygon)
    if not polygon.isGeosValid():
        polygon = polygon.makeValid()
        polygon.convertGeometryCollectionToSubclass(QgsWkbTypes.GeometryType.PolygonGeometry)
    return polygon if polygon.area() > 0 else QgsGeometry()


def transformed(xy: np.ndarray, transform: QgsCoordinateTransform) -> np.ndarray:
    """All in one call. Points that cannot be transformed come back infinite."""
    if not len(xy):
        return xy
    line = line_through(xy)
    try:
        line.transform(transform)
    except QgsCsException:
        # Halving finds the few at fault. Where a sample all fail, the CRS is wrong for the lot.
        sample = xy[:: len(xy) // 8 + 1, None]
        if len(xy) == 1 or all(np.isinf(transformed(each, transform)).any() for each in sample):
            return np.full(xy.shape, np.inf)
        return np.concatenate([transformed(half, transform) for half in np.array_split(xy, 2)])
    return _vertices(line)


def _vertices(line: QgsGeometry | QgsAbstractGeometry) -> np.ndarray:
    return np.frombuffer(bytes(line.asWkb()), float, offset=LINE_HEADER.size).reshape(-1, 2)
