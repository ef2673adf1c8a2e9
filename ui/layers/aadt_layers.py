"""Reading back the layers that the estimate and the community model wrote, and area polygons."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from qgis.core import QgsCsException, QgsFeature, QgsGeometry, QgsWkbTypes
from shapely import wkb

from ...core.errors import InputError
from ...core.language import tr
from ...core.log import Log
from ...core.roads.attributes import RoadFields, Roads
from ...core.tables.table import Table, column_key, read_body
from ...core.vmt.areas import Areas
from ...core.vmt.figures import COLUMNS, not_an_aadt_layer
from .sources import Source, _features, _plain, _to_degrees, read_road_layer

_VERTICES_ACROSS = 100  # so that an edge keeps its course when it is transformed


@dataclass
class AadtLayer:
    """`results` has a row for each line."""

    roads: Roads
    results: Table
    features: list[QgsFeature]


def has_results(source: Source) -> bool:
    return "aadt_est" in map(column_key, source.features.fields().names())


def read_aadt_layer(
    source: Source, fields: RoadFields, log: Log, more: Sequence[str] = ()
) -> AadtLayer:
    """Without an id field, the lines that rest on the same evidence make a road."""
    if not has_results(source):
        raise not_an_aadt_layer(source.name)
    stand_in = "err_road" if source.features.fields().lookupField("err_road") >= 0 else "aadt_est"
    roads, features = read_road_layer(source, replace(fields, id=fields.id or stand_in), log)
    results = attributes_of(source, features, (*COLUMNS, *fields.names(), *more))
    roads.table.id_column = results.id_column = fields.id or None
    if not fields.id and stand_in == "aadt_est":
        roads = replace(roads, ids=[""] * len(roads))
    return AadtLayer(roads, results, features)


def attributes_of(source: Source, features: Sequence[QgsFeature], columns: Sequence[str]) -> Table:
    rows = ((feature.id(), feature.attributes()) for feature in features)
    names = source.features.fields().names()
    return _plain(read_body(source.name, names, rows, columns, "feature id"))


def read_areas(source: Source, field: str, log: Log) -> tuple[Areas, list[QgsGeometry]]:
    """The areas, and each polygon in its own CRS. Without a field they are named by feature id."""

    if source.geometry_type != QgsWkbTypes.GeometryType.PolygonGeometry:
        raise InputError(tr("{layer} is not a polygon layer.").format(layer=source.name))
    features = list(_features(source, log, geometry=True))
    table = attributes_of(source, features, [field] if field else [])
    names = table.texts(table.require(field) if field else None)
    to_degrees = _to_degrees(source, table)
    areas, outlines = Areas([], []), []
    empty, lost = np.zeros((2, len(table)), bool)
    for row, (feature, name) in enumerate(zip(features, names)):
        log.progress(row / len(features))
        outline = _mended(feature.geometry())
        if outline.isEmpty():
            empty[row] = True
            continue
        box = outline.boundingBox()
        shape = outline.densifyByDistance(max(box.width(), box.height()) / _VERTICES_ACROSS)
        try:
            shape.transform(to_degrees)
        except QgsCsException:
            lost[row] = True
            continue
        areas.shapes.append(wkb.loads(bytes(shape.asWkb())))
        lost[row] = not (np.abs(areas.shapes[-1].bounds) <= (360, 90, 360, 90)).all()
        areas.names.append(name or f"feature {feature.id()}")
        outlines.append(outline)
    advice = tr(
        "These lie outside the area of the layer's CRS. Set the CRS that they are really in."
    )
    table.refuse(lost, None, advice)
    table.warn(log, empty, None, tr("These areas have no polygon, and get no total:"))
    return areas, outlines


def _mended(geometry: QgsGeometry) -> QgsGeometry:
    if geometry.isEmpty():
        return geometry
    geometry.convertToStraightSegment()
    geometry.get().dropZValue()
    geometry.get().dropMValue()
    if not geometry.isGeosValid():
        geometry = geometry.makeValid()
        geometry.convertGeometryCollectionToSubclass(QgsWkbTypes.GeometryType.PolygonGeometry)
    return geometry if geometry.area() > 0 else QgsGeometry()
