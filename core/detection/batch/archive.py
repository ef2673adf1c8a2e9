"""The photos of a folder, and where each lies."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..._gdal import gdal
from ...errors import InputError
from ...imagery.gdal_calls import attempt, open_image
from ...imagery.placement import Placement, from_camera
from ...imagery.warp import write_geotiff
from ...language import tr
from ...log import Log
from ...photos.camera import read_camera
from ..network import PIXEL_M
from ..photo import Photo, strictly

SUFFIXES = (".tif", ".tiff", ".jpg", ".jpeg", ".png", ".jp2", ".img", ".sid", ".ecw", ".vrt")
MOST_PHOTOS = 1_000_000
MOST_TILT_DEGREES = 30


def photo_names(folder: Path, log: Log) -> list[str]:
    """Paths within the folder and its subfolders, but for hidden ones."""
    names = []
    for path in folder.rglob("*"):
        log.progress(0)
        name = path.relative_to(folder).as_posix()
        if path.suffix.lower() in SUFFIXES and "/." not in f"/{name}" and not path.is_dir():
            names.append(name)
        if len(names) > MOST_PHOTOS:
            message = tr("{folder} holds over {count:,} photos. Run its parts one by one.")
            raise InputError(message.format(folder=folder, count=MOST_PHOTOS))
    if not names:
        message = tr("There are no photos in {folder}. Their names must end in one of: {kinds}.")
        raise InputError(message.format(folder=folder, kinds=", ".join(SUFFIXES)))
    return sorted(names)


def outline(path: Path, name: str, crs: str) -> np.ndarray:
    """In degrees, from the file's header alone."""
    image = open_image(path)
    if _is_georeferenced(image):
        return _as_placed(path, name, crs, image).outline()
    return _by_camera(image).footprint()


@contextmanager
def placed(path: Path, name: str, crs: str, log: Log) -> Iterator[tuple[Photo, bool]]:
    """The photo, and whether only its camera places it. `crs` serves files that name none."""
    image = open_image(path)
    if _is_georeferenced(image):
        yield _as_placed(path, name, crs, image), False
        return
    placement = _by_camera(image)
    for warning in read_camera(image).warnings:
        log.warn(warning)
    size = np.array(placement.size)
    smaller = np.ceil(size * min(1, 1.5 * placement.pixel_m() / PIXEL_M)).astype(int)
    placement.transform = placement.transform.after(np.diag([*size / smaller, 1]))
    width, height = placement.size = tuple(smaller.tolist())
    with strictly():
        small = attempt(
            gdal.Translate,
            "",
            image,
            format="MEM",
            width=width,
            height=height,
            resampleAlg="average",
        )
    if small is None:
        raise InputError(
            tr("{photo} cannot be read. Check that the file is whole.").format(photo=name)
        )
    with tempfile.TemporaryDirectory() as folder:
        write_geotiff(small, placement, Path(folder, "placed.tif"), log)
        photo = Photo(str(Path(folder, "placed.tif")), name=name)
        try:
            yield photo, True
        finally:
            photo.close()


def _is_georeferenced(image: gdal.Dataset) -> bool:
    return bool(image.GetGeoTransform(can_return_null=True) or image.GetGCPCount())


def _as_placed(path: Path, name: str, crs: str, image: gdal.Dataset) -> Photo:
    if not (image.GetProjection() or image.GetGCPProjection() or crs):
        raise InputError(tr("The photo names no CRS. Give the CRS of such photos."))
    own = image.GetProjection() or image.GetGCPProjection()
    return Photo(str(path), name=name, crs="" if own else crs)


def _by_camera(image: gdal.Dataset) -> Placement:
    camera = read_camera(image)
    if abs(camera.tilt) > MOST_TILT_DEGREES:
        message = tr("The photo is too oblique to count on: {tilt:.0f}° from straight down.")
        raise InputError(message.format(tilt=camera.tilt))
    return from_camera(camera)
