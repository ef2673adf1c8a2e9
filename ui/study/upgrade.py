"""Bringing a study of an earlier format up to date, in one transaction."""

from __future__ import annotations

from itertools import count
from pathlib import Path

from osgeo import ogr
from qgis.core import QgsProject, QgsVectorLayer

from ...core._geopackage import (
    add_field,
    checked,
    quiet,
    read_about,
    read_tables,
    run_sql,
    transaction,
)
from ...core.errors import InputError
from ...core.language import tr
from ..layers.paths import file_of, same_file
from .photo_paths import stored_path
from .schema import STUDY, TABLES

_NEW_IN_2 = {"stretches": ("cnt_state", "cnt_part", "false_km"), "photos": ("false_km",)}
_VERSION = "SELECT value FROM about WHERE key = 'format_version'"
_FILL_2 = (
    "UPDATE stretches SET cnt_state = 'done'",
    "UPDATE photos SET false_km = "
    "(SELECT CAST(value AS REAL) FROM settings WHERE key = 'false_km:' || photos.photo)",
    "DELETE FROM settings WHERE key IN (SELECT 'false_km:' || photo FROM photos)",
    "UPDATE about SET value = '2' WHERE key = 'format_version'",
)


def bring_up_to_date(path: Path, project: QgsProject) -> None:
    """Refuses another kind of file, or a newer format, before anything opens it for writing."""
    read_tables(path, STUDY, {})
    if int(read_about(path)["format_version"]) == STUDY.version:
        return
    layers = [
        layer
        for layer in project.mapLayers().values()
        if isinstance(layer, QgsVectorLayer) and layer.providerType() == "ogr"
        if same_file(file_of(layer.source()), path)
    ]
    if any(layer.isEditable() for layer in layers):
        message = tr("{name} must be upgraded. Stop editing its layers, and open it again.")
        raise InputError(message.format(name=path.name))
    try:
        with quiet(), transaction(path) as file:
            if run_sql(file, _VERSION) == [("1",)]:  # unless another QGIS was quicker
                _from_1_to_2(file, path)
    except RuntimeError as error:
        message = tr(
            "{name} is from an earlier Aerial AADT, and could not be upgraded ({reason}). It was "
            "left as it is. If it is read-only, open a copy that you can write to."
        )
        reason = str(error).splitlines()[-1].strip()  # after the statement that failed
        raise InputError(message.format(name=path.name, reason=reason)) from None
    for layer in layers:
        layer.dataProvider().reloadData()
        layer.updateFields()


def _from_1_to_2(file: ogr.DataSource, path: Path) -> None:
    for table, names in _NEW_IN_2.items():
        layer = file.GetLayerByName(table)
        if layer is None:
            raise RuntimeError(tr("the table {table} is missing").format(table=table))
        for name in names:
            _set_aside(layer, name)
            add_field(layer, name, TABLES[table][1][name])
    for statement in _FILL_2:
        run_sql(file, statement)
    photos = file.GetLayerByName("photos")
    for photo in list(photos):
        for name in ("source", "raster"):
            if photo[name] and Path(photo[name]).is_absolute() and Path(photo[name]).is_file():
                photo[name] = stored_path(Path(photo[name]), path)
                checked(photos.SetFeature(photo))


def _set_aside(layer: ogr.Layer, name: str) -> None:
    """A user's own field of this name keeps its values, as NAME_1."""
    taken = [field.GetName().lower() for field in layer.schema]
    if name in taken:
        free = next(f"{name}_{n}" for n in count(1) if f"{name}_{n}" not in taken)
        renamed = ogr.FieldDefn(free, ogr.OFTString)
        checked(layer.AlterFieldDefn(taken.index(name), renamed, ogr.ALTER_NAME_FLAG))
