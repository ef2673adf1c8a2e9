"""Writing an output layer so that no input, and no earlier result, is lost."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from qgis.core import (
    QgsDataSourceUri,
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...core.errors import InputError
from ..layers.paths import SIDE_FILES, file_of, replaces, same_file, table_of
from ..layers.results import OutputLayer
from .run import Run

Style = Callable[[QgsVectorLayer], None]


class Destination:
    """A sink parameter. Make it once the inputs are open, and it refuses to replace any of them."""

    def __init__(self, run: Run, name: str, inputs: Sequence[str]) -> None:
        self._run, self._name = run, name
        value = run.parameters.get(name)
        self._definition = value if isinstance(value, QgsProcessingOutputLayerDefinition) else None
        self._text = run.plain_text(getattr(value, "sink", value))
        self._file = self._plain_file()
        if self._file and "|" in self._file.name:
            raise InputError("To write a table into a GeoPackage, choose Save to GeoPackage.")
        for each in inputs:
            if self._would_replace(each):
                raise InputError(f"The output would replace the input {each}. Choose another file.")

    def write(self, layer: OutputLayer, title: str, style: Style | None = None) -> str:
        """Returns the output's path or id. If QGIS loads it, it has this title and style."""
        run = self._run
        try:
            if self._file is None:
                # Opening the sink wipes what was there, so from here on there is no cancelling.
                output = self._fill(run.parameters.get(self._name), layer, lambda _: None)
            else:
                output = self._write_file(self._file, layer)
        except (QgsProcessingException, OSError) as error:
            raise InputError(
                f"{self._text} could not be written. Check that its folder can be written, that "
                f"it is not open elsewhere, and that its format can hold every field. ({error})"
            ) from None
        run.stop_cancelling()
        if run.context.willLoadLayerOnCompletion(output):
            details = run.context.layerToLoadOnCompletionDetails(output)
            details.name = title
            if style is not None:
                styler = _Styler(style)
                details.setPostProcessor(styler)
                # Or Python frees its half of the styler with `details`, and the layer loads plain.
                sip.transferto(styler, run.algorithm.provider())
        return output

    def _plain_file(self) -> Path | None:
        """The file that is written whole. None for memory, a database table, or appending."""
        named = self._text not in ("", QgsProcessing.TEMPORARY_OUTPUT)
        appends = self._definition is not None and self._definition.useRemapping()
        if not named or appends or re.match(r"\w{3,}:|/vsi", self._text):
            return None
        path = Path(self._text)
        if path.suffix and QgsVectorFileWriter.driverForExtension(path.suffix):
            return path
        default = self._run.algorithm.parameterDefinition(self._name).defaultFileExtension()
        return Path(f"{path}.{default}")

    def _would_replace(self, name: str) -> bool:
        """Another table of an input layer's GeoPackage is fine."""
        path = self._run.input_file(name)
        if path is None:
            return False
        if not self._text.startswith("ogr:"):
            return replaces(self._file or file_of(self._text), path)
        target, layer = QgsDataSourceUri(self._text[4:]), self._run.layer_or_text(name)
        is_features = self._run.algorithm.parameterDefinition(name).type() == "source"
        elsewhere = is_features and table_of(layer).lower() != target.table().lower()
        return same_file(path, Path(target.database())) and not elsewhere

    def _write_file(self, path: Path, layer: OutputLayer) -> str:
        """Written beside its place and then moved there, so that a failure costs nothing."""
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".aadt") as folder:
            draft = QgsProcessingOutputLayerDefinition(str(Path(folder, path.name)))
            if self._definition is not None:
                draft.createOptions = self._definition.createOptions
            written = Path(self._fill(draft, layer, self._run.progress))
            # The main file first: if it is locked, nothing of the earlier result has been touched.
            path = written.replace(path.with_name(written.name))
            for suffix in SIDE_FILES.get(path.suffix.lower(), ()):
                path.with_suffix(suffix).unlink(missing_ok=True)
            for file in Path(folder).iterdir():
                file.replace(path.with_name(file.name))
        if self._definition is not None and self._definition.destinationProject is not None:
            project = self._definition.destinationProject
            details = QgsProcessingContext.LayerDetails(path.stem, project, self._name)
            self._run.context.addLayerToLoadOnCompletion(str(path), details)
        return str(path)

    def _fill(self, target: object, layer: OutputLayer, progress: Callable[[float], None]) -> str:
        run = self._run
        is_geopackage = ".gpkg" in str(self._file or self._text).lower()
        sink, output = run.algorithm.parameterAsSink(
            {**run.parameters, self._name: target},
            self._name,
            run.context,
            layer.fields,
            layer.wkb_type,
            layer.crs,
            layerOptions=layer.geopackage_options() if is_geopackage else [],
        )
        if sink is None:
            raise InputError(run.algorithm.invalidSinkError(run.parameters, self._name))
        try:
            layer.write(sink, progress)
        finally:
            sip.delete(sink)  # closes the file now, even while an error holds on to the sink
        return output


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style = style

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._style(layer)
