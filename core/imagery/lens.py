"""A lens's distortion, by Brown's model."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

# A calibration is fitted short of the corners, where its polynomial may fold back. From where
# its slope falls to this, it goes on straight.
_LEAST_SLOPE = 0.25
_WIDEST = 3.0  # the tangent of the angle from the axis at which the polynomial ends in any case


@dataclass(frozen=True)
class Lens:
    """The 3 × 3 `to_unit` takes pixels to focal lengths right of and below the lens's axis.

    `terms` are the radial k1, k2 and k3, then the tangential p1 and p2.
    """

    to_unit: np.ndarray
    terms: np.ndarray

    def straightened(self, pixels: np.ndarray) -> np.ndarray:
        """Where a pinhole would have shown what is at these pixels."""
        seen = _moved(self.to_unit, pixels @ [1, 1j])
        ideal, (true_radii, seen_radii) = np.zeros_like(seen), self._radii
        for _ in range(12 if self.terms[3:].any() else 1):
            ideal = _stretched(seen - self._decentering(ideal), seen_radii, true_radii)
        return self._as_pixels(ideal)

    def bent(self, pixels: np.ndarray) -> np.ndarray:
        """The inverse of `straightened`."""
        ideal = _moved(self.to_unit, pixels @ [1, 1j])
        return self._as_pixels(_stretched(ideal, *self._radii) + self._decentering(ideal))

    def after(self, matrix: np.ndarray) -> Lens:
        """For pixels that `matrix` takes to this lens's own."""
        return Lens(self.to_unit @ matrix, self.terms)

    @cached_property
    def _radii(self) -> tuple[np.ndarray, np.ndarray]:
        true = np.linspace(0, _WIDEST, 3001)
        seen = true * np.polyval([*self.terms[2::-1], 1], true**2)
        slopes = np.diff(seen) / np.diff(true)
        last = np.append(slopes < _LEAST_SLOPE, True).argmax()
        far = 1e9
        return np.append(true[: last + 1], far), np.append(seen[: last + 1], far * _LEAST_SLOPE)

    def _decentering(self, ideal: np.ndarray) -> np.ndarray:
        ideal = ideal / np.fmax(np.abs(ideal) / _WIDEST, 1)
        lean = complex(self.terms[4], self.terms[3])
        return 2 * lean * np.abs(ideal) ** 2 + lean.conjugate() * ideal**2

    def _as_pixels(self, unit: np.ndarray) -> np.ndarray:
        pixels = _moved(np.linalg.inv(self.to_unit), unit)
        return np.column_stack([pixels.real, pixels.imag])


def _stretched(points: np.ndarray, radii: np.ndarray, new_radii: np.ndarray) -> np.ndarray:
    radius = np.maximum(np.abs(points), 1e-12)
    return points * (np.interp(radius, radii, new_radii) / radius)


def _moved(matrix: np.ndarray, points: np.ndarray) -> np.ndarray:
    x, y, w = matrix @ [points.real, points.imag, np.ones(len(points))]
    return x / w + 1j * (y / w)
