"""A rectangle of pixels on a photo."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .network import PIXEL_M


@dataclass(frozen=True)
class Window:
    """In square pixels of `pixel_m`. It may reach past the photo's edges."""

    left: int
    top: int
    columns: int
    rows: int
    pixel_m: float = PIXEL_M

    @classmethod
    def around(cls, places: np.ndarray, pixel_m: float = PIXEL_M) -> Window:
        first = np.floor(places.reshape(-1, 2).min(axis=0) / pixel_m).astype(int) - 1
        last = np.ceil(places.reshape(-1, 2).max(axis=0) / pixel_m).astype(int) + 1
        (left, top), (columns, rows) = first.tolist(), (last - first).tolist()
        return cls(left, top, columns, rows, pixel_m)

    @property
    def corner(self) -> np.ndarray:
        return np.array([self.left, self.top]) * self.pixel_m

    def centres(self) -> np.ndarray:
        """Every pixel's place in metres, as (rows, columns, 2)."""
        grid = np.stack(np.meshgrid(np.arange(self.columns), np.arange(self.rows)), axis=-1)
        return self.corner + (grid + 0.5) * self.pixel_m
