"""The fields that are read without being named, and OpenStreetMap's `other_tags`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...ids import as_text
from ...tables.table import Column, Table, column_key, is_blank

ONE_WAY_NAMES = ("oneway", "one_way")
DIRECTION_CODES = ("dir", "direction")
LINK_ENDS = (("a", "b"), ("a_node", "b_node"), ("anode", "bnode"), ("from_node_id", "to_node_id"))
CLASSES = (
    *("highway", "fclass", "mtfcc", "f_system", "func_class", "funcclass", "road_class"),
    *("facility_type", "link_type", "roadway"),
)
ROUTES = ("route", "route_id", "routeid", "ref")
NAMES = ("name", "fullname", "street", "street_name", "st_name", "road_name")
SPEEDS = ("maxspeed", "speed_mph", "speed_kmh")
SET_ROLE, SET_TWIN = "set_role", "set_twin"
_TAGS = (
    *("oneway", "lanes", "maxspeed", "ref", "junction"),
    *("bridge", "tunnel", "covered", "layer", "hov", "access", "motor_vehicle"),
)
_FOUND_COLUMNS = (
    *(*ONE_WAY_NAMES, *DIRECTION_CODES, "directed", *(name for two in LINK_ENDS for name in two)),
    *(
        *CLASSES,
        *ROUTES,
        *NAMES,
        *SPEEDS,
        SET_ROLE,
        SET_TWIN,
        *_TAGS,
        "other_tags",
        "aadt_src",
        "aadt_est",
        "aadt_mean",
    ),
)
_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')


def found_columns(header: Sequence[str]) -> list[str]:
    """The fields of a road layer that are read unasked. Of two with one name, neither is."""
    uses = Counter(map(column_key, header))
    return [name for name in _FOUND_COLUMNS if uses[name] == 1]


def unpack_other_tags(table: Table) -> None:
    """Give the table a column for each useful tag that has none of its own."""
    if not table.find("other_tags"):
        return
    packed = table.column("other_tags")
    tags = [dict(_TAG.findall(as_text(value))) for value in packed.values]
    for name in _TAGS:
        if not table.find(name):
            table.columns[name] = Column(name, [each.get(name) for each in tags], packed.codes)


def is_openstreetmap(table: Table) -> bool:
    return bool(table.find("other_tags", "highway", "fclass"))


def labels(table: Table, name: str | None) -> list[str]:
    return table.texts(name or None, lambda text: "" if is_blank(text) else text)


def each_value(table: Table, name: str | None, read: Callable[[str], Any]) -> np.ndarray:
    """`read` of each row's text in lower case, which is "" for NULL or no such column."""
    if not (name and table.find(name)):
        return np.full(len(table), read(""))
    column = table.column(name)
    texts = ("" if is_blank(value) else as_text(value).casefold() for value in column.values)
    return np.array([*map(read, texts), read("")])[column.codes]
