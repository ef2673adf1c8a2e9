"""The three kinds of work on frames, each with its map tool."""

from __future__ import annotations

from functools import partial

import numpy as np
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QComboBox, QSpinBox

from ....core.counting._progress import DONE
from ....core.flow.speeds.means import mean_speeds, track_measures
from ....core.language import tr
from ....core.units import units
from ...study import algorithms
from ...study.styles import CLASS_TITLES
from ...study.workbench import Workbench
from ...tools.base import WorkbenchTool
from ..widgets import ChoiceBox, DockPage, Text, as_tip, form, row
from .event_tool import CROSSINGS, FLOWS, QUEUES, EventTool, Logging
from .match_tool import SURE, MatchTool
from .sequence import copy_stretches, finish_frame
from .speeds import Speeds
from .tools import FrameVehicleTool

_LINES_SHOWN = 4


class Mode(DockPage):
    tool: WorkbenchTool

    @property
    def is_in_use(self) -> bool:
        return self.tool.canvas().mapTool() is self.tool


class VehiclesMode(Mode):
    TITLE = tr("Vehicles")
    tool: FrameVehicleTool

    def __init__(self, bench: Workbench, canvas: QgsMapCanvas) -> None:
        super().__init__(bench)
        self.tool, self.status = FrameVehicleTool(canvas, bench), Text()
        self.copy = self.button(
            tr("Copy segments"),
            tr("From the nearest frame that has some. Then mark every vehicle on them."),
            partial(copy_stretches, bench),
        )
        tip = tr("Propose the vehicles on the segments")
        detect = self.button(tr("Detect"), tip, partial(algorithms.detect, bench))
        tip = tr("Every vehicle on this frame's segments is marked (Enter)")
        self.done = self.button(tr("Frame done"), tip, partial(finish_frame, bench))
        self.column.addWidget(row(self.copy, detect))
        self.column.addWidget(self.done)
        self.column.addWidget(self.status)
        self.tool.chosen.connect(self.refresh)

    def refresh(self) -> None:
        count, parked = self.bench.count, f", {tr('parked')}" * self.tool.parked
        text = tr("Segments done: {done} of {stretches}. Vehicles: {vehicles}.\nNext click: {kind}")
        text = text.format(
            done=sum(each.state == DONE for each in count.stretches.values()),
            stretches=len(count.stretches),
            vehicles=sum(each["status"] != "rejected" for each in count.vehicles),
            kind=CLASS_TITLES[self.tool.veh_class] + parked,
        )
        self.status.say(text)


class MatchesMode(Mode):
    TITLE = tr("Matches")
    tool: MatchTool

    def __init__(self, bench: Workbench, canvas: QgsMapCanvas, speeds: Speeds) -> None:
        super().__init__(bench)
        self._speeds, self.tool = speeds, MatchTool(canvas, bench, speeds)
        self.status, self.doubts = Text(), Text(is_warning=True)
        self.use = self.button(
            tr("Use these speeds for the AADT"),
            tr("Each frame's segments get the speed of their own vehicles"),
            speeds.use_in_stretches,
        )
        for widget in (self.status, self.doubts, self.use):
            self.column.addWidget(widget)
        speeds.changed.connect(self.refresh)

    def refresh(self) -> None:
        if not self.is_in_use:
            return
        self._speeds.update()
        self.tool.draw()
        tracks, photo = self._speeds.tracks, self.bench.photo
        warnings = self._speeds.warnings if tracks else []
        self.use.setEnabled(tracks is not None)
        doubts = [tr("Warnings: {n}. Point here to read them.").format(n=len(warnings))]
        if tracks and (standing := len(np.unique(tracks.track[tracks.standing]))):
            text = tr("{n} vehicles never move. If they are parked, mark them so under Vehicles.")
            doubts.insert(0, text.format(n=standing))
        self.doubts.say(" ".join(doubts) if warnings else "")
        self.doubts.setToolTip(as_tip("\n".join(warnings)))
        if tracks is None or photo is None:
            self.status.say(self._speeds.fault or tr("Matching vehicles…"))
            return
        certainty = tracks.certainty[tracks.vehicles.photo == photo["photo"]]
        lines = [
            tr("Found in the next frame: {found} of {all}. Doubtful: {doubtful}.").format(
                found=np.sum(certainty > 0), all=len(certainty), doubtful=np.sum(certainty < SURE)
            )
        ]
        means = [
            each for each in mean_speeds([track_measures(tracks)]).rows if not each["veh_class"]
        ]
        for mean in means[:_LINES_SHOWN]:
            where = " ".join(filter(None, (mean["site"], mean["direction"])))
            text = tr("{where}: {speed}, {vehicles} vehicles in all frames")
            speed = units().speed.text(mean["speed_kmh"], 1)
            lines.append(text.format(where=where, speed=speed, vehicles=mean["vehicles"]))
        self.status.say("\n".join(lines))


class EventsMode(Mode):
    TITLE = tr("Events")
    tool: EventTool

    def __init__(self, bench: Workbench, canvas: QgsMapCanvas) -> None:
        super().__init__(bench)
        self.tool, self.kind = EventTool(canvas, bench), ChoiceBox(self._choose_kind)
        self.place, self.lane, self.keys, self.last = QComboBox(), QSpinBox(), Text(), Text()
        self._places: list[str] = []
        self.place.setEditable(True)
        self.place.setCompleter(None)
        self.place.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.place.setSizeAdjustPolicy(self.kind.sizeAdjustPolicy())
        self.place.lineEdit().setPlaceholderText(tr("Main eastbound"))
        self.place.lineEdit().returnPressed.connect(canvas.setFocus)
        self.place.editTextChanged.connect(lambda text: setattr(self.tool, "place", text.strip()))
        self.lane.setRange(1, 9)
        self.lane.valueChanged.connect(partial(setattr, self.tool, "lane"))
        rows = [(tr("Study"), self.kind), (tr("Place"), self.place), (tr("Lane"), self.lane)]
        for widget in (form(rows), self.keys, self.last):
            self.column.addWidget(widget)
        self.tool.chosen.connect(self.refresh)

    def _choose_kind(self, logging: Logging) -> None:
        self.tool.logging = logging
        self.refresh()

    def refresh(self) -> None:
        tool, place, places = self.tool, self.tool.place, self.tool.places()
        self.kind.offer([(each.title, each) for each in (QUEUES, FLOWS, CROSSINGS)], tool.logging)
        if places != self._places:
            self._places = places
            self.place.clear()
            self.place.addItems(places)
        if self.place.currentText().strip() != place:
            self.place.setEditText(place)
        self.place.setEnabled(tool.logging.needs_place)
        self.lane.setValue(tool.lane)
        self.keys.say(tool.logging.hint)
        rows = self.bench.study.rows("events") if self.bench.study else []
        lines = [
            " ".join(
                str(part)
                for part in (
                    (each["time"] or "")[11:21],
                    each["event"],
                    each["movement"],
                    each["place"],
                )
                if part
            )
            for each in rows[:-_LINES_SHOWN:-1]
        ]
        self.last.say("\n".join([tr("Events logged: {n:,}").format(n=len(rows)), *lines]))
        if self.is_in_use:
            tool.draw()
