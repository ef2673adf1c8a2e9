"""A small copy of a raw photo, drawn over the map where the control points so far would put it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsPointXY, QgsProject
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem
from qgis.PyQt.QtCore import QPointF, QRectF
from qgis.PyQt.QtGui import QImage, QPainter, QPolygonF, QTransform

from ...core.imagery.gdal_calls import must
from ...core.imagery.placement import Placement
from ...core.imagery.resampling import colour_bands, grid_of, resample, without_palette
from ..layers.geometry.degrees import DEGREES

_ACROSS = 1000
_OPACITY = 0.6


def small_copy(image: gdal.Dataset) -> gdal.Dataset:
    """8-bit colour in memory. It reads the whole file, so it is for a worker thread."""
    plain = without_palette(image)
    bands = colour_bands(plain)
    shrink = min(1, _ACROSS / max(image.RasterXSize, image.RasterYSize))
    is_byte = plain.GetRasterBand(1).DataType == gdal.GDT_Byte
    return must(
        gdal.Translate,
        "",
        plain,
        format="MEM",
        width=max(1, round(image.RasterXSize * shrink)),
        height=max(1, round(image.RasterYSize * shrink)),
        bandList=bands[:3] if len(bands) >= 3 else bands[:1] * 3,
        outputType=gdal.GDT_Byte,
        scaleParams=None if is_byte else [[]],
    )


class MapPreview(QgsMapCanvasItem):
    def __init__(self, canvas: QgsMapCanvas, small: gdal.Dataset, placement: Placement) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        size = small.RasterXSize, small.RasterYSize
        enlarge = np.diag([*np.divide(placement.size, size), 1])
        placement = replace(placement, transform=placement.transform.after(enlarge), size=size)
        grid = grid_of(placement, _ACROSS)
        values, seen = resample(small, placement.transform, grid, (0, 0, grid.width, grid.height))
        colours = np.dstack([*values, 255 * seen.astype(np.uint8)]).tobytes()
        self._image = QImage(colours, grid.width, grid.height, QImage.Format.Format_RGBA8888).copy()
        self._own = np.array([(0, 0), (grid.width, 0), (grid.width, grid.height), (0, grid.height)])
        self.corners = placement.crs.to_degrees(
            (grid.left, grid.top) + self._own * grid.pixel * (1, -1)
        )
        self.setZValue(-5)  # over the map, and under the tools' marks
        self.updatePosition()

    def updatePosition(self) -> None:
        self.prepareGeometryChange()
        self.setPos(0, 0)

    def boundingRect(self) -> QRectF:
        return QRectF(self._canvas.viewport().rect())

    def paint(self, painter: QPainter, *_: object) -> None:
        to_map = QgsCoordinateTransform(
            DEGREES, self._canvas.mapSettings().destinationCrs(), QgsProject.instance()
        )
        try:
            shown = [
                self.toCanvasCoordinates(to_map.transform(QgsPointXY(*at)))
                for at in self.corners.tolist()
            ]
        except QgsCsException:
            return
        warp = QTransform()
        if QTransform.quadToQuad(
            QPolygonF([QPointF(*at) for at in self._own.tolist()]), QPolygonF(shown), warp
        ):
            painter.save()
            painter.setOpacity(_OPACITY)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.setTransform(warp, True)
            painter.drawImage(0, 0, self._image)
            painter.restore()
