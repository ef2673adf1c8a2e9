"""The Frames tab."""

from __future__ import annotations

from functools import partial

from qgis.gui import QgisInterface, QgsScrollArea
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QHideEvent
from qgis.PyQt.QtWidgets import QFrame, QSlider, QVBoxLayout, QWidget

from ....core.imagery.sequence import ALIGNED
from ....core.language import tr
from ...study.workbench import Workbench
from ..widgets import DockPage, Text, row
from . import launch, sequence
from .modes import EventsMode, MatchesMode, Mode, VehiclesMode
from .speeds import Speeds
from .video import need_ffmpeg
from .video_dialog import VideoDialog

_MOST_FRAMES_LOADED = 8


class FramesPanel(DockPage):
    TITLE = tr("Frames")

    def __init__(self, iface: QgisInterface, bench: Workbench) -> None:
        super().__init__(bench)
        self._canvas, self.speeds = iface.mapCanvas(), Speeds(bench)
        self._loaded: list[str] = []
        self.vehicles, self.events = (
            kind(bench, self._canvas) for kind in (VehiclesMode, EventsMode)
        )
        self.matches = MatchesMode(bench, self._canvas, self.speeds)
        self.mode: Mode = self.vehicles
        self.modes = {
            mode: self.button(mode.TITLE, mode.tool.HINT, partial(self.use, mode), checkable=True)
            for mode in (self.vehicles, self.matches, self.events)
        }
        self.lacking, self.where, self.hint = (
            Text(is_warning=True),
            Text(),
            Text(),
        )
        self._make_buttons()
        self._lay_out()
        for mode in self.modes:
            mode.tool.told.connect(self.hint.say)
        bench.changed.connect(self.refresh)
        bench.photo_shown.connect(self._unload_old_frames)
        self._canvas.mapToolSet.connect(self._tool_changed)

    def _make_buttons(self) -> None:
        bench = self.bench
        self.video = self.button(
            tr("Add a video…"), tr("Cut it into timed frames"), self._add_video
        )
        self.align = self.button(
            tr("Align the others"),
            tr("Georeference the other frames of this flight by aligning them to this one"),
            partial(sequence.align_flight, bench),
        )
        self.back, self.forward = (
            self.button("", tip, partial(sequence.step, bench, steps), icon)
            for tip, steps, icon in (
                (tr("Earlier frame (←, or ↓ for ten)"), -1, "/mActionArrowLeft.svg"),
                (tr("Later frame (→, or ↑ for ten)"), 1, "/mActionArrowRight.svg"),
            )
        )
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setTracking(False)
        self.slider.valueChanged.connect(self._slide)
        self.studies = {
            name: self.button(
                title, tr("Open the tool, filled in from this study"), partial(self._open, name)
            )
            for name, title in launch.TITLES.items()
        }

    def _lay_out(self) -> None:
        body, scroller, studies = QWidget(), QgsScrollArea(), list(self.studies.values())
        inner = QVBoxLayout(body)
        inner.setContentsMargins(0, 0, 0, 0)
        for widget in (self.hint, *self.modes):
            inner.addWidget(widget)
        inner.addStretch()
        scroller.setWidgetResizable(True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroller.setWidget(body)
        self.column.setContentsMargins(4, 4, 4, 4)
        for widget in (
            row(self.video, self.align),
            self.lacking,
            row(self.back, self.slider, self.forward),
            self.where,
            row(*self.modes.values()),
            scroller,
            row(*studies[:3]),
            row(*studies[3:]),
        ):
            self.column.addWidget(widget)

    def close_down(self) -> None:
        self.bench.changed.disconnect(self.refresh)
        self.bench.photo_shown.disconnect(self._unload_old_frames)
        self._canvas.mapToolSet.disconnect(self._tool_changed)
        self.put_tools_down()
        for mode in self.modes:
            mode.tool.deleteLater()

    def put_tools_down(self) -> None:
        for mode in self.modes:
            self._canvas.unsetMapTool(mode.tool)

    def showEvent(self, _: object) -> None:
        self.refresh()
        self.slider.setFocus()  # it takes the arrow keys until a map tool does

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self.put_tools_down()

    def use(self, mode: Mode) -> None:
        self.mode = mode
        self._canvas.setMapTool(mode.tool)
        self._canvas.setFocus()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        frames, photo = sequence.frames(self.bench), self.bench.photo
        at = frames.index(photo) if photo else 0
        self.lacking.say(self.missing())
        self.video.setEnabled(self.bench.study is not None)
        self.align.setEnabled(len(frames) > 1 and not self.bench.jobs.is_running(sequence.ALIGNING))
        self.back.setEnabled(at > 0)
        self.forward.setEnabled(at < len(frames) - 1)
        self.slider.blockSignals(True)
        self.slider.setMaximum(max(len(frames) - 1, 0))
        self.slider.setValue(at)
        self.slider.blockSignals(False)
        where = tr("Frame {at:,} of {all:,}: {name}\n{time}")
        self.where.say(
            where.format(
                at=at + 1, all=len(frames), name=photo["photo"], time=photo["time"] or tr("No time")
            )
            if photo
            else ""
        )
        for button in (*self.modes.values(), *self.studies.values()):
            button.setEnabled(photo is not None)
        for mode, button in self.modes.items():
            button.setChecked(mode.is_in_use)
            mode.setVisible(mode.is_in_use)
        self.mode.refresh()
        idle = tr("Choose Vehicles, Matches or Events. The arrow keys step through the frames.")
        if not self.mode.is_in_use:
            self.hint.say(idle if photo else "")

    def missing(self) -> str:
        frames = sequence.flight(self.bench)
        waiting = sum(not (each["raster"] or each["layer_id"]) for each in frames)
        if self.bench.study is None:
            return tr("Start or open a study in the Workbench tab.")
        if len(frames) < 2:
            return tr("Add a video, or photos taken seconds apart, in the Workbench tab.")
        if waiting == len(frames):
            return tr("Georeference one frame in the Workbench tab. Then align the others.")
        if waiting:
            return tr(
                "{n:,} frames are not on the map. Step to one that is, and align the others."
            ).format(n=waiting)
        if sum(each["fit"] == tr("camera") for each in frames) > 1:
            return tr(
                "Frames georeferenced by the camera alone do not line up. Align them for speeds."
            )
        return ""

    def _tool_changed(self, *_: object) -> None:
        self.refresh()

    def _slide(self, at: int) -> None:
        self.bench.choose_photo(sequence.frames(self.bench)[at].fid)

    def _add_video(self) -> None:
        need_ffmpeg()
        dialog = VideoDialog(self.bench, self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()

    def _open(self, name: str) -> None:
        from processing import execAlgorithmDialog

        execAlgorithmDialog(f"aadt:{name}", launch.parameters(name, self.bench, self.speeds))

    def _unload_old_frames(self) -> None:
        """Or a video would leave a layer in the project for every frame. They load on demand."""
        photo, raster = self.bench.photo, self.bench.raster()
        if photo and raster is not None and photo["fit"] == ALIGNED:
            self._loaded = [*(each for each in self._loaded if each != raster.id()), raster.id()]
            if len(self._loaded) > _MOST_FRAMES_LOADED:
                self.bench.project.removeMapLayer(self._loaded.pop(0))
