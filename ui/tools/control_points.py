"""The two halves of a control point: a click on the raw photo, and one on the map."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import QPoint, pyqtSignal

from ..study.rows import point_geometry
from ..study.workbench import Workbench
from .base import CursorPlace, WorkbenchTool
from .marks import Marks


class _PickTool(WorkbenchTool):
    picked = pyqtSignal(object)
    unpicked = pyqtSignal(object)  # by a right-click, with its Place
    cancelled = pyqtSignal()

    def right_clicked(self, place: CursorPlace) -> None:
        self.unpicked.emit(place)

    def reset(self) -> None:
        super().reset()
        self.cancelled.emit()


class PhotoPointTool(_PickTool):
    """For a canvas whose x is the column and whose y is minus the row. Places are in pixels."""

    def __init__(self, canvas: QgsMapCanvas, bench: Workbench) -> None:
        super().__init__(canvas, bench)
        self.marks = Marks(canvas, QgsCoordinateReferenceSystem())

    def place_at(self, pixel: QPoint, with_ctrl: bool = False) -> CursorPlace:
        at = self.toMapCoordinates(pixel)
        return CursorPlace(np.array([at.x(), -at.y()]), self.canvas().mapUnitsPerPixel())

    def clicked(self, place: CursorPlace) -> None:
        self.picked.emit(place.lon_lat)


class MapPointTool(_PickTool):
    """Snaps to junctions and roads, unless Ctrl is held."""

    def hovered(self, place: CursorPlace) -> None:
        snapped = self._snapped(place)
        shape = None if snapped is None else point_geometry(snapped)
        self.marks.show("snap", shape, "magenta", width=2, icon=QgsRubberBand.IconType.ICON_BOX)

    def clicked(self, place: CursorPlace) -> None:
        snapped = self._snapped(place)
        self.picked.emit(place.lon_lat if snapped is None else snapped)

    def _snapped(self, place: CursorPlace) -> np.ndarray | None:
        road_map = self.bench.ground.road_map
        return (
            road_map.snapped(place.lon_lat, place.reach_m)
            if road_map and not place.with_ctrl
            else None
        )
