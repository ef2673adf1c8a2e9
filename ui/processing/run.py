"""One run of an algorithm: its parameters, its log and its progress."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsFeature,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...core.errors import Cancelled, InputError
from ...core.log import Log
from ...core.tables.dates import DateOrder
from ..layers.paths import file_of, same_file
from ..layers.results import ResultWriter, geopackage_options
from ..layers.sources import Source


class Run(Log):
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        super().__init__()
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self._feedback = feedback
        self._stage = (0.0, 0.0)
        self._shown = 0.0

    def info(self, message: str) -> None:
        self._feedback.pushInfo(message)

    def warn(self, message: str) -> None:
        super().warn(message)
        self._feedback.pushWarning(message)

    def stage(self, text: str, until_percent: float) -> None:
        self._feedback.setProgressText(text)
        self._stage = (self._stage[1], until_percent)
        self.progress(0)

    def progress(self, done: float) -> None:
        if self._feedback.isCanceled():
            raise Cancelled
        start, end = self._stage
        percent = start + done * (end - start)
        if percent >= self._shown + 0.5:
            self._shown = percent
            self._feedback.setProgress(percent)

    def text(self, name: str) -> str:
        return self.algorithm.parameterAsString(self.parameters, name, self.context)

    def whole_number(self, name: str) -> int:
        return self.algorithm.parameterAsInt(self.parameters, name, self.context)

    def number(self, name: str) -> float:
        return self.algorithm.parameterAsDouble(self.parameters, name, self.context)

    def choice(self, name: str) -> int:
        return self.algorithm.parameterAsEnum(self.parameters, name, self.context)

    def flag(self, name: str) -> bool:
        return self.algorithm.parameterAsBoolean(self.parameters, name, self.context)

    def date_order(self) -> DateOrder:
        return DateOrder(self.choice("DATE_ORDER"))

    def optional_source(self, name: str) -> Source | None:
        # Not by truth: an empty layer is falsy.
        value = self.parameters.get(name)
        return None if value is None or str(value) in ("", "NULL") else self.source(name)

    def source(self, name: str) -> Source:
        features = self.algorithm.parameterAsSource(self.parameters, name, self.context)
        if features is None:
            raise InputError(self.algorithm.invalidSourceError(self.parameters, name))
        layer = self.algorithm.parameterAsVectorLayer(self.parameters, name, self.context)
        role, called = name.capitalize(), features.sourceName()
        title = f"“{called}”" if name.lower() in called.lower() else f"{role} “{called}”"
        return Source(title, features, layer, self.context.transformContext())

    def input_file(self, name: str) -> Path | None:
        """The file of a parameter that is a path or a layer. No new layer is opened on it."""
        value = self._layer_or_text(name)
        if isinstance(value, QgsMapLayer):
            return file_of(value.source(), value.providerType())
        return file_of(value) if value else None

    def refuse_unsaved_edits(self, path: Path) -> None:
        project = self.context.project()
        for layer in project.mapLayers().values() if project else ():
            edited = isinstance(layer, QgsVectorLayer) and layer.isModified()
            if edited and same_file(file_of(layer.source(), layer.providerType()), path):
                raise InputError(f"“{layer.name()}” has unsaved edits. Save or discard them first.")

    def refuse_overwriting(self, destination: str, *inputs: str) -> None:
        """A destination may be another table of an input's GeoPackage, but never the input."""
        table = QgsDataSourceUri(destination[4:]) if destination.startswith("ogr:") else None
        target = Path(table.database()) if table else file_of(destination)
        for name in inputs:
            path = self.input_file(name)
            if path and same_file(path, target):
                if table and table.table().lower() != self._table_name(name).lower():
                    continue
                raise InputError(
                    f"The output would replace {target.name}, which is the input {name}. "
                    "Choose another file."
                )

    def destination(self, name: str) -> str:
        """Where a sink would write, without opening it."""
        value = self.parameters.get(name)
        return self._plain_text(getattr(value, "sink", value))

    def write_results(
        self,
        name: str,
        source: Source,
        features: Sequence[QgsFeature],
        fields: Mapping[str, type],
        results: Sequence[Sequence[Any]],
    ) -> str:
        """Opening a sink wipes an earlier result, so call this last. It cannot be cancelled."""
        inputs = source.features
        writer = ResultWriter(inputs.fields(), fields)
        is_geopackage = ".gpkg" in self.destination(name).lower()
        options = geopackage_options(features, inputs.fields()) if is_geopackage else []
        sink, output = self.algorithm.parameterAsSink(
            self.parameters,
            name,
            self.context,
            writer.fields,
            inputs.wkbType(),
            inputs.sourceCrs(),
            layerOptions=options,
        )
        if sink is None:
            raise InputError(self.algorithm.invalidSinkError(self.parameters, name))
        writer.write(sink, features, results)
        return output

    def load_when_done(self, source: str, title: str) -> None:
        details = QgsProcessingContext.LayerDetails(title, self.context.project())
        details.forceName = True
        self.context.addLayerToLoadOnCompletion(source, details)

    def style_when_loaded(
        self, output: str, title: str, style: Callable[[QgsVectorLayer], None]
    ) -> None:
        if self.context.willLoadLayerOnCompletion(output):
            details = self.context.layerToLoadOnCompletionDetails(output)
            details.name = title
            styler = _Styler(style)
            details.setPostProcessor(styler)
            # Or Python frees its half of the styler with `details`, and the layer loads plain.
            sip.transferto(styler, self.algorithm.provider())

    def _plain_text(self, value: object) -> str:
        if isinstance(value, QgsProperty):
            return value.valueAsString(self.context.expressionContext())[0]
        return str(value) if value else ""

    def _layer_or_text(self, name: str) -> QgsMapLayer | str:
        value = self.parameters.get(name)
        if isinstance(value, QgsMapLayer):
            return value
        text = self._plain_text(getattr(value, "source", value))
        layer = QgsProcessingUtils.mapLayerFromString(text, self.context, False)
        return text if layer is None else layer

    def _table_name(self, name: str) -> str:
        value = self._layer_or_text(name)
        if not isinstance(value, QgsVectorLayer):
            return ""
        named = QgsProviderRegistry.instance().decodeUri("ogr", value.source()).get("layerName")
        first = next(iter(value.dataProvider().subLayers()), "!!::!!")
        return named or first.split("!!::!!")[1]


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Callable[[QgsVectorLayer], None]) -> None:
        super().__init__()
        self._style = style

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._style(layer)
