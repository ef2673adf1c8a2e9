"""Step 2: a photo, its place on the map, and its time."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path, PureWindowsPath

from qgis.core import QgsRasterLayer
from qgis.PyQt.QtWidgets import (
    QFileDialog,
    QMenu,
    QToolButton,
)

from ...core.language import tr
from ...core.photos.clock import time_from_text
from ..layers.units import units_changed
from ..study import photos, relinking
from ..study.control_points import fit_text
from ..study.counts import photo_time
from ..study.rows import Row
from ..study.workbench import Workbench
from .time_form import TimeForm
from .widgets import ChoiceBox, DockPage, Text, form, row

_FILES = tr(
    "Photos (*.jpg *.jpeg *.tif *.tiff *.png *.jp2 *.sid *.ecw *.vrt *.JPG *.TIF);;All files (*)"
)


class PhotoPage(DockPage):
    TITLE = tr("Photo")

    def __init__(
        self, bench: Workbench, place_by_points: Callable[[], None], zoom: Callable[[], None]
    ) -> None:
        super().__init__(bench)
        self.photos = ChoiceBox(self.guarded(bench.choose_photo))
        self._placed, self._notes, self.taken = Text(), Text(is_warning=True), TimeForm(bench)
        self.layer_menu, self.relink_menu = QMenu(self), QMenu(self)
        self.layer_menu.aboutToShow.connect(
            lambda: self._list_layers(self.layer_menu, photos.add_layer)
        )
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
            tr("Georeference the photo by clicking it and the map"),
            place_by_points,
            "/georeferencer/mActionAddGCPPoint.svg",
        )
        self._relink = self.button(
            tr("Relink the photo…"),
            tr("Show where it is now. Photos that moved with it are found too"),
            self._find_lost,
            "/mActionLink.svg",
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
            form([("", self._placed), ("", self._notes), ("", self._place)], tr("Georeference")),
            self.taken,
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
        for widget in (self._relink, *self._details):
            self.column.addWidget(widget)
        self.column.addStretch()
        units_changed.connect(self.refresh)

    def missing(self) -> str:
        photo = self.bench.photo
        if photo is None:
            return tr("Add a photo, or use a picture that is on the map.")
        if not (photo["raster"] or photo["layer_id"]):
            return tr("Georeference the photo with control points.")
        if not self.bench.has_picture:
            message = tr("The photo was not found: {name}. Relink it under Photo.")
            return message.format(name=photo["raster"] or photo["photo"])
        if self.bench.need_study().rows("frames", photo["photo"]) or photo_time(photo):
            return ""
        if time_from_text(photo["time"]):
            return tr("This may be a mosaic. Confirm that it has one time, or give its frames.")
        return tr("Give the photo's time or date. Without it there is a density but no AADT.")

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
        is_lost = bool(photo and photo["layer_id"] and not self.bench.has_picture)
        self._relink.setVisible(is_lost or bool(relinking.lost_file(self.bench)))
        self.taken.refresh()

    def _find_lost(self) -> None:
        if lost := relinking.lost_file(self.bench):
            title = tr("Where is {name}?").format(name=PureWindowsPath(lost).name)
            folder = str(self.bench.need_study().path.parent)
            if name := QFileDialog.getOpenFileName(self, title, folder, _FILES)[0]:
                relinking.relink_file(self.bench, Path(name))
        else:
            self._list_layers(self.relink_menu, relinking.relink_layer)
            self.relink_menu.popup(self._relink.mapToGlobal(self._relink.rect().bottomLeft()))

    def _add(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(
            self, tr("Add photos"), str(self.bench.need_study().path.parent), _FILES
        )
        if names:
            photos.add_files(self.bench, list(map(Path, names)))

    def _list_layers(self, menu: QMenu, take: Callable[[Workbench, QgsRasterLayer], None]) -> None:
        menu.clear()
        for layer in self.bench.project.mapLayers().values():
            if isinstance(layer, QgsRasterLayer):
                action = menu.addAction(layer.name().replace("&", "&&"))
                action.triggered.connect(lambda _, each=layer: self.guarded(take)(self.bench, each))
        if menu.isEmpty():
            menu.addAction(tr("The project has no raster layer")).setEnabled(False)

    def _remove(self) -> None:
        if self.bench.photo:
            photos.remove_photo(self.bench.need_study(), self.bench.photo)


def _placement_text(photo: Row) -> str:
    if not (photo["raster"] or photo["layer_id"]):
        return tr("Not on the map yet.")
    if photo["fit"] == "as given":
        return tr("By its own georeference.")
    if photo["rmse_m"] is None:
        return tr("By its camera.")
    return fit_text(photo["fit"], photo["rmse_m"])
