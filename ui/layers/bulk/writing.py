"""Filling an empty GeoPackage table with the rows of another and their results, in SQL."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from osgeo import ogr

from ....core._gdal import close_dataset
from ....core._geopackage import checked, quiet, run_sql
from .reading import StoredTable

_ROWS_AT_ONCE = 20_000


def fill_draft(
    draft: Path,
    source: StoredTable,
    kept: Sequence[str],
    results: Mapping[str, Sequence[Any]],
    progress: Callable[[float], None],
) -> bool:
    """False if the two tables store their shapes differently. Raises RuntimeError on a failure."""
    results = {name: values for name, values in results.items() if values.count(None) < len(values)}
    with TemporaryDirectory(dir=draft.parent) as folder, quiet():
        beside = Path(folder) / "results.sqlite"
        _store(beside, source.ids, list(results.values()))
        # The source is opened through GDAL: closing it in a second SQLite would drop QGIS's locks.
        file = checked(ogr.Open(str(draft), 1))
        try:
            run_sql(file, f"ATTACH DATABASE {_text(source.path)} AS source")
            run_sql(file, f"ATTACH DATABASE {_text(beside)} AS results")
            return _copy(file, source, kept, list(results), progress)
        finally:
            close_dataset(file)


def _store(path: Path, ids: Sequence[int], columns: Sequence[Sequence[Any]]) -> None:
    names = "".join(f", c{at}" for at in range(len(columns)))
    try:
        with closing(sqlite3.connect(path)) as file, file:
            file.execute("PRAGMA journal_mode = OFF")
            file.execute("PRAGMA synchronous = OFF")
            file.execute(f"CREATE TABLE rows (id{names})")
            insert = _sql("INSERT INTO rows VALUES", f"(?{', ?' * len(columns)})")
            file.executemany(insert, zip(ids, *columns))
    except sqlite3.Error as error:
        raise RuntimeError(str(error)) from None


def _copy(
    file: ogr.DataSource,
    source: StoredTable,
    kept: Sequence[str],
    results: Sequence[str],
    progress: Callable[[float], None],
) -> bool:
    target = checked(file.GetLayer(0))
    name, shape = target.GetName(), target.GetGeometryColumn()
    own, other = _shapes(file, "main", name), _shapes(file, "source", source.name)
    stored = {target.GetFIDColumn(), *(field.GetName() for field in target.schema)}
    if len(own) != 5 or own[1:] != other[1:] or not stored >= {*kept, *results}:
        return False
    values = [f"line.{_name(each)}" for each in (other[0], *kept)]
    values += [f"result.c{at}" for at in range(len(results))]
    insert = _sql(
        f"INSERT INTO main.{_name(name)} ({', '.join(map(_name, (shape, *kept, *results)))})",
        f"SELECT {', '.join(values)}",
        f"FROM results.rows AS result CROSS JOIN source.{_name(source.name)} AS line",
        f"ON line.{_name(source.key)} = result.id",
    )
    # An index that is built afterwards costs less than one that is kept up row by row.
    run_sql(file, f"SELECT DisableSpatialIndex({_text(name)}, {_text(shape)})")
    checked(file.StartTransaction())
    for done in range(0, len(source.ids), _ROWS_AT_ONCE):
        progress(done / len(source.ids))
        run_sql(file, f"{insert} WHERE result.rowid BETWEEN {done + 1} AND {done + _ROWS_AT_ONCE}")
    checked(file.CommitTransaction())
    run_sql(file, f"SELECT CreateSpatialIndex({_text(name)}, {_text(shape)})")
    run_sql(file, f"RECOMPUTE EXTENT ON {name}")
    return True


def _shapes(file: ogr.DataSource, database: str, table: str) -> tuple:
    """The column of a table's shapes, and their type, CRS, Z and M."""
    query = _sql(
        "SELECT column_name, upper(geometry_type_name), srs_id, z, m",
        f"FROM {database}.gpkg_geometry_columns WHERE lower(table_name) = lower({_text(table)})",
    )
    return next(iter(run_sql(file, query)), ())


def _sql(*clauses: str) -> str:
    """Every name and text in them has been through `_name` or `_text`."""
    return " ".join(clauses)


def _name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _text(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"
