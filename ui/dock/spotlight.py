"""Selecting features so that they are seen, even where a result covers their layer."""

from __future__ import annotations

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsProject, QgsVectorLayer
from qgis.gui import QgisInterface, QgsRubberBand
from qgis.PyQt.QtGui import QColor

_MOST_LIT = 5000
_WIDEST_ZOOM = 1.4
_NEAREST_SCALE = 2500


class Spotlight:
    """The light goes out when any selection changes, or a layer leaves the project."""

    def __init__(self, iface: QgisInterface) -> None:
        self._iface, self._canvas = iface, iface.mapCanvas()
        self._band: QgsRubberBand | None = None
        self._canvas.selectionChanged.connect(self.put_out)
        QgsProject.instance().layersRemoved.connect(self.put_out)

    def close_down(self) -> None:
        self._canvas.selectionChanged.disconnect(self.put_out)
        QgsProject.instance().layersRemoved.disconnect(self.put_out)
        self.put_out()

    def select(self, layer: QgsVectorLayer, ids: list[int]) -> None:
        layer.selectByIds(ids)
        self.put_out()
        self._iface.setActiveLayer(layer)
        if not layer.isSpatial():
            self._iface.showAttributeTable(layer, "is_selected()")
            return
        canvas, request = self._canvas, QgsFeatureRequest().setFilterFids(ids[:_MOST_LIT])
        shapes = [each.geometry() for each in layer.getFeatures(request) if each.hasGeometry()]
        if not shapes:
            return
        canvas.zoomToSelected(layer)
        canvas.zoomScale(max(canvas.scale() * _WIDEST_ZOOM, _NEAREST_SCALE))
        self._band = QgsRubberBand(canvas, layer.geometryType())
        self._band.setColor(QColor(255, 235, 0, 200))
        self._band.setSecondaryStrokeColor(QColor(0, 0, 0, 160))
        self._band.setWidth(5)
        self._band.setToGeometry(QgsGeometry.collectGeometry(shapes), layer)

    def put_out(self, *_: object) -> None:
        if self._band is not None:
            self._canvas.scene().removeItem(self._band)
            self._band = None
