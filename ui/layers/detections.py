"""Photos and roads for the detector, and its vehicles as a layer."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsMarkerSymbol,
    QgsPointXY,
    QgsRasterLayer,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.detection.detect import VEHICLE_FIELDS, Found
from ...core.detection.photo import Photo
from ...core.detection.quality import DOUBTFUL_SCORE
from ...core.detection.segments import WIDTH_COLUMN, RoadSegments, read_widths
from ...core.errors import InputError
from ...core.language import tr
from ...core.log import Log
from ...core.roads.lines import lines_from
from .degrees import DEGREES, line_parts
from .results import NewLayer
from .sources import Source, read_features


def photo_of(layer: QgsRasterLayer, pixel_m: float) -> Photo:
    """The layer's CRS goes before the file's, as the user may have set it."""
    if layer.providerType() != "gdal":
        message = tr("“{name}” is not a raster file. Export the part you need as a GeoTIFF.")
        raise InputError(message.format(name=layer.name()))
    wkt = layer.crs().toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL)
    return Photo(layer.source(), crs=wkt, pixel_m=pixel_m)


def read_road_segments(source: Source, width_field: str, width_m: float, log: Log) -> RoadSegments:
    if source.geometry_type != QgsWkbTypes.GeometryType.LineGeometry:
        message = tr("{name} is not a line layer. Choose the roads' centrelines.")
        raise InputError(message.format(name=source.name))
    to_degrees = QgsCoordinateTransform(source.features.sourceCrs(), DEGREES, source.transforms)
    if not to_degrees.isValid():
        message = tr("{name} has no CRS that places it on the Earth. Set its CRS.")
        raise InputError(message.format(name=source.name))
    table, features = read_features(source, [width_field or WIDTH_COLUMN], log)
    parts, misplaced = [], np.zeros(len(features), bool)
    for at, feature in enumerate(features):
        log.progress(at / len(features))
        geometry = feature.geometry()
        try:
            geometry.convertToStraightSegment()
            geometry.transform(to_degrees)
        except QgsCsException:
            misplaced[at] = True
        parts.append(line_parts(geometry))
        misplaced[at] |= any((np.abs(part) > (360, 90)).any() for part in parts[-1])
    table.refuse(misplaced, None, tr("These roads lie outside the area of the layer's CRS."))
    return RoadSegments.of(lines_from(parts), read_widths(table, width_field, width_m))


def vehicle_layer(vehicles: Sequence[Found], crs: QgsCoordinateReferenceSystem) -> NewLayer:
    points = (QgsGeometry.fromPointXY(QgsPointXY(each.x, each.y)) for each in vehicles)
    rows = [each[2:] for each in vehicles]
    return NewLayer(VEHICLE_FIELDS, rows, points, QgsWkbTypes.Type.Point, crs)


def style_detections(layer: QgsVectorLayer) -> None:
    """Outlines, so that the vehicle shows through. Shape tells the kinds apart as colour does."""
    sure = f'"parked" = 0 AND "score" >= {DOUBTFUL_SCORE}'
    root = QgsRuleBasedRenderer.Rule(None)
    for label, rule, shape, colour in (
        (tr("Car"), f"{sure} AND \"veh_class\" IN ('car', 'rv')", "circle", "#00e5ff"),
        (tr("Truck or bus"), f"{sure} AND \"veh_class\" LIKE '%truck'", "square", "#ff6d00"),
        (tr("Parked"), '"parked" = 1', "cross2", "#e040fb"),
        (tr("Doubtful"), "ELSE", "diamond", "#ffd600"),
    ):
        outline = {"name": shape, "size": "3.4", "color": "0,0,0,0"}
        symbol = QgsMarkerSymbol.createSimple(
            {**outline, "outline_color": "#222222", "outline_width": "0.8"}
        )
        inner = QgsMarkerSymbol.createSimple(
            {**outline, "outline_color": colour, "outline_width": "0.45"}
        )
        symbol.appendSymbolLayer(inner.symbolLayer(0).clone())
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, rule, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))
    layer.triggerRepaint()
