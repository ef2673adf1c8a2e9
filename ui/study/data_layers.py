"""Putting a study's inputs and results on the map, under its marks and over its photos."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsDataProvider,
    QgsLineSymbol,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..layers.paths import file_of
from .project_layers import expand
from .store import Study

_PLAIN_ROAD = {"color": "#777777"}


def add_result_layer(study: Study, layer: QgsVectorLayer) -> QgsVectorLayer:
    """Right under the marks, so that the newest result covers the others."""
    project = QgsProject.instance()
    marks = project.layerTreeRoot().findLayer(study.layers["photos"].id())
    group = marks.parent()
    place = group.children().index(marks) + 1
    expand(group.insertLayer(place, project.addMapLayer(layer, False)))
    return layer


def add_input_layer(study: Study, layer: QgsVectorLayer) -> QgsVectorLayer:
    project = QgsProject.instance()
    group = project.layerTreeRoot().findLayer(study.layers["photos"].id()).parent()
    is_lines = layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
    if is_lines and layer.renderer().type() == "singleSymbol":
        layer.renderer().setSymbol(QgsLineSymbol.createSimple(_PLAIN_ROAD))
    node = group.addLayer(project.addMapLayer(layer, False))
    # Counties or parcels would hide the photo.
    node.setItemVisibilityChecked(layer.geometryType() != QgsWkbTypes.GeometryType.PolygonGeometry)
    return layer


def where_the_marks_are(remembered: Path) -> Path:
    """QGIS keeps its layers' paths relative when a job is moved or copied, but not a plugin's."""
    layers = (x for x in QgsProject.instance().mapLayers().values() if x.providerType() == "ogr")
    sources = (x.source() for x in layers if x.isValid() and x.source().endswith("=photos"))
    files = [file for file in map(file_of, sources) if file.name == remembered.name]
    return remembered if remembered in files or not files else files[0]


def fold_marks(study: Study) -> None:
    """Their legends would push a result's out of sight."""
    root = QgsProject.instance().layerTreeRoot()
    for layer in study.layers.values():
        if node := root.findLayer(layer.id()):
            node.setExpanded(False)


def repoint(layer: QgsVectorLayer, source: str) -> None:
    """The layer keeps its id, name and style, and reads the table's fields and rows anew."""
    layer.dataProvider().reloadData()  # QGIS's open files remember the table that was replaced
    layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
    layer.removeSelection()
    layer.triggerRepaint()
