"""What the workbench's map tools share: clicks as places, keys, panning by drag, and tidying up."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsPointXY, QgsRectangle
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt.QtCore import QEvent, QObject, QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeyEvent, QKeySequence
from qgis.PyQt.QtWidgets import QAbstractSpinBox, QApplication, QComboBox, QLineEdit

from ...core.errors import InputError
from ...core.imagery.crs import metres_between
from ...core.language import tr
from ..layers.geometry.degrees import DEGREES
from ..study.workbench import Workbench
from .marks import Marks

REACH_PIXELS = 10


@dataclass(frozen=True)
class CursorPlace:
    """Where the cursor is, and the ground size of a screen pixel there."""

    lon_lat: np.ndarray
    pixel_m: float
    with_ctrl: bool = False

    @property
    def reach_m(self) -> float:
        return REACH_PIXELS * self.pixel_m


class _Mouse(Enum):
    UP = auto()
    DOWN = auto()
    DRAGGING = auto()
    PANNING = auto()


class WorkbenchTool(QgsMapTool):
    """Subclasses write the methods from `clicked` to `reset`. `told` gives a line for the dock."""

    told = pyqtSignal(str)
    HINT = ""

    def __init__(self, canvas: QgsMapCanvas, bench: Workbench) -> None:
        super().__init__(canvas)
        self.bench, self.marks = bench, Marks(canvas)
        self._mouse, self._pressed_at = _Mouse.UP, QPoint()
        self._is_on = False
        self.setCursor(Qt.CursorShape.CrossCursor)

    def clicked(self, place: CursorPlace) -> None: ...

    def right_clicked(self, place: CursorPlace) -> None: ...

    def hovered(self, place: CursorPlace) -> None: ...

    def drag_starts(self, place: CursorPlace) -> bool:
        """False pans the map."""
        return False

    def dragged(self, place: CursorPlace) -> None: ...

    def dropped(self, place: CursorPlace) -> None: ...

    def keys(self) -> Mapping[Qt.Key, Callable[[], None]]:
        return {}

    def reset(self) -> None:
        """Drops the gesture in progress."""
        self.marks.clear()

    def interrupt(self) -> None:
        if self._mouse == _Mouse.PANNING:
            self.canvas().panActionEnd(self._pressed_at)
        self._mouse = _Mouse.UP
        self.reset()
        self.told.emit(self.HINT if self._is_on else "")

    def activate(self) -> None:
        super().activate()
        if not self._is_on:
            self._is_on = True
            self.canvas().installEventFilter(self)
            self.bench.interrupted.connect(self.interrupt)
        self.canvas().setFocus()
        self.told.emit(self.HINT)

    def deactivate(self) -> None:
        if self._is_on:
            self._is_on = False
            self.canvas().removeEventFilter(self)
            self.bench.interrupted.disconnect(self.interrupt)
            self.interrupt()
        super().deactivate()

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        self.canvas().setFocus()
        if event.button() == Qt.MouseButton.LeftButton:
            self._mouse, self._pressed_at = _Mouse.DOWN, event.pixelPoint()

    def canvasDoubleClickEvent(self, event: QgsMapMouseEvent) -> None:
        self.canvasPressEvent(event)

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        # Keys follow the mouse to the map, unless the user is typing.
        if not isinstance(QApplication.focusWidget(), (QLineEdit, QAbstractSpinBox, QComboBox)):
            self.canvas().setFocus()
        with self.bench.reporting():
            far = (
                event.pixelPoint() - self._pressed_at
            ).manhattanLength() >= QApplication.startDragDistance()
            if self._mouse == _Mouse.DOWN and far:
                self._mouse = _Mouse.PANNING
                start = self.place_at(self._pressed_at)
                if start and self.drag_starts(start):
                    self._mouse = _Mouse.DRAGGING
            if self._mouse == _Mouse.PANNING:
                self.canvas().panAction(event)
            elif self._mouse != _Mouse.DOWN and (place := self._place_of(event)):
                (self.dragged if self._mouse == _Mouse.DRAGGING else self.hovered)(place)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        mouse, self._mouse = self._mouse, _Mouse.UP
        with self.bench.reporting():
            if mouse == _Mouse.PANNING:
                self.canvas().panActionEnd(event.pixelPoint())
            elif not (place := self._place_of(event)):
                raise InputError(tr("That is off the Earth. Check the project's CRS."))
            elif event.button() == Qt.MouseButton.RightButton:
                self.right_clicked(place) if mouse == _Mouse.UP else self.interrupt()
            elif mouse == _Mouse.DRAGGING:
                self.dropped(place)
            elif mouse == _Mouse.DOWN:
                self.clicked(place)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The tool's keys come before QGIS's shortcuts, but only while the map has the focus."""
        is_key = event.type() in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress)
        action = self._action_of(event) if is_key else None
        if action is None:
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            with self.bench.reporting():
                action()
        return True

    def place_at(self, pixel: QPoint, with_ctrl: bool = False) -> CursorPlace | None:
        """None where the map shows no place on the Earth."""
        to_degrees = self._to_degrees()
        try:
            points = [
                to_degrees.transform(self.toMapCoordinates(pixel + QPoint(step, 0)))
                for step in (0, 1)
            ]
        except QgsCsException:
            return None
        lon_lat = np.array([(each.x(), each.y()) for each in points])
        if not to_degrees.isValid() or not (np.abs(lon_lat) <= (360, 90)).all():
            return None
        return CursorPlace(
            lon_lat[0], float(metres_between(lon_lat[:1], lon_lat[1:])[0]), with_ctrl
        )

    def view(self) -> QgsGeometry:
        """What the map shows, in longitude and latitude."""
        shown = QgsGeometry.fromQPolygonF(self.canvas().mapSettings().visiblePolygon())
        shown = shown.convexHull()
        shown.transform(self._to_degrees())
        return shown

    def centre_on(self, lon_lat: np.ndarray, most_pixel_m: float) -> None:
        """Zooms in too, if a screen pixel is larger than `most_pixel_m` there."""
        canvas = self.canvas()
        to_map = QgsCoordinateTransform(
            DEGREES, canvas.mapSettings().destinationCrs(), self.bench.project
        )
        canvas.setCenter(to_map.transform(QgsPointXY(*lon_lat.tolist())))
        middle = self.place_at(canvas.viewport().rect().center())
        if middle and middle.pixel_m > 1.05 * most_pixel_m:
            extent = QgsRectangle(canvas.extent())
            extent.scale(most_pixel_m / middle.pixel_m)
            canvas.setExtent(extent)
        canvas.refresh()

    def _place_of(self, event: QgsMapMouseEvent) -> CursorPlace | None:
        return self.place_at(
            event.pixelPoint(), bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        )

    def _to_degrees(self) -> QgsCoordinateTransform:
        return QgsCoordinateTransform(
            self.canvas().mapSettings().destinationCrs(), DEGREES, self.bench.project
        )

    def _action_of(self, event: QKeyEvent) -> Callable[[], None] | None:
        study, modifiers = self.bench.study, Qt.KeyboardModifier
        if event.modifiers() & (modifiers.ControlModifier | modifiers.AltModifier):
            if study and (
                event.matches(QKeySequence.StandardKey.Redo) or event.key() == Qt.Key.Key_Y
            ):
                return lambda: self._after_interrupt(study.redo)
            if study and event.matches(QKeySequence.StandardKey.Undo):
                return lambda: self._after_interrupt(study.undo)
            return None
        return {Qt.Key.Key_Escape: self.interrupt, **self.keys()}.get(event.key())

    def _after_interrupt(self, step: Callable[[], None]) -> None:
        self.interrupt()
        step()
