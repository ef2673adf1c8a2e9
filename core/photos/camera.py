"""Where a drone's camera was and how it pointed: a lens above flat ground."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial.transform import Rotation

from .._gdal import gdal
from ..errors import InputError
from ..imagery.lens import Lens
from ..imagery.transforms import Transform
from ..language import tr
from ..units import units
from .optics import Optics
from .tags import Tags

OBLIQUE_DEGREES = 10
MOST_TILT_DEGREES = 80
LEAST_HEIGHT_M = 5
_NO_HEADING = tr("The photo has no heading, so its top is taken as north.")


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
    lens: Lens | None = None

    def to_ground(self) -> Transform:
        """From pixels to metres east and north of the point below the camera."""
        width, height = self.size
        # Looking straight down with north at the top, a pixel's ray in east, north and up.
        rays = np.array([[1, 0, -width / 2], [0, -1, height / 2], [0, 0, -self.focal_px]])
        if self.lens:
            rays = np.diag([1, -1, -1]) @ self.lens.to_unit
        turn = Rotation.from_euler("ZXZ", [-self.yaw, self.tilt, -self.roll], degrees=True)
        matrix = np.diag([self.height_m, self.height_m, -1]) @ turn.as_matrix() @ rays
        return replace(Transform.projective(matrix), lens=self.lens)

    def warnings_with_points(self, *, keeps_perspective: bool) -> list[str]:
        """Those that still hold once two or more control points have set the heading."""
        if keeps_perspective:
            return [each for each in self.warnings if each != _NO_HEADING]
        return _obliqueness(self.tilt)


def read_camera(image: gdal.Dataset, height_m: float | None = None) -> Camera:
    """`height_m` replaces the photo's own height, which is measured from the take-off point."""
    optics = Optics(image)
    tags, lens = optics.tags, optics.lens()
    place, focal_px = tags.lon_lat(), 1 / lens.to_unit[0, 0] if lens else optics.focal_px()
    height = height_m or tags.number("RelativeAltitude", "AboveGroundAltitude")
    if place is None or height is None or not focal_px:
        needs = {tr("GPS position"): place, tr("height above the ground"): height}
        missing = [name for name, value in needs.items() if value is None]
        missing += [] if focal_px else [tr("focal length")]
        reason = tr("its EXIF and XMP tags lack the {missing}.")
        raise _cannot_place(reason.format(missing=", ".join(missing)))
    if height < LEAST_HEIGHT_M:
        reason = tr("it was taken {height} above take-off.")
        raise _cannot_place(reason.format(height=units().short.text(height, 1)))
    if optics.is_turned:
        raise _cannot_place(tr("it was turned after it was taken, and no tag says which way."))
    if tags.text("ModelType").casefold() == "fisheye":
        raise _cannot_place(tr("it was taken through a fisheye lens."))
    camera = Camera(*place, height, focal_px, optics.size, lens=lens)
    if optics.is_cropped:
        camera.warnings.append(
            tr(
                "The photo was cropped after it was taken, so its position and scale may be well "
                "off."
            )
        )
    elif editor := tags.editor():
        message = tr(
            "The photo was edited in {editor}. If it was turned or cropped there, its tags no "
            "longer place it: compare it with the map."
        )
        camera.warnings.append(message.format(editor=editor[:60]))
    _point(camera, tags)
    return camera


def _cannot_place(reason: str) -> InputError:
    message = tr("The photo cannot be georeferenced from its tags: {reason} Give control points.")
    return InputError(message.format(reason=reason))


def _point(camera: Camera, tags: Tags) -> None:
    yaw, pitch, roll = (
        tags.number(f"Gimbal{name}Degree", f"Camera{name}Degree", f"CameraOrientationNED/{name}")
        for name in ("Yaw", "Pitch", "Roll")
    )
    if yaw == pitch == roll == 0:
        raise _cannot_place(tr("its gimbal angles are all 0, as from a drone that records none."))
    if yaw is None:
        yaw = tags.number("Camera:Yaw", "GPSImgDirection", "FlightYawDegree")
    if yaw is None:
        camera.warnings.append(_NO_HEADING)
    camera.yaw, camera.roll = yaw or 0, roll or 0
    if pitch is not None:
        camera.tilt = 90 + pitch
    elif (from_down := tags.number("Camera:Pitch")) is not None:
        _point_as_aircraft(camera, from_down, tags.number("Camera:Roll") or 0)
    else:
        camera.warnings.append(
            tr("The photo has no camera pitch, so it is taken as straight down.")
        )
    if abs(camera.tilt) > MOST_TILT_DEGREES:
        message = tr(
            "The photo is too oblique to georeference from its tags: {tilt:.0f}° from straight "
            "down."
        )
        raise InputError(message.format(tilt=camera.tilt) + tr(" Give control points."))
    camera.warnings += _obliqueness(camera.tilt)


def _point_as_aircraft(camera: Camera, pitch: float, roll: float) -> None:
    """Pix4D's angles are those of an aircraft with the camera in its belly: a roll looks aside."""
    camera.tilt = pitch
    if roll:
        turn = Rotation.from_euler("ZXY", [-camera.yaw, pitch, roll], degrees=True).as_matrix()
        camera.yaw = -np.degrees(np.arctan2(turn[0, 2], -turn[1, 2]))
        camera.tilt = np.degrees(np.arctan2(np.hypot(*turn[2, :2]), turn[2, 2]))
        camera.roll = -np.degrees(np.arctan2(turn[2, 0], turn[2, 1]))


def _obliqueness(tilt: float) -> list[str]:
    message = tr(
        "The photo is oblique, {tilt:.0f}° from straight down. Lengths far from the camera "
        "may be well off, and tall things hide the road behind them."
    )
    return [message.format(tilt=tilt)] if abs(tilt) > OBLIQUE_DEGREES else []


def camera_if_any(image: gdal.Dataset, height_m: float | None = None) -> Camera | None:
    try:
        return read_camera(image, height_m)
    except InputError:
        return None
