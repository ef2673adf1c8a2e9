"""A layer's features for a worker thread: they stay readable if the layer changes or is removed."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureIterator,
    QgsFeatureRequest,
    QgsFields,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from .sources import Source, TextFile, plain_file


class _Features:
    """What the readers ask of a Processing source."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self._source = QgsVectorLayerFeatureSource(layer)
        self._fields, self._crs = layer.fields(), layer.crs()
        self._type, self._count = layer.wkbType(), layer.featureCount()

    def fields(self) -> QgsFields:
        return self._fields

    def sourceCrs(self) -> QgsCoordinateReferenceSystem:
        return self._crs

    def wkbType(self) -> QgsWkbTypes.Type:
        return self._type

    def featureCount(self) -> int:
        return self._count

    def getFeatures(self, request: QgsFeatureRequest, _flags: object = None) -> QgsFeatureIterator:
        return self._source.getFeatures(request)


def detached(layer: QgsVectorLayer) -> Source:
    transforms = QgsProject.instance().transformContext()
    return Source(f"“{layer.name()}”", _Features(layer), None, transforms, layer_id=layer.id())


def detached_table(layer: QgsVectorLayer) -> Source | TextFile:
    return plain_file(layer, f"“{layer.name()}”") or detached(layer)
