"""Step 3: stretches, vehicles, and the figures that they give."""

from __future__ import annotations

from functools import partial
from math import isnan

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMessageBox, QToolButton

from ...core.counting._progress import DONE, PARTLY
from ...core.counting.vehicles import CAR, CU_TRUCK, RV, SU_TRUCK
from ...core.language import tr
from ...core.mosaic._limits import MOST_TILES, UNASKED_TILES
from ..layers.units import units_changed
from ..study import algorithms, progress, vehicles
from ..study.styles import CLASS_COLOURS, CLASS_TITLES
from ..study.workbench import Workbench
from ..tools.base import WorkbenchTool
from ..tools.stretches import CutTool, DrawTool, PartOfRoadTool, WholeRoadTool
from ..tools.vehicles import VehicleTool
from .count_state import CountState
from .figures import LiveFiguresPanel
from .stretch_form import StretchForm
from .widgets import DockPage, Text, row

_STRETCH_TOOLS = {
    WholeRoadTool: tr("Whole road"),
    PartOfRoadTool: tr("Part"),
    DrawTool: tr("Draw"),
    CutTool: tr("Cut out"),
}
_CLASSES = {CAR: tr("1 Car"), RV: tr("2 RV"), SU_TRUCK: tr("3 Truck"), CU_TRUCK: tr("4 Semi")}


class CountPage(DockPage):
    TITLE = tr("Count")

    def __init__(self, bench: Workbench, canvas: QgsMapCanvas) -> None:
        super().__init__(bench)
        self._canvas = canvas
        self._had_stretches: tuple = ()
        self.tools: dict[type, WorkbenchTool] = {
            kind: kind(canvas, bench) for kind in _STRETCH_TOOLS
        }
        self.vehicle_tool = self.tools[VehicleTool] = VehicleTool(canvas, bench)
        titles = {**_STRETCH_TOOLS, VehicleTool: tr("Click vehicles")}
        self.buttons = {
            kind: self.button(title, kind.HINT, partial(self.use, kind), checkable=True)
            for kind, title in titles.items()
        }
        self._classes = {name: self._class_button(name) for name in _CLASSES}
        self._parked = self.button(
            tr("P Parked"),
            tr("Shown, but not counted"),
            self.vehicle_tool.toggle_parked,
            checkable=True,
        )
        self._undo = self.button("", "", lambda: bench.need_study().undo(), "/mActionUndo.svg")
        self._redo = self.button("", "", lambda: bench.need_study().redo(), "/mActionRedo.svg")
        self._review = self.button(
            "", tr("Step through the doubtful proposals (D)"), self._start_review
        )
        self._accept = self.button(
            tr("All checked"),
            tr("Confirm the whole count: the detector's error then leaves the interval"),
            partial(vehicles.accept_all, bench),
        )
        self._review_row = row(self._review, self._accept)
        self.hint, self.figures, self.stretch_form = (
            Text(),
            LiveFiguresPanel(bench),
            StretchForm(bench),
        )
        self.state = CountState(bench)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.hint.setMinimumHeight(2 * self.hint.fontMetrics().lineSpacing() + 2)
        detect = self.button(
            tr("Detect"),
            tr("Propose the vehicles on the photographed segments"),
            self._detect,
        )
        for widget in (
            row(*(self.buttons[kind] for kind in _STRETCH_TOOLS)),
            row(self.buttons[VehicleTool], detect, self._undo, self._redo),
            row(*self._classes.values(), self._parked),
            self._review_row,
            self.hint,
            self.state,
            self.figures,
            self.stretch_form,
        ):
            self.column.addWidget(widget)
        self.column.addStretch()
        for tool in self.tools.values():
            tool.told.connect(self.hint.setText)
        self.hint.show()
        for button in self.findChildren(QToolButton):
            button.clicked.connect(lambda: canvas.setFocus())
        self.vehicle_tool.chosen.connect(self._show_tools)
        canvas.mapToolSet.connect(self._show_tools)
        units_changed.connect(self.refresh)

    def close_down(self) -> None:
        self._canvas.mapToolSet.disconnect(self._show_tools)
        units_changed.disconnect(self.refresh)
        self.put_tools_down()
        for tool in self.tools.values():
            tool.deleteLater()

    def put_tools_down(self) -> None:
        for tool in self.tools.values():
            self._canvas.unsetMapTool(tool)

    def take_up_a_tool(self) -> None:
        """The one that the work needs next."""
        if self._is_ready() and self._canvas.mapTool() not in self.tools.values():
            marks_roads = WholeRoadTool if self.bench.inputs.roads else DrawTool
            self.use(VehicleTool if self.bench.count.stretches else marks_roads)

    def use(self, kind: type) -> None:
        self._canvas.setMapTool(self.tools[kind])
        self._canvas.setFocus()

    def missing(self) -> str:
        stretches = self.bench.count.stretches.values()
        if not stretches:
            return tr("Mark a photographed segment of road.")
        if any(isnan(each.speed_kmh) for each in stretches):
            return tr("Enter the speed of each photographed segment.")
        if self.bench.count.near_misses:
            message = tr("Just off the road: {count}. Raise the width, or mark them as parked.")
            return message.format(count=self.bench.count.near_misses)
        stretch, left = self.bench.stretch, sum(each.state != DONE for each in stretches)
        if stretch is None or stretch.state == DONE:
            message = tr("Segments left to count: {count}. Press N, or choose one below.")
            return message.format(count=left) if left else ""
        if progress.stopped_short(stretch):
            return tr("Partly counted. Go on with N, piece by piece.")
        if stretch.state == PARTLY:
            return tr("Press Done when every vehicle is marked.")
        return tr("Click the vehicles, or detect them.")

    def refresh(self) -> None:
        study, count = self.bench.study, self.bench.count
        self.setEnabled(self._is_ready())
        if not self._is_ready():
            self.put_tools_down()
        self._go_on_to_vehicles()
        for kind in (WholeRoadTool, PartOfRoadTool):
            self.buttons[kind].setEnabled(bool(self.bench.inputs.roads))
        for button, title, step in (
            (self._undo, tr("Undo: {step}"), study and study.undo_text),
            (self._redo, tr("Redo: {step}"), study and study.redo_text),
        ):
            button.setEnabled(bool(step))
            button.setToolTip(title.format(step=step or ""))
        unreviewed = any(not isnan(each.count_cv) for each in count.stretches.values())
        self._review_row.setVisible(unreviewed)
        if unreviewed:
            doubtful = len(vehicles.doubtful(self.bench))
            self._review.setText(tr("Review {count} doubtful").format(count=doubtful))
            self._review.setEnabled(bool(doubtful))
        self._show_tools()
        self.state.refresh()
        self.figures.refresh()
        self.stretch_form.refresh()
        # What the user must fill in comes first: on a small screen there is no room for both.
        needs_form = count.near_misses or any(
            isnan(each.speed_kmh) for each in count.stretches.values()
        )
        place = self.column.indexOf(self.stretch_form)
        if bool(needs_form) != (place < self.column.indexOf(self.figures)):
            self.column.removeWidget(self.stretch_form)
            self.column.insertWidget(
                self.column.indexOf(self.figures) + (not needs_form), self.stretch_form
            )

    def _is_ready(self) -> bool:
        return self.bench.photo is not None and self.bench.has_picture

    def _go_on_to_vehicles(self) -> None:
        """After a photo's first stretch, the next click is on a vehicle."""
        had, photo = self._had_stretches, self.bench.photo
        self._had_stretches = photo and photo.fid, bool(self.bench.count.stretches)
        is_first = had == (self._had_stretches[0], False) and self._had_stretches[1]
        if is_first and self._canvas.mapTool() in self.tools.values():
            self.use(VehicleTool)

    def _class_button(self, name: str) -> QToolButton:
        def choose() -> None:
            self.use(VehicleTool)
            self.vehicle_tool.choose_class(name)

        button = self.button(_CLASSES[name], CLASS_TITLES[name], choose, checkable=True)
        look = f"background: {CLASS_COLOURS[name]}; color: black; border-radius: 3px"
        button.setStyleSheet(f"QToolButton:checked {{ {look} }}")
        return button

    def _detect(self) -> None:
        tiles = algorithms.tiles_to_detect(self.bench)
        if UNASKED_TILES < tiles <= MOST_TILES:
            question = tr("These segments need {count:,} tiles of the web layer. Download them?")
            answer = QMessageBox.question(self, tr("Detect"), question.format(count=tiles))
            if answer != QMessageBox.StandardButton.Yes:
                return
        algorithms.detect(self.bench, min(max(tiles, UNASKED_TILES), MOST_TILES))
        self.use(VehicleTool)

    def _start_review(self) -> None:
        self.use(VehicleTool)
        self.vehicle_tool.review_next()

    def _show_tools(self) -> None:
        for kind, button in self.buttons.items():
            button.setChecked(self._canvas.mapTool() is self.tools[kind])
        for name, button in self._classes.items():
            button.setChecked(name == self.vehicle_tool.veh_class)
        self._parked.setChecked(self.vehicle_tool.parked)
