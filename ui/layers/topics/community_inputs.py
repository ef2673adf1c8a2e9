"""Reading roads, homes, entrances and counts for the community models.

A county has hundreds of thousands of points, so they are transformed together, not one by one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import IntEnum
from statistics import median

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

from ....core.community._local_streets import sort_lines
from ....core.community.homes import Homes
from ....core.community.points import Points
from ....core.community.values import read_households, read_volumes
from ....core.errors import InputError
from ....core.language import tr
from ....core.log import Log
from ....core.roads.attributes import RoadFields, found_columns, read_marks
from ....core.roads.graph.globe import on_globe
from ....core.roads.graph.splitting import RoadLines
from ....core.tables.table import Table, read_body
from ..compat import plain_value
from ..geometry.coordinates import line_parts, points_of, rings_of, transformed
from ..sources import (
    OFF_THE_GLOBE,
    Source,
    degrees_transform,
    each_feature,
    off_the_globe,
    read_features,
    require_lines,
    without_qt_types,
)

CENSUS_FROM_M2 = 5_000


class Polygons(IntEnum):
    WORK_OUT, BUILDINGS, CENSUS = range(3)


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
    is_local, left_out = sort_lines(marks, picked, log)
    lines = [[] if out else line_parts(each.geometry()) for each, out in zip(features, left_out)]
    parts = [part for line in lines for part in line]
    line_of_part = _owners(lines)
    part, xy = _owners(parts), np.concatenate([np.empty((0, 2)), *parts])
    lon_lat = _in_degrees(source, table, xy, line_of_part[part])
    households = np.zeros(len(table))
    if household_field:
        households = read_households(table, household_field, log, is_local)
    roads = RoadLines(table, lon_lat, xy, part, line_of_part, is_local, marks.one_way, households)
    roads.road_class, roads.left_out = marks.road_class, left_out
    return roads, features


def read_homes(source: Source, field: str, polygons: Polygons, log: Log) -> Homes:
    """Without a field each point or polygon is one home. Several points share a field's value."""
    kinds = QgsWkbTypes.GeometryType
    if source.geometry_type not in (kinds.PointGeometry, kinds.PolygonGeometry):
        raise InputError(tr("{name} is not a point or polygon layer.").format(name=source.name))
    points, geometries = _read(source, field, log)
    table, row = points.table, points.row
    households = np.ones(len(row))
    if field:
        households = read_households(table, field, log, np.ones(len(table), bool))[row]
        households /= np.bincount(row)[row]
    homes = Homes(table, row, points.space, households)
    if geometries and _is_census(source, geometries, polygons, field, log):
        areas = [rings_of(geometries[at]) for at in row]
        rings = [ring for area in areas for ring in area]
        ring = _owners(rings)
        corners = np.concatenate([np.empty((0, 2)), *rings])
        corners = on_globe(_in_degrees(source, table, corners, row[_owners(areas)[ring]]))
        placed = iter(np.split(corners, np.flatnonzero(np.diff(ring)) + 1))
        homes.rings = [[next(placed) for _ in area] for area in areas]
    return homes


def read_counted_points(source: Source, field: str, log: Log) -> Points:
    if source.geometry_type != QgsWkbTypes.GeometryType.PointGeometry:
        raise InputError(tr("{name} is not a point layer.").format(name=source.name))
    points, _ = _read(source, field, log)
    table, row = points.table, points.row
    volumes = read_volumes(table, field, log) if field else np.full(len(table), np.nan)
    several = (np.bincount(row, minlength=len(table)) > 1) & ~np.isnan(volumes)
    table.refuse(several, None, tr("These counts have several points. Give each count one."))
    return Points(table, row, points.space, volumes[row])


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
    places = np.reshape(found, (-1, 3))
    places = places[~np.isnan(places).any(axis=1)]
    row = places[:, 0].astype(np.int64)
    nowhere = np.bincount(row, minlength=len(table)) == 0
    table.warn(log, nowhere, None, tr("These have no geometry, and are left out:"))
    space = on_globe(_in_degrees(source, table, places[:, 1:], row))
    return Points(table, row, space, np.full(len(row), np.nan)), shapes


def _in_degrees(source: Source, table: Table, xy: np.ndarray, row: np.ndarray) -> np.ndarray:
    lon_lat = transformed(xy, degrees_transform(source, table))
    off = off_the_globe(lon_lat) | np.isnan(lon_lat).any(axis=1)
    table.refuse(np.bincount(row[off], minlength=len(table)) > 0, None, OFF_THE_GLOBE)
    return lon_lat


def _owners(groups: Sequence[Sequence[object] | np.ndarray]) -> np.ndarray:
    return np.repeat(np.arange(len(groups)), np.array([len(each) for each in groups], int))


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


def _is_census(
    source: Source, geometries: list[QgsGeometry], polygons: Polygons, field: str, log: Log
) -> bool:
    is_census = polygons == Polygons.CENSUS
    if polygons == Polygons.WORK_OUT:
        ground = QgsDistanceArea()
        ground.setSourceCrs(source.features.sourceCrs(), source.transforms)
        ground.setEllipsoid("WGS84")
        some = geometries[:: 1 + len(geometries) // 500]
        is_census = median(map(ground.measureArea, some)) > CENSUS_FROM_M2
        if is_census and field:
            message = tr("{name} is taken as census areas, with homes all along their streets.")
            log.warn(message.format(name=source.name))
        elif is_census:
            message = tr(
                "Each polygon of {name} is taken as one home, though most are large. "
                "If they are census areas, choose their households field."
            )
            log.warn(message.format(name=source.name))
            return False
    if is_census and not field:
        raise InputError(tr("Census areas need the field that holds their households."))
    return is_census
