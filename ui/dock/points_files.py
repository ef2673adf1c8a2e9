"""Asking for a .points file to load the photo's control points from, or to save them to."""

from __future__ import annotations

from pathlib import Path

from qgis.gui import QgsProjectionSelectionDialog
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ...core.imagery.gdal_calls import open_image
from ...core.imagery.points_file import read_points
from ...core.language import tr
from ...core.log import Log
from ..layers.geometry.degrees import engine_crs
from ..study import control_points
from ..study.workbench import Workbench

_FILES = tr("Control points (*.points);;All files (*)")


def load_points(parent: QWidget, bench: Workbench) -> None:
    """They replace those that the photo has."""
    study, photo, log = bench.need_study(), bench.photo, Log()
    name, _ = QFileDialog.getOpenFileName(
        parent, tr("Load control points"), str(study.path.parent), _FILES
    )
    if not name or photo is None:
        return
    points = read_points(Path(name), open_image(study.path.parent / photo["source"]), log)
    crs = points.crs
    if crs is None:
        dialog = QgsProjectionSelectionDialog(parent)
        dialog.setMessage(tr("The file does not name its CRS. Which are mapX and mapY in?"))
        if not dialog.exec():
            return
        crs = engine_crs(dialog.crs())
    with study.gesture(tr("Load control points")) as edit:
        for each in study.rows("control_points", photo["photo"]):
            edit.delete(each)
        control_points.add_points(edit, photo["photo"], points, crs)
    bench.warn_of(log.warnings)


def save_points(parent: QWidget, bench: Workbench) -> None:
    study, photo = bench.need_study(), bench.photo
    if photo:
        start = study.path.parent / f"{Path(photo['source']).name}.points"
        name, _ = QFileDialog.getSaveFileName(parent, tr("Save control points"), str(start), _FILES)
        if name:
            control_points.save_points(control_points.points_of(study, photo), Path(name))
