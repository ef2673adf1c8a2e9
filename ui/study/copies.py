"""Copying an input layer on a worker thread. A copy is whole or not there."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

from qgis.core import QgsVectorFileWriter, QgsVectorLayer
from qgis.PyQt import sip

from ...core._gdal import close_dataset
from ...core._geopackage import open_to_read, quiet, run_sql
from ...core.files import drafted, writing
from ...core.log import Log
from ..layers.detached import detached_table
from ..layers.paths import file_of
from ..layers.results import ResultLayer
from ..layers.sources import Source, TextFile, each_feature


def copy_of(layer: QgsVectorLayer, *, whole_file: bool) -> tuple[str, Callable[[Path, Log], None]]:
    """The copy's file ending, and the work that writes it. `whole_file` is for a GeoPackage."""
    if whole_file:
        return ".gpkg", partial(_copy_tables, file_of(layer.source()))
    source = detached_table(layer)
    if isinstance(source, TextFile):
        return source.path.suffix, partial(_copy_file, source.path)
    return ".gpkg", partial(_copy_features, source)


def _copy_file(file: Path, copy: Path, _: Log) -> None:
    with drafted(copy) as draft:
        shutil.copyfile(file, draft)


def _copy_tables(file: Path, copy: Path, _: Log) -> None:
    """Not byte for byte: while QGIS has the file open, its last changes are in a file beside it."""
    with writing(copy, RuntimeError), drafted(copy) as draft, quiet():
        source, name = open_to_read(file), str(draft).replace("'", "''")
        try:
            run_sql(source, f"VACUUM INTO '{name}'")
        finally:
            close_dataset(source)


def _copy_features(source: Source, copy: Path, log: Log) -> None:
    features = list(each_feature(source, log, geometry=True))
    content = ResultLayer(source.features, features, {}, [()] * len(features))
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerOptions = "GPKG", content.geopackage_options()
    with drafted(copy) as draft:
        writer = QgsVectorFileWriter.create(
            str(draft), content.fields, content.wkb_type, content.crs, source.transforms, options
        )
        try:
            if writer.hasError():
                raise OSError(writer.errorMessage())
            content.write(writer, log.progress)
        finally:
            sip.delete(writer)
