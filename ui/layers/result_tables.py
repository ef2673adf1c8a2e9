"""Results that go into one table of a GeoPackage, beside whatever else it holds."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from osgeo import ogr

from ...core._gdal import close_dataset
from ...core._geopackage import (
    checked,
    drop_table,
    has_content,
    open_to_read,
    quiet,
    read_about,
    transaction,
)
from ...core.files import drafted, writing

_MARK = "A result of Aerial AADT"


def is_stored_work(path: Path, table: str = "") -> bool:
    """Whether this is one of the plugin's own GeoPackages, or a table that belongs to one."""
    if not read_about(path).get("format", "").startswith("aerial_aadt"):
        return False
    if not table:
        return True
    file = open_to_read(path)
    layer = file.GetLayerByName(table)
    return layer is not None and layer.GetMetadataItem("DESCRIPTION") != _MARK


def count_rows(path: Path) -> int:
    """The rows of a draft's one table, or -1 if it cannot be read."""
    try:
        file = open_to_read(path)
        with quiet():
            return checked(file.GetLayer(0)).GetFeatureCount()
    except RuntimeError:
        return -1


@contextmanager
def replacing_tables(
    path: Path, drafts: Mapping[str, Path], check_cancelled: Callable[[], None]
) -> Iterator[None]:
    """Copies each draft to its table, in one transaction that the end of the block commits."""
    with writing(path, RuntimeError), quiet(), ExitStack() as stack:
        target = path if has_content(path) else stack.enter_context(drafted(path))
        file = stack.enter_context(transaction(target))
        for table, draft in drafts.items():
            source = open_to_read(draft)
            try:
                _copy(source.GetLayer(0), file, table, check_cancelled)
            finally:
                close_dataset(source)
        yield


def _copy(
    source: ogr.Layer, file: ogr.DataSource, table: str, check_cancelled: Callable[[], None]
) -> None:
    drop_table(file, table)
    options = [f"DESCRIPTION={_MARK}", f"FID={source.GetFIDColumn()}"]
    if source.GetGeometryColumn():
        options.append(f"GEOMETRY_NAME={source.GetGeometryColumn()}")
    layer = checked(file.CreateLayer(table, source.GetSpatialRef(), source.GetGeomType(), options))
    for field in source.schema:
        checked(layer.CreateField(field))
    definition = layer.GetLayerDefn()
    for row, feature in enumerate(source):
        if row % 1000 == 0:
            check_cancelled()
        copy = ogr.Feature(definition)
        copy.SetFrom(feature)
        copy.SetFID(feature.GetFID())
        checked(layer.CreateFeature(copy))
    checked(layer.SyncToDisk())
