"""Reading back the layers that the estimate and the community model wrote, and area polygons."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

import numpy as np
from qgis.core import QgsCsException, QgsGeometry, QgsWkbTypes

from ....core.errors import InputError
from ....core.language import tr
from ....core.log import Log
from ....core.roads.attributes import RoadFields, Roads
from ....core.tables.table import column_key
from ....core.vmt._estimated import estimated_roads
from ....core.vmt.areas import Areas
from ..compat import plain_value
from ..geometry.coordinates import mended
from ..geometry.degrees import to_shapely
from ..sources import Source, degrees_transform, each_feature, read_features, read_road_layer

_VERTICES_ACROSS = 100  # so that an edge keeps its course when it is transformed
_LEAST_GAP_MILES = 0.01
_NO_MEASURE = -1e38  # a shapefile writes less than this for none


def has_results(source: Source) -> bool:
    return "aadt_est" in map(column_key, source.features.fields().names())


def year_of_results(source: Source) -> int | None:
    """The year that the layer was estimated for, if it says."""
    at = source.features.fields().lookupField("est_year")
    found = (plain_value(each) for each in source.features.uniqueValues(at)) if at >= 0 else ()
    years = sorted({int(text[:4]) for text in map(str, found) if text[:4].isdecimal()})
    if len(years) > 1:
        message = tr("{layer} mixes the years {years} in est_year. Estimate all roads for one.")
        raise InputError(message.format(layer=source.name, years=", ".join(map(str, years))))
    return years[0] if years else None


def read_aadt_layer(
    source: Source, fields: RoadFields, log: Log, more: Sequence[str] = ()
) -> Roads:
    def read(fields: RoadFields, columns: Sequence[str]) -> Roads:
        return read_road_layer(source, fields, log, (*columns, *more))[0]

    return estimated_roads(source.name, source.features.fields().names(), fields, read)


def read_areas(source: Source, field: str, log: Log) -> tuple[Areas, list[QgsGeometry]]:
    """The areas, and each polygon in its own CRS. Without a field they are named by feature id."""

    if source.geometry_type != QgsWkbTypes.GeometryType.PolygonGeometry:
        raise InputError(tr("{layer} is not a polygon layer.").format(layer=source.name))
    table, features = read_features(source, [field] if field else [], log)
    names = table.texts(table.require(field) if field else None)
    to_degrees = degrees_transform(source, table)
    areas, outlines = Areas([], []), []
    empty, lost = np.zeros((2, len(table)), bool)
    for row, (feature, name) in enumerate(zip(features, names)):
        log.progress(row / len(features))
        outline = mended(feature.geometry())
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
        areas.shapes.append(to_shapely(shape))
        lost[row] = not (np.abs(areas.shapes[-1].bounds) <= (360, 90, 360, 90)).all()
        areas.names.append(name or f"feature {feature.id()}")
        outlines.append(outline)
    advice = tr(
        "These lie outside the area of the layer's CRS. Set the CRS that they are really in."
    )
    table.refuse(lost, None, advice)
    table.warn(
        log, empty, None, tr("These areas have no polygon, and get no total. Draw or delete them:")
    )
    return areas, outlines


def end_measures(
    source: Source, log: Log
) -> tuple[np.ndarray, dict[int, list[tuple[float, float]]]]:
    """Each line's lowest and highest M value at the ends of its parts, NaN for one without; and the
    measures that its parts leave out between them."""
    measures, gaps = [], {}
    for line, feature in enumerate(each_feature(source, log, geometry=True)):
        geometry = feature.geometry()
        ends = [
            (part.startPoint().m(), part.endPoint().m())
            for part in geometry.constParts()
            if part.numPoints()
        ]
        spans = sorted(
            (min(each), max(each)) for each in ends if all(m > _NO_MEASURE for m in each)
        )
        reached = list(accumulate((end for _, end in spans), max))
        measures.append((spans[0][0], reached[-1]) if spans else (np.nan, np.nan))
        if found := [(a, b) for a, (b, _) in zip(reached, spans[1:]) if b - a > _LEAST_GAP_MILES]:
            gaps[line] = found
    return np.array(measures, float).reshape(-1, 2), gaps
