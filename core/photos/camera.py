"""Where a drone's camera was and how it pointed: a pinhole above flat ground."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import hypot

import numpy as np
from osgeo import gdal
from scipy.spatial.transform import Rotation

from ..errors import InputError
from ..imagery.transforms import Transform
from ..language import tr
from .tags import Tags

OBLIQUE_DEGREES = 10
MOST_TILT_DEGREES = 80
LEAST_HEIGHT_M = 5
_FULL_FRAME_DIAGONAL_MM = hypot(36, 24)
_MILLIMETRES_PER_UNIT = {2: 25.4, 3: 10.0, 4: 1.0}
_ONE_INCH_SENSOR_WIDTH = 5472  # pixels; the one common drone sensor that is 3:2 and not 4:3


@dataclass
class Camera:
    """Angles are in degrees: `yaw` clockwise from north, and `tilt` from straight down."""

    lon: float
    lat: float
    height_m: float
    focal_px: float
    size: tuple[int, int]
    yaw: float = 0
    tilt: float = 0
    roll: float = 0
    warnings: list[str] = field(default_factory=list)

    def to_ground(self) -> Transform:
        """From pixels to metres east and north of the point below the camera."""
        width, height = self.size
        # Looking straight down with north at the top, a pixel's ray in east, north and up.
        rays = np.array([[1, 0, -width / 2], [0, -1, height / 2], [0, 0, -self.focal_px]])
        turn = Rotation.from_euler("ZXZ", [-self.yaw, self.tilt, -self.roll], degrees=True)
        return Transform.projective(
            np.diag([self.height_m, self.height_m, -1]) @ turn.as_matrix() @ rays
        )


def read_camera(image: gdal.Dataset, height_m: float | None = None) -> Camera:
    """`height_m` replaces the photo's own height, which is measured from the take-off point."""
    tags, size = Tags.of(image), (image.RasterXSize, image.RasterYSize)
    place, focal_px = tags.lon_lat(), _focal_px(tags, size)
    height = height_m or tags.number("RelativeAltitude", "AboveGroundAltitude")
    if place is None or height is None or not focal_px:
        needs = {tr("GPS position"): place, tr("height above the ground"): height}
        missing = [name for name, value in needs.items() if value is None]
        missing += [] if focal_px else [tr("focal length")]
        message = tr("The photo cannot place itself: its EXIF and XMP tags lack the {missing}.")
        raise InputError(message.format(missing=", ".join(missing)) + tr(" Give control points."))
    if height < LEAST_HEIGHT_M:
        message = tr("The photo cannot place itself: it was taken {height:g} m above take-off.")
        raise InputError(message.format(height=height) + tr(" Give control points."))
    camera = Camera(*place, height, focal_px, size)
    _point(camera, tags)
    return camera


def _point(camera: Camera, tags: Tags) -> None:
    yaw = tags.number("GimbalYawDegree", "CameraYawDegree", "GPSImgDirection", "FlightYawDegree")
    pitch = tags.number("GimbalPitchDegree", "CameraPitchDegree")
    camera.yaw, camera.tilt = yaw or 0, 0 if pitch is None else 90 + pitch
    camera.roll = tags.number("GimbalRollDegree", "CameraRollDegree") or 0
    if yaw is None:
        camera.warnings.append(tr("The photo has no heading, so its top is taken as north."))
    if pitch is None:
        camera.warnings.append(
            tr("The photo has no camera pitch, so it is taken as straight down.")
        )
    if abs(camera.tilt) > MOST_TILT_DEGREES:
        message = tr("The photo is too oblique to place itself: {tilt:.0f}° from straight down.")
        raise InputError(message.format(tilt=camera.tilt) + tr(" Give control points."))
    if abs(camera.tilt) > OBLIQUE_DEGREES:
        message = tr(
            "The photo is oblique, {tilt:.0f}° from straight down. Lengths far from the camera "
            "may be well off, and tall things hide the road behind them."
        )
        camera.warnings.append(message.format(tilt=camera.tilt))


def _focal_px(tags: Tags, size: tuple[int, int]) -> float | None:
    long, short = max(size), min(size)
    recorded = max(tags.number(name) or 0 for name in ("PixelXDimension", "PixelYDimension"))
    resized = long / recorded if recorded else 1
    zoom = max(tags.number("DigitalZoomRatio") or 1, 1)
    if calibrated := tags.number("CalibratedFocalLength"):
        return calibrated * resized * zoom
    if equivalent_mm := tags.number("FocalLengthIn35mmFilm"):
        # The equivalent length is for the whole sensor, of which a 16:9 photo is a crop.
        if long / short > 1.6:
            short = round(long * (2 / 3 if recorded == _ONE_INCH_SENSOR_WIDTH else 3 / 4))
        return equivalent_mm * hypot(long, short) / _FULL_FRAME_DIAGONAL_MM
    focal_mm, density = tags.number("FocalLength"), tags.number("FocalPlaneXResolution")
    unit_mm = _MILLIMETRES_PER_UNIT.get(int(tags.number("FocalPlaneResolutionUnit") or 2))
    return (
        focal_mm * density / unit_mm * resized * zoom if focal_mm and density and unit_mm else None
    )


def camera_if_any(image: gdal.Dataset, height_m: float | None = None) -> Camera | None:
    try:
        return read_camera(image, height_m)
    except InputError:
        return None
