"""Vehicles marked on a photo, and the words for their classes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._vehicle_classes import CAR as CAR
from .._vehicle_classes import CU_TRUCK as CU_TRUCK
from .._vehicle_classes import IGNORE as IGNORE
from .._vehicle_classes import RV as RV
from .._vehicle_classes import SU_TRUCK as SU_TRUCK
from .._vehicle_classes import TRUCK as TRUCK
from .._vehicle_classes import class_of_vehicle, class_word
from ..errors import InputError
from ..language import tr

CLASSES = (CAR, RV, SU_TRUCK, CU_TRUCK, TRUCK, IGNORE)
PROPOSED, CONFIRMED, REJECTED = "proposed", "confirmed", "rejected"


@dataclass
class Vehicles:
    """`classes` index CLASSES. Only `moving` ones count: not the parked, nor the rejected."""

    lon_lat: np.ndarray
    classes: np.ndarray
    moving: np.ndarray

    def __len__(self) -> int:
        return len(self.classes)

    def take(self, rows: np.ndarray) -> Vehicles:
        return Vehicles(self.lon_lat[rows], self.classes[rows], self.moving[rows])


def class_of(text: str, own_words: Mapping[str, str] | None = None) -> str | None:
    return (own_words or {}).get(class_word(text)) or class_of_vehicle(text)


def read_class_names(text: str) -> dict[str, str]:
    """From another tool's labels to ours, written like "0=car, 1=truck, person=ignore"."""
    words = {}
    for pair in filter(str.strip, re.split("[,;\n]", text)):
        label, _, name = pair.rpartition("=")
        found = class_of(name)
        if not label.strip() or found is None:
            message = tr(
                "“{pair}” in the class names is not like 0=car. The classes are: {classes}."
            )
            raise InputError(message.format(pair=pair.strip(), classes=", ".join(CLASSES)))
        words[class_word(label)] = found
    return words
