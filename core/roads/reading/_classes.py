"""Class labels: FHWA's codes and names, OpenStreetMap's `highway`, and TIGER's `MTFCC`."""

from __future__ import annotations

import re

import numpy as np

from ...tables.table import Table
from ..road_classes import RoadClass as Class
from ._columns import CLASSES, each_value

_WHOLE_LABELS = {
    Class.FREEWAY: "motorway s1100",
    Class.PRINCIPAL_ARTERIAL: "trunk primary s1200 opa",
    Class.MINOR_ARTERIAL: "secondary",
    Class.MAJOR_COLLECTOR: "tertiary",
    Class.LOCAL: "unclassified living_street s1400",
    Class.RAMP: "s1630",
    Class.FRONTAGE: "s1640",
    Class.DRIVEWAY: "service busway s1500 s1730 s1740 s1750 s1780",
    Class.NO_VEHICLES: (
        "footway cycleway bridleway steps corridor platform elevator construction proposed "
        "abandoned raceway bus_guideway bus_stop rest_area services s1710 s1720 s1820 s1830"
    ),
}
_BY_LABEL = {label: code for code, labels in _WHOLE_LABELS.items() for label in labels.split()}
# The first that is found counts, so that a "freeway ramp" is a ramp.
_BY_WORDS = (
    (Class.NO_VEHICLES, r"centroid|dummy|ferry|rail(way|road)?|trail|path|walk\w*|pedestrian|bike"),
    (Class.RAMP, r"(on|off)?ramps?|slip|(motorway|trunk|primary|secondary|tertiary) link"),
    (Class.FRONTAGE, r"frontage|collector.distributor|c.d road"),
    (Class.MANAGED, r"hov|hot|managed|express lanes?"),
    (Class.DRIVEWAY, r"driveway|alley|laneway|parking|track"),
    (Class.FREEWAY, r"interstate|freeways?|fwy|expressways?|motorway|tollway|turnpike"),
    (Class.PRINCIPAL_ARTERIAL, r"(principal|prin|major|primary)\W+art\w*"),
    (Class.MINOR_ARTERIAL, r"arterials?|min\w*\W+art"),
    (Class.MINOR_COLLECTOR, r"min\w*\W+col\w*"),
    (Class.MAJOR_COLLECTOR, r"collectors?|maj\w*\W+col\w*"),
    (Class.LOCAL, r"local|residential"),
)
_FHWA = dict(zip(range(1, 8), (1, 1, 2, 3, 4, 5, 6)))
_FHWA_BEFORE_2010 = {1: 1, 2: 2, 6: 3, 7: 4, 8: 5, 9: 6, 11: 1, 12: 1, 14: 2, 16: 3, 17: 4, 19: 6}
_MOSTLY = 0.8


def read_classes(table: Table, name: str) -> np.ndarray:
    """Each row's RoadClass. A label that is not understood gives UNKNOWN."""
    number = each_value(table, name, lambda text: int(text) if re.fullmatch(r"\d\d?", text) else -1)
    numbers = set(np.unique(number).tolist()) - {-1, 0, 99}
    # An agency's own numbers show themselves by a code that FHWA lacks, or by many zeros.
    schemes = [each for each in (_FHWA, _FHWA_BEFORE_2010) if numbers <= each.keys()]
    scheme = schemes[0] if schemes and np.sum(number == 0) <= len(number) / 2 else {}

    def read(label: str) -> int:
        return scheme.get(int(label), 0) if re.fullmatch(r"\d\d?", label) else class_of(label)

    found = each_value(table, name, read)
    if name.casefold() == "highway" and table.find("other_tags"):
        # The same layer holds the streams, railways and fences.
        found[each_value(table, name, lambda text: not text)] = Class.NO_VEHICLES
    return found


def class_of(label: str) -> Class:
    """Of a list such as OSMnx writes, the first counts."""
    label = re.sub(r"^\W*(\w+)['\"].*", r"\1", label.casefold())
    if label in _BY_LABEL:
        return _BY_LABEL[label]
    if code := re.fullmatch(r"([1-7])[ -]?[ru]|[ru][ -]?([1-7])", label):
        return Class(_FHWA[int(code[1] or code[2])])
    words = label.replace("_", " ")
    found = (code for code, pattern in _BY_WORDS if re.search(rf"(?<!non.)\b({pattern})\b", words))
    return next(found, Class.UNKNOWN)


def read_urban(table: Table, *names: str) -> np.ndarray:
    """1 where a label in these columns says urban, 0 where rural, and NaN where none says."""

    def read(label: str) -> float:
        urban = re.search(r"(\b|_)urban|^[1-7][ -]?u$|^u[ -]?[1-7]$", label)
        rural = re.search(r"(\b|_)rural|^[1-7][ -]?r$|^r[ -]?[1-7]$", label)
        return float(bool(urban)) if bool(urban) != bool(rural) else np.nan

    return np.fmax.reduce([each_value(table, name, read) for name in names])


def find_class_field(table: Table) -> str:
    """A field with a usual name and labels that are mostly understood, or "" if there is none."""
    for name in filter(table.find, CLASSES):
        given = each_value(table, name, bool)
        # Outside FHWA's own field, a bare number could follow any scheme.
        if name != "f_system" and each_value(table, name, str.isdecimal).any():
            continue
        if given.any() and np.mean(read_classes(table, name)[given] > 0) >= _MOSTLY:
            return table.column(name).name
    return ""
