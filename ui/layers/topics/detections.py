"""Photos and roads for the detector, and its vehicles as a layer."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsPointXY,
    QgsRasterLayer,
    QgsWkbTypes,
)

from ....core.detection.detect import VEHICLE_FIELDS, Found
from ....core.detection.photo import Photo
from ....core.detection.segments import WIDTH_COLUMN, RoadSegments, read_widths
from ....core.errors import InputError
from ....core.language import tr
from ....core.log import Log
from ..geometry.degrees import wkt_of
from ..results import NewLayer
from ..sources import Source, read_features, read_lines, require_lines


def photo_of(layer: QgsRasterLayer, pixel_m: float) -> Photo:
    """The layer's CRS goes before the file's, as the user may have set it."""
    if layer.providerType() != "gdal":
        message = tr("“{name}” is not a raster file. Export the part you need as a GeoTIFF.")
        raise InputError(message.format(name=layer.name()))
    wkt = wkt_of(layer.crs())
    return Photo(layer.source(), crs=wkt, pixel_m=pixel_m)


def read_road_segments(source: Source, width_field: str, width_m: float, log: Log) -> RoadSegments:
    require_lines(source)
    table, features = read_features(source, [width_field or WIDTH_COLUMN], log)
    lines = read_lines(source, table, features, log)
    return RoadSegments.of(lines, read_widths(table, width_field, width_m))


def vehicle_layer(vehicles: Sequence[Found], crs: QgsCoordinateReferenceSystem) -> NewLayer:
    points = (QgsGeometry.fromPointXY(QgsPointXY(each.x, each.y)) for each in vehicles)
    rows = [each[2:] for each in vehicles]
    return NewLayer(VEHICLE_FIELDS, rows, points, QgsWkbTypes.Type.Point, crs)
