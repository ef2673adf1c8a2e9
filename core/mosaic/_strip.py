"""The pixels along one section of road, turned so that the road runs from left to right."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..detection._tones import dark_level
from ..detection.network import PIXEL_M
from ..detection.photo import Photo
from ..detection.vehicles import places
from ._sections import CONTEXT_M

ACROSS_STEP_M, ALONG_STEP_M = 0.5, 1.0
_GRAIN = 16  # the network takes sides that are a multiple of its coarsest grid


class Strip:
    """A diagonal road costs no more this way than one along the pixel grid.

    `line` is the centerline in the photo's metres, and `along` the measure of each of its points.
    The section lies between the measures `ends`. The road is looked at `half_m` to each side.
    Offsets are metres to the right of the line.
    """

    def __init__(
        self, photo: Photo, line: np.ndarray, along: np.ndarray, ends: np.ndarray, half_m: float
    ) -> None:
        points = line @ [1, 1j]
        first, last = np.interp(ends, along, points)
        self._heading = (last - first) / abs(last - first)
        own = (points[(along >= ends[0]) & (along <= ends[1])] - first) / self._heading
        low = complex(-CONTEXT_M, own.imag.min(initial=0) - half_m)
        high = complex(abs(last - first) + CONTEXT_M, own.imag.max(initial=0) + half_m)
        size = np.ceil(np.array([(high - low).real, (high - low).imag]) / PIXEL_M / _GRAIN) * _GRAIN
        self._corner = first + (low + high - size @ [1, 1j] * PIXEL_M) / 2 * self._heading
        self.pixels = photo.read_turned(_pairs(self._corner), _pairs(self._heading), size)
        # Raw pixels sit on a dark level, which dulls shade and trees. In 8 bits it may be cloud.
        sample = self.pixels[::4, ::4]
        if np.isnan(photo.white) and len(lit := sample[sample[..., 1] > 0]):
            self.pixels -= dark_level(lit)
        # The line goes straight on past its ends, so that the view has context there too.
        points = (points - self._corner) / self._heading
        steps = np.diff(points)[[0, -1]] / np.diff(along)[[0, -1]] * CONTEXT_M
        self._line = np.concatenate([[points[0] - steps[0]], points, [points[-1] + steps[1]]])
        self._measures = np.concatenate([[along[0] - CONTEXT_M], along, [along[-1] + CONTEXT_M]])
        self.along = np.arange(ends[0] - CONTEXT_M / 2, ends[1] + CONTEXT_M / 2, ALONG_STEP_M)
        reach = int(half_m / ACROSS_STEP_M) - 1
        self.offsets = np.arange(-reach, reach + 1) * ACROSS_STEP_M

    @cached_property
    def view(self) -> np.ndarray:
        """The road laid straight, as (offsets, along, 3), with NaN where there is no picture."""
        spots = self._spots(self.along, self.offsets[:, None]) / PIXEL_M
        rows, columns = self.pixels.shape[:2]
        row = np.clip(spots.imag.round().astype(int), 1, rows - 1)
        at = row * columns + np.clip(spots.real.round().astype(int), 1, columns - 1)
        flat = self.pixels.reshape(-1, 3)
        return np.mean([flat.take(at - back, axis=0) for back in (0, 1, columns, columns + 1)], 0)

    def straightened(self, vehicles: np.ndarray) -> np.ndarray:
        """Vehicles on `pixels`, with x as their measure, y as offset, and axis from the line's."""
        start, steps = self._line[:-1], np.diff(self._line)
        steps = np.where(steps == 0, 1e-6, steps)
        relative = ((places(vehicles) @ [1, 1j])[:, None] - start) / steps
        share = relative.real.clip(0, 1)
        misses = np.abs((relative - share) * steps)
        own, piece = np.arange(len(vehicles)), misses.argmin(axis=1)
        result = vehicles.copy()
        result["x"] = self._measures[piece] + share[own, piece] * np.diff(self._measures)[piece]
        result["y"] = np.copysign(misses[own, piece], relative.imag[own, piece])
        result["axis"] -= np.angle(steps[piece])
        return result

    def on_photo(self, vehicles: np.ndarray) -> np.ndarray:
        """Vehicles on `pixels`, in the photo's own metres."""
        result, spots = vehicles.copy(), self._corner + (places(vehicles) @ [1, 1j]) * self._heading
        result["x"], result["y"] = spots.real, spots.imag
        result["axis"] += np.angle(self._heading)
        return result

    def beside(self, along: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """The places in the photo's metres that have these measures and offsets."""
        return _pairs(self._corner + self._spots(along, offsets) * self._heading)

    def _spots(self, along: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        before, at, after = (np.interp(along + d, self._measures, self._line) for d in (-3, 0, 3))
        return at + 1j * offsets * np.exp(1j * np.angle(after - before))


def _pairs(points: np.ndarray) -> np.ndarray:
    return np.stack([np.real(points), np.imag(points)], axis=-1)
