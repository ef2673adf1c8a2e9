"""Stretches as roads, and the direction of travel on each side of a divided one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..log import Log
from ..roads.attributes import RoadFields, Roads, read_roads
from ..roads.divided import find_carriageways
from ..roads.lines import lines_from
from ..tables.table import read_body
from .chain import Chain
from .stretch import Stretch

WIDEST_DIVIDED_M = 100.0
ONE_WAY_WORDS = {True: "yes", False: "no", None: None}
STRETCH_ROAD_FIELDS = RoadFields(id="site", group="road_class", one_way="oneway")


def as_roads(stretches: Sequence[Stretch], name: str = "stretches") -> Roads:
    rows = ((each.site, each.road_class, ONE_WAY_WORDS[each.one_way]) for each in stretches)
    header = STRETCH_ROAD_FIELDS.names()
    table = read_body(name, header, enumerate(rows, 1), header, "row")
    lines = lines_from([each.parts for each in stretches])
    return read_roads(table, lines, STRETCH_ROAD_FIELDS, Log())


def as_carriageways(stretches: Sequence[Stretch], *, left_hand: bool) -> list[Stretch]:
    """Unmarked stretches that run side by side become one-way. The rest stay the same objects."""
    result = list(stretches)
    if len(stretches) > 1 and any(each.one_way is None for each in stretches):
        for at, pair in find_carriageways(as_roads(stretches), WIDEST_DIVIDED_M, Log()).items():
            if stretches[at].one_way is None and pair.divided == 1 and pair.twins[0] != at:
                twin = stretches[pair.twins[0]].chain
                result[at] = heading_past(stretches[at], twin, left_hand=left_hand)
    return result


def heading_past(stretch: Stretch, twin: Chain, *, left_hand: bool) -> Stretch:
    """One-way, in the direction that keeps oncoming traffic on the proper side."""
    middle = stretch.chain.middle
    opposite = twin.at([twin.foot(middle).along])
    forward = stretch.chain.foot(opposite).on_left != left_hand
    return replace(stretch if forward else stretch.reversed(), one_way=True)
