"""A raw photo in its own pixels, whatever georeference its file may carry."""

from __future__ import annotations

from pathlib import Path
from uuid import uuid4

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsPointXY, QgsRasterLayer
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtGui import QColor

from ...core.imagery.gdal_calls import must, open_image
from ..tools.marks import Marks


class PhotoView(QgsMapCanvas):
    """Its x is the column, and its y minus the row."""

    def __init__(self) -> None:
        super().__init__()
        self.setCanvasColor(QColor("#303030"))
        self.setMinimumSize(200, 120)
        # QGIS crashes if a render that ends after its layer has gone is put in the cache.
        self.setCachingEnabled(False)
        self._marks = Marks(self, QgsCoordinateReferenceSystem())
        self._layer: QgsRasterLayer | None = None
        self._virtual = ""

    def show_file(self, path: Path | None) -> None:
        self.stopRendering()
        self.waitWhileRendering()
        self.setLayers([])
        self._marks.clear()
        self._layer = None
        if self._virtual:
            gdal.Unlink(self._virtual)
            self._virtual = ""
        if path is None:
            return
        image, self._virtual = open_image(path), f"/vsimem/aerial_aadt_{uuid4().hex}.vrt"
        copy = must(gdal.Translate, self._virtual, image, format="VRT", nogcp=True)
        copy.SetGeoTransform((0, 1, 0, 0, 0, -1))
        copy.SetProjection("")
        del copy
        options = QgsRasterLayer.LayerOptions(False)
        options.skipCrsValidation = True
        self._layer = QgsRasterLayer(self._virtual, path.name, "gdal", options)
        self.setLayers([self._layer])
        self.show_all()

    def show_all(self) -> None:
        if self._layer is not None:
            self.setExtent(self._layer.extent())
            self.refresh()

    def mark(
        self, name: str, pixels: list[np.ndarray], colour: str, *, ringed: bool = False
    ) -> None:
        points = QgsGeometry.fromMultiPointXY([QgsPointXY(float(x), -float(y)) for x, y in pixels])
        icon = QgsRubberBand.IconType.ICON_CIRCLE if ringed else QgsRubberBand.IconType.ICON_CROSS
        self._marks.show(name, points, colour, width=2, size=26 if ringed else 16, icon=icon)
