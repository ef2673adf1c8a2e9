"""Giving the map a CRS and an extent in which the study can be seen."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsRectangle,
    QgsSettings,
)
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QObject

from ..layers.geometry.degrees import DEGREES, utm_crs
from ..study.workbench import Workbench

_ASKS_FOR_TRANSFORMS = "app/projections/promptWhenMultipleTransformsExist"


class Framing(QObject):
    """A new project would take its CRS from its first layer, which is the study's, in degrees."""

    def __init__(self, iface: QgisInterface, bench: Workbench) -> None:
        super().__init__()
        self._iface, self._canvas, self._bench = iface, iface.mapCanvas(), bench
        bench.filled_project.connect(self._show_study)
        bench.photo_shown.connect(self._show_photo)

    def zoom_to_photo(self, *, unless_in_view: bool = False) -> None:
        photo = self._bench.photo
        if photo and not photo.geometry.isEmpty():
            self.zoom_to(photo.geometry.boundingBox(), unless_in_view=unless_in_view)

    def zoom_to(
        self,
        box: QgsRectangle,
        crs: QgsCoordinateReferenceSystem = DEGREES,
        *,
        unless_in_view: bool = False,
    ) -> None:
        canvas = self._canvas
        to_map = QgsCoordinateTransform(
            crs, canvas.mapSettings().destinationCrs(), self._bench.project
        )
        try:
            extent = to_map.transformBoundingBox(box)
        except QgsCsException:
            return
        is_in_view = (
            extent.contains(canvas.center()) and canvas.extent().width() < 1.5 * extent.width()
        )
        if not (unless_in_view and is_in_view):
            canvas.setExtent(extent.scaled(1.05))
            canvas.refresh()

    def _show_study(self) -> None:
        """In a project that was empty. QGIS must not then frame it again in its own way."""
        roads = self._bench.layer("roads")
        if roads is None or not roads.crs().isValid():
            return
        if (bridge := self._iface.layerTreeCanvasBridge()) is not None:
            is_automatic = bridge.autoSetupOnFirstLayer()
            bridge.setAutoSetupOnFirstLayer(False)
            bridge.setCanvasLayers()
            bridge.setAutoSetupOnFirstLayer(is_automatic)
        if roads.crs().isGeographic():
            self._set_crs(utm_crs(*roads.extent().center()))
        else:
            self._set_crs(roads.crs())
        self.zoom_to(roads.extent(), roads.crs())

    def _show_photo(self) -> None:
        bench = self._bench
        raster, crs, photo = bench.raster(), bench.project.crs(), bench.photo
        is_bare = not bench.inputs.roads and (crs == DEGREES or not crs.isValid())
        if raster is not None and is_bare and photo and not photo.geometry.isEmpty():
            self._set_crs(utm_crs(*photo.lon_lat) if raster.crs().isGeographic() else raster.crs())
        self.zoom_to_photo(unless_in_view=True)

    def _set_crs(self, crs: QgsCoordinateReferenceSystem) -> None:
        """QGIS would ask how to transform the study's marks, which were made without asking."""
        settings = QgsSettings()
        asks = settings.value(_ASKS_FOR_TRANSFORMS, False, bool)
        settings.setValue(_ASKS_FOR_TRANSFORMS, False)
        try:
            self._bench.project.setCrs(crs)
        finally:
            settings.setValue(_ASKS_FOR_TRANSFORMS, asks)
