"""A photo's control points in the study, and the fit that they give."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from osgeo import gdal

from ...core.errors import InputError
from ...core.imagery.crs import Crs
from ...core.imagery.placement import Placement, from_points
from ...core.imagery.points_file import ControlPoints, write_points
from ...core.imagery.transforms import TransformKind
from ...core.language import tr
from ...core.photos.camera import camera_if_any
from ...core.photos.optics import Optics
from ...core.units import units
from .rows import Row, point_geometry
from .store import Gesture, Study


def points_of(study: Study, photo: Row) -> list[Row]:
    rows = sorted(study.rows("control_points", photo["photo"]), key=lambda row: row.fid)
    return [
        row
        for row in rows
        if None not in (row["pixel_x"], row["pixel_y"]) and not row.geometry.isEmpty()
    ]


def add_point(
    edit: Gesture, photo: str, pixel: np.ndarray, lon_lat: np.ndarray, enabled: bool = True
) -> None:
    values = {"photo": photo, "pixel_x": pixel[0], "pixel_y": pixel[1], "enabled": enabled}
    edit.add("control_points", values, point_geometry(lon_lat))


def add_points(edit: Gesture, photo: str, points: ControlPoints, crs: Crs) -> None:
    lon_lat = crs.to_degrees(points.xy)
    if np.isnan(lon_lat).any():
        raise InputError(tr("The points lie outside the area of {crs}.").format(crs=crs.name))
    for pixel, place, enabled in zip(points.pixels, lon_lat, points.enabled):
        add_point(edit, photo, pixel, place, enabled)


def fit(rows: list[Row], image: gdal.Dataset, kind: TransformKind) -> Placement:
    """From these rows, all of them, in their UTM zone."""
    camera = camera_if_any(image)
    if not rows and not (camera and kind == TransformKind.AUTOMATIC):
        raise InputError(tr("There are no control points yet."))
    crs = Crs.utm(*((camera.lon, camera.lat) if camera and not rows else rows[0].lon_lat))
    points, size = _as_points(rows, crs), (image.RasterXSize, image.RasterYSize)
    return from_points(points.pixels, points.xy, crs, size, kind, camera, Optics(image).lens())


def fit_text(method: str, rmse_m: float) -> str:
    return tr("Fit: {fit}. RMSE {rmse}.").format(fit=method, rmse=units().short.text(rmse_m, 2))


def save_points(rows: list[Row], path: Path) -> None:
    if not rows:
        raise InputError(tr("There are no control points yet."))
    write_points(path, _as_points(rows, Crs.utm(*rows[0].lon_lat)))


def _as_points(rows: list[Row], crs: Crs) -> ControlPoints:
    pixels = np.array([(row["pixel_x"], row["pixel_y"]) for row in rows], float).reshape(-1, 2)
    xy = crs.from_degrees(np.array([row.lon_lat for row in rows]))
    return ControlPoints(pixels, xy, np.array([bool(row["enabled"]) for row in rows], bool), crs)
