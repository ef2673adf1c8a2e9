"""The tool that marks vehicles and reviews the detector's proposals."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from qgis.core import QgsGeometry
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt, pyqtSignal
from shapely.geometry import LineString
from shapely.ops import unary_union

from ...core.counting._progress import PARTLY
from ...core.counting.stretch import Stretch
from ...core.counting.vehicles import CAR, CU_TRUCK, RV, SU_TRUCK
from ...core.imagery.crs import Plane
from ...core.language import tr
from ..layers.geometry.degrees import lines_geometry
from ..study import progress, vehicles
from ..study.rows import Row, point_geometry
from ..study.styles import COUNTED_COLOUR, STRETCH_COLOUR
from ..study.workbench import Workbench
from .base import CursorPlace, WorkbenchTool
from .tour import Tour

CLASS_KEYS = {Qt.Key.Key_1: CAR, Qt.Key.Key_2: RV, Qt.Key.Key_3: SU_TRUCK, Qt.Key.Key_4: CU_TRUCK}
_HALF_LANE_M = 1.6
_REVIEW_PIXEL_M = 0.12
_FLAT_ENDS = 2
_IN_HAND = "#00e5ff"


class VehicleTool(WorkbenchTool):
    """`chosen` signals a change of `veh_class` or `parked`, which the next clicks get."""

    chosen = pyqtSignal()
    HINT = tr(
        "Click each vehicle. 1 to 4: class. N: next piece of road. Enter: done. Drag moves, "
        "right-click deletes."
    )

    def __init__(self, canvas: QgsMapCanvas, bench: Workbench) -> None:
        super().__init__(canvas, bench)
        self.veh_class, self.parked = CAR, False
        self._tour = Tour(self)
        self._dragged: Row | None = None
        self._in_review: Row | None = None
        self._edges_of: object = None
        bench.changed.connect(self._show_edges)
        bench.photo_shown.connect(self._start_afresh)

    def choose_class(self, veh_class: str) -> None:
        if row := self._in_review:
            self._decide(partial(vehicles.change, self.bench, row, veh_class=veh_class))
        else:
            self.veh_class = veh_class
        self.chosen.emit()

    def toggle_parked(self) -> None:
        if row := self._in_review:
            self._decide(partial(vehicles.change, self.bench, row, parked=not row["parked"]))
        else:
            self.parked = not self.parked
        self.chosen.emit()

    def review_next(self) -> None:
        """Shows the doubtful proposal after the one in review, or the first."""
        rows = vehicles.doubtful(self.bench)
        fids = [row.fid for row in rows]
        at = (
            fids.index(self._in_review.fid) + 1
            if self._in_review and self._in_review.fid in fids
            else 0
        )
        self._review(rows[at % len(rows)] if rows else None)

    def keys(self) -> Mapping[Qt.Key, Callable[[], None]]:
        keys: dict[Qt.Key, Callable[[], None]] = {
            **{key: partial(self.choose_class, name) for key, name in CLASS_KEYS.items()},
            Qt.Key.Key_P: self.toggle_parked,
            Qt.Key.Key_N: partial(self._pan, self._tour.forward),
            Qt.Key.Key_B: partial(self._pan, self._tour.back),
            Qt.Key.Key_Return: partial(progress.finish, self.bench),
            Qt.Key.Key_Enter: partial(progress.finish, self.bench),
            Qt.Key.Key_D: self.review_next,
        }
        if row := self._in_review:
            keys[Qt.Key.Key_A] = partial(self._decide, partial(vehicles.change, self.bench, row))
            keys[Qt.Key.Key_X] = partial(self._decide, partial(vehicles.delete, self.bench, row))
        return keys

    def clicked(self, place: CursorPlace) -> None:
        """On a mark, it gives that the chosen class. The reach stops short of the next lane."""
        self._leave_review()
        reach = min(place.reach_m, max(_HALF_LANE_M, 2 * place.pixel_m))
        if row := vehicles.nearest(self.bench, place.lon_lat, reach):
            vehicles.change(self.bench, row, veh_class=self.veh_class, parked=self.parked)
        else:
            looked = self._tour.looked_at(place.lon_lat)
            vehicles.add(
                self.bench, place.lon_lat, self.veh_class, parked=self.parked, looked=looked
            )

    def right_clicked(self, place: CursorPlace) -> None:
        self._leave_review()
        if row := vehicles.nearest(self.bench, place.lon_lat, place.reach_m):
            vehicles.delete(self.bench, row)

    def drag_starts(self, place: CursorPlace) -> bool:
        self._dragged = vehicles.nearest(self.bench, place.lon_lat, place.reach_m)
        return self._dragged is not None

    def dragged(self, place: CursorPlace) -> None:
        self.marks.show("dragged", point_geometry(place.lon_lat), "white", width=2)

    def dropped(self, place: CursorPlace) -> None:
        row, self._dragged = self._dragged, None
        self.marks.clear("dragged")
        self._leave_review()
        if row:
            vehicles.move(self.bench, row, place.lon_lat)

    def activate(self) -> None:
        super().activate()
        self._show_edges()

    def reset(self) -> None:
        super().reset()
        self._dragged = self._in_review = self._edges_of = None
        self._show_edges()

    def _start_afresh(self) -> None:
        self.veh_class, self.parked = CAR, False
        self._tour.stop()

    def _pan(self, step: Callable[[], None]) -> None:
        self._leave_review()
        step()
        self._show_progress()

    def _decide(self, decision: Callable[[], None]) -> None:
        before = [row.fid for row in vehicles.doubtful(self.bench)]
        at = (
            before.index(self._in_review.fid)
            if self._in_review and self._in_review.fid in before
            else 0
        )
        decision()
        rows = vehicles.doubtful(self.bench)
        self._review(rows[at % len(rows)] if rows else None)

    def _review(self, row: Row | None) -> None:
        self._in_review = row
        self.marks.show("review", row and row.geometry, "#ff5252", width=2, size=70)
        if row is None:
            self.told.emit(tr("No doubtful proposal is left. Look for missed vehicles with N."))
            return
        self.centre_on(np.array(row.lon_lat), _REVIEW_PIXEL_M)
        self.told.emit(tr("A accepts, X rejects, 1 to 4 reclass, P marks as parked, D skips."))

    def _leave_review(self) -> None:
        if self._in_review:
            self._in_review = None
            self.marks.clear("review")
            self.told.emit(self.HINT)

    def _show_edges(self) -> None:
        """The width within which vehicles count."""
        count = self.bench.count
        if self._is_on and count.counter is not self._edges_of:
            self._edges_of = count.counter
            self.marks.show(
                "edges",
                _edges(list(count.stretches.values())),
                STRETCH_COLOUR,
                width=1,
                dashed=True,
            )
        self._show_progress()

    def _show_progress(self) -> None:
        """What is counted of unfinished segments, and a box round the piece or segment in hand."""
        if not self._is_on:
            return
        stretches, study = self.bench.count.stretches.values(), self.bench.study
        counted = [each.counted_part for each in stretches if each.state == PARTLY]
        parts = [part for each in counted if each for part in each.parts]
        self.marks.show(
            "counted", lines_geometry(parts) if parts else None, COUNTED_COLOUR, width=2
        )
        in_hand = [self.bench.stretch] if len(stretches) > 1 else []
        if study and (piece := self._tour.piece):
            rows = ((study.row("stretches", fid), spans) for fid, spans in piece.spans.items())
            in_hand = [row.stretch.only(spans) for row, spans in rows if row and row.stretch]
        self.marks.show("in hand", _edges([each for each in in_hand if each]), _IN_HAND, width=2)


def _edges(stretches: list[Stretch]) -> QgsGeometry | None:
    if not stretches:
        return None
    plane = Plane(*stretches[0].parts[0][0])
    lines = ((LineString(plane.to_metres(part)), each) for each in stretches for part in each.parts)
    shape = unary_union(
        [line.buffer(each.counted_width_m / 2, cap_style=_FLAT_ENDS) for line, each in lines]
    )
    rings = getattr(shape.boundary, "geoms", [shape.boundary])
    return lines_geometry([plane.to_degrees(np.array(ring.coords)) for ring in rings])
