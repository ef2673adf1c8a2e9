"""What a map tool draws over the map while it works. Nothing outlives `clear`."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ..layers.geometry.degrees import DEGREES


class Marks:
    """Geometries are in `crs`: longitude and latitude, unless the canvas has no CRS."""

    def __init__(self, canvas: QgsMapCanvas, crs: QgsCoordinateReferenceSystem = DEGREES) -> None:
        self._canvas, self._crs = canvas, crs
        self._bands: dict[str, QgsRubberBand] = {}

    def show(
        self,
        name: str,
        geometry: QgsGeometry | None,
        colour: str,
        *,
        width: int = 3,
        size: int = 14,
        dashed: bool = False,
        icon: QgsRubberBand.IconType = QgsRubberBand.IconType.ICON_CIRCLE,
    ) -> None:
        """Replaces the mark of that name. None removes it."""
        self.clear(name)
        if geometry is not None and not geometry.isEmpty():
            band = self._bands[name] = QgsRubberBand(self._canvas, geometry.type())
            band.setStrokeColor(QColor(colour))
            band.setFillColor(QColor("transparent"))
            band.setWidth(width)
            band.setIcon(icon)
            band.setIconSize(size)
            band.setLineStyle(Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
            band.setToGeometry(geometry, self._crs)

    def clear(self, *names: str) -> None:
        """With no names, all of them."""
        for name in names or list(self._bands):
            band = self._bands.pop(name, None)
            if band is not None and not sip.isdeleted(band):
                sip.delete(band)
