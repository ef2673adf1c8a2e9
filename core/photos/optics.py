"""What a photo's tags say of its lens, and of what was done to the photo since."""

from __future__ import annotations

from math import hypot, isclose

import numpy as np

from .._gdal import gdal
from ..imagery.lens import Lens
from .tags import Tags

_FULL_FRAME_DIAGONAL_MM = hypot(36, 24)
_MILLIMETERS_PER_UNIT = {2: 25.4, 3: 10.0, 4: 1.0}
_ONE_INCH_SENSOR_WIDTH = 5472  # pixels; the one common drone sensor that is 3:2 and not 4:3


class Optics:
    """Lengths are in the pixels that the photo has now, which may not be the camera's."""

    def __init__(self, image: gdal.Dataset) -> None:
        self.tags, self.size = Tags.of(image), (image.RasterXSize, image.RasterYSize)
        self._recorded = self._pair("PixelXDimension", "PixelYDimension") or self.size
        self._original = self._recorded
        self._axis = axis = self._pair(
            "CalibratedOpticalCenterX", "CalibratedOpticalCenterY"
        ) or self._pair("CalibratedOpticalCenter/X", "CalibratedOpticalCenter/Y")
        # An editor rewrites the recorded size, but leaves the calibration alone.
        if axis and not np.allclose(np.multiply(axis, 2), self._recorded, rtol=0.05):
            self._original = (2 * axis[0], 2 * axis[1])
        # A camera's own 16:9 or 4:3 crop keeps one side whole.
        self._scale = float(np.max(np.sort(self.size) / np.sort(self._original)))
        self._zoom = max(self.tags.number("DigitalZoomRatio") or 1, 1)

    @property
    def is_turned(self) -> bool:
        """By a quarter. Half a turn leaves no trace but the editor's name."""
        return (self.size[0] - self.size[1]) * (self._original[0] - self._original[1]) < 0

    @property
    def is_cropped(self) -> bool:
        now, then = (max(each) / min(each) for each in (self.size, self._recorded))
        return not isclose(now, then, rel_tol=0.02)

    def focal_px(self) -> float | None:
        """None if the tags do not give it."""
        tags, long, short = self.tags, max(self.size), min(self.size)
        if calibrated := tags.number("CalibratedFocalLength/X", "CalibratedFocalLength"):
            return calibrated * self._scale * self._zoom
        if equivalent_mm := tags.number("FocalLengthIn35mmFilm"):
            # The equivalent length is for the whole sensor, of which a 16:9 photo is a crop.
            if long / short > 1.6:
                is_one_inch = max(self._original) == _ONE_INCH_SENSOR_WIDTH
                short = round(long * (2 / 3 if is_one_inch else 3 / 4))
            return equivalent_mm * hypot(long, short) / _FULL_FRAME_DIAGONAL_MM
        focal = (tags.number("FocalLength") or 0) * self._pixels_per_mm()
        return focal * self._scale * self._zoom or None

    def lens(self) -> Lens | None:
        """None unless the tags state a distortion that the camera has not taken out."""
        if len(self.tags.numbers("DewarpData")) == 3:
            stated = self._skydio_lens()
        else:
            stated = self._dji_lens() if self.tags.text("DewarpData") else self._pix4d_lens()
        if stated is None or not np.isfinite(stated).all() or stated[:2].min() <= 0:
            return None
        if self.is_turned:  # which way is not known, so only the symmetric part holds
            stated[[2, 3, 7, 8]] = 0
        focal, shift = stated[:4].reshape(2, 2) * self._scale * self._zoom
        x, y = np.divide(self.size, 2) + shift
        return Lens(np.linalg.inv([[focal[0], 0, x], [0, focal[1], y], [0, 0, 1]]), stated[4:])

    def _dji_lens(self) -> np.ndarray | None:
        """Two focal lengths and the axis from the middle, in original pixels, and Lens.terms."""
        after_date = Tags({"": self.tags.text("DewarpData").rpartition(";")[2]}).numbers("")
        if self.tags.number("DewarpFlag") or len(after_date) != 9:
            return None
        return np.array(after_date)[[0, 1, 2, 3, 4, 5, 8, 6, 7]]

    def _skydio_lens(self) -> np.ndarray | None:
        """Its DewarpData holds the three radial terms alone."""
        focal = self._pair("CalibratedFocalLength/X", "CalibratedFocalLength/Y")
        terms = self.tags.numbers("DewarpData")
        is_raw = self.tags.text("PhotoDewarpResult") in ("", "PHOTO_DEWARP_NONE")
        if not (focal and self._axis and any(terms) and is_raw):
            return None
        return np.array([*focal, *(self._axis - np.divide(self._original, 2)), *terms, 0, 0])

    def _pix4d_lens(self) -> np.ndarray | None:
        tags, per_mm = self.tags, self._pixels_per_mm()
        terms, axis = tags.numbers("PerspectiveDistortion"), tags.numbers("PrincipalPoint")
        if len(terms) != 5 or len(axis) != 2 or not any(terms):
            return None
        focal = (tags.number("PerspectiveFocalLength") or 0) * per_mm
        shift = np.multiply(axis, per_mm) - np.divide(self._original, 2)
        # An axis far from the middle is that of another size than the recorded one.
        fits = np.abs(shift).max() < 0.05 * max(self._original)
        return np.array([focal, focal, *shift, *terms]) if fits else None

    def _pixels_per_mm(self) -> float:
        unit_mm = _MILLIMETERS_PER_UNIT.get(int(self.tags.number("FocalPlaneResolutionUnit") or 2))
        return (self.tags.number("FocalPlaneXResolution") or 0) / unit_mm if unit_mm else 0

    def _pair(self, across: str, down: str) -> tuple[float, float] | None:
        x, y = self.tags.number(across) or 0, self.tags.number(down) or 0
        return (x, y) if x > 0 and y > 0 else None
