"""A road's figure, with the working behind it."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import nan

import numpy as np

from ..factors.lookup import Growth
from . import equations
from .blend import Blend
from .photo_estimate import PhotoEstimate


@dataclass
class Working:
    """Both estimates as they were combined in `year`, and what was done to the result.

    `weighing` holds the variances of ground and photos that the method put into equation 3.
    `photo_variance` is the one that the interval takes. `share` is a carriageway's.
    """

    year: int
    ground: Blend | None
    seen: PhotoEstimate | None
    onward: Growth
    weighing: tuple[float, float] | None = None
    photo_variance: float = nan
    share: float = 1.0


@dataclass
class Figure:
    """An AADT with its 90% interval, the two estimates behind it, and what they rest on."""

    aadt: float = nan
    low: float = nan
    high: float = nan
    ground: float = nan
    photo: float = nan
    weight: float = nan
    truck_shares: np.ndarray | None = None
    notes: list[str] = field(default_factory=list)
    shared_variance: float = nan
    working: Working | None = None

    def scale(self, factor: float) -> None:
        self.aadt *= factor
        self.low *= factor
        self.high *= factor
        self.ground *= factor
        self.photo *= factor

    def widen(self, variance: float) -> None:
        """Add an independent error to the interval."""
        if self.low > 0:
            self.low = self.aadt / equations.widened(self.aadt / self.low, variance)
            self.high = self.aadt * equations.widened(self.high / self.aadt, variance)
