"""Adding photos to the study, and removing them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import QgsGeometry, QgsRasterLayer

from ...core.errors import InputError
from ...core.imagery.crs import Crs
from ...core.imagery.footprint import footprint
from ...core.imagery.gdal_calls import open_image
from ...core.imagery.placement import from_camera
from ...core.imagery.points_file import ControlPoints, read_points
from ...core.language import tr
from ...core.log import Log
from ...core.photos.camera import read_camera
from ...core.photos.clock import time_from_tags, time_text
from ...core.photos.tags import Tags
from ..layers.geometry.degrees import engine_crs, from_shapely
from ..layers.paths import file_of
from .control_points import add_points
from .photo_paths import found_path, stored_path
from .placing import write_placed
from .rows import Row
from .schema import TABLES
from .store import Study
from .workbench import Workbench


@dataclass
class NewPhoto:
    name: str
    values: dict[str, Any] = field(default_factory=dict)
    outline: QgsGeometry | None = None
    points: ControlPoints | None = None


def add_files(bench: Workbench, paths: Sequence[Path]) -> None:
    """A georeferenced file is used as it is, a drone photo places itself, and others wait."""
    study, zone = bench.need_study(), bench.clock().zone
    study_path = study.path
    known = {found_path(row["source"], study_path) for row in study.rows("photos") if row["source"]}

    def work(log: Log) -> list[NewPhoto]:
        photos: list[NewPhoto] = []
        for path in paths:
            log.progress(len(photos) / len(paths))
            try:
                if path.resolve() in known:
                    raise InputError(tr("{name} is in the study already.").format(name=path.name))
                photos.append(examine(path, study_path, zone, log))
            except (InputError, OSError) as error:
                log.warn(str(error))
        return photos

    def done(photos: list[NewPhoto], warnings: list[str]) -> None:
        bench.warn_of(warnings)
        add_photos(bench, photos)

    bench.jobs.start(f"add {paths}", tr("Adding photos"), work, done)


def add_layer(bench: Workbench, layer: QgsRasterLayer) -> None:
    """A service's address is not stored, as it may hold a password: the project has the layer."""
    study, path = bench.need_study(), file_of(layer.source(), layer.providerType())
    photo = NewPhoto(layer.name(), {"layer_id": layer.id(), "fit": "as given"})
    if layer.providerType() != "gdal" or not path.is_file():
        add_photos(bench, [photo])
        return
    image = open_image(path)
    if not layer.crs().isValid() or image.GetGeoTransform(can_return_null=True) is None:
        add_files(bench, [path])
        return
    crs = engine_crs(layer.crs())
    photo.values.update(dict.fromkeys(("source", "raster"), stored_path(path, study.path)))

    def done(outline: QgsGeometry, _: list[str]) -> None:
        photo.outline = outline
        add_photos(bench, [photo])

    bench.jobs.start(
        f"add {path}", tr("Adding photos"), lambda _: from_shapely(footprint(image, crs)), done
    )


def add_photos(bench: Workbench, photos: Sequence[NewPhoto]) -> list[Row]:
    """One undo step. The first becomes the photo in hand."""
    study, rows = bench.need_study(), []
    taken = {row["photo"] for row in study.rows("photos")}
    with study.gesture(tr("Add photos")) as edit:
        for photo in photos:
            names = (
                photo.name if number == 1 else f"{photo.name} ({number})" for number in count(1)
            )
            taken.add(name := next(each for each in names if each not in taken))
            rows.append(edit.add("photos", {**photo.values, "photo": name}, photo.outline))
            if photo.points and photo.points.crs:
                add_points(edit, name, photo.points, photo.points.crs)
    if rows:
        bench.choose_photo(rows[0].fid)
    return rows


def remove_photo(study: Study, photo: Row) -> None:
    """With all that is marked on it. Its files stay, so that this can be undone."""
    with study.gesture(tr("Remove a photo")) as edit:
        for table in reversed([name for name, (_, fields) in TABLES.items() if "photo" in fields]):
            for row in study.rows(table, photo["photo"]):
                edit.delete(row)


def examine(path: Path, study_path: Path, zone: tzinfo | None, log: Log) -> NewPhoto:
    """For a worker thread."""
    image = open_image(path)
    photo = NewPhoto(path.stem, {"source": stored_path(path, study_path)})
    if image.GetGeoTransform(can_return_null=True) and image.GetProjection():
        # Its tags tell when it was processed, and it may be a mosaic.
        photo.values.update(raster=photo.values["source"], fit="as given")
        photo.outline = from_shapely(footprint(image, Crs(image.GetProjection())))
        return photo
    taken = time_from_tags(Tags.of(image), zone)
    photo.values.update(time=time_text(taken.local), time_src=taken.source, single_time=1)
    try:
        camera = read_camera(image)
    except InputError as error:
        if Tags.of(image).lon_lat():
            photo.values["notes"] = str(error)
            log.warn(f"{path.name}: {error}")
    else:
        placement = from_camera(camera)
        values, photo.outline = write_placed(path, placement, study_path, log)
        photo.values.update(values)
        for warning in camera.warnings:
            log.warn(f"{path.name}: {warning}")
    beside = path.with_name(f"{path.name}.points")
    try:
        photo.points = read_points(beside, image, log) if beside.is_file() else None
    except InputError as error:
        log.warn(str(error))
    if photo.points and not photo.points.crs:
        message = tr("{name} names no CRS, so it was not loaded. Load it under Control points.")
        log.warn(message.format(name=beside.name))
    return photo
