"""A window with a real map canvas and the dock, worked by mouse and key events alone."""

import time

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
)
from qgis.gui import QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QLineEdit, QMainWindow, QPushButton

from aerial_aadt.ui.dock.dock import Dock
from support.inputs import EAST, NORTH, UTM

LEFT, RIGHT, NONE = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton, Qt.MouseButton.NoButton
PLAIN, CTRL = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ControlModifier


class Desk:
    """Stands in for iface. Places are metres east and north of the made-up roads' origin."""

    def __init__(self, crs="EPSG:3857"):
        self.window, self.canvas, self._bar = QMainWindow(), QgsMapCanvas(), QgsMessageBar()
        self.window.setCentralWidget(self.canvas)
        self.canvas.setDestinationCrs(QgsCoordinateReferenceSystem(crs))
        self.canvas.setLayers([])
        self.window.resize(1366, 900)
        self.window.show()
        self.bare_items = len(self.canvas.scene().items())
        self.said, self.opened = [], []
        self.dock = Dock(self, lambda *tool: self.opened.append(tool))
        self.bench, self.steps = self.dock.bench, self.dock.steps
        self.bench.complained.connect(self.said.append)
        self.bench.warned.connect(self.said.append)
        QApplication.setActiveWindow(self.window)
        self.settle()

    def mainWindow(self):
        return self.window

    def mapCanvas(self):
        return self.canvas

    def messageBar(self):
        return self._bar

    def layerTreeCanvasBridge(self):
        return None

    def setActiveLayer(self, layer):
        self.canvas.setCurrentLayer(layer)

    def showAttributeTable(self, layer, expression=""):
        self.opened.append((layer.name(), expression))

    def close(self):
        if self.dock is not None:
            self.unload()
        self.window.close()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def unload(self):
        self.dock.close_down()
        self.dock = None
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    @property
    def stray_marks(self):
        return len(self.canvas.scene().items()) - self.bare_items

    def settle(self):
        deadline = time.monotonic() + 120
        QApplication.processEvents()
        while self.bench.jobs.is_running():
            assert time.monotonic() < deadline, "timed out"
            QApplication.processEvents()
            time.sleep(0.005)

    def press(self, text, within=None):
        """The visible button with this in its text or tool tip."""
        buttons = (within or self.window).findChildren(QAbstractButton)
        shown = [each for each in buttons if each.isVisible()]
        found = [each for each in shown if text in each.text()] or [
            each for each in shown if text in each.toolTip()
        ]
        assert found and found[0].isEnabled(), f"no button “{text}” can be pressed"
        QTest.mouseClick(found[0], LEFT, PLAIN, QPoint(6, found[0].height() // 2))
        self.settle()

    def answer(self, button, fill):
        """Presses a button, lets `fill` work the dialog that opens, and accepts that."""

        def work():
            dialog = QApplication.activeModalWidget()
            try:
                fill(dialog)
                QTest.mouseClick(
                    next(b for b in dialog.findChildren(QPushButton) if b.isDefault()), LEFT
                )
            finally:
                if dialog.isVisible():
                    dialog.close()

        QTimer.singleShot(0, work)
        self.press(button)

    def choose_file(self, button, path):
        self.answer(
            button, lambda dialog: dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        )

    def pick(self, choice, text):
        choice.showPopup()
        choice.view().setCurrentIndex(choice.model().index(choice.findText(text), 0))
        QTest.keyClick(choice.view(), Qt.Key.Key_Return)
        self.settle()
        assert choice.currentText() == text or self.said

    def type(self, box, text):
        box.selectAll()
        QTest.keyClicks(box, text)
        QTest.keyClick(box, Qt.Key.Key_Return)
        self.settle()

    def key(self, name, modifier=PLAIN):
        QTest.keyClick(self.canvas, getattr(Qt.Key, f"Key_{name}"), modifier)

    def look_at(self, east, north, across=400):
        corners = [
            self._on_map(east + side * across / 2, north + side * across / 8) for side in (-1, 1)
        ]
        self.canvas.setExtent(QgsRectangle(*corners))

    def centre(self):
        crs = self.canvas.mapSettings().destinationCrs()
        at = QgsCoordinateTransform(
            crs, QgsCoordinateReferenceSystem(UTM), QgsProject.instance()
        ).transform(self.canvas.center())
        return np.array([at.x() - EAST, at.y() - NORTH])

    def click(self, east, north, button=LEFT, modifier=PLAIN, *, across=100):
        """Zoomed in on the place, as a careful user would be. With `across` None, as it is."""
        if across:
            self.look_at(east, north, across)
        self.hover(east, north)
        QTest.mouseClick(self.canvas.viewport(), button, modifier, self.pixel(east, north))

    def hover(self, east, north, buttons=NONE):
        at = QPointF(self.pixel(east, north))
        QApplication.sendEvent(
            self.canvas.viewport(), QMouseEvent(QEvent.Type.MouseMove, at, NONE, buttons, PLAIN)
        )

    def hold(self, start, end):
        self.look_at(*start, 200)
        QTest.mousePress(self.canvas.viewport(), LEFT, PLAIN, self.pixel(*start))
        self.hover(*end, LEFT)

    def let_go(self, end):
        QTest.mouseRelease(self.canvas.viewport(), LEFT, PLAIN, self.pixel(*end))

    def click_photo(self, column, row, button=LEFT):
        view = self.dock.georeferencer.view
        view.setExtent(QgsRectangle(column - 10, -row - 10, column + 10, -row + 10))
        at = view.getCoordinateTransform().transform(QgsPointXY(column, -row))
        QTest.mouseClick(view.viewport(), button, PLAIN, QPoint(round(at.x()), round(at.y())))

    def pixel(self, east, north):
        at = self.canvas.getCoordinateTransform().transform(self._on_map(east, north))
        return QPoint(round(at.x()), round(at.y()))

    def figure(self, name):
        return self.steps.count.figures.values[name].text()

    def _on_map(self, east, north):
        crs = self.canvas.mapSettings().destinationCrs()
        to_map = QgsCoordinateTransform(
            QgsCoordinateReferenceSystem(UTM), crs, QgsProject.instance()
        )
        return to_map.transform(QgsPointXY(EAST + float(east), NORTH + float(north)))
