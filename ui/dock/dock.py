"""The workbench in QGIS's window: its dock, the control point panel, and its messages."""

from __future__ import annotations

from html import escape
from textwrap import shorten

from qgis.core import Qgis, QgsRectangle
from qgis.gui import QgisInterface, QgsDockWidget
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QGuiApplication
from qgis.PyQt.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from ...core.language import tr
from ..layers.units import units_changed
from ..study.workbench import Workbench
from .estimate_page import OpenTool
from .frames.panel import FramesPanel
from .framing import Framing
from .georeferencer import Georeferencer
from .progress import Progress
from .spotlight import Spotlight
from .stations.panel import StationsPanel
from .steps import WorkbenchSteps

TITLE = "Aerial AADT"
_BAR_CHARACTERS = 130
_WIDTH, _PANEL_HEIGHT = 340, 290


class Dock(QgsDockWidget):
    def __init__(self, iface: QgisInterface, open_tool: OpenTool) -> None:
        super().__init__(TITLE, iface.mainWindow())
        self.setObjectName("AerialAadtDock")
        self._iface, self._canvas, window = iface, iface.mapCanvas(), iface.mainWindow()
        self.bench = bench = Workbench()
        self._framing = Framing(iface, bench)
        self._spotlight = Spotlight(iface)
        self.steps = WorkbenchSteps(
            bench,
            iface,
            self.place_by_points,
            self._framing.zoom_to_photo,
            open_tool,
            self._spotlight.select,
        )
        self.georeferencer = Georeferencer(bench, self._canvas)
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self.tabs.addTab(self.steps, tr("Workbench"))
        self.stations, self.frames = StationsPanel(iface), FramesPanel(iface, bench)
        self.tabs.addTab(self.stations, tr("Stations"))
        self.tabs.addTab(self.frames, self.frames.TITLE)
        self.tabs.currentChanged.connect(self._put_tools_down)
        self.setWidget(QWidget())
        column = QVBoxLayout(self.widget())
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.tabs)
        for jobs in (bench.jobs, self.stations.review.jobs):
            column.addWidget(Progress(jobs, self))
        self.setMinimumWidth(_WIDTH)
        self.panel = QgsDockWidget(tr("Control points"), window)
        self.panel.setObjectName("AerialAadtControlPoints")
        self.panel.setWidget(self.georeferencer)
        window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self)
        window.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.panel)
        window.resizeDocks([self], [_WIDTH], Qt.Orientation.Horizontal)
        self.panel.hide()
        self.panel.closed.connect(self.georeferencer.end)
        self.georeferencer.ended.connect(self._close_panel)
        self.closed.connect(self._put_tools_down)
        bench.complained.connect(self._complain)
        bench.warned.connect(self._warn)
        bench.project.layersAdded.connect(self.bench.update)
        bench.project.layersRemoved.connect(self.bench.update)
        self.stations.review.changed.connect(bench.look_for_changed_files)
        QGuiApplication.instance().applicationStateChanged.connect(self._come_back)
        units_changed.connect(bench.update)
        bench.restore()
        self.steps.go_to_first_unfinished()

    def close_down(self) -> None:
        self.bench.project.layersAdded.disconnect(self.bench.update)
        self.bench.project.layersRemoved.disconnect(self.bench.update)
        QGuiApplication.instance().applicationStateChanged.disconnect(self._come_back)
        units_changed.disconnect(self.bench.update)
        self._spotlight.close_down()
        self.georeferencer.close_down()
        for tab in (self.steps, self.stations, self.frames):
            tab.close_down()
        self.bench.close_down()
        for dock in (self.panel, self):
            self._iface.mainWindow().removeDockWidget(dock)
            dock.setParent(None)
            dock.deleteLater()

    def place_by_points(self) -> None:
        self.panel.show()
        self._iface.mainWindow().resizeDocks([self.panel], [_PANEL_HEIGHT], Qt.Orientation.Vertical)
        try:
            self.georeferencer.begin()
        except BaseException:
            self._close_panel()
            raise
        QTimer.singleShot(0, self._show_both_views)

    def _show_both_views(self) -> None:
        """Once the panel has its size."""
        self.georeferencer.view.show_all()
        if placement := self.georeferencer.placement:
            outline = placement.footprint()
            self._framing.zoom_to(QgsRectangle(*outline.min(axis=0), *outline.max(axis=0)))

    def _come_back(self, state: Qt.ApplicationState) -> None:
        """The analyst may have edited a count file in another program."""
        if state == Qt.ApplicationState.ApplicationActive:
            self.bench.look_for_changed_files()

    def _put_tools_down(self) -> None:
        self.steps.count.put_tools_down()
        self._close_panel()

    def _close_panel(self) -> None:
        self.georeferencer.end()
        self.panel.hide()

    def _complain(self, text: str) -> None:
        self._say(text, Qgis.MessageLevel.Warning, 8)

    def _warn(self, text: str) -> None:
        self._say(text, Qgis.MessageLevel.Warning, 0)

    def _say(self, text: str, level: Qgis.MessageLevel, seconds: int) -> None:
        """The bar reads its text as HTML, and has room for a line or two."""
        bar, first = self._iface.messageBar(), text.partition("\n")[0]
        if first == text and len(text) <= _BAR_CHARACTERS:
            bar.pushMessage(TITLE, escape(text, quote=False), level, seconds)
        else:
            start = escape(shorten(first, _BAR_CHARACTERS, placeholder="…"), quote=False)
            bar.pushMessage(TITLE, start, text, level, 2 * seconds)
