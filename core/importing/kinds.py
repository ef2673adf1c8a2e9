"""Kinds of vehicle as agencies name them, and the classes of the counts table that they make up."""

from __future__ import annotations

import re
from functools import lru_cache

from .._vehicle_classes import CAR as CAR
from .._vehicle_classes import CLASS_NAMES, FHWA_CLASSES, PARTS
from .._vehicle_classes import CU_TRUCK as CU_TRUCK
from .._vehicle_classes import SU_TRUCK as SU_TRUCK
from .._vehicle_classes import TRUCK as TRUCK
from ._recognition.hints import hints, words_of

ALL = ""
CLASSES = (ALL, CAR, TRUCK, SU_TRUCK, CU_TRUCK)
UNCLASSIFIED = "unclassified"
NOT_MOTOR = "not a motor vehicle"
CLASSIFIED_TOTAL = "classified total"  # all vehicles, unless a volume record has them too
# Germany's PLZ is a sum of other columns, and its Sat is within Lzg.
NOT_ADDED = ("plz", "sat")

_NAMES = {
    ALL: "all total totals kfz all_vehicles all_classes",
    **CLASS_NAMES,
    **{part: names for part, (_, names) in PARTS.items()},
    UNCLASSIFIED: "unclassified unclassed other others unknown son",
}
_KIND_OF_NAME = {name: kind for kind, names in _NAMES.items() for name in names.split()}
# Names of several words. The first pattern that fits decides.
_DESCRIPTIONS = {
    UNCLASSIFIED: r"un(class|known)\w*|not class\w*",
    "motorcycle": r"motor ?(cycle|bike)s?|motos?|mopeds?|two wheeled motor",
    "van": r"light (goods|trucks?|commercial)|vans?|lgvs?|lieferwagen",
    CU_TRUCK: r"artic\w*|semis?|combinations?|multi (unit|trailer)|ogv 2|sattel\w*|lastzug",
    "bus": r"bus(es|ses|se)?|coach(es)?|psvs?|autobus\w*",
    SU_TRUCK: r"single unit|rigids?|mediums?|ogv 1",
    TRUCK: r"trucks?|heavy|heavies|hgvs?|lkw|lorr(y|ies)|large veh\w*|poids lourds?|pl|camion\w*|"
    r"pesados?|lastwagen|schwerverkehr|tunge?|vracht\w*",
    CAR: r"cars?|lights?|pkw|pw|taxis?|vl|voitures?|ligeros?|turismos?|personen\w*|lette",
}


def kind_named(name: str) -> str | None:
    """None for a name that is not known. A number is an FHWA class."""
    name = re.sub(r"[\s_-]+", "_", name.casefold())
    if number := re.fullmatch(r"(?:class|cls|cl|c|f|fhwa)?_?(\d\d?)(?:[.,]0+)?", name):
        return f"class {int(number[1])}" if int(number[1]) <= 15 else None
    return _KIND_OF_NAME.get(name) if name else ALL


@lru_cache(maxsize=4096)
def kind_described(text: str) -> str | None:
    """The kind that a name of any length speaks of: "Articulated Trucks", "Bicycles on Road"."""
    if hints(text, "not motor"):
        return NOT_MOTOR
    line = " ".join([*words_of(text), *re.findall(r"\d+", text)])
    kinds = (kind for kind, words in _DESCRIPTIONS.items() if re.search(rf"\b({words})\b", line))
    return next(kinds, None)


def means_all_motor(label: str) -> bool:
    """As "Motor vehicles" does beside "Bicycles"."""
    names = r"(any |all )?(motor(i[sz]ed)? )?(veh|vehicles?|traffic)|motori[sz]ed|kfz|miv"
    return bool(re.fullmatch(names, " ".join(words_of(label)))) and not re.search(r"\d", label)


def named_part(kind: str, name: str) -> str:
    """A kind of its own for one of several names that add up to the same class."""
    return f"{kind}:{name}"


def is_numbered(kind: str) -> bool:
    return kind.startswith("class ")


def class_of(kind: str) -> str:
    if is_numbered(kind):
        number = int(kind[6:])
        return FHWA_CLASSES[number - 1] if 1 <= number <= 13 else UNCLASSIFIED
    kind = kind.partition(":")[0]
    return PARTS[kind][0] if kind in PARTS else kind
