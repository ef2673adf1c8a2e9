"""QGIS's coordinate systems and geometries, to and from the engine's longitudes and latitudes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsLineString,
    QgsMultiLineString,
    QgsWkbTypes,
)
from shapely import wkb
from shapely.geometry.base import BaseGeometry

from ....core.imagery.crs import Crs
from . import coordinates

DEGREES = QgsCoordinateReferenceSystem("EPSG:4326")


def engine_crs(crs: QgsCoordinateReferenceSystem) -> Crs:
    return Crs(wkt_of(crs))


def wkt_of(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL)


def to_shapely(geometry: QgsGeometry) -> BaseGeometry:
    return wkb.loads(bytes(geometry.asWkb()))


def from_shapely(shape: BaseGeometry) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(shape.wkb)
    return geometry


def lines_geometry(parts: Sequence[np.ndarray]) -> QgsGeometry:
    lines = QgsMultiLineString()
    for part in parts:
        lines.addGeometry(QgsLineString(*part.T.tolist()))
    return QgsGeometry(lines)


def line_parts(geometry: QgsGeometry) -> list[np.ndarray]:
    """Those with any length."""
    is_line = geometry.type() == QgsWkbTypes.GeometryType.LineGeometry
    parts = coordinates.line_parts(geometry) if is_line else []
    return [part.copy() for part in parts if len(part) > 1 and (part != part[0]).any()]


def utm_crs(lon: float, lat: float) -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem.fromWkt(Crs.utm(lon, lat).wkt)
