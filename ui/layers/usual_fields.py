"""The names that agencies and open data usually give to a field, best first."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...core.roads.reading._columns import NAMES, ROUTES

ROAD_ID = "site|site_?id|road_?id|seg(ment)?_?id|link_?id|linearid|osm_id|id|fid|objectid"
FACTOR_GROUP = "factor_gr(ou)?p"
ROAD_CLASS = "f_system|func_?class|f_?class|road_?(class|type)|highway|class"
SPEED = "speed_?(kmh|kph|mph)|speed_?lim.*|maxspeed|spd_?lim.*|speed"
LANES = "lanes|num_?lanes|lane_?(number|count)|through_?lanes"
ROUTE_ID = "route_?id|rte_?id|lrs_?(id|key)|corridor|route"
ROUTE = "|".join([*ROUTES, "route_?name", ROUTE_ID])
ROUTE_OR_NAME = "|".join([ROUTE, *NAMES])
BEGIN_MILEPOINT = "(beg|begin|from|start)_?(point|mp|mi|mile.*|meas.*)|bmp|.*_(beg_?mi|mioff)|begin"
END_MILEPOINT = "(end|to)_?(point|mp|mi|mile.*|meas.*)|emp|.*_end_?mi|end"
PRIOR_AADT = "((old|prior|prev|last|tyc|cur)_?)?aadt"
PRIOR_AADT_YEAR = "(aadt|old|prior|count|data)_?(year|yr)|year_?record|year|yr"
COUNTED_AADT = "aadt|adt"
STATION_ID = "site|station|(site|station)_?id"
STATION_GROUP = f"{FACTOR_GROUP}|f_system"
HOUSEHOLDS = "households|dwellings|homes|housing_?units"
AREA_NAME = "name|county|district"


def usual_field(usual: str, names: Sequence[str]) -> str:
    """The field that fits the earliest of the alternatives in a pattern, or else ""."""
    patterns = re.split(r"\|(?![^(]*\))", usual)
    return next((name for each in patterns for name in names if re.fullmatch(each, name, re.I)), "")
