"""The event logger: a key press records the frame's time, the place, the lane and the movement."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal

from ....core.errors import InputError
from ....core.language import tr
from ...study.rows import point_geometry
from ...study.workbench import Workbench
from ...tools.base import CursorPlace, WorkbenchTool
from .tools import Keys, stepping_keys

_KEY = Qt.Key
_TURNS = {_KEY.Key_L: "left", _KEY.Key_T: "through", _KEY.Key_R: "right", _KEY.Key_U: "u_turn"}


@dataclass(frozen=True)
class Logging:
    """What each key records in one kind of study."""

    title: str
    hint: str
    events: dict[Qt.Key, dict[str, object]]
    needs_place: bool = True


QUEUES = Logging(
    tr("Queues and delay"),
    tr(
        "A: arrives at a line behind the queue.\nL, T, R, U: leaves the stop line (left, through, "
        "right, U-turn).\nQ: waits here. 0: nobody waits. P: view lost."
    ),
    {
        _KEY.Key_A: {"event": "arrive"},
        **{key: {"event": "depart", "movement": turn} for key, turn in _TURNS.items()},
        _KEY.Key_Q: {"event": "queue", "vehicles": 1},
        _KEY.Key_0: {"event": "queue", "vehicles": 0},
        _KEY.Key_P: {"event": "pause"},
    },
)
FLOWS = Logging(
    tr("Origins and destinations"),
    tr(
        "O: enters the link from this place.\nL, T, R, U: reaches this place at the far end, and "
        "goes on left, through, right or back."
    ),
    {
        _KEY.Key_O: {"event": "origin"},
        **{key: {"event": "destination", "movement": turn} for key, turn in _TURNS.items()},
    },
)
CROSSINGS = Logging(
    tr("Entries and exits"),
    tr(
        "E: enters the view. X: exits it. Log one direction. Those in the first frame enter "
        "there, and those in the last exit there."
    ),
    {_KEY.Key_E: {"event": "enter"}, _KEY.Key_X: {"event": "exit"}},
    needs_place=False,
)


class EventTool(WorkbenchTool):
    """`chosen` signals that a key has changed the `lane` or the `place`."""

    chosen = pyqtSignal()
    HINT = tr("Point at a vehicle and press a key. 1 to 9: lane. N: next place. Ctrl+Z: undo.")

    def __init__(self, canvas: QgsMapCanvas, bench: Workbench) -> None:
        super().__init__(canvas, bench)
        self.logging, self.place, self.lane = QUEUES, "", 1

    def places(self) -> list[str]:
        rows = self.bench.study.rows("events") if self.bench.study else []
        return list(dict.fromkeys(row["place"] for row in rows if row["place"]))

    def keys(self) -> Keys:
        return {
            **stepping_keys(self.bench),
            **{getattr(_KEY, f"Key_{n}"): partial(self._choose_lane, n) for n in range(1, 10)},
            **{key: partial(self._log, values) for key, values in self.logging.events.items()},
            _KEY.Key_N: self._next_place,
        }

    def hovered(self, place: CursorPlace) -> None:
        self.canvas().setFocus()  # or a key meant for the logger would be typed into the place

    def draw(self) -> None:
        study, photo = self.bench.study, self.bench.photo
        rows = study.rows("events", photo["photo"]) if study and photo else []
        points = [QgsPointXY(*row.lon_lat) for row in rows if not row.geometry.isEmpty()]
        cross = QgsRubberBand.IconType.ICON_X
        self.marks.show("events", QgsGeometry.fromMultiPointXY(points), "#ffee58", icon=cross)

    def _choose_lane(self, lane: int) -> None:
        self.lane = lane
        self.chosen.emit()

    def _next_place(self) -> None:
        if places := self.places():
            at = places.index(self.place) + 1 if self.place in places else 0
            self.place = places[at % len(places)]
            self.chosen.emit()

    def _log(self, values: dict[str, object]) -> None:
        study, photo = self.bench.need_photo()
        if not photo["time"]:
            raise InputError(tr("This frame has no time. Give it one in the Workbench tab."))
        if self.logging.needs_place and not self.place:
            raise InputError(tr("Name the place first, such as “Main eastbound”."))
        pointed = self.place_at(self.canvas().mouseLastXY())
        if pointed is None:
            raise InputError(tr("Point at the vehicle on the map."))
        where = {"photo": photo["photo"], "time": photo["time"], "lane": self.lane}
        place = self.place if self.logging.needs_place else None
        with study.gesture(tr("Log an event")) as edit:
            edit.add("events", {**where, "place": place, **values}, point_geometry(pointed.lon_lat))
