"""What a layer of the project holds, as far as its shapes and the names of its fields tell."""

from __future__ import annotations

import re
from collections import defaultdict
from enum import Enum, auto

from qgis.core import QgsFeatureRequest, QgsMapLayer, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes

from ....core.tables.table import column_key
from ...layers import usual_fields


class LayerKind(Enum):
    OTHER = auto()
    ROADS = auto()
    ESTIMATES = auto()
    STREET_ESTIMATES = auto()
    SEGMENTS = auto()
    COUNTS = auto()  # too many to tell quickly which of the next two they are
    CONTINUOUS_COUNTS = auto()
    SHORT_COUNTS = auto()
    STATIONS = auto()
    FACTORS = auto()
    PHOTO_COUNTS = auto()
    PHOTO_LIST = auto()
    VEHICLES = auto()
    UNCLASSED_VEHICLES = auto()
    TRACKS = auto()
    EVENTS = auto()
    LOTS = auto()
    HOMES = auto()
    PHOTO = auto()
    WEB_IMAGERY = auto()


_TYPES = QgsWkbTypes.GeometryType
_LINE, _POINT, _AREA = {_TYPES.LineGeometry}, {_TYPES.PointGeometry}, {_TYPES.PolygonGeometry}
_TABLE = {_TYPES.NullGeometry}
# The first row that fits decides. A layer needs every field of the row, or one of "a|b".
_SIGNS = (
    (LayerKind.OTHER, _LINE, "rank err_cut"),  # the plan of counts
    (LayerKind.STREET_ESTIMATES, _LINE, "aadt_est community through"),
    (LayerKind.ESTIMATES, _LINE, "aadt_est"),
    (LayerKind.SEGMENTS, _LINE, "site photo time speed_kmh"),
    (LayerKind.OTHER, _LINE, "photo|origin"),  # the results of traffic studies
    (LayerKind.OTHER, _LINE, "site direction speed_kmh"),
    (LayerKind.OTHER, _LINE, "site state length_m"),  # the coverage of imagery
    (LayerKind.ROADS, _LINE, ""),
    (LayerKind.COUNTS, _TABLE | _POINT, "date h00|total"),
    (LayerKind.PHOTO_COUNTS, _TABLE, "time cars trucks length_m"),
    (LayerKind.FACTORS, _TABLE, "factor_group year factor|aadt|sigma_c"),
    (LayerKind.EVENTS, _TABLE | _POINT, "event"),
    (LayerKind.TRACKS, _TABLE | _POINT, "track|track_id|vehicle_id"),
    (LayerKind.LOTS, _AREA, "lot|spaces"),
    (LayerKind.VEHICLES, _POINT | _AREA, "veh_class"),
    (LayerKind.OTHER, _POINT | _AREA, "pixel_x|frame"),  # control points, and a mosaic's frames
    (LayerKind.UNCLASSED_VEHICLES, _POINT, "photo"),
    (LayerKind.OTHER, _TABLE, "photo site"),
    (LayerKind.PHOTO_LIST, _TABLE | _AREA, "photo time"),
    (LayerKind.STATIONS, _POINT, "site|station factor_group|f_system|lat"),
    (LayerKind.STATIONS, _TABLE, "site|station lat"),
    (LayerKind.OTHER, _POINT | _AREA, "community|problem"),  # the results of residential streets
    (LayerKind.HOMES, _POINT | _AREA, "households|dwellings|homes|housing_units"),
)
_HOME_WORDS = re.compile("home|address|dwelling|household", re.I)
_LEAST_CONTINUOUS_DAYS = 60
_MOST_ROWS_READ = 20_000


def kind_of(layer: QgsMapLayer) -> LayerKind:
    if isinstance(layer, QgsRasterLayer) and layer.isValid():
        return LayerKind.PHOTO if layer.providerType() == "gdal" else LayerKind.WEB_IMAGERY
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid() or not layer.featureCount():
        return LayerKind.OTHER
    names, shape = set(map(column_key, layer.fields().names())), layer.geometryType()
    for kind, shapes, needed in _SIGNS:
        if shape in shapes and all(names & set(each.split("|")) for each in needed.split()):
            return _kind_of_counts(layer) if kind is LayerKind.COUNTS else kind
    is_homes = shape in _POINT | _AREA and _HOME_WORDS.search(layer.name())
    return LayerKind.HOMES if is_homes else LayerKind.OTHER


def _kind_of_counts(layer: QgsVectorLayer) -> LayerKind:
    """Both kinds have one layout. Only the number of days at a site tells them apart."""
    fields = layer.fields()
    site, date = (
        usual_fields.usual_field(each, fields.names()) for each in (usual_fields.STATION_ID, "date")
    )
    if not (site and date):
        return LayerKind.SHORT_COUNTS
    request = QgsFeatureRequest().setSubsetOfAttributes([site, date], fields)
    request.setFlags(request.flags() | QgsFeatureRequest.Flag.NoGeometry).setLimit(_MOST_ROWS_READ)
    days: dict[str, set[str]] = defaultdict(set)
    for feature in layer.getFeatures(request):
        seen = days[str(feature[site])]
        seen.add(str(feature[date]))
        if len(seen) >= _LEAST_CONTINUOUS_DAYS:
            return LayerKind.CONTINUOUS_COUNTS
    return LayerKind.COUNTS if layer.featureCount() > _MOST_ROWS_READ else LayerKind.SHORT_COUNTS
