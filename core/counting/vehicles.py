"""Vehicles marked on a photo, and the words for their classes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..language import tr

CAR, RV, SU_TRUCK, CU_TRUCK, TRUCK, IGNORE = "car", "rv", "su_truck", "cu_truck", "truck", "ignore"
CLASSES = (CAR, RV, SU_TRUCK, CU_TRUCK, TRUCK, IGNORE)
PROPOSED, CONFIRMED, REJECTED = "proposed", "confirmed", "rejected"
_WORDS = {
    CAR: "car cars auto van pickup suv minibus motorcycle motorbike smallvehicle passengercar",
    RV: "rv recreational recreationalvehicle camper campingcar motorhome",
    SU_TRUCK: "sutruck su singleunit singleunittruck bus coach boxtruck",
    CU_TRUCK: "cutruck cu combination combinationtruck semi semitrailer tractortrailer articulated",
    TRUCK: "truck trucks lorry hgv largevehicle",
    IGNORE: "ignore person people pedestrian bicycle",
}
_CLASS_OF_WORD = {word: name for name, words in _WORDS.items() for word in words.split()}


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
    return (own_words or {}).get(_word(text)) or _CLASS_OF_WORD.get(_word(text))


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
        words[_word(label)] = found
    return words


def _word(text: str) -> str:
    return re.sub(r"[\s_-]", "", text.casefold())
