"""Reading and writing a study's rows. QGIS's layers cannot share a transaction, so GDAL does it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from osgeo import ogr
from qgis.core import QgsGeometry

from ...core._gdal import close_dataset
from ...core._geopackage import checked, has_content, open_to_read, quiet, run_sql, transaction
from ...core.errors import InputError
from ...core.language import tr
from .rows import Row
from .schema import TABLES

MOST_ROWS = 1_000_000
Change = tuple["Row | None", "Row | None"]  # before and after


class StudyFile:
    """One transaction's view of the file. A failure of GDAL is a RuntimeError."""

    def __init__(self, file: ogr.DataSource) -> None:
        self._file = file

    def stamps(self) -> dict[str, str]:
        """When each table was last written, by any program that keeps to the standard."""
        found = run_sql(self._file, "SELECT table_name, last_change || '' FROM gpkg_contents")
        return {table: stamp for table, stamp in found if table in TABLES}

    def rows(self, table: str) -> Iterator[Row]:
        """With the user's own fields, so that undoing a deletion brings them back."""
        layer = checked(self._file.GetLayerByName(table))
        if layer.GetFeatureCount() > MOST_ROWS:
            message = tr("The study's {table} has over {most:,} rows. Split the study.")
            raise InputError(message.format(table=table, most=MOST_ROWS))
        names = [field.GetName() for field in layer.schema]
        for feature in layer:
            geometry, stored = QgsGeometry(), feature.GetGeometryRef()
            if stored is not None:
                geometry.fromWkb(bytes(stored.ExportToIsoWkb()))
            values = {name: feature.GetField(at) for at, name in enumerate(names)}
            yield Row(table, feature.GetFID(), values, geometry)

    def write(self, table: str, changes: Iterable[Change]) -> None:
        """Only the values that differ are written."""
        layer = checked(self._file.GetLayerByName(table))
        definition = layer.GetLayerDefn()
        for before, after in changes:
            if before and after:
                feature = checked(layer.GetFeature(after.fid))
                _fill(feature, before, after, layer.GetGeomType())
                checked(layer.SetFeature(feature))
            elif after:
                feature = ogr.Feature(definition)
                feature.SetFID(after.fid)
                _fill(feature, Row(table, after.fid, {}, QgsGeometry()), after, layer.GetGeomType())
                checked(layer.CreateFeature(feature))
            elif before:
                checked(layer.DeleteFeature(before.fid))
        checked(layer.SyncToDisk())  # its stamp, extent and count belong to the transaction


@contextmanager
def reading(path: Path) -> Iterator[StudyFile]:
    with quiet():
        file = open_to_read(path)
        try:
            run_sql(file, "BEGIN")  # all tables as of one moment
            try:
                yield StudyFile(file)
            finally:
                run_sql(file, "ROLLBACK")
        finally:
            close_dataset(file)


@contextmanager
def writing(path: Path) -> Iterator[StudyFile]:
    """No other program writes meanwhile. The lock is SQLite's, so it ends with the process."""
    if not has_content(path):
        raise RuntimeError(tr("the file is no longer there"))
    with quiet(), transaction(path) as file:
        run_sql(file, "UPDATE about SET value = value WHERE 0")  # waits for the lock
        yield StudyFile(file)


def _fill(feature: ogr.Feature, before: Row, after: Row, geometry_type: int) -> None:
    for name in {*before.values, *after.values}:
        if after[name] != before[name] and (at := feature.GetFieldIndex(name)) >= 0:
            _set_value(feature, at, after[name])
    if after.geometry is not before.geometry and geometry_type != ogr.wkbNone:
        shape = None
        if not after.geometry.isNull():
            shape = ogr.CreateGeometryFromWkb(bytes(after.geometry.asWkb()))
            shape = ogr.ForceTo(shape, geometry_type)
        feature.SetGeometry(shape)


def _set_value(feature: ogr.Feature, at: int, value: Any) -> None:
    if value is None:
        feature.SetFieldNull(at)
    elif feature.GetFieldType(at) == ogr.OFTBinary:
        feature.SetFieldBinaryFromHexString(at, value)
    else:
        feature.SetField(at, value)
