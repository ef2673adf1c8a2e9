"""Reading a table's columns through GDAL's Arrow stream."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import ogr
from qgis.core import QgsProviderRegistry, QgsVectorLayer

from ....core._gdal import close_dataset
from ....core._geopackage import checked, open_to_read, quiet
from ....core.log import Log
from ....core.tables.table import column_key
from ..paths import file_of, table_of

_PLAIN_TYPES = (ogr.OFTInteger, ogr.OFTInteger64, ogr.OFTReal, ogr.OFTString)
_ROWS_AT_ONCE = 50_000


@dataclass
class StoredTable:
    """`key` names the column of the feature `ids`. A shape is WKB, or None."""

    path: Path
    name: str
    key: str
    ids: list[int]
    columns: dict[str, list[Any]]
    shapes: list[bytes | None]


def read_stored(
    layer: QgsVectorLayer | None, wanted: Sequence[str], log: Log
) -> StoredTable | None:
    """None unless the layer shows one table just as it is stored, and GDAL is 3.6 or later."""
    if layer is None or not _is_as_stored(layer) or not hasattr(ogr.Layer, "GetArrowStream"):
        return None
    path, name = file_of(layer.source()), table_of(layer)
    try:
        file = open_to_read(path)
        try:
            with quiet():
                table = _read(path, checked(file.GetLayerByName(name)), layer, wanted, log)
        finally:
            close_dataset(file)
    except (RuntimeError, ImportError):  # QGIS's own reader then tries, and says what is wrong
        return None
    return table if table and len(table.ids) == layer.featureCount() else None


def _is_as_stored(layer: QgsVectorLayer) -> bool:
    if layer.providerType() != "ogr" or layer.storageType() != "GPKG":
        return False
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    return (
        {key for key, value in parts.items() if value} <= {"path", "layerName"}
        and not layer.subsetString()
        and not layer.isEditable()
        and layer.dataProvider().encoding().upper() == "UTF-8"
    )


def _read(
    path: Path, stored: ogr.Layer, layer: QgsVectorLayer, wanted: Sequence[str], log: Log
) -> StoredTable | None:
    key, keys = stored.GetFIDColumn(), set(map(column_key, wanted))
    names = [field.GetName() for field in stored.schema]
    fields = [field for field in stored.schema if column_key(field.GetName()) in keys]
    if [key, *names] != layer.fields().names() or any(
        field.GetType() not in _PLAIN_TYPES or field.GetSubType() for field in fields
    ):
        return None
    columns: dict[str, list[Any]] = {field.GetName(): [] for field in fields}
    stored.SetIgnoredFields([name for name in names if name not in columns])
    table = StoredTable(path, stored.GetName(), key, [], columns, [])
    shape, size = stored.GetGeometryColumn(), max(layer.featureCount(), 1)
    for batch in stored.GetArrowStreamAsNumPy([f"MAX_FEATURES_IN_BATCH={_ROWS_AT_ONCE}"]):
        log.progress(min(len(table.ids) / size, 1))
        table.ids += batch[key].tolist()
        table.shapes += [None if each is None else bytes(each) for each in batch[shape].tolist()]
        for name, values in columns.items():
            values += _plain(batch[name])
    if column_key(key) in keys:
        columns[key] = table.ids
    return table


def _plain(values: np.ndarray) -> list[Any]:
    """With None for NULL."""
    if values.dtype.kind in "iuf":
        return list(values.tolist())
    listed = values.tolist()
    texts = {each: each.decode(errors="replace") for each in set(listed) if type(each) is bytes}
    return [texts.get(each, each) for each in listed]
