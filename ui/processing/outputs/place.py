"""What the value of an output parameter points at."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsVectorFileWriter,
)

from ...layers.paths import file_of
from ...layers.storage import Storage, storage_at, with_provider

if TYPE_CHECKING:
    from ..run import Run


@dataclass(frozen=True)
class OutputPlace:
    """A whole `file`, or one `table` of it. Memory and database servers have no file."""

    text: str
    file: Path | None = None
    table: str = ""
    geometry_column: str = ""
    appends: bool = False

    @property
    def is_temporary(self) -> bool:
        return self.text in ("", QgsProcessing.TEMPORARY_OUTPUT) or self.text.startswith("memory:")

    @property
    def storage(self) -> Storage:
        named = with_provider(self.text)
        return storage_at(*named) if named else Storage(self.file, self.table)


def place_of(run: Run, name: str) -> OutputPlace:
    value, parameter = run.parameters.get(name), run.algorithm.parameterDefinition(name)
    text = run.plain_text(getattr(value, "sink", value))
    appends = isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping()
    if named := with_provider(text):
        storage, column = storage_at(*named), QgsDataSourceUri(named[1]).geometryColumn()
        return OutputPlace(text, storage.file, storage.table, column, appends)
    if OutputPlace(text).is_temporary or re.match(r"\w{3,}:|/vsi", text):
        return OutputPlace(text, appends=appends)
    if appends:
        return OutputPlace(text, file_of(text), text.partition("|layername=")[2], appends=True)
    path = Path(text)
    has_format = path.suffix and QgsVectorFileWriter.driverForExtension(path.suffix)
    if parameter.type() == "sink" and not has_format:
        path = Path(f"{path}.{parameter.defaultFileExtension()}")
    return OutputPlace(text, path)
