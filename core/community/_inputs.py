"""Roads, homes and counted points for the household models, from a layer's table and shapes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import IntEnum
from statistics import median
from typing import Protocol

import numpy as np

from ..errors import InputError
from ..language import tr
from ..log import Log
from ..roads._on_earth import OFF_THE_GLOBE, off_the_globe
from ..roads.attributes import LineMarks
from ..roads.graph.globe import on_globe
from ..roads.graph.splitting import RoadLines
from ..tables.table import Table
from ._local_streets import sort_lines
from .homes import Homes
from .points import Points
from .values import read_households, read_volumes

CENSUS_FROM_M2 = 5_000
ToDegrees = Callable[[np.ndarray], np.ndarray]  # from rows of x and y in the layer's CRS


class Polygons(IntEnum):
    WORK_OUT, BUILDINGS, CENSUS = range(3)


class HomePolygons(Protocol):
    """A layer's polygons by row. They are asked for one by one, as buildings need no outline."""

    def rings(self, row: int) -> list[np.ndarray]: ...

    def area_m2(self, row: int) -> float: ...


def road_lines(
    table: Table,
    parts_of: Callable[[int], list[np.ndarray]],
    to_degrees: ToDegrees,
    marks: LineMarks,
    picked: np.ndarray | None,
    household_field: str,
    log: Log,
) -> RoadLines:
    """`parts_of` gives a row's lines, and `picked` is the user's own mask of local streets."""
    is_local, left_out = sort_lines(marks, picked, log)
    lines = [[] if out else parts_of(row) for row, out in enumerate(left_out)]
    parts = [part for line in lines for part in line]
    line_of_part = _owners(lines)
    part, xy = _owners(parts), np.concatenate([np.empty((0, 2)), *parts])
    lon_lat = _on_earth(table, to_degrees(xy), line_of_part[part])
    households = np.zeros(len(table))
    if household_field:
        households = read_households(table, household_field, log, is_local)
    roads = RoadLines(table, lon_lat, xy, part, line_of_part, is_local, marks.one_way, households)
    roads.road_class, roads.left_out = marks.road_class, left_out
    return roads


def placed_points(table: Table, places: np.ndarray, to_degrees: ToDegrees, log: Log) -> Points:
    """`places` holds each point's row of the table, x and y. They get no values yet."""
    places = places[~np.isnan(places).any(axis=1)]
    row = places[:, 0].astype(np.int64)
    nowhere = np.bincount(row, minlength=len(table)) == 0
    table.warn(log, nowhere, None, tr("These have no geometry, and are left out:"))
    space = on_globe(_on_earth(table, to_degrees(places[:, 1:]), row))
    return Points(table, row, space, np.full(len(row), np.nan))


def counted_points(points: Points, field: str, log: Log) -> Points:
    table, row = points.table, points.row
    volumes = read_volumes(table, field, log) if field else np.full(len(table), np.nan)
    several = (np.bincount(row, minlength=len(table)) > 1) & ~np.isnan(volumes)
    table.refuse(several, None, tr("These counts have several points. Give each count one."))
    return Points(table, row, points.space, volumes[row])


def homes_at(
    points: Points,
    field: str,
    polygons: HomePolygons | None,
    kind: Polygons,
    to_degrees: ToDegrees,
    log: Log,
) -> Homes:
    """Without a field each point or polygon is one home. Several points share a field's value."""
    table, row = points.table, points.row
    households = np.ones(len(row))
    if field:
        households = read_households(table, field, log, np.ones(len(table), bool))[row]
        households /= np.bincount(row)[row]
    homes = Homes(table, row, points.space, households)
    if polygons and len(table) and _is_census(table, polygons, kind, field, log):
        areas = [polygons.rings(at) for at in row.tolist()]
        rings = [ring for area in areas for ring in area]
        ring = _owners(rings)
        corners = to_degrees(np.concatenate([np.empty((0, 2)), *rings]))
        corners = on_globe(_on_earth(table, corners, row[_owners(areas)[ring]]))
        placed = iter(np.split(corners, np.flatnonzero(np.diff(ring)) + 1))
        homes.rings = [[next(placed) for _ in area] for area in areas]
    return homes


def _on_earth(table: Table, lon_lat: np.ndarray, row: np.ndarray) -> np.ndarray:
    off = off_the_globe(lon_lat) | np.isnan(lon_lat).any(axis=1)
    table.refuse(np.bincount(row[off], minlength=len(table)) > 0, None, OFF_THE_GLOBE)
    return lon_lat


def _owners(groups: Sequence[Sequence[object] | np.ndarray]) -> np.ndarray:
    return np.repeat(np.arange(len(groups)), np.array([len(each) for each in groups], int))


def _is_census(table: Table, polygons: HomePolygons, kind: Polygons, field: str, log: Log) -> bool:
    is_census = kind == Polygons.CENSUS
    if kind == Polygons.WORK_OUT:
        some = range(0, len(table), 1 + len(table) // 500)
        is_census = median(map(polygons.area_m2, some)) > CENSUS_FROM_M2
        if is_census and field:
            message = tr("{name} is taken as census areas, with homes all along their streets.")
            log.warn(message.format(name=table.name))
        elif is_census:
            message = tr(
                "Each polygon of {name} is taken as one home, though most are large. "
                "If they are census areas, choose their households field."
            )
            log.warn(message.format(name=table.name))
            return False
    if is_census and not field:
        raise InputError(tr("Census areas need the field that holds their households."))
    return is_census
