"""The plugin's own GeoPackages: plain tables, with a format name and version in `about`.

They are written whole or not at all.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ._gdal import close_dataset, gdal, ogr, osr
from .errors import InputError
from .files import drafted, writing
from .language import tr
from .log import Log
from .tables.table import Table, read_body

_FIELD_TYPES = {str: "OFTString", int: "OFTInteger", float: "OFTReal"}
_GEOMETRY_TYPES = {
    "": "wkbNone",
    "point": "wkbPoint",
    "line": "wkbLineString",
    "lines": "wkbMultiLineString",
    "polygon": "wkbPolygon",
    "polygons": "wkbMultiPolygon",
}


@dataclass(frozen=True)
class Format:
    name: str
    version: int


@dataclass
class NewTable:
    """With a `geometry` of "point" or "line", records hold their coordinates under "xy".

    Tables of the other geometries are made empty.
    """

    fields: Mapping[str, type]
    records: Sequence[Mapping[str, Any]]
    geometry: str = ""
    epsg: int = 4326


def read_tables(path: Path, form: Format, wanted: Mapping[str, Sequence[str]]) -> dict[str, Table]:
    """Those of the wanted tables that the file has."""
    with _opened(path, form) as file:
        present = {layer.GetName() for layer in file}
        return {
            name: _read_table(file.GetLayerByName(name), f"{path.name} ▸ {name}", columns)
            for name, columns in wanted.items()
            if name in present
        }


def check_writable(path: Path, form: Format) -> None:
    """Refuse to write over anything but an earlier file of the same kind."""
    if has_content(path):
        try:
            with _opened(path, form):
                pass
        except InputError as error:
            raise InputError(
                tr("{error} It was left as it is: choose another output file.").format(error=error)
            ) from None


def write_tables(path: Path, form: Format, tables: Mapping[str, NewTable], log: Log) -> None:
    """Tables of other names in an earlier file are kept."""
    check_writable(path, form)
    stamp = [("format", form.name), ("format_version", form.version)]
    stamped = [{"key": key, "value": value} for key, value in stamp]
    about = [*stamped, *(tables["about"].records if "about" in tables else ())]
    tables = {**tables, "about": NewTable({"key": str, "value": str}, about)}
    with writing(path, RuntimeError), quiet(), ExitStack() as stack:
        # In place, since QGIS may have the file open: a swap would leave it the old one.
        target = path if has_content(path) else stack.enter_context(drafted(path))
        file = stack.enter_context(transaction(target))
        for done, (name, table) in enumerate(tables.items()):
            log.progress(done / len(tables))
            _write_table(file, name, table)
        log.progress(1)


def has_content(path: Path) -> bool:
    return path.exists() and path.stat().st_size > 0


@contextmanager
def quiet() -> Iterator[None]:
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        yield
    finally:
        gdal.PopErrorHandler()


def checked(result: Any) -> Any:
    """GDAL reports failure by None or an error code, unless another plugin made it raise."""
    if result is None or (isinstance(result, int) and result != ogr.OGRERR_NONE):
        raise RuntimeError(gdal.GetLastErrorMsg() or "GDAL gave no reason")
    return result


@contextmanager
def _opened(path: Path, form: Format) -> Iterator[ogr.DataSource]:
    if not path.is_file():
        raise InputError(tr("{path} does not exist.").format(path=path))
    check_format(path, read_about(path), form)
    yield open_to_read(path)


def check_format(path: Path, settings: Mapping[str, str], form: Format) -> None:
    """`settings` is the file's table `about`."""
    version = settings.get("format_version", "")
    if settings.get("format") != form.name or not version.isdecimal():
        raise InputError(
            tr("{name} is not a GeoPackage of the kind “{kind}”.").format(
                name=path.name, kind=form.name
            )
        )
    if int(version) > form.version:
        raise InputError(
            tr(
                "{name} has format version {version}, from a newer Aerial AADT; this one reads up "
                "to version {newest}. Update the plugin."
            ).format(name=path.name, version=version, newest=form.version)
        )


def open_to_read(path: Path) -> ogr.DataSource:
    driver = ogr.GetDriverByName("SQLite" if path.suffix.lower() == ".sqlite" else "GPKG")
    with quiet():
        if Path(f"{path}-journal").exists():
            # A write was killed. Only a writer can roll it back.
            with suppress(RuntimeError):
                driver.Open(str(path), 1)
        return checked(driver.Open(str(path), 0))


def read_about(path: Path) -> dict[str, str]:
    """Empty for any other kind of file."""
    if not path.is_file():
        return {}
    try:
        file = open_to_read(path)
        with quiet():
            about = _read_table(checked(file.GetLayerByName("about")), "about", ("key", "value"))
        return dict(zip(about.texts("key"), about.texts("value")))
    except RuntimeError:
        return {}


def _read_table(layer: ogr.Layer, name: str, columns: Sequence[str]) -> Table:
    features = list(layer)
    present = [field.GetName() for field in layer.schema]
    rows = ((each.GetFID(), list(map(each.GetField, range(len(present))))) for each in features)
    table = read_body(name, present, rows, columns, "fid")
    if layer.GetGeomType() == ogr.wkbPoint:
        points = [each.GetGeometryRef() for each in features]
        nowhere = (np.nan, np.nan)
        places = [nowhere if at is None or at.IsEmpty() else at.GetPoint_2D() for at in points]
        table.lon_lat = np.array(places).reshape(-1, 2)
    return table


@contextmanager
def transaction(path: Path) -> Iterator[ogr.DataSource]:
    """Opens or makes the file. Nothing in it changes unless the block ends well."""
    driver, name = ogr.GetDriverByName("GPKG"), str(path)
    file = checked(driver.Open(name, 1) if has_content(path) else driver.CreateDataSource(name))
    try:
        checked(file.StartTransaction())
        try:
            yield file
        except BaseException:
            with suppress(RuntimeError):  # on a full disk, SQLite has rolled back already
                file.RollbackTransaction()
            raise
        checked(file.CommitTransaction())
    finally:
        close_dataset(file)


def run_sql(file: ogr.DataSource, statement: str) -> list[tuple]:
    """The rows that it gives, if any. GDAL tells of a failed statement only by its last error."""
    gdal.ErrorReset()
    result = file.ExecuteSQL(statement)
    rows = []
    if result is not None:
        rows = [tuple(map(each.GetField, range(each.GetFieldCount()))) for each in result]
        file.ReleaseResultSet(result)
    if gdal.GetLastErrorType() >= gdal.CE_Failure:
        raise RuntimeError(gdal.GetLastErrorMsg())
    return rows


def add_field(layer: ogr.Layer, name: str, kind: type) -> None:
    checked(layer.CreateField(ogr.FieldDefn(name, getattr(ogr, _FIELD_TYPES[kind]))))


def drop_table(file: ogr.DataSource, name: str) -> None:
    """OVERWRITE=YES would carry on after a failure, when the transaction may have ended."""
    names = [layer.GetName().lower() for layer in file]
    if name.lower() in names:
        checked(file.DeleteLayer(names.index(name.lower())))


def _write_table(file: ogr.DataSource, name: str, table: NewTable) -> None:
    crs = None
    if table.geometry:
        crs = osr.SpatialReference()
        crs.ImportFromEPSG(table.epsg)
        crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    shape, options = getattr(ogr, _GEOMETRY_TYPES[table.geometry]), ["SPATIAL_INDEX=NO"]
    drop_table(file, name)
    layer = checked(file.CreateLayer(name, crs, shape, options))
    for field, kind in table.fields.items():
        add_field(layer, field, kind)
    definition = layer.GetLayerDefn()
    for record in table.records:
        feature = ogr.Feature(definition)
        for place, (field, kind) in enumerate(table.fields.items()):
            value = record.get(field)
            if value is not None and value == value and value != "":
                feature.SetField(place, kind(value))
        if table.geometry and record["xy"] is not None:
            geometry = ogr.Geometry(shape)
            for x, y in np.reshape(record["xy"], (-1, 2)).tolist():
                geometry.AddPoint_2D(x, y)
            feature.SetGeometry(geometry)
        checked(layer.CreateFeature(feature))
    checked(layer.SyncToDisk())  # GDAL puts off creating a table that has no rows
