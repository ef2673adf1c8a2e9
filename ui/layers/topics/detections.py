"""Photos and roads for the detector, and its vehicles as a layer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsRasterLayer,
    QgsWkbTypes,
)

from ....core.counting._photo_dates import DATED_LOG_LAYOUT, read_taken, taken_of_photos
from ....core.counting.seams import MosaicFrame
from ....core.detection._roads import segments_to_search
from ....core.detection.detect import VEHICLE_FIELDS, DetectedVehicle
from ....core.detection.photo import Photo
from ....core.detection.segments import WIDTH_COLUMN, RoadSegments
from ....core.errors import InputError
from ....core.language import tr
from ....core.log import Log
from ....core.photos.flight_log import PHOTO_COLUMNS, PhotoClock
from ....core.roads.attributes import RoadFields, found_columns
from ....core.tables.table import Table
from ..geometry.degrees import to_shapely, wkt_of
from ..results import NewLayer
from ..sources import Source, degrees_transform, read_features, read_lines, require_lines


def photo_of(layer: QgsRasterLayer, pixel_m: float) -> Photo:
    """The layer's CRS goes before the file's, as the user may have set it."""
    if layer.providerType() != "gdal":
        message = tr("“{name}” is not a raster file. Export the part you need as a GeoTIFF.")
        raise InputError(message.format(name=layer.name()))
    wkt = wkt_of(layer.crs())
    return Photo(layer.source(), crs=wkt, pixel_m=pixel_m)


def read_road_segments(
    source: Source, width_field: str, width_m: float, log: Log, class_field: str = ""
) -> RoadSegments:
    require_lines(source)
    fields = RoadFields(id="", road_class=class_field)
    columns = (
        width_field or WIDTH_COLUMN,
        *fields.names(),
        *found_columns(source.features.fields().names()),
    )
    table, features = read_features(source, columns, log)
    lines = read_lines(source, table, features, log)
    return segments_to_search(table, lines, fields, width_field, width_m, log)


def read_frames(
    source: Source, time_field: str, clock: PhotoClock, log: Log, flight_log: Table | None = None
) -> list[MosaicFrame]:
    """A mosaic's footprints in degrees. One with no time of its own is looked up in the log."""
    columns = (*DATED_LOG_LAYOUT.columns, *filter(None, [time_field]))
    table, features = read_features(source, columns, log)
    names = table.texts(table.find(*PHOTO_COLUMNS))
    logged = taken_of_photos(flight_log, names, clock, log) if flight_log else {}
    times: list[date | None] = [None] * len(table)
    if time_field or not logged or table.find(*DATED_LOG_LAYOUT.marks):
        times = read_taken(table, clock, log, time_field)
    to_degrees, is_named = degrees_transform(source, table), len(set(names) - {""}) == len(names)
    found = []
    for feature, time, name in zip(features, times, names):
        shape = feature.geometry()
        shape.convertToStraightSegment()
        try:
            shape.transform(to_degrees)
        except QgsCsException:
            continue
        if not (shape := shape.buffer(0, 1)).isEmpty():
            own = name if is_named else str(feature.id())
            found.append(MosaicFrame(own, time or logged.get(name), to_shapely(shape)))
    return found


def vehicle_layer(
    vehicles: Sequence[DetectedVehicle],
    crs: QgsCoordinateReferenceSystem,
    false_km: Mapping[str, float],
) -> NewLayer:
    """`false_km` holds the false vehicles a kilometer of each photo."""
    points = (QgsGeometry.fromPointXY(QgsPointXY(each.x, each.y)) for each in vehicles)
    rows = [(*each[2:], false_km[each.photo]) for each in vehicles]
    return NewLayer(
        {**VEHICLE_FIELDS, "false_km": float}, rows, points, QgsWkbTypes.Type.Point, crs
    )
