"""A study's layers and its photos' rasters in the QGIS project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsExpressionContextUtils,
    QgsLayerTreeGroup,
    QgsLayerTreeNode,
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...core.errors import InputError
from ...core.imagery.footprint import has_false_alpha
from ...core.imagery.gdal_calls import open_image
from ...core.language import tr
from ..layers.paths import file_of, same_file, table_of
from .photo_paths import found_path
from .photo_paths import stored_path as stored_path
from .rows import Row
from .schema import MAIN_TABLES, TABLES
from .styles import PHOTO_VARIABLE, has_style_of_format_1, style_study_layer
from .upgrade import bring_up_to_date

_TITLES = {
    "vehicles": tr("Vehicles"),
    "stretches": tr("Photographed segments"),
    "control_points": tr("Control points"),
    "photos": tr("Photo outlines"),
    "frames": tr("Mosaic frames"),
    "events": tr("Events"),
    "matches": tr("Matches"),
    "lots": tr("Parking lots"),
    "settings": tr("Settings"),
}
_IS_PHOTO = "aerial_aadt/photo"


def open_layers(path: Path, project: QgsProject) -> dict[str, QgsVectorLayer]:
    """The project's own layers on the file where it has them. The main ones are added to it."""
    bring_up_to_date(path, project)
    present = {
        table_of(layer): layer
        for layer in project.mapLayers().values()
        if isinstance(layer, QgsVectorLayer) and layer.isValid() and not layer.subsetString()
        if layer.providerType() == "ogr" and same_file(file_of(layer.source()), path)
    }
    layers = {}
    for table, (_, fields) in TABLES.items():
        if table in present:
            layers[table] = present[table]
        else:
            layers[table] = QgsVectorLayer(f"{path}|layername={table}", _TITLES[table], "ogr")
        missing = set(fields) - set(layers[table].fields().names())
        if missing:
            message = tr("The table {table} of {name} is missing, or lacks the fields {fields}.")
            raise InputError(
                message.format(table=table, name=path.name, fields=", ".join(sorted(missing)))
            )
    if has_style_of_format_1(layers["stretches"]):
        style_study_layer("stretches", layers["stretches"])
    for table in MAIN_TABLES:
        show_table(path, table, layers[table], project)
    return layers


def show_table(path: Path, table: str, layer: QgsVectorLayer, project: QgsProject) -> None:
    if project.mapLayer(layer.id()) is None:
        style_study_layer(table, layer)
        root, title = project.layerTreeRoot(), tr("Study: {name}").format(name=path.stem)
        group = root.findGroup(title)
        group = root.insertGroup(0, title) if group is None else group
        group.addLayer(project.addMapLayer(layer, False)).setExpanded(table in MAIN_TABLES[:2])
        expand(group)


def expand(node: QgsLayerTreeNode) -> None:
    for expanded in (False, True):  # the view follows only a change
        node.setExpanded(expanded)


def filter_to_photo(layers: dict[str, QgsVectorLayer], photo: str) -> None:
    """By a variable that the styles read: a layer filter would hide rows from Processing too."""
    for layer in layers.values():
        QgsExpressionContextUtils.setLayerVariable(layer, PHOTO_VARIABLE, photo)
        layer.triggerRepaint()


def raster_of(photo: Row, study: Path, project: QgsProject) -> QgsRasterLayer | None:
    """The photo's layer in the project. One on a file is added if need be."""
    if not photo["raster"]:
        return project.mapLayer(photo["layer_id"] or "")
    path = found_path(photo["raster"], study)
    if not path.is_file():
        return None
    for layer in project.mapLayers().values():
        is_file = isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal"
        if is_file and layer.isValid() and same_file(file_of(layer.source(), "gdal"), path):
            return layer
    layer = QgsRasterLayer(str(path), photo["photo"], "gdal")
    if not layer.isValid():
        return None
    layer.setCustomProperty(_IS_PHOTO, True)
    if has_false_alpha(open_image(path)):
        layer.renderer().setAlphaBand(-1)
    _photo_group(project).insertLayer(0, project.addMapLayer(layer, False)).setExpanded(False)
    return layer


def drop_lost_photos(project: QgsProject) -> None:
    """The layers that the workbench added for files that have gone."""
    added = [each for each in project.mapLayers().values() if each.customProperty(_IS_PHOTO)]
    project.removeMapLayers([each.id() for each in added if not file_of(each.source()).is_file()])


def show_only(layer: QgsMapLayer | None, others: list[str], project: QgsProject) -> None:
    """Another photo on top would have its vehicles counted as this one's."""
    for node in project.layerTreeRoot().findLayers():
        if layer is not None and node.layerId() == layer.id():
            node.setItemVisibilityCheckedParentRecursive(True)
        elif node.layerId() in others or (
            node.layer() is not None and node.layer().customProperty(_IS_PHOTO)
        ):
            node.setItemVisibilityChecked(False)


def _photo_group(project: QgsProject) -> QgsLayerTreeGroup:
    """Under the roads, and over any base map."""
    root, title = project.layerTreeRoot(), tr("Study photos")
    if (group := root.findGroup(title)) is not None:
        return group
    for place, node in enumerate(root.children()):
        nodes = node.findLayers() if isinstance(node, QgsLayerTreeGroup) else [node]
        if nodes and all(isinstance(each.layer(), QgsRasterLayer) for each in nodes):
            return root.insertGroup(place, title)
    return root.addGroup(title)
