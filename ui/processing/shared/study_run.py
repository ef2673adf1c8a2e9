"""Reading a traffic study's inputs and writing its results."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsWkbTypes

from ....core.errors import InputError
from ....core.flow.density.stretches import STRETCHES_LAYOUT
from ....core.flow.events import EVENTS_LAYOUT, Events, read_events
from ....core.flow.pages import TrafficStudyPage
from ....core.flow.shapes import Rows, Shapes
from ....core.flow.vehicles import (
    PHOTOS_LAYOUT,
    VEHICLES_LAYOUT,
    Photos,
    StudyVehicles,
    read_photos,
    read_vehicles,
)
from ....core.language import tr
from ....core.log import Log
from ....core.roads.attributes import found_columns
from ....core.tables.table import Layout, Table
from ...layers.results import OutputLayer
from ...layers.sources import read_table
from ...layers.styles.flow import round_figures
from ...layers.topics.shapes import LINES, POLYGONS, read_points, read_shapes, rows_layer
from ..base import LINE, POINT, POLYGON
from ..destination import Destination, Style
from ..file_destination import FileDestination
from ..outputs.place import place_of
from ..run import Run
from .vehicle_parameters import given_vehicle_columns

_WKB_TYPES = {
    POINT: QgsWkbTypes.Type.Point,
    LINE: QgsWkbTypes.Type.LineString,
    POLYGON: QgsWkbTypes.Type.MultiPolygon,
}


class StudyRun:
    """Results are held until `finish`, so that bad input leaves every earlier one as it was."""

    def __init__(self, run: Run) -> None:
        self._run = run
        kinds = {each.name(): each.type() for each in run.algorithm.parameterDefinitions()}
        inputs = [name for name in kinds if kinds[name] == "source" and run.is_given(name)]
        self._sources = {name: run.table(name) for name in inputs}
        sinks = [name for name in kinds if kinds[name] == "sink" and run.is_given(name)]
        self._destinations = {name: Destination(run, name) for name in sinks}
        self._page = FileDestination(run, "HTML") if run.is_given("HTML") else None
        self._results: dict[str, tuple[OutputLayer, Style]] = {}
        run.stage(tr("Reading"), 25)

    def wants(self, name: str) -> bool:
        return name in self._destinations

    def number(self, name: str, otherwise: float = 0) -> float:
        return self._run.number(name) if self._run.is_given(name) else otherwise

    def table(self, name: str, layout: Layout) -> Table:
        return read_table(self._sources[name], layout, self._run, positions=True)

    def whole_table(self, name: str, layout: Layout) -> Table:
        """With every column, not only the layout's."""
        source, quiet = self._sources[name], Log()
        header = tuple(filter(None, read_table(source, layout, quiet).header))
        return read_table(source, Layout((*layout.columns, *header), layout.marks), self._run)

    def shapes(self, name: str, layout: Layout, *fields: str) -> Shapes:
        """A required layer of lines or polygons, with more fields than the layout's."""
        kind = (
            LINES if LINE in self._run.algorithm.parameterDefinition(name).dataTypes() else POLYGONS
        )
        layout = Layout((*layout.columns, *filter(None, fields)), layout.marks)
        return read_shapes(self._run.source(name), layout, kind, self._run)

    def lines(self, name: str, layout: Layout) -> Shapes | None:
        source = self._sources.get(name)
        return read_shapes(source, layout, LINES, self._run) if source else None

    def areas(self, name: str, layout: Layout) -> Shapes | None:
        """Polygons, or a table without them."""
        source = self._sources.get(name)
        return read_shapes(source, layout, POLYGONS, self._run, or_table=True) if source else None

    def vehicles(self) -> tuple[StudyVehicles, Photos]:
        run = self._run
        columns = given_vehicle_columns(run)
        layout = Layout((*VEHICLES_LAYOUT.columns, *filter(None, [columns.veh_class])), ())
        vehicles = read_vehicles(read_points(run.source("VEHICLES"), layout, run), run, columns)
        photos = self.areas("PHOTOS", PHOTOS_LAYOUT)
        return vehicles, read_photos(photos, vehicles, run.date_order(), run)

    def stretches(self, id_field: str = "") -> Shapes:
        unasked = found_columns(self._run.source("STRETCHES").features.fields().names())
        return self.shapes("STRETCHES", STRETCHES_LAYOUT, id_field, *unasked)

    def events(self, kinds: tuple[str, ...]) -> Events:
        table = self.table("EVENTS", EVENTS_LAYOUT)
        return read_events(table, kinds, self._run.date_order(), self._run)

    def keep(self, name: str, rows: Rows, like: str = "", style: Style = round_figures) -> None:
        """The rows' shapes are written in the CRS of the input `like`."""
        if self.wants(name):
            kind = self._run.algorithm.parameterDefinition(name).dataType()
            wkb_type = _WKB_TYPES.get(kind, QgsWkbTypes.Type.NoGeometry)
            self.keep_layer(name, rows_layer(rows, wkb_type, self._sources.get(like)), style)

    def keep_layer(self, name: str, layer: OutputLayer, style: Style = round_figures) -> None:
        self._results[name] = layer, style

    def finish(self, page: Callable[[], TrafficStudyPage]) -> dict[str, Any]:
        run, outputs = self._run, {}
        for name, (layer, _) in self._results.items():
            is_table = layer.wkb_type == QgsWkbTypes.Type.NoGeometry
            if is_table and place_of(run, name).text.lower().endswith(".shp"):
                message = tr("{name} has no shapes here. Save it as a GeoPackage or CSV file.")
                raise InputError(message.format(name=name))
        run.stage(tr("Drawing the charts"), 85)
        text = page().finished(run.warnings) if self._page else ""
        run.stage(tr("Writing"), 100)
        for name, (layer, style) in self._results.items():
            title = run.algorithm.parameterDefinition(name).description()
            outputs[name] = self._destinations[name].write(layer, title, style)
        if self._page:
            outputs["HTML"] = self._page.write_text(text)
        return outputs
