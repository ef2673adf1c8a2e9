"""Step 2: a photo, its place on the map, and its time."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis.core import QgsRasterLayer
from qgis.PyQt.QtCore import QTimeZone
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QLineEdit,
    QMenu,
    QToolButton,
    QWidget,
)

from ...core.errors import InputError
from ...core.language import tr
from ...core.photos.clock import time_from_text
from ..study import photos, times
from ..study.counts import photo_time
from ..study.rows import Row
from ..study.workbench import Workbench
from .time_dialogs import FlightLogDialog, FramesDialog
from .widgets import Choice, Page, Text, form, row

_FILES = tr(
    "Photos (*.jpg *.jpeg *.tif *.tiff *.png *.jp2 *.sid *.ecw *.vrt *.JPG *.TIF);;All files (*)"
)


class PhotoPage(Page):
    TITLE = tr("Photo")

    def __init__(
        self, bench: Workbench, place_by_points: Callable[[], None], zoom: Callable[[], None]
    ) -> None:
        super().__init__(bench)
        self.photos = Choice(self.guarded(bench.choose_photo))
        self._placed, self._notes, self._source = Text(), Text(is_warning=True), Text()
        self._shown_time: tuple = ()
        self.layer_menu = QMenu(self)
        self.layer_menu.aboutToShow.connect(self._list_layers)
        from_map = self.button(
            tr("From the map"),
            tr("A raster, tile or WMS layer of the project"),
            lambda: None,
            "/mActionAddWmsLayer.svg",
        )
        from_map.setMenu(self.layer_menu)
        from_map.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._place = self.button(
            tr("Control points…"),
            tr("Place the photo by clicking it and the map"),
            place_by_points,
            "/georeferencer/mActionAddGCPPoint.svg",
        )
        self._details = [
            row(
                self.photos,
                self.button("", tr("Zoom to the photo"), zoom, "/mActionZoomToLayer.svg"),
                self.button(
                    "",
                    tr("Remove the photo and its marks from the study"),
                    self._remove,
                    "/mActionRemove.svg",
                ),
            ),
            form([("", self._placed), ("", self._notes), ("", self._place)], tr("Place")),
            self._time_form(),
        ]
        self.column.addWidget(
            row(
                self.button(
                    tr("Add photos…"),
                    tr("Raw, drone or georeferenced"),
                    self._add,
                    "/mActionAddRasterLayer.svg",
                ),
                from_map,
            )
        )
        for widget in self._details:
            self.column.addWidget(widget)
        self.column.addStretch()

    def missing(self) -> str:
        photo = self.bench.photo
        if photo is None:
            return tr("Add a photo, or use a picture that is on the map.")
        if not (photo["raster"] or photo["layer_id"]):
            return tr("Place the photo with control points.")
        if not self.bench.has_picture:
            return tr(
                "The picture is gone: {name}. Restore it, and choose the photo again."
            ).format(name=photo["raster"] or photo["photo"])
        if self._frames(photo) or photo_time(photo):
            return ""
        if time_from_text(photo["time"]):
            return tr("This may be a mosaic. Confirm that it has one time, or give its frames.")
        return tr("Give the photo's time. Without it there is a density but no AADT.")

    def refresh(self) -> None:
        study, photo = self.bench.study, self.bench.photo
        self.setEnabled(study is not None)
        for widget in self._details:
            widget.setEnabled(photo is not None)
        rows = study.rows("photos") if study else []
        self.photos.offer([(each["photo"] or "", each.fid) for each in rows], photo and photo.fid)
        self._placed.say(_placement_text(photo) if photo else "")
        self._notes.say((photo and photo["notes"]) or "")
        self._place.setEnabled(bool(photo and photo["source"]))
        frames = self._frames(photo) if photo else 0
        source = (
            tr("A mosaic of {count} frames, each with its time.").format(count=frames)
            if frames
            else (photo and photo["time_src"]) or ""
        )
        self._source.say(source[:1].upper() + source[1:])
        self.single_time.setChecked(bool(photo and photo["single_time"]))
        self.single_time.setVisible(bool(photo and photo["fit"] == "as given" and not frames))
        self.time.setEnabled(not frames)
        shown = (
            photo and photo.fid,
            (photo and photo["time"]) or "",
            study.setting("time_zone") if study else "",
        )
        if shown != self._shown_time:
            self._shown_time = shown
            self.time.setText(shown[1])
            self.clock.setCurrentIndex(0)
            self.zone.setCurrentText(shown[2])

    def _time_form(self) -> QWidget:
        self.time = QLineEdit()
        self.time.setPlaceholderText("2025-05-13 11:40")
        self.time.editingFinished.connect(self.guarded(self._set_time))
        self.clock = QComboBox()
        self.clock.addItems([tr("local"), tr("UTC")])
        self.clock.setToolTip(tr("Choose UTC if the time shown is in UTC: it is then converted"))
        self.clock.activated.connect(lambda _: self.guarded(self._set_time)())
        self.zone = Choice(self.guarded(lambda _: self._set_zone()))
        zones = [bytes(each).decode() for each in QTimeZone.availableTimeZoneIds()]
        self.zone.offer([(each, each) for each in ("", *zones) if not each or "/" in each], "")
        self.zone.setEditable(True)
        self.zone.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.zone.lineEdit().setPlaceholderText(tr("Needed only for UTC"))
        self.zone.lineEdit().editingFinished.connect(self.guarded(self._set_zone))
        self.single_time = QCheckBox(tr("All of it was taken at this time"))
        self.single_time.setToolTip(tr("A mosaic is made of frames taken minutes or days apart"))
        self.single_time.clicked.connect(self.guarded(self._confirm))
        sources = row(
            self.button(
                tr("Flight log…"), tr("Times for all photos, from a table"), self._flight_log
            ),
            self.button(
                tr("Mosaic frames…"), tr("A layer of footprints with their times"), self._mosaic
            ),
        )
        rows = [
            (tr("Taken"), row(self.time, self.clock)),
            ("", self._source),
            ("", self.single_time),
        ]
        return form([*rows, (tr("Road's zone"), self.zone), ("", sources)], tr("Time"))

    def _frames(self, photo: Row) -> int:
        return len(self.bench.need_study().rows("frames", photo["photo"]))

    def _add(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(
            self, tr("Add photos"), str(self.bench.need_study().path.parent), _FILES
        )
        if names:
            photos.add_files(self.bench, list(map(Path, names)))

    def _list_layers(self) -> None:
        self.layer_menu.clear()
        for layer in self.bench.project.mapLayers().values():
            if isinstance(layer, QgsRasterLayer):
                action = self.layer_menu.addAction(layer.name().replace("&", "&&"))
                action.triggered.connect(
                    lambda _, each=layer: self.guarded(photos.add_layer)(self.bench, each)
                )
        if self.layer_menu.isEmpty():
            self.layer_menu.addAction(tr("The project has no raster layer")).setEnabled(False)

    def _remove(self) -> None:
        if self.bench.photo:
            photos.remove_photo(self.bench.need_study(), self.bench.photo)

    def _set_time(self) -> None:
        photo, is_utc = self.bench.photo, self.clock.currentIndex() == 1
        if photo and (self.time.text() != (photo["time"] or "") or (is_utc and self.time.text())):
            try:
                times.set_time(self.bench, photo, self.time.text(), is_utc=is_utc)
            except InputError:
                if is_utc and not self.zone.currentText():
                    raise InputError(
                        tr(
                            "The time is not changed yet. Give the road's zone, so that UTC can "
                            "be converted."
                        )
                    ) from None
                self.clock.setCurrentIndex(int(is_utc and self.time.text() != photo["time"]))
                raise
            self._shown_time = ()

    def _set_zone(self) -> None:
        if self.bench.study:
            typed, clock = self.time.text(), self.clock.currentIndex()
            times.set_zone(self.bench, self.zone.currentText().strip())
            if clock and self.zone.currentText():  # a UTC time was waiting for this
                self.time.setText(typed)
                self.clock.setCurrentIndex(clock)
                self._set_time()

    def _confirm(self, confirmed: bool) -> None:
        if self.bench.photo:
            times.confirm_single_time(self.bench, self.bench.photo, confirmed)

    def _flight_log(self) -> None:
        dialog = FlightLogDialog(self, self.bench)
        if dialog.exec():
            times.apply_flight_log(self.bench, dialog.table(), dialog.clock())
        dialog.deleteLater()

    def _mosaic(self) -> None:
        self.bench.need_photo()
        dialog = FramesDialog(self, self.bench)
        if dialog.exec():
            times.set_frames(
                self.bench, dialog.layer.currentLayer(), dialog.field.currentField(), dialog.clock()
            )
        dialog.deleteLater()


def _placement_text(photo: Row) -> str:
    if not (photo["raster"] or photo["layer_id"]):
        return tr("Not on the map yet.")
    if photo["fit"] == "as given":
        return tr("By its own georeference.")
    if photo["rmse_m"] is None:
        return tr("By its camera.")
    return tr("Fit: {fit}. RMSE {rmse:.2f} m.").format(fit=photo["fit"], rmse=photo["rmse_m"])
