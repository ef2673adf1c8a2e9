"""Other photos of the same ground, laid on the one that is searched."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ..errors import InputError
from ..imagery.align import NotAligned, align, apply
from ..language import tr
from ..log import Log
from .network import PIXEL_M
from .photo import Photo
from .window import Window

MOST_REPEATS = 60
_MOST_PIXELS_ALIGNED = 4_000_000
_COARSEST_ALIGNED_M = 1.0
_FURTHEST_MISPLACED_M = 30.0
_FURTHEST_SHIFT = 16  # pixels
_SAME, _OTHER = 0.75, 0.5  # correlations of a vehicle's patch with another photo's


class Repeat:
    """Aligned to the photo by what both show. Failing that, their georeferencing is trusted."""

    def __init__(self, photo: Photo, other: Photo, log: Log) -> None:
        self._photo, self._other = photo, other
        self._placed = photo.is_placed and other.is_placed
        if self._placed and not self._overlaps():
            message = tr("{other} shows none of the area of {photo}. Leave it out.")
            raise InputError(message.format(other=other.name, photo=photo.name))
        self._matrix = self._aligned(log)

    def read(self, window: Window, pixels: np.ndarray) -> np.ndarray:
        """The repeat under a window of the photo, whose own `pixels` are given."""
        centres = window.centres()
        if self._matrix is not None:
            return self._other.sample(apply(self._matrix, centres))
        # Over one window, any change of CRS is affine.
        corners = centres[[0, 0, -1, -1], [0, -1, 0, -1]]
        terms = np.column_stack([corners - corners[0], np.ones(4)])
        affine = np.linalg.lstsq(terms, self._by_position(corners), rcond=None)[0]
        places = (centres - corners[0]) @ affine[:2] + affine[2]
        repeat = self._other.sample(places)
        shift = _shift(pixels, repeat)
        return self._other.sample(places + shift * PIXEL_M @ affine[:2]) if shift.any() else repeat

    def _by_position(self, places: np.ndarray) -> np.ndarray:
        if not self._placed:
            return places
        return self._other.from_degrees(self._photo.to_degrees(places))

    def _overlaps(self) -> bool:
        corners = self._by_position(np.array([[0, 0], [0, 1], [1, 0], [1, 1]]) * self._photo.size_m)
        return bool(((corners.max(axis=0) > 0) & (corners.min(axis=0) < self._other.size_m)).all())

    def _aligned(self, log: Log) -> np.ndarray | None:
        """From the photo's metres to the repeat's. Mosaics are too large to align whole."""
        photos = (self._photo, self._other)
        area = max(each.size_m.prod() for each in photos)
        pixel_m = max(PIXEL_M, self._photo.pixel_m, float(np.sqrt(area / _MOST_PIXELS_ALIGNED)))
        if pixel_m > _COARSEST_ALIGNED_M:
            return None
        windows = (
            Window(0, 0, int(p.size_m[0] / pixel_m), int(p.size_m[1] / pixel_m), pixel_m)
            for p in photos
        )
        try:
            found = align(
                *(each.read(window).mean(axis=2) for each, window in zip(photos, windows))
            )
            scale = np.diag([pixel_m, pixel_m, 1])
            matrix, points = scale @ found.matrix @ np.linalg.inv(scale), found.points * pixel_m
            moved = np.median(
                np.linalg.norm(apply(matrix, points) - self._by_position(points), axis=1)
            )
            if not self._placed or moved <= _FURTHEST_MISPLACED_M:
                return matrix
        except NotAligned:
            if not self._placed and not np.allclose(self._photo.size_m, self._other.size_m):
                message = tr("{other} cannot be aligned with {photo}. Georeference both.")
                raise InputError(
                    message.format(other=self._other.name, photo=self._photo.name)
                ) from None
        message = tr("{other} could not be aligned by its content, and is used where it lies.")
        log.warn(message.format(other=self._other.name))
        return None


def _shift(pixels: np.ndarray, repeat: np.ndarray) -> np.ndarray:
    """The x and y in pixels by which the repeat is off, by phase correlation; 0 if unclear."""
    spectra = []
    for picture in (pixels, repeat):
        slopes = np.nan_to_num(np.hypot(*np.gradient(picture.mean(axis=2))))
        spectra.append(np.fft.rfft2(slopes - slopes.mean()))
    cross = spectra[1] * spectra[0].conj()
    surface = np.fft.irfft2(cross / (np.sqrt(np.abs(cross)) + 1e-9), pixels.shape[:2])
    side = 2 * _FURTHEST_SHIFT + 1
    near = np.roll(surface, (_FURTHEST_SHIFT, _FURTHEST_SHIFT), (0, 1))[:side, :side]
    if not near.max() > 10 * surface.std():
        return np.zeros(2)
    return np.array(np.unravel_index(near.argmax(), near.shape))[::-1] - _FURTHEST_SHIFT


def compare(vehicles: np.ndarray, pixels: np.ndarray, others: Sequence[np.ndarray]) -> None:
    """Marks those that `stays` in nearly all other pictures, and `moves` if gone from a third.

    The vehicles' places are from the corner of `pixels`.
    """
    greys = [ndimage.gaussian_filter(each.mean(axis=2), 0.8) for each in (pixels, *others)]
    along, across = np.meshgrid(np.linspace(-0.5, 0.5, 17), np.linspace(-1.5, 1.5, 9))
    for vehicle in vehicles:
        patch = (along * (vehicle["length"] + 1.5) + 1j * across) * np.exp(1j * vehicle["axis"])
        patch = (patch + vehicle["x"] + 1j * vehicle["y"]).ravel() / PIXEL_M
        at = [patch.imag - 0.5, patch.real - 0.5]
        values = np.array([ndimage.map_coordinates(g, at, order=1, cval=np.nan) for g in greys])
        values -= values.mean(axis=1, keepdims=True)
        values /= np.linalg.norm(values, axis=1, keepdims=True) + 1e-9
        likeness = (values[1:] * values[0]).sum(axis=1)
        likeness = likeness[np.isfinite(likeness)]
        if len(likeness):
            vehicle["stays"] = np.mean(likeness > _SAME) >= 0.8
            vehicle["moves"] = np.mean(likeness < _OTHER) >= 1 / 3
