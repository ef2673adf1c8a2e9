"""Functional classes, and what a road of each usually has."""

from __future__ import annotations

from enum import IntEnum

import numpy as np


class RoadClass(IntEnum):
    """FHWA's classes, with interstates and other freeways as one; and what is no through road."""

    UNKNOWN = 0
    FREEWAY = 1
    PRINCIPAL_ARTERIAL = 2
    MINOR_ARTERIAL = 3
    MAJOR_COLLECTOR = 4
    MINOR_COLLECTOR = 5
    LOCAL = 6
    RAMP = 7
    FRONTAGE = 8
    MANAGED = 9
    DRIVEWAY = 10
    NO_VEHICLES = 11

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", " ")


# Indexed by class. Speeds are common US limits in km/h, and lanes are for one direction.
USUAL_SPEED_KMH = np.array([56, 105, 72, 64, 56, 48, 40, 64, 64, 105, 20, np.nan])
USUAL_LANES_EACH_WAY = np.array([1, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, np.nan])
# Only for telling one road from another, and for weighing where trips go. Never an estimate.
USUAL_AADT = np.array([np.nan, 40_000, 15_000, 7000, 3000, 1200, 600, 5000, 3000, 8000, 100, 1])


def is_through_class(road_class: np.ndarray) -> np.ndarray:
    """Freeways, arterials and collectors."""
    return (road_class >= RoadClass.FREEWAY) & (road_class <= RoadClass.MINOR_COLLECTOR)
