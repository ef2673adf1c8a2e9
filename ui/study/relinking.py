"""Giving a photo its picture back, after the file has moved or the layer has left the project."""

from __future__ import annotations

from pathlib import Path, PureWindowsPath

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsProject, QgsRasterLayer

from ...core.errors import InputError
from ...core.imagery.gdal_calls import open_image
from ...core.language import tr
from ..layers.geometry.degrees import DEGREES
from .photo_paths import found_path, stored_path
from .project_layers import drop_lost_photos
from .rows import Row
from .store import Study
from .workbench import Workbench

_LEAST_COVERED = 0.9  # of the photo's outline


def lost_file(bench: Workbench) -> str:
    """The stored path of a file that the photo in hand lacks, or else ""."""
    lost = _lost(bench.study, bench.photo) if bench.study and bench.photo else {}
    return next(iter(lost.values()), "")


def relink_file(bench: Workbench, path: Path) -> None:
    """Other lost files are looked for where the same move would have put them."""
    study, chosen, old = bench.need_study(), bench.photo, lost_file(bench)
    if chosen is None or not old:
        return
    open_image(path)
    old_name = PureWindowsPath(old).name
    if old == chosen["raster"] and not _shows(path, chosen, old_name):
        message = tr("{new} does not show the area that {old} did. Choose that file, or a copy.")
        raise InputError(message.format(new=path.name, old=old_name))
    with study.gesture(tr("Relink photos")) as edit:
        for photo in study.rows("photos"):
            for field, stored in _lost(study, photo).items():
                now = path if stored == old else _moved_like(stored, old, path)
                if now and (stored != photo["raster"] or _shows(now, photo, old_name=now.name)):
                    edit.update(photo, {field: stored_path(now, study.path)})
    drop_lost_photos(bench.project)
    if path.name != old_name:
        message = tr("{new} now stands for {old}. Check that the marks lie on its vehicles.")
        bench.warn_of([message.format(new=path.name, old=old_name)])


def relink_layer(bench: Workbench, layer: QgsRasterLayer) -> None:
    """For a photo that is a web layer, whose address the study does not hold."""
    study, photo = bench.need_photo()
    with study.gesture(tr("Relink photos")) as edit:
        edit.update(photo, {"layer_id": layer.id()})


def _lost(study: Study, photo: Row) -> dict[str, str]:
    stored = {field: photo[field] for field in ("raster", "source") if photo[field]}
    return {k: path for k, path in stored.items() if not found_path(path, study.path).is_file()}


def _moved_like(stored: str, old: str, new: Path) -> Path | None:
    """The paths may have been written on Windows, whose rules read both kinds."""
    wanted, before, after = PureWindowsPath(stored), PureWindowsPath(old).parent, new.parent
    while before not in wanted.parents:
        if not before.name or before.name != after.name:
            return None
        before, after = before.parent, after.parent
    path = after.joinpath(*wanted.relative_to(before).parts)
    return path if path.is_file() else None


def _shows(path: Path, photo: Row, old_name: str) -> bool:
    """A file with no CRS has only its name to go by."""
    layer, outline = QgsRasterLayer(str(path), "", "gdal"), photo.geometry.boundingBox()
    if not layer.crs().isValid() or outline.isEmpty():
        return layer.isValid() and path.name == old_name and photo["fit"] == "as given"
    to_degrees = QgsCoordinateTransform(layer.crs(), DEGREES, QgsProject.instance())
    try:
        shown = to_degrees.transformBoundingBox(layer.extent())
    except QgsCsException:
        return False
    covered = shown.intersect(outline).area() if shown.intersects(outline) else 0
    return covered >= _LEAST_COVERED * outline.area()
