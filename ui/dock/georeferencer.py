"""The panel under the map in which a raw photo gets its control points."""

from __future__ import annotations

from functools import partial

import numpy as np
from osgeo import gdal
from qgis.gui import QgsMapCanvas
from qgis.PyQt import sip
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QSplitter, QVBoxLayout, QWidget

from ...core.errors import InputError
from ...core.imagery.gdal_calls import open_image
from ...core.imagery.placement import Placement
from ...core.imagery.transforms import TransformKind
from ...core.language import tr
from ...core.roads.lines import in_space
from ...core.units import units
from ..layers.units import units_changed
from ..processing.georeference import TRANSFORMS
from ..study import control_points, placing
from ..study.rows import Row
from ..study.workbench import Workbench
from ..tools.base import CursorPlace
from ..tools.control_points import MapPointTool, PhotoPointTool
from ..tools.marks import Marks
from ..tools.preview import MapPreview, small_copy
from .photo_view import PhotoView
from .points_files import load_points, save_points
from .points_table import PointsTable
from .widgets import ChoiceBox, DockPage, Text, row

_GOOD, _WORST, _WAITING = "#69f0ae", "#ff5252", "#ffee58"


class Georeferencer(DockPage):
    """Works on one photo from `begin` to `end`, and signals `ended` when it has no more to do."""

    ended = pyqtSignal()

    def __init__(self, bench: Workbench, canvas: QgsMapCanvas) -> None:
        super().__init__(bench)
        self._canvas, self._marks = canvas, Marks(canvas)
        self._fid: int | None = None
        self._image: gdal.Dataset | None = None
        self._small: gdal.Dataset | None = None
        self._pixel: np.ndarray | None = None
        self._fitted: tuple = ()
        self._kind = TransformKind.AUTOMATIC
        self.placement: Placement | None = None
        self.preview: MapPreview | None = None
        self.view, self.table = PhotoView(), PointsTable(bench)
        self._on_photo, self._on_map = PhotoPointTool(self.view, bench), MapPointTool(canvas, bench)
        self._on_photo.picked.connect(self.guarded(self._pick_pixel))
        self._on_map.picked.connect(self.guarded(self._pick_place))
        self._on_photo.unpicked.connect(self.guarded(self._delete_on_photo))
        self._on_map.unpicked.connect(self.guarded(self._delete_on_map))
        for tool in (self._on_photo, self._on_map):
            tool.cancelled.connect(self._forget_pixel)
        self.kinds, self.status, self.prompt = (
            ChoiceBox(self.guarded(self._set_kind)),
            Text(),
            Text(is_warning=True),
        )
        self.place = self.button(
            tr("Georeference"),
            tr("Write the georeferenced photo, and go on"),
            self._place,
            "/mActionStart.svg",
        )
        self._lay_out()
        bench.changed.connect(self.refresh)
        units_changed.connect(self.refresh)

    def begin(self) -> None:
        study, photo = self.bench.need_study(), self.bench.photo
        if photo is None or not photo["source"]:
            raise InputError(tr("Only a photo in a file can be georeferenced by points."))
        path = study.path.parent / photo["source"]
        self._image, self._small, self._fid, self._fitted = open_image(path), None, photo.fid, ()
        self.view.show_file(path)
        self.view.setMapTool(self._on_photo)
        self._canvas.setMapTool(self._on_map)
        self.bench.jobs.start(
            "preview",
            tr("Making a preview"),
            lambda _: small_copy(open_image(path)),
            self._take_small,
        )
        self.refresh()

    def end(self) -> None:
        self._fid = self._image = self._small = self.placement = None
        self.bench.jobs.cancel("preview")
        self._canvas.unsetMapTool(self._on_map)
        self.view.unsetMapTool(self._on_photo)
        self.view.show_file(None)
        self._show_fit([])

    def close_down(self) -> None:
        self.bench.changed.disconnect(self.refresh)
        self.end()
        self._on_map.deleteLater()

    def refresh(self) -> None:
        study, photo = self.bench.study, self.bench.photo
        if self._fid is None or self._image is None:
            return
        if study is None or photo is None or photo.fid != self._fid:
            self.ended.emit()
            return
        self.kinds.offer(
            [(title, TransformKind(at)) for at, title in enumerate(TRANSFORMS)], self._kind
        )
        on_map = tr("Now click the same spot on the map. It snaps to roads; hold Ctrl not to.")
        self.prompt.say(
            tr("Click a spot on the photo that you can find on the map.")
            if self._pixel is None
            else on_map
        )
        rows = control_points.points_of(study, photo)
        if self._fitted != self._fit_key(rows):
            self._fit(rows, self._image)
            rows = control_points.points_of(study, photo)
            self._fitted = self._fit_key(rows)
            self._show_fit(rows)

    def _fit_key(self, rows: list[Row]) -> tuple:
        return self._kind, units(), self._small is None, *rows

    def _lay_out(self) -> None:
        side = QWidget()
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        files = (
            self.button(
                "",
                tr("Load a .points file"),
                partial(load_points, self, self.bench),
                "/mActionFileOpen.svg",
            ),
            self.button(
                "",
                tr("Save as a .points file"),
                partial(save_points, self, self.bench),
                "/mActionFileSave.svg",
            ),
            self.button(
                "", tr("Show the whole photo"), self.view.show_all, "/mActionZoomFullExtent.svg"
            ),
        )
        for widget in (self.prompt, self.table, self.status, row(self.kinds, *files), self.place):
            column.addWidget(widget)
        splitter = QSplitter()
        splitter.addWidget(self.view)
        splitter.addWidget(side)
        splitter.setSizes([600, 280])
        self.column.addWidget(splitter)

    def _fit(self, rows: list[Row], image: gdal.Dataset) -> None:
        used = [each for each in rows if each["enabled"]]
        try:
            self.placement = control_points.fit(used, image, self._kind)
        except InputError as error:
            self.placement = None
            self.status.say(str(error))
        else:
            summary = control_points.fit_text(self.placement.method, self.placement.rmse_m)
            self.status.say(" ".join([summary if used else "", *self.placement.warnings]).strip())
        residuals = dict(zip(used, self.placement.residuals.round(3))) if self.placement else {}
        with self.bench.need_study().derived() as edit:
            for each in rows:
                edit.update(each, {"residual_m": residuals.get(each)})

    def _show_fit(self, rows: list[Row]) -> None:
        used, placement = [each for each in rows if each["enabled"]], self.placement
        worst = used[placement.worst] if placement and placement.worst is not None else None
        self.table.show_points(rows, worst)
        self.view.mark("points", [_pixel(each) for each in rows], _GOOD)
        self.view.mark("worst", [_pixel(worst)] if worst else [], _WORST, ringed=True)
        self._marks.show("worst", worst and worst.geometry, _WORST, width=2, size=26)
        self.place.setEnabled(placement is not None)
        if self.preview is not None and not sip.isdeleted(self.preview):
            sip.delete(self.preview)
        self.preview = None
        if placement and self._small:
            with self.bench.reporting():
                self.preview = MapPreview(self._canvas, self._small, placement)

    def _take_small(self, small: gdal.Dataset, _: list[str]) -> None:
        self._small = small

    def _set_kind(self, kind: TransformKind) -> None:
        self._kind = kind

    def _pick_pixel(self, pixel: np.ndarray) -> None:
        if (
            self._image
            and (pixel >= 0).all()
            and (pixel <= (self._image.RasterXSize, self._image.RasterYSize)).all()
        ):
            if self._canvas.mapTool() is not self._on_map:
                self._canvas.setMapTool(self._on_map)
            self._pixel = pixel
            self.view.mark("waiting", [pixel], _WAITING)

    def _forget_pixel(self) -> None:
        self._pixel = None
        self.view.mark("waiting", [], _WAITING)
        self.refresh()

    def _pick_place(self, lon_lat: np.ndarray) -> None:
        pixel, photo = self._pixel, self.bench.photo
        if pixel is None or photo is None:
            raise InputError(tr("Click the spot on the photo first, in the panel below the map."))
        self._forget_pixel()
        with self.bench.need_study().gesture(tr("Add a control point")) as edit:
            control_points.add_point(edit, photo["photo"], pixel, lon_lat)

    def _delete_on_photo(self, place: CursorPlace) -> None:
        self.table.delete_nearest(
            lambda each: np.linalg.norm(_pixel(each) - place.lon_lat), place.reach_m
        )

    def _delete_on_map(self, place: CursorPlace) -> None:
        self.table.delete_nearest(
            lambda each: np.linalg.norm(
                np.diff(in_space(np.array([each.lon_lat, place.lon_lat])), axis=0)
            ),
            place.reach_m,
        )

    def _place(self) -> None:
        if self.bench.photo and self.placement:
            placing.place(self.bench, self.bench.photo, self.placement)
            self.ended.emit()


def _pixel(point: Row) -> np.ndarray:
    return np.array([point["pixel_x"], point["pixel_y"]])
