"""Layers to and from the traffic studies, whose shapes are in degrees."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsLineString,
    QgsPointXY,
    QgsWkbTypes,
)

from ....core.errors import InputError
from ....core.flow.shapes import Rows, Shapes
from ....core.language import tr
from ....core.log import Log
from ....core.tables.table import Layout, Table
from ..geometry.coordinates import flattened, line_parts, mended, rings_of
from ..geometry.degrees import DEGREES, from_shapely
from ..results import NewLayer
from ..sources import Source, TextFile, read_centres, read_features, read_table

LINES, POLYGONS = QgsWkbTypes.GeometryType.LineGeometry, QgsWkbTypes.GeometryType.PolygonGeometry


def is_spatial(source: Source | TextFile) -> bool:
    return isinstance(source, Source) and source.features.wkbType() != QgsWkbTypes.Type.NoGeometry


def read_points(source: Source, layout: Layout, log: Log) -> Table:
    """Points, or the middles of boxes."""
    if not is_spatial(source):
        raise InputError(tr("{layer} is not a point layer.").format(layer=source.name))
    table, lon_lat = read_centres(source, layout.columns, log)
    return replace(table, lon_lat=lon_lat)


def read_shapes(
    source: Source | TextFile, layout: Layout, kind: Any, log: Log, *, or_table: bool = False
) -> Shapes:
    if isinstance(source, TextFile) or source.geometry_type != kind:
        if not or_table:
            wanted = tr("lines") if kind == LINES else tr("polygons")
            raise InputError(tr("{layer} must hold {kind}.").format(layer=source.name, kind=wanted))
        table = read_table(source, layout, log)
        return Shapes(table, [[]] * len(table))
    table, features = read_features(source, layout.columns, log)
    transform = QgsCoordinateTransform(source.features.sourceCrs(), DEGREES, source.transforms)
    parts = [_parts(each.geometry(), transform) for each in features]
    advice = tr("These cannot be placed on the Earth. Set the CRS (Layer Properties ▸ Source).")
    table.refuse(np.array([each is None for each in parts], bool), None, advice)
    return Shapes(table, [each or [] for each in parts])


def _parts(geometry: QgsGeometry, transform: QgsCoordinateTransform) -> list[Any] | None:
    if geometry.isEmpty():
        return []
    geometry = flattened(geometry)
    try:
        geometry.transform(transform)
    except QgsCsException:
        return None
    box = geometry.boundingBox()
    if not transform.isValid() or not -90 <= box.yMinimum() <= box.yMaximum() <= 90:
        return None
    if geometry.type() == LINES:
        return [part.copy() for part in line_parts(geometry) if len(part)]
    polygons = mended(geometry).asGeometryCollection()
    return [[ring.copy() for ring in rings_of(each)] for each in polygons]


def rows_layer(rows: Rows, wkb_type: QgsWkbTypes.Type, like: Source | TextFile | None) -> NewLayer:
    """In the CRS of the input `like`. A plain table if that has none."""
    values = [[row.get(name) for name in rows.fields] for row in rows.rows]
    if not isinstance(like, Source) or not is_spatial(like):
        return NewLayer(rows.fields, values)
    crs = like.features.sourceCrs()
    transform = QgsCoordinateTransform(DEGREES, crs, like.transforms)

    def geometries() -> Iterator[QgsGeometry | None]:
        for row in rows.rows:
            geometry = shape_geometry(row.get("shape"))
            if geometry is not None:
                geometry.transform(transform)
            yield geometry

    return NewLayer(rows.fields, values, geometries(), wkb_type, crs)


def shape_geometry(shape: Any) -> QgsGeometry | None:
    """From a point, an array of them, or a shapely area."""
    if shape is None:
        return None
    if not isinstance(shape, np.ndarray):
        area = from_shapely(shape)
        area.convertToMultiType()
        return area
    if shape.ndim == 1:
        return QgsGeometry.fromPointXY(QgsPointXY(*shape.tolist()))
    return QgsGeometry(QgsLineString(*shape.T.tolist()))
