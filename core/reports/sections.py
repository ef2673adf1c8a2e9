"""Lines as HPMS sections: by route and milepoint, both ways together, and never overlapping."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import ratio
from ..language import tr
from ..log import Log
from ..roads.attributes import Roads
from ..roads.divided import Carriageway
from ..roads.lines import METRES_PER_MILE

_SECOND_DIRECTION = re.compile(r"((?<![a-z])[sw]b?|(south|west)bound)$", re.IGNORECASE)
_MOST_STRETCH = 1.25  # between the milepoints' length and the ground's


@dataclass
class Section:
    line: int
    route: str
    begin: float
    end: float


def both_ways(pairs: dict[int, Carriageway], volumes: np.ndarray) -> np.ndarray:
    """`volumes` has a row for each line, which on a carriageway becomes that of its whole road."""
    whole = volumes.copy()
    for line, pair in pairs.items():
        twins = [each for each in pair.twins if each != line and not np.isnan(volumes[each, 0])]
        whole[line] = volumes[line] / (1 - pair.divided / 2)
        if twins and pair.divided == 1 and twins[0] in pairs and pairs[twins[0]].divided == 1:
            added = volumes[line] + volumes[twins[0]]
            whole[line] = np.where(np.isnan(added), whole[line], added)
    return whole


def sections_of(
    roads: Roads, pairs: dict[int, Carriageway], miles: np.ndarray, wanted: np.ndarray, log: Log
) -> list[Section]:
    """`miles` holds each line's two milepoints. Every wanted line that is left out is reported."""
    table, routes = roads.table, roads.routes
    begin, end = np.sort(miles, axis=1).round(3).T
    for lacking, summary in (
        (~np.array(routes, bool), tr("These lines have no route, and are left out:")),
        (np.isnan(end), tr("These lines lack a milepoint, and are left out:")),
        (end == begin, tr("These lines begin and end at one milepoint, and are left out:")),
    ):
        table.warn(log, wanted & lacking, None, summary)
        wanted = wanted & ~lacking
    table.refuse(wanted & (begin < 0), None, tr("A milepoint cannot be negative."))
    _warn_of_units(roads, end - begin, wanted, log)
    second = np.zeros(len(roads), bool)
    for line, pair in pairs.items():
        twin = pair.twins[0]
        second[line] = (
            pair.divided == 1 and wanted[twin] and _rank(routes[line]) > _rank(routes[twin])
        )
    summary = tr("These carriageways are left out, as the route beside them has both directions:")
    table.warn(log, wanted & second, None, summary)

    sections: list[Section] = []
    trimmed = np.zeros(len(roads), bool)
    lines = np.flatnonzero(wanted & ~second).tolist()
    for route, start, stop, line in sorted((routes[at], begin[at], end[at], at) for at in lines):
        if sections and sections[-1].route == route and start < sections[-1].end:
            last = sections[-1]
            is_divided = line in pairs and last.line in pairs
            trimmed[line] = not is_divided and last.end - start > 0.0015
            start = last.end
        if stop > start:
            sections.append(Section(line, route, float(start), float(stop)))
    summary = tr(
        "The milepoints of these lines overlap an earlier section of their route, so that part "
        "is left out. If milepoints start again in each county, put the county in the route's id:"
    )
    table.warn(log, trimmed, None, summary)
    return sections


def _rank(route: str) -> tuple[bool, str]:
    """Northbound and eastbound come first."""
    return bool(_SECOND_DIRECTION.search(route)), route


def _warn_of_units(roads: Roads, miles: np.ndarray, wanted: np.ndarray, log: Log) -> None:
    drawn = wanted & (roads.lines.lengths > 0)
    if not drawn.any():
        return
    stretch = np.median(ratio(miles, roads.lines.lengths / METRES_PER_MILE)[drawn])
    if not 1 / _MOST_STRETCH < stretch < _MOST_STRETCH:
        message = tr(
            "The milepoints span {times:,.2f} times the lines' lengths in miles. HPMS wants miles: "
            "check their unit, and that the lines were not cut after they were measured."
        )
        log.warn(message.format(times=stretch))
