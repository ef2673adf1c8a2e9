"""Shows where each vehicle of a frame is in the next, and takes corrections by click."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import Qt

from ....core.errors import InputError
from ....core.flow.ground import lengths
from ....core.imagery.crs import Plane
from ....core.language import tr
from ...layers.geometry.degrees import lines_geometry
from ...layers.topics.shapes import shape_geometry
from ...study.rows import Row, point_geometry
from ...study.workbench import Workbench
from ...tools.base import CursorPlace, WorkbenchTool
from .sequence import frames
from .speeds import Speeds
from .tools import Keys, stepping_keys

SURE = 0.9
_SURE_COLOUR, _DOUBTFUL_COLOUR = "#69f0ae", "#ff9100"


class MatchTool(WorkbenchTool):
    HINT = tr(
        "Squares are the next frame's vehicles. Orange matches are doubtful. To correct one, "
        "click the vehicle, then its square. Right-click a vehicle to undo its match."
    )

    def __init__(self, canvas: QgsMapCanvas, bench: Workbench, speeds: Speeds) -> None:
        super().__init__(canvas, bench)
        self._speeds = speeds
        # It outlasts a step, so that the vehicle can be found on the next frame's own picture.
        self._picked: Row | None = None

    def keys(self) -> Keys:
        return {**stepping_keys(self.bench), Qt.Key.Key_Escape: self._drop}

    def deactivate(self) -> None:
        self._picked = None
        super().deactivate()

    def clicked(self, place: CursorPlace) -> None:
        _, photo = self.bench.need_photo()
        if self._picked is None:
            self._picked = _nearest(self._vehicles(photo["photo"]), place)
            self.told.emit(tr("Click its square, or press → and click it there. Esc cancels."))
            self.draw()
        else:
            picked = self._picked
            self._record(picked, _nearest(self._next_vehicles(picked["photo"]), place), same=True)

    def right_clicked(self, place: CursorPlace) -> None:
        study, photo = self.bench.need_photo()
        if self._picked is not None:
            self._drop()
            return
        row, tracks = _nearest(self._vehicles(photo["photo"]), place), self._speeds.need_tracks()
        fids = tracks.vehicles.table.marks
        for following in tracks.following[(fids == row.fid) & (tracks.following >= 0)]:
            if other := study.row("vehicles", int(fids[following])):
                self._record(row, other, same=False)

    def draw(self) -> None:
        self.marks.clear()
        photo, tracks = self.bench.photo, self._speeds.tracks
        if photo is None:
            return
        name = (self._picked or photo)["photo"]
        ahead = [QgsPointXY(*row.lon_lat) for row in self._next_vehicles(name)]
        square = QgsRubberBand.IconType.ICON_BOX
        self.marks.show(
            "next", QgsGeometry.fromMultiPointXY(ahead), "white", width=1, size=9, icon=square
        )
        if tracks is not None:
            one = np.flatnonzero((tracks.vehicles.photo == name) & (tracks.following >= 0))
            ends = tracks.vehicles.xy[np.column_stack([one, tracks.following[one]])]
            lines = tracks.vehicles.plane.to_degrees(ends).reshape(-1, 2, 2)
            sure = tracks.certainty[one] >= SURE
            self.marks.show("sure", lines_geometry(list(lines[sure])), _SURE_COLOUR, width=2)
            self.marks.show(
                "doubtful", lines_geometry(list(lines[~sure])), _DOUBTFUL_COLOUR, dashed=True
            )
        if self._picked is not None:
            self.marks.show("picked", point_geometry(self._picked.lon_lat), "#ffee58", size=22)

    def _drop(self) -> None:
        self._picked = None
        self.told.emit(self.HINT)
        self.draw()

    def _vehicles(self, photo: str) -> list[Row]:
        rows = self.bench.need_study().rows("vehicles", photo)
        return [row for row in rows if row["status"] != "rejected" and not row.geometry.isEmpty()]

    def _next_vehicles(self, photo: str) -> list[Row]:
        """Those of the next frame that has any."""
        names = [each["photo"] for each in frames(self.bench)]
        later = names[names.index(photo) + 1 :] if photo in names else []
        return next(filter(None, map(self._vehicles, later)), [])

    def _record(self, one: Row, other: Row, *, same: bool) -> None:
        self._drop()
        values = {"photo": one["photo"], "next_photo": other["photo"], "same": same}
        with self.bench.need_study().gesture(tr("Correct a match")) as edit:
            edit.add("matches", values, shape_geometry(np.array([one.lon_lat, other.lon_lat])))


def _nearest(rows: list[Row], place: CursorPlace) -> Row:
    away = lengths(Plane(*place.lon_lat).to_metres(np.array([row.lon_lat for row in rows])))
    if not rows or away.min() > max(place.reach_m, 2):
        raise InputError(tr("No vehicle is marked there."))
    return rows[int(away.argmin())]
