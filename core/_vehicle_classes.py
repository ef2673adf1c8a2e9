"""The classes of vehicle, and every word for them: in count files, on photos and in studies."""

from __future__ import annotations

import re

CAR, RV, SU_TRUCK, CU_TRUCK, TRUCK, IGNORE = "car", "rv", "su_truck", "cu_truck", "truck", "ignore"
FHWA_CLASSES = (*[CAR] * 3, *[SU_TRUCK] * 4, *[CU_TRUCK] * 6)  # 1 to 13

# Names for the whole of a class, so that each may head a column or a row of counts.
CLASS_NAMES = {
    CAR: "car cars pkw light lv passenger autos auto",
    TRUCK: "truck trucks lkw heavy hgv hgvs hv",
    SU_TRUCK: "su_truck su_trucks su single_unit loa",
    CU_TRUCK: "cu_truck cu_trucks cu combination combinations multi_unit lzg",
}
# Parts of a class that agencies count apart, each with its class and its names.
PARTS = {
    "van": (CAR, "van vans lfw lgv lgvs pickup pickups"),
    "motorcycle": (CAR, "motorcycle motorcycles motorbikes mot krad"),
    "car with trailer": (CAR, "pma"),
    "bus": (SU_TRUCK, "bus buses busses"),
}
# What else one vehicle may be called, as by a detector.
_LABELS = {
    CAR: "suv minibus motorbike small_vehicle passenger_car",
    RV: "rv recreational recreational_vehicle camper camping_car motorhome",
    SU_TRUCK: "single_unit_truck coach box_truck",
    CU_TRUCK: "combination_truck semi semi_trailer tractor_trailer articulated",
    TRUCK: "lorry large_vehicle",
    IGNORE: "ignore person people pedestrian bicycle",
}


def class_word(text: str) -> str:
    """One spelling for "SU truck", "su-truck" and "su_truck"."""
    return re.sub(r"[\s_-]", "", text.casefold())


def _by_word(*names: tuple[str, str]) -> dict[str, str]:
    return {class_word(word): kind for kind, words in names for word in words.split()}


_WHOLE = _by_word(*CLASS_NAMES.items())
_ANY = _by_word(*CLASS_NAMES.items(), *PARTS.values(), *_LABELS.items())


def whole_class_named(text: str) -> str | None:
    """None for a part such as "bus", which must first be added to the rest of its class."""
    return _WHOLE.get(class_word(text))


def class_of_vehicle(text: str) -> str | None:
    """None for a word that is not known. A number is none, as detectors number as they please."""
    return _ANY.get(class_word(text))
