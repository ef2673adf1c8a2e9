"""The role that a line's fields give it, before its shape is looked at."""

from __future__ import annotations

import re

import numpy as np

from ...language import tr
from ...tables.table import Table, column_key
from ..road_classes import RoadClass
from ..role import ROLE_WORDS, Role
from ._columns import NAMES, SET_ROLE, each_value
from ._one_way import is_tagged_roundabout

_FACILITIES = {
    Role.ONE_WAY: "1|oneway|one_way_roadway",
    Role.TWO_WAY: "2|twoway|two_way_roadway|undivided",
    Role.ONE_WAY_PAIR: "3|couplet",
    Role.RAMP: "4",
    Role.FRONTAGE: "5|non_mainline|nonmainline|frontage",
    Role.NON_INVENTORY: "6|non_inventory|noninventory|non_inventory_direction",
    Role.INVENTORY: "inventory|inventory_direction|divided",
    Role.MANAGED: "managed|managed_lane|hov",
    Role.NO_VEHICLES: "7|planned|unbuilt|planned/unbuilt",
    Role.OPEN: "0",
}
_ROLE_OF_WORD = {
    **{column_key(word): role for role, word in enumerate(ROLE_WORDS)},
    **{word: role for role, words in _FACILITIES.items() for word in words.split("|")},
}
_ROLE_OF_CLASS = {
    RoadClass.RAMP: Role.RAMP,
    RoadClass.FRONTAGE: Role.FRONTAGE,
    RoadClass.MANAGED: Role.MANAGED,
    RoadClass.DRIVEWAY: Role.DRIVEWAY,
    RoadClass.NO_VEHICLES: Role.NO_VEHICLES,
}
_ROLE_OF_NAME = (
    (Role.RAMP, re.compile(r"(?<!boat )\b(ramp|rp)$|\b(on|off).?ramp\b|^ramp (to|from)\b")),
    (Role.MANAGED, re.compile(r"(\b|_)hov(\b|_)|\b(hot|express|managed|reversible) ?lanes?\b")),
    (Role.FRONTAGE, re.compile(r"\bfrontage\b")),
)


def read_set_roles(table: Table, facility: str) -> np.ndarray:
    """What the analyst or the agency has stated: `set_role`, and failing that the facility type."""
    stated = np.full(len(table), Role.OPEN.value)
    for name in filter(table.find, (facility, SET_ROLE)):
        found = each_value(table, name, _role_of_facility)
        advice = tr("Write an HPMS facility type from 1 to 7, or one of: {roles}.")
        table.refuse(found < 0, name, advice.format(roles="; ".join(ROLE_WORDS[1:])))
        stated = np.where(found == Role.OPEN, stated, found)
    return stated


def _role_of_facility(text: str) -> int:
    coded = re.match(r"(\d)(\.0*$|\s*[-=:]\s*\D)", text)
    return int(_ROLE_OF_WORD.get(coded[1] if coded else column_key(text), -1))


def read_marked_roles(table: Table, road_class: np.ndarray, *named: str) -> np.ndarray:
    """What the class, the tags or the name say. `named` are the fields of id, route and class."""
    role = np.array([_ROLE_OF_CLASS.get(each, Role.OPEN).value for each in RoadClass])[road_class]
    role[is_tagged_roundabout(table) & (role == Role.OPEN)] = Role.ROUNDABOUT
    shared_rides = each_value(table, "hov", "designated".__eq__)
    role[shared_rides & (road_class == RoadClass.FREEWAY)] = Role.MANAGED
    closed = each_value(table, "motor_vehicle", "no".__eq__)
    closed |= each_value(table, "access", "no".__eq__) & ~each_value(table, "motor_vehicle", bool)
    role[closed & ~shared_rides] = Role.NO_VEHICLES
    for name in {*filter(table.find, (*named, *NAMES))}:
        if any(isinstance(value, str) for value in table.column(name).values[:100]):
            role = np.where(role == Role.OPEN, each_value(table, name, _role_of_name), role)
    return role


def _role_of_name(name: str) -> int:
    if name == "roundabout":
        return Role.ROUNDABOUT.value
    return next((role.value for role, words in _ROLE_OF_NAME if words.search(name)), 0)
