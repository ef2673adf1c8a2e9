"""Reading roads, homes, entrances and counts for the community models.

A county has hundreds of thousands of points, so they are transformed together, not one by one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from qgis.core import (
    QgsDistanceArea,
    QgsExpression,
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsWkbTypes,
)

from ....core.community._inputs import (
    Polygons,
    ToDegrees,
    counted_points,
    homes_at,
    placed_points,
    road_lines,
)
from ....core.community.homes import Homes
from ....core.community.points import Points
from ....core.errors import InputError
from ....core.language import tr
from ....core.log import Log
from ....core.roads.attributes import RoadFields, found_columns, read_marks
from ....core.roads.graph.splitting import RoadLines
from ....core.tables.table import Table, read_body
from ..compat import plain_value
from ..geometry.coordinates import line_parts, points_of, rings_of, transformed
from ..sources import (
    Source,
    degrees_transform,
    each_feature,
    read_features,
    require_lines,
    without_qt_types,
)


def read_road_lines(
    source: Source,
    local: str,
    context: QgsExpressionContext,
    household_field: str,
    fields: RoadFields,
    log: Log,
) -> tuple[RoadLines, list[QgsFeature]]:
    """The lines, and their features for writing out again."""
    require_lines(source)
    columns = [
        *filter(None, [household_field]),
        *fields.names(),
        *found_columns(source.features.fields().names()),
    ]
    table, features = read_features(source, columns, log)
    marks = read_marks(table, fields, log)
    picked = _pick_local(source, table, features, local, context, log) if local.strip() else None

    def parts_of(row: int) -> list[np.ndarray]:
        return line_parts(features[row].geometry())

    to_degrees = _to_degrees(source, table)
    return road_lines(table, parts_of, to_degrees, marks, picked, household_field, log), features


def read_homes(source: Source, field: str, polygons: Polygons, log: Log) -> Homes:
    kinds = QgsWkbTypes.GeometryType
    if source.geometry_type not in (kinds.PointGeometry, kinds.PolygonGeometry):
        raise InputError(tr("{name} is not a point or polygon layer.").format(name=source.name))
    points, geometries = _read(source, field, log)
    outlines = _Outlines(source, geometries) if geometries else None
    return homes_at(points, field, outlines, polygons, _to_degrees(source, points.table), log)


def read_counted_points(source: Source, field: str, log: Log) -> Points:
    if source.geometry_type != QgsWkbTypes.GeometryType.PointGeometry:
        raise InputError(tr("{name} is not a point layer.").format(name=source.name))
    return counted_points(_read(source, field, log)[0], field, log)


def _read(source: Source, field: str, log: Log) -> tuple[Points, list[QgsGeometry]]:
    """Every point or the centre of every polygon, with no values yet; and the polygons."""
    fields, wanted = source.features.fields(), [field] if field else []
    keeps_shapes = source.geometry_type == QgsWkbTypes.GeometryType.PolygonGeometry
    shapes: list[QgsGeometry] = []
    found: list[float] = []

    def rows() -> Iterator[tuple[int, Sequence[object]]]:
        for row, feature in enumerate(each_feature(source, log, geometry=True, only=wanted)):
            geometry = feature.geometry()
            for point in points_of(geometry):
                found.extend((row, point.x(), point.y()))
            if keeps_shapes:
                shapes.append(geometry)
            yield feature.id(), feature.attributes() if field else ()

    table = without_qt_types(
        read_body(source.name, fields.names(), rows(), wanted, tr("feature id"))
    )
    return placed_points(table, np.reshape(found, (-1, 3)), _to_degrees(source, table), log), shapes


def _to_degrees(source: Source, table: Table) -> ToDegrees:
    return partial(transformed, transform=degrees_transform(source, table))


class _Outlines:
    def __init__(self, source: Source, polygons: list[QgsGeometry]) -> None:
        self._polygons, self._ground = polygons, QgsDistanceArea()
        self._ground.setSourceCrs(source.features.sourceCrs(), source.transforms)
        self._ground.setEllipsoid("WGS84")

    def rings(self, row: int) -> list[np.ndarray]:
        return rings_of(self._polygons[row])

    def area_m2(self, row: int) -> float:
        return self._ground.measureArea(self._polygons[row])


def _pick_local(
    source: Source,
    table: Table,
    features: list[QgsFeature],
    text: str,
    context: QgsExpressionContext,
    log: Log,
) -> np.ndarray:
    # The wrapper takes truth as a QGIS filter does, and keeps NULL apart.
    plain, truth = QgsExpression(text), QgsExpression(f"NOT NOT ({text}\n)")
    failure = tr("The Local streets expression fails on {where}: {reason}")
    if plain.hasParserError():
        reason = plain.parserErrorString().strip()
        raise InputError(failure.format(where=source.name, reason=reason))
    for name in plain.referencedColumns() - {QgsFeatureRequest.ALL_ATTRIBUTES}:
        if source.features.fields().lookupField(name) < 0:
            reason = tr("it has no field “{name}”. Put text in single quotes.").format(name=name)
            raise InputError(failure.format(where=source.name, reason=reason))
    context.setFields(source.features.fields())
    truth.prepare(context)
    answers = []
    for row, feature in enumerate(features):
        context.setFeature(feature)
        answers.append(plain_value(truth.evaluate(context)))
        if truth.hasEvalError():
            raise InputError(failure.format(where=table.where(row), reason=truth.evalErrorString()))
    summary = tr(
        "The Local streets expression is NULL for these, so they count as main roads. "
        "If they are local, add a test with IS NULL."
    )
    table.warn(log, np.array([each is None for each in answers]), None, summary)
    return np.array([bool(each) for each in answers], bool)
