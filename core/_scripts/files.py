"""The rows of a layer's file, with their geometry as it was saved, and its CRS."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from shapely import wkb, wkt
from shapely.errors import ShapelyError

from .._gdal import close_dataset, has_gdal, ogr
from .._geopackage import checked, quiet
from ..errors import InputError
from ..language import tr
from ..log import Log
from ..tables._positions import POSITION_COLUMNS, read_positions
from ..tables.archives import reading
from ..tables.delimited import encoding_of, read_delimited
from ..tables.table import Layout, Table, is_blank, refuse_too_many
from ..tables.workbooks import read_sheet
from .features import GEOMETRY, Row
from .shapes import point_at

WKT_COLUMNS = ("wkt", "geometry", "geom", "the_geom")
_TEXT, _WORKBOOKS = (".csv", ".tsv", ".txt", ".psv"), (".xlsx", ".xls", ".ods")
_PLACE_COLUMNS = (*WKT_COLUMNS, *POSITION_COLUMNS)
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)  # before a GeoPackage's WKB, by three bits of its flags

SavedRows = tuple[list[Row], Any]


def is_table_file(path: Path) -> bool:
    return path.suffix.lower() in (*_TEXT, *_WORKBOOKS)


def read_table_file(path: Path, sheet: str, name: str, layout: Layout, log: Log) -> Table:
    with reading(name):
        if path.suffix.lower() in _TEXT:
            return read_delimited(path, name, layout, log)
        return read_sheet(path, sheet, name, layout, log)


def read_file(path: Path, layer: str, name: str, log: Log) -> SavedRows:
    suffix = path.suffix.lower()
    if is_table_file(path):
        return _placed_table(path, layer, name, log), None
    if suffix in (".geojson", ".json"):
        return rows_of_geojson(_json(path, name, log), name)
    if suffix == ".gpkg" and not has_gdal():
        return _read_by_sqlite(path, layer, name)
    return _read_by_gdal(path, layer, name)


def layer_names(path: Path, name: str) -> list[str]:
    if has_gdal():
        with _opened_by_gdal(path, name) as file:
            return [each.GetName() for each in file]
    with _opened_by_sqlite(path, name) as file:
        return _tables(file)


def rows_of_geojson(given: Any, name: str) -> SavedRows:
    try:
        features = given["features"] if given["type"] == "FeatureCollection" else [given]
        rows = [{**(each.get("properties") or {}), GEOMETRY: each["geometry"]} for each in features]
        named = given.get("crs")
        crs = named["properties"]["name"] if isinstance(named, Mapping) else named
    except (KeyError, TypeError, AttributeError):
        message = tr("{name} is not a GeoJSON feature collection.")
        raise InputError(message.format(name=name)) from None
    if not any("id" in row for row in rows):
        for row, feature in zip(rows, features):
            if feature.get("id") is not None:
                row["id"] = feature["id"]
    return rows, crs


def shapes_in(table: Table) -> list[Any] | None:
    """The geometries in a table's column of WKT, if it has one."""
    column = table.find(*WKT_COLUMNS)
    if column is None:
        return None
    shapes: list[Any] = []
    for text in table.texts(column):
        try:
            shapes.append(None if is_blank(text) else wkt.loads(text))
        except ShapelyError:
            advice = tr("This is not a geometry in WKT. Correct it, or rename the column.")
            table.refuse(np.arange(len(table)) == len(shapes), column, advice)
    return shapes


def _placed_table(path: Path, sheet: str, name: str, log: Log) -> list[Row]:
    header = read_table_file(
        path, sheet, name, _Placed(_PLACE_COLUMNS, _PLACE_COLUMNS), Log()
    ).header
    layout = _Placed(tuple(filter(None, header)), _PLACE_COLUMNS)
    table = read_table_file(path, sheet, name, layout, log).without_empty_rows()
    shapes = shapes_in(table)
    if shapes is None:
        places = read_positions(table, log)
        shapes = [None] * len(table) if places is None else list(map(point_at, places))
    drawn = table.find(*WKT_COLUMNS)
    names = [each.name for key, each in table.columns.items() if key != drawn]
    columns = [[text or None for text in table.texts(each)] for each in names]
    return [dict(zip((*names, GEOMETRY), row)) for row in zip(*columns, shapes)]


class _Placed(Layout):
    """A table whose other columns are not known, so that one of its places marks the header."""

    def is_header(self, cells: Sequence[Any]) -> bool:
        return any(Layout(self.marks, self.marks).is_header([cell]) for cell in cells)


def _json(path: Path, name: str, log: Log) -> Any:
    try:
        return json.loads(path.read_text(encoding=encoding_of(path, name, log)))
    except (OSError, ValueError, RecursionError) as error:
        _unreadable(name, error)


def _unreadable(name: str, reason: object) -> NoReturn:
    message = tr("{name} cannot be read as a layer ({reason}). Save it again as GeoJSON.")
    raise InputError(message.format(name=name, reason=reason)) from None


def _one_of(layers: list[str], wanted: str, name: str) -> str:
    if wanted in layers or (not wanted and len(layers) == 1):
        return wanted or layers[0]
    message = tr("Choose a layer of {name}, as in “file.gpkg|layername=roads”. It has: {layers}.")
    raise InputError(message.format(name=name, layers=", ".join(layers)))


@contextmanager
def _opened_by_gdal(path: Path, name: str) -> Iterator[Any]:
    try:
        with quiet():
            file = checked(ogr.Open(str(path.resolve())))
            try:
                yield file
            finally:
                close_dataset(file)
    except RuntimeError as error:
        _unreadable(name, error)


def _read_by_gdal(path: Path, wanted: str, name: str) -> SavedRows:
    with _opened_by_gdal(path, name) as file:
        layer = file.GetLayerByName(_one_of([each.GetName() for each in file], wanted, name))
        refuse_too_many(name, layer.GetFeatureCount())
        names, key, rows = [each.GetName() for each in layer.schema], layer.GetFIDColumn(), []
        for feature in layer:
            row = {key: feature.GetFID()} if key else {}
            row.update(zip(names, map(feature.GetField, range(len(names)))))
            if layer.GetGeomType() != ogr.wkbNone:
                row[GEOMETRY] = _flat(feature.GetGeometryRef())
            rows.append(row)
        crs = layer.GetSpatialRef()
        is_known = crs and not (crs.GetName() or "").startswith("Undefined")
        return rows, crs.ExportToWkt(["FORMAT=WKT2_2018"]) if is_known else None


def _flat(geometry: Any) -> Any:
    if geometry is None or geometry.IsEmpty():
        return None
    flat = geometry.GetLinearGeometry()
    flat.FlattenTo2D()
    return wkb.loads(bytes(flat.ExportToWkb()))


@contextmanager
def _opened_by_sqlite(path: Path, name: str) -> Iterator[sqlite3.Connection]:
    """Only without GDAL: two copies of SQLite in one process can undo each other's locks."""
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as file:
            yield file
    except (sqlite3.Error, ShapelyError, NotImplementedError, IndexError) as error:
        _unreadable(name, error)


def _tables(file: sqlite3.Connection) -> list[str]:
    query = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
    return [table for (table,) in file.execute(query)]


def _read_by_sqlite(path: Path, wanted: str, name: str) -> SavedRows:
    with _opened_by_sqlite(path, name) as file:
        table = _one_of(_tables(file), wanted, name)
        column, authority, code, definition = file.execute(
            "SELECT column_name, organization, organization_coordsys_id, definition "
            "FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id) "
            "WHERE table_name = ?",
            [table],
        ).fetchone() or (None, "", 0, "")
        # SQL takes no parameter for a table's name. This one is the file's own, and is quoted.
        cursor = file.execute(" ".join(["SELECT * FROM", '"' + table.replace('"', '""') + '"']))
        names = [each[0] for each in cursor.description]
        rows = [dict(zip(names, values)) for values in cursor]
        for row in rows if column else ():
            blob = row.pop(column)
            row[GEOMETRY] = blob and wkb.loads(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :])
    return rows, code if authority.upper() == "EPSG" else definition if code > 0 else None
