"""The resolved network as the analyst sees it: each line's role, and the places to look at."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..directions import compass_point
from ..language import tr
from ..units import units
from ._problems import problems_of_figures, problems_of_roles
from ._published import PublishedAadt
from .graph.graphs import best_of_each
from .network import RoadNetwork
from .reading._columns import SET_ROLE, SET_TWIN, labels
from .road_classes import RoadClass
from .role import ROLE_WORDS, Role, role_words

CHECK_FIELDS: dict[str, type] = {
    **dict.fromkeys(("role", "twin", "travel", "role_from", "class_read"), str),
    **dict.fromkeys(("lanes_read", "speed_read", "aadt_line"), float),
    **dict.fromkeys((SET_ROLE, SET_TWIN), str),
}
PLACE_FIELDS: dict[str, type] = dict.fromkeys(("problem", "road", "remark"), str)


def check_rows(network: RoadNetwork, published: PublishedAadt) -> list[tuple[Any, ...]]:
    """The CHECK_FIELDS of every line. `aadt_line` is its own part of the old AADT."""
    roads = network.roads
    travels = roads.is_one_way & network.carries_vehicles
    bearings = np.where(travels, roads.bearings, np.nan)
    for line, pair in network.carriageways.items():
        bearings[line] = np.nan if pair.bearing is None else pair.bearing
    told = [roads.set_role != Role.OPEN, roads.marked != Role.OPEN]
    plain = np.isin(network.role, (Role.TWO_WAY, Role.ONE_WAY))
    columns = (
        role_words(network.role),
        network.twin_ids(),
        ["" if np.isnan(each) else compass_point(each) for each in bearings.tolist()],
        np.select([*told, plain], ["stated", "class or name", ""], "shape and fields").tolist(),
        [RoadClass(code).label if code else "" for code in roads.road_class.tolist()],
        roads.lanes.tolist(),
        roads.speed_kmh.tolist(),
        (published.aadt * (1 - published.two_way * network.divided / 2)).tolist(),
        *([text or None for text in labels(roads.table, name)] for name in (SET_ROLE, SET_TWIN)),
    )
    return list(zip(*columns))


def places_to_look_at(
    network: RoadNetwork,
    published: PublishedAadt,
    counts: Sequence[tuple[np.ndarray, str, str]],
    shown: np.ndarray,
) -> tuple[list[tuple[str, str, str]], np.ndarray]:
    """Rows of PLACE_FIELDS and their longitude and latitude, for a mask of lines and for
    `counts`."""
    roads, lines = network.roads, network.roads.lines
    line = lines.line_of_part[lines.part]
    done = np.cumsum(lines.metres) - (np.cumsum(lines.lengths) - lines.lengths)[line]
    past = done - lines.lengths[line] / 2
    segment = best_of_each(line, past < 0, past)
    middle = np.full((len(roads), 2), np.nan)
    back = (past / lines.metres)[segment, None]
    middle[line[segment]] = lines.end[segment] + back * (lines.start - lines.end)[segment]
    rows = [(problem, "", remark) for _, problem, remark in counts]
    places = [place for place, _, _ in counts]
    for each in (*problems_of_figures(network, published), *problems_of_roles(network)):
        at = np.flatnonzero(each.lines & shown & (lines.lengths > 0))
        rows += [(each.kind, roads.ids[row], each.advice.rstrip(":")) for row in at.tolist()]
        places += list(middle[at])
    return rows, np.array(places).reshape(-1, 2)


def summary(network: RoadNetwork) -> str:
    lines = np.bincount(network.role, minlength=len(Role))
    metres = np.bincount(network.role, network.roads.lines.lengths, len(Role))
    tally = tr("{role}: {lines:,} lines, {length}")
    return "\n".join(
        tally.format(
            role=ROLE_WORDS[each], lines=lines[each], length=units().length.text(metres[each], 1)
        )
        for each in np.flatnonzero(lines)
    )
