"""An output that is a layer: in memory, a file, or a table of a GeoPackage or database."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...core.errors import InputError
from ...core.language import tr
from ..layers.aliases import set_aliases, without_aliases
from ..layers.result_tables import count_rows
from ..layers.results import CsvLayer, NotStored, OutputLayer
from .outputs.checks import refuse_to_replace
from .outputs.place import place_of
from .run import Run

Style = Callable[[QgsVectorLayer], None]


class Destination:
    """A sink parameter. `inputs` is for a Run made by hand: an Algorithm checks all its own."""

    def __init__(self, run: Run, name: str, inputs: Sequence[str] = ()) -> None:
        self._run, self._name, self._place = run, name, place_of(run, name)
        value = run.parameters.get(name)
        self._definition = value if isinstance(value, QgsProcessingOutputLayerDefinition) else None
        self._is_geopackage = str(self._place.file).lower().endswith(".gpkg")
        refuse_to_replace(run, self._place, inputs)

    def write(self, layer: OutputLayer, title: str, style: Style | None = None) -> str:
        """Returns the output's path or id. If QGIS loads it, it has this title and style."""
        run, place = self._run, self._place
        is_geopackage = self._is_geopackage
        options = layer.geopackage_options() if is_geopackage else []
        if str(place.file or place.text).lower().endswith(".csv"):
            layer = CsvLayer(layer)
        try:
            if place.file and not place.appends and (is_geopackage or not place.table):
                output = self._write_draft(place.file, layer, options)
            else:
                if not place.is_temporary:
                    run.stop_cancelling()  # opening the sink changes what was there
                output = self._fill(run.parameters.get(self._name), layer, options)
        except QgsProcessingException as error:
            message = tr(
                "{path} could not be written. Check that its folder can be written and has room, "
                "that it is not open elsewhere, and that its format can hold every field. "
                "({reason})"
            )
            raise InputError(message.format(path=place.file or title, reason=error)) from None
        if run.context.willLoadLayerOnCompletion(output):
            details = run.context.layerToLoadOnCompletionDetails(output)
            details.name = title
            styler = _Styler(layer.results, style)
            details.setPostProcessor(styler)
            # Or Python frees its half of the styler with `details`, and the layer loads plain.
            sip.transferto(styler, run.algorithm.provider())
        return output

    def _write_draft(self, path: Path, layer: OutputLayer, options: list[str]) -> str:
        table, column = self._place.table, self._place.geometry_column
        if column and layer.fields.lookupField(column) < 0:
            options = [f"GEOMETRY_NAME={column}", *options]
        with self._run.staging.draft(path, table) as draft:
            target = QgsProcessingOutputLayerDefinition(str(draft))
            if self._definition is not None:
                target.createOptions = self._definition.createOptions
            if self._is_geopackage and self._fill_at_once(draft, target, layer, options):
                written = draft
            else:
                written = Path(self._fill(target, layer, options).partition("|")[0])
            if not written.exists():
                raise QgsProcessingException(tr("this format needs shapes"))
            # The rows are committed as the sink closes, and QGIS says nothing if that fails.
            if written.suffix.lower() in (".gpkg", ".sqlite") and count_rows(written) != layer.size:
                raise QgsProcessingException(tr("some rows were not stored"))
        output = f"{path}|layername={table}" if table else str(path.with_name(written.name))
        if self._definition is not None and self._definition.destinationProject is not None:
            project = self._definition.destinationProject
            details = QgsProcessingContext.LayerDetails(path.stem, project, self._name)
            self._run.context.addLayerToLoadOnCompletion(output, details)
        return output

    def _fill_at_once(
        self, draft: Path, target: object, layer: OutputLayer, options: list[str]
    ) -> bool:
        """QGIS makes the table, so that it is the same whichever way it is filled."""
        if not layer.has_stored_rows():
            return False
        self._fill(target, layer, options, empty=True)
        try:
            return layer.fill(draft, self._run.progress)
        except RuntimeError as error:
            raise QgsProcessingException(str(error)) from None

    def _fill(
        self, target: object, layer: OutputLayer, options: list[str], *, empty: bool = False
    ) -> str:
        run = self._run
        sink, output = run.algorithm.parameterAsSink(
            {**run.parameters, self._name: target},
            self._name,
            run.context,
            layer.fields if self._is_geopackage else without_aliases(layer.fields),
            layer.wkb_type,
            layer.crs,
            layerOptions=options,
        )
        if sink is None:
            raise InputError(run.algorithm.invalidSinkError(run.parameters, self._name))
        try:
            if not empty:
                layer.write(sink, run.progress)
        except NotStored as error:
            raise QgsProcessingException(str(error)) from None
        finally:
            sip.delete(sink)  # closes the file now, even while an error holds on to the sink
        return output


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, results: Sequence[str], style: Style | None) -> None:
        super().__init__()
        self._results, self._style = results, style

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        set_aliases(layer, self._results)
        if self._style is not None:
            self._style(layer)
