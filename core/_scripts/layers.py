"""A script's inputs as the engine's tables, roads, homes and areas."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry import shape
from shapely.ops import transform, unary_union
from shapely.validation import make_valid

from ..community._inputs import Polygons, homes_at, placed_points, road_lines
from ..community.homes import Homes
from ..community.points import Points
from ..errors import InputError
from ..imagery.crs import Plane
from ..language import tr
from ..log import Log
from ..roads._on_earth import checked_lines, off_the_globe
from ..roads.attributes import RoadFields, Roads, found_columns, read_marks, read_roads
from ..roads.graph.splitting import RoadLines
from ..roads.lines import Lines, lines_from
from ..tables._intake import taken_in
from ..tables.table import Layout, Table, missing_column, read_body
from ..vmt._estimated import estimated_roads
from ..vmt.areas import Areas
from . import checks
from .features import GEOMETRY, Features, Row, field_names, plain
from .files import (
    WKT_COLUMNS,
    SavedRows,
    is_table_file,
    read_file,
    read_table_file,
    rows_of_geojson,
    shapes_in,
)
from .projections import crs_text, in_degrees
from .shapes import LINES, POINTS, POLYGONS, Geometry, parts_of, plain_geometry

_LAYER_MARK = "|layername="  # as QGIS writes a layer's source


@dataclass
class InputLayer:
    """A copy of what the script gave, in degrees. `name` is what messages call it."""

    name: str
    rows: Features

    @property
    def geometries(self) -> list[Geometry]:
        return [row.get(GEOMETRY) for row in self.rows]

    def table(self, columns: Iterable[str]) -> Table:
        """With those of the columns that the layer has. An empty layer has them all."""
        columns = list(filter(None, columns))
        header = field_names(self.rows) if self.rows else list(dict.fromkeys(columns))
        cells = ([_hashable(row.get(name)) for name in header] for row in self.rows)
        return read_body(self.name, header, enumerate(cells, 1), columns, "row")

    def point_table(self, columns: Iterable[str]) -> Table:
        """As `table`, with `lon_lat` if the layer is of points."""
        table = self.table(columns)
        table.lon_lat = _middles(self.geometries)
        return table

    def require(self, kinds: Sequence[str], advice: str) -> None:
        found = [each and each["type"] for each in self.geometries]
        if self.rows and not any(found):
            raise InputError(
                tr("{name} has no geometry. {advice}").format(name=self.name, advice=advice)
            )
        self.table(()).refuse(
            np.array([each not in (None, *kinds) for each in found]), None, advice
        )

    def road_table(self, fields: RoadFields, more: Sequence[str] = ()) -> Table:
        self.require(LINES, tr("Roads must be lines. Give their centerlines."))
        if not self.rows:
            raise InputError(tr("{name} has no rows.").format(name=self.name))
        return self.table((*fields.names(), *found_columns(field_names(self.rows)), *more))

    def lines(self, table: Table) -> Lines:
        return checked_lines(table, lines_from(list(map(parts_of, self.geometries))))

    def roads(self, fields: RoadFields, log: Log, more: Sequence[str] = ()) -> Roads:
        table = self.road_table(fields, more)
        return read_roads(table, self.lines(table), fields, log)

    def estimated(self, fields: RoadFields, log: Log) -> Roads:
        """Roads that hold the results of an estimate."""

        def read(fields: RoadFields, columns: Sequence[str]) -> Roads:
            return self.roads(fields, log, columns)

        return estimated_roads(self.name, field_names(self.rows), fields, read)

    def streets(
        self, fields: RoadFields, local: Callable[[Row], Any] | None, households: str, log: Log
    ) -> RoadLines:
        """For the household models. `local` picks the local streets."""
        table, shapes = self.road_table(fields, [households]), self.geometries
        picked = None if local is None else np.array([bool(local(row)) for row in self.rows])
        marks = read_marks(table, fields, log)
        return road_lines(
            table, lambda row: parts_of(shapes[row]), np.asarray, marks, picked, households, log
        )

    def points(self, field: str, log: Log) -> Points:
        """Every point, and the centroid of every polygon."""
        places = [
            (row, *xy)
            for row, each in enumerate(self.geometries)
            if each
            for xy in (parts_of(each)[0] if each["type"] in POINTS else shape(each).centroid.coords)
        ]
        return placed_points(self.table([field]), np.reshape(places, (-1, 3)), np.asarray, log)

    def homes(self, field: str, kind: Polygons, log: Log) -> Homes:
        has_areas = any(each and each["type"] in POLYGONS for each in self.geometries)
        self.require(
            POLYGONS if has_areas else POINTS, tr("Homes must be all points or all polygons.")
        )
        outlines = _ShapelyOutlines(self.geometries) if has_areas else None
        return homes_at(self.points(field, log), field, outlines, kind, np.asarray, log)

    def areas(self, field: str, log: Log) -> Areas:
        """Without a field they are named by their place in the layer, from 1."""
        self.require(POLYGONS, tr("Areas must be polygons."))
        table = self.table([field])
        names = table.texts(table.require(field) if field else None)
        shapes = [_mended(each) for each in self.geometries]
        empty = np.array([each.is_empty for each in shapes], bool)
        summary = tr("These areas have no polygon, and get no total. Draw or delete them:")
        table.warn(log, empty, None, summary)
        kept = np.flatnonzero(~empty).tolist()
        return Areas([names[at] or f"feature {at + 1}" for at in kept], [shapes[at] for at in kept])


def input_layer(argument: str, given: Any, log: Log, crs: Any = None) -> InputLayer:
    """From a path, anything with `__geo_interface__`, a data frame, or a list of dicts."""
    if checks.is_path(given):
        path, layer, name = _file(argument, given)
        saved, own_crs = read_file(path, layer, name, log)
    else:
        name = f"“{argument}”"
        saved, own_crs = _rows_in_memory(argument, given, name)
    found = InputLayer(name, Features({str(k): plain(v) for k, v in row.items()} for row in saved))
    geometries = _placed(found, crs_text(own_crs if crs is None else crs))
    for row, geometry in zip(found.rows, geometries):
        if GEOMETRY in row:
            row[GEOMETRY] = geometry
    return found


def input_table(argument: str, given: Any, layout: Layout, log: Log) -> Table | None:
    """A table of known layout, with `lon_lat` if its rows are points. None if it is not given."""
    if given is None:
        return None
    path, sheet, name = _file(argument, given) if checks.is_path(given) else (Path(), "", "")
    if is_table_file(path):
        drawn = Layout((*layout.columns, *WKT_COLUMNS), layout.marks)
        table = read_table_file(path, sheet, name, drawn, log)
        if shapes := shapes_in(table):
            shaped = InputLayer(name, Features({GEOMETRY: each} for each in shapes))
            table.lon_lat = _middles(_placed(shaped, ""))
    else:
        table = input_layer(argument, given, log).point_table(layout.columns)
        if not table.find(*layout.marks):
            raise InputError(missing_column(table.name, layout.marks, table.header))
    return taken_in(table, log)


def _file(argument: str, given: Any) -> tuple[Path, str, str]:
    """Its path, the layer or sheet that is named, and what messages call it."""
    text, _, layer = str(checks.path(argument, given)).partition(_LAYER_MARK)
    path = checks.existing(argument, text)
    return path, layer, f"“{path.name} ▸ {layer}”" if layer else f"“{path.name}”"


def _rows_in_memory(argument: str, given: Any, name: str) -> SavedRows:
    if hasattr(given, "to_dict") and hasattr(given, "columns"):
        # A GeoDataFrame's own __geo_interface__ would offer its index as the field id.
        drawn = given.geometry.name if hasattr(given, "__geo_interface__") else GEOMETRY
        rows = given.to_dict("records")
        for row in rows if drawn != GEOMETRY else ():
            row[GEOMETRY] = row.pop(drawn)
        return rows, given.crs if hasattr(given, "__geo_interface__") else None
    if isinstance(given, (list, tuple)) and all(isinstance(row, Mapping) for row in given):
        if not (given and all(row.get("type") == "Feature" for row in given)):
            return list(given), None
        given = {"type": "FeatureCollection", "features": given}
    if not (hasattr(given, "__geo_interface__") or isinstance(given, Mapping)):
        wanted = tr("a path, a list of dicts, a data frame, or an object with __geo_interface__")
        checks.refuse(argument, given, wanted)
    rows, crs = rows_of_geojson(getattr(given, "__geo_interface__", given), name)
    return rows, getattr(given, "crs", None) or crs


def _placed(layer: InputLayer, crs: str) -> list[Geometry]:
    geometries: list[Geometry] = []
    for each in layer.geometries:
        try:
            geometries.append(plain_geometry(each))
        except ValueError:
            advice = tr("This is not a point, line or polygon with x and y. Correct it.")
            layer.table(()).refuse(np.arange(len(layer.rows)) == len(geometries), None, advice)
    if crs:
        geometries = in_degrees(geometries, crs)
    parts = [(row, part) for row, each in enumerate(geometries) for part in parts_of(each)]
    lon_lat = np.concatenate([np.empty((0, 2)), *(part for _, part in parts)])
    off = off_the_globe(lon_lat) | np.isnan(lon_lat).any(axis=1)
    if off.any():
        row_of = np.repeat([row for row, _ in parts], [len(part) for _, part in parts])
        advice = tr(
            "These lie off the Earth in the layer's CRS, which is WGS 84 unless it names another. "
            'Give the true one, as in read_layer(roads, crs="EPSG:32617").'
        )
        layer.table(()).refuse(np.isin(np.arange(len(geometries)), row_of[off]), None, advice)
    return geometries


def _middles(geometries: list[Geometry]) -> np.ndarray | None:
    if {each["type"] in POINTS for each in geometries if each} != {True}:
        return None
    points = (parts_of(each)[0] if each else np.full((1, 2), np.nan) for each in geometries)
    return np.array([(each.min(axis=0) + each.max(axis=0)) / 2 for each in points])


def _hashable(value: Any) -> Any:
    is_nested = isinstance(value, (list, dict, set, np.ndarray))
    return json.dumps(value, default=str) if is_nested else value


def _mended(polygon: Geometry) -> Any:
    """Valid, and empty if no area is left."""
    valid = make_valid(shape(polygon)) if polygon else None
    pieces = getattr(valid, "geoms", [valid] if polygon else [])
    return unary_union([each for each in pieces if each.area > 0])


@dataclass
class _ShapelyOutlines:
    polygons: list[Geometry]

    def rings(self, row: int) -> list[np.ndarray]:
        return parts_of(self.polygons[row])

    def area_m2(self, row: int) -> float:
        if not self.polygons[row]:
            return 0.0
        plane = Plane(*self.rings(row)[0][0])
        flat = transform(lambda *xy: plane.to_metres(np.transpose(xy)).T, shape(self.polygons[row]))
        return float(flat.area)
