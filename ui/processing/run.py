"""One run of an algorithm: its parameters, its log and its progress."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
)

from ...core.errors import Cancelled, InputError
from ...core.language import tr
from ...core.log import Listing, Log
from ...core.tables.dates import DateOrder
from ..layers.paths import file_of, is_text_file
from ..layers.sources import Source, TextFile, each_feature
from ..layers.storage import Storage, storage_at, storage_of, unsaved_edits, with_provider
from .outputs.staging import Staging

if TYPE_CHECKING:
    from ...core.photos.flight_log import PhotoClock


class Run(Log):
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        unsaved: list[tuple[str, Storage]] | None = None,
    ) -> None:
        """`unsaved` is the project's `unsaved_edits`, which a worker thread may not read itself."""
        super().__init__()
        self._unsaved = unsaved_edits(context.project()) if unsaved is None else unsaved
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self._feedback = feedback
        self._stage = (0.0, 0.0)
        self._shown = 0.0
        self._can_cancel = True
        self.staging = Staging(lambda: self.progress(0))

    def info(self, message: str) -> None:
        self._feedback.pushInfo(message)

    def warn(self, message: str) -> None:
        """A feedback written in Python is handed the `Listing` itself, with its features."""
        super().warn(message)
        self._feedback.pushWarning(message.with_size() if isinstance(message, Listing) else message)

    def stage(self, text: str, until_percent: float) -> None:
        self._feedback.setProgressText(text)
        self._stage = (self._stage[1], until_percent)
        self.progress(0)

    def progress(self, done: float) -> None:
        if self._can_cancel and self._feedback.isCanceled():
            raise Cancelled
        start, end = self._stage
        percent = start + done * (end - start)
        if percent >= self._shown + 0.5:
            self._shown = percent
            self._feedback.setProgress(percent)

    def stop_cancelling(self) -> None:
        """Once an output is written in its place, the others must follow, to match it."""
        self._can_cancel = False

    def is_given(self, name: str) -> bool:
        # Not by truth: an empty layer is falsy.
        value = self.parameters.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            return bool(self.plain_text(value.sink))  # batch mode wraps a blank cell in one
        return value is not None and str(value) not in ("", "NULL")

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

    def clock(self) -> PhotoClock:
        from ...core.photos.clock import read_zone
        from ...core.photos.flight_log import PhotoClock

        return PhotoClock(read_zone(self.text("TIME_ZONE")), self.flag("UTC"), self.date_order())

    def optional_table(self, name: str) -> Source | TextFile | None:
        return self.table(name) if self.is_given(name) else None

    def table(self, name: str) -> Source | TextFile:
        try:
            return self.source(name)
        except InputError:
            path = self.input_file(name)
            if path is None or not is_text_file(path):
                raise
            return TextFile(self._title(name, path.stem), path)

    def source(self, name: str) -> Source:
        features = self.algorithm.parameterAsSource(self.parameters, name, self.context)
        if features is None:
            raise InputError(self.algorithm.invalidSourceError(self.parameters, name))
        layer = self.algorithm.parameterAsVectorLayer(self.parameters, name, self.context)
        title = self._title(name, features.sourceName())
        whole = self.layer_or_text(name) if layer is None else layer
        layer_id = "" if isinstance(whole, str) else whole.id()
        return Source(title, features, layer, self.context.transformContext(), layer_id=layer_id)

    def whole_source(self, name: str) -> Source:
        """The whole layer, of which a selection, filter or limit only marks what is `written`."""
        given, some = self.parameters.get(name), self.source(name)
        if not isinstance(given, QgsProcessingFeatureSourceDefinition):
            return some
        unselected = Run(self.algorithm, {name: given.source}, self.context, self._feedback, [])
        whole = unselected.source(name)
        written = {each.id() for each in each_feature(some, Log(), geometry=False, only=[])}
        if len(written) != whole.features.featureCount():
            message = tr("All of {name} is used, and its {count:,} chosen features are written.")
            self.info(message.format(name=whole.name, count=len(written)))
            whole.written = written
        return whole

    def input_file(self, name: str) -> Path | None:
        """The file of a parameter that is a path or a layer. No new layer is opened on it."""
        return next(iter(self.input_files(name)), None)

    def input_files(self, name: str) -> list[Path]:
        return [
            file_of(x.source(), x.providerType()) if isinstance(x, QgsMapLayer) else file_of(x)
            for x in self._inputs(name)
        ]

    def input_storages(self, name: str) -> list[Storage]:
        """Where a parameter's layers or files are kept. No new layer is opened on them."""
        return [
            storage_of(x)
            if isinstance(x, QgsMapLayer)
            else storage_at(*with_provider(x) or ("ogr", x))
            for x in self._inputs(name)
        ]

    def opened_storage(self, name: str) -> Storage | None:
        """Opens the layer, to learn which table of its file it is."""
        layer = self.layer_or_text(name)
        if isinstance(layer, str):
            layer = QgsProcessingUtils.mapLayerFromString(layer, self.context)
        return None if layer is None else storage_of(layer)

    def refuse_unsaved_edits(self, path: Path | Storage) -> None:
        storage = path if isinstance(path, Storage) else Storage(path)
        for name, edited in self._unsaved:
            if storage.overlaps(edited):
                message = tr("“{name}” has unsaved edits. Save or discard them first.")
                raise InputError(message.format(name=name))

    def load_when_done(self, source: str, title: str) -> None:
        details = QgsProcessingContext.LayerDetails(title, self.context.project())
        details.forceName = True
        self.context.addLayerToLoadOnCompletion(source, details)

    def plain_text(self, value: object) -> str:
        if isinstance(value, QgsProperty):
            return value.valueAsString(self.context.expressionContext())[0]
        return str(value) if value else ""

    def layer_or_text(self, name: str) -> QgsMapLayer | str:
        return self._layer_or_text(self.parameters.get(name))

    def _inputs(self, name: str) -> list[QgsMapLayer | str]:
        given = self.parameters.get(name)
        values = map(self._layer_or_text, given if isinstance(given, list) else [given])
        return [each for each in values if isinstance(each, QgsMapLayer) or each]

    def _layer_or_text(self, value: object) -> QgsMapLayer | str:
        if isinstance(value, QgsMapLayer):
            return value
        text = self.plain_text(getattr(value, "source", value))
        layer = QgsProcessingUtils.mapLayerFromString(text, self.context, False)
        return text if layer is None else layer

    def _title(self, name: str, layer: str) -> str:
        """What messages call an input: its name, and its role if the name does not show it."""
        role = self.algorithm.parameterDefinition(name).description()
        is_shown = any(each.lower() in layer.lower() for each in (name, role))
        return f"“{layer}”" if is_shown else f"{role} “{layer}”"
