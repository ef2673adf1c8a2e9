"""Lines as HPMS sections: by route and milepoint, both ways together, and never overlapping."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import ratio
from ..language import tr
from ..log import Log
from ..roads.attributes import Roads
from ..roads.divided import Carriageway
from ..roads.lines import METRES_PER_MILE

_SECOND_DIRECTION = re.compile(r"((?<![a-z])[sw]b?|(south|west)bound)$", re.IGNORECASE)
_MOST_STRETCH = 1.25  # between the milepoints' length and the ground's
_ROUNDING_MILES = 0.0015
_WIDEST_COUPLET_M = 1000  # any farther, and the milepoints have started again
_MOST_TWINS = 1000


@dataclass
class HpmsSection:
    """`twin` is the other carriageway, if one has these milepoints too."""

    line: int
    route: str
    begin: float
    end: float
    twin: int | None = None


def pair_by_milepoints(roads: Roads, pairs: dict[int, Carriageway], miles: np.ndarray) -> None:
    """Adds one-way lines that run opposite ways over the same milepoints of a route.

    They may be drawn on one centreline, or streets apart, where their shapes do not pair them.
    """
    begin, end = np.sort(miles, axis=1).T
    by_route = defaultdict(list)
    for line in np.flatnonzero(roads.is_one_way & (end > begin)).tolist():
        by_route[roads.routes[line]].append(line)
    by_route.pop("", None)
    lengths, bearings = roads.lines.lengths, roads.bearings
    for own in by_route.values():
        lines = np.array(own)[np.argsort(begin[own])]
        for at, stop in enumerate(np.searchsorted(begin[lines], end[lines] - _ROUNDING_MILES)):
            line, later = int(lines[at]), lines[at + 1 : min(stop, at + _MOST_TWINS)]
            apart = np.linalg.norm(roads.middles[later] - roads.middles[line], axis=1)
            near = apart < _WIDEST_COUPLET_M + (lengths[later] + lengths[line]) / 2
            opposite = np.cos(np.radians(bearings[later] - bearings[line])) < 0
            for twin in later[near & opposite].tolist():
                for one, other in ((line, twin), (twin, line)):
                    twins = pairs.setdefault(one, Carriageway([], 1, bearings[one], True)).twins
                    twins += [] if other in twins else [other]


def both_ways(
    section: HpmsSection, pairs: dict[int, Carriageway], volumes: np.ndarray
) -> np.ndarray:
    """The whole road's volumes on a section. `volumes` has a row for each line."""
    own, pair = volumes[section.line], pairs.get(section.line)
    if pair is None:
        return own
    alone = own / (1 - pair.divided / 2)
    twins = [
        each
        for each in (pair.twins if section.twin is None else [section.twin])
        if each != section.line and _is_whole(pairs, each) and not np.isnan(volumes[each, 0])
    ]
    if not twins or pair.divided < 1:
        return alone
    weights = [pair.shares.get(each, 1) for each in twins]
    added = own + np.average(volumes[twins], axis=0, weights=weights)
    return np.where(np.isnan(added), alone, added)


def _is_whole(pairs: dict[int, Carriageway], line: int) -> bool:
    return line in pairs and pairs[line].divided == 1


def sections_of(
    roads: Roads,
    pairs: dict[int, Carriageway],
    miles: np.ndarray,
    wanted: np.ndarray,
    log: Log,
    *,
    by_name: bool = True,
) -> list[HpmsSection]:
    """`miles` holds each line's two milepoints. Every wanted line that is left out is reported.

    With `by_name`, a roadway is left out if its twin's route reads as the inventory direction.
    """
    table, routes = roads.table, roads.routes
    begin, end = np.sort(miles, axis=1).round(3).T + 0.0  # no negative zero
    for lacking, summary in (
        (
            ~np.array(routes, bool),
            tr("These lines have no route, and are left out. Fill in their route:"),
        ),
        (np.isnan(end), tr("These lines lack a milepoint, and are left out. Fill it in:")),
        (
            end == begin,
            tr("These lines begin and end at one milepoint, and are left out. Correct them:"),
        ),
    ):
        table.warn(log, wanted & lacking, None, summary)
        wanted = wanted & ~lacking
    table.refuse(wanted & (begin < 0), None, tr("A milepoint cannot be negative."))
    _warn_of_units(roads, end - begin, wanted, log)
    second = np.zeros(len(roads), bool)
    for line, pair in pairs.items():
        twin = pair.twins[0]
        second[line] = (
            by_name
            and pair.divided == 1
            and wanted[twin]
            and _rank(routes[line]) > _rank(routes[twin])
        )
    summary = tr(
        "These roadways are left out, as the route beside them has both directions. If one is a "
        "road of its own, say so in set_role:"
    )
    table.warn(log, wanted & second, None, summary)

    sections: list[HpmsSection] = []
    trimmed = np.zeros(len(roads), bool)
    lines = np.flatnonzero(wanted & ~second).tolist()
    whole = {at: HpmsSection(at, routes[at], float(begin[at]), float(end[at])) for at in lines}
    pieces = [piece for each in whole.values() for piece in _cut_at_twins(each, pairs, whole)]
    for each in sorted(pieces, key=lambda each: (each.route, each.begin, each.end)):
        if sections and sections[-1].route == each.route and each.begin < sections[-1].end:
            last = sections[-1]
            is_divided = each.line in pairs and last.line in pairs
            trimmed[each.line] |= not is_divided and last.end - each.begin > _ROUNDING_MILES
            each = replace(each, begin=last.end)
        if each.end > each.begin:
            sections.append(each)
    summary = tr(
        "The milepoints of these lines overlap an earlier section of their route, so that part "
        "is left out. If milepoints start again in each county, put the county in the route's id:"
    )
    table.warn(log, trimmed, None, summary)
    return sections


def without_gaps(
    sections: list[HpmsSection], gaps: Mapping[int, list[tuple[float, float]]]
) -> list[HpmsSection]:
    """Cut out the milepoints that lie between the parts of a line."""
    pieces = []
    for each in sections:
        ends = [
            each.begin,
            *(round(end, 3) for gap in gaps.get(each.line, ()) for end in gap),
            each.end,
        ]
        for begin, end in zip(ends[::2], ends[1::2]):
            if (end := min(end, each.end)) > (begin := max(begin, each.begin)):
                pieces.append(replace(each, begin=begin, end=end) if each.line in gaps else each)
    return pieces


def _cut_at_twins(
    section: HpmsSection, pairs: dict[int, Carriageway], whole: dict[int, HpmsSection]
) -> list[HpmsSection]:
    """A piece for each line across the median, as the road's traffic changes where that does."""
    if not _is_whole(pairs, section.line):
        return [section]
    across = [whole[at] for at in pairs[section.line].twins if at in whole and at != section.line]
    across = [each for each in across if each.route == section.route]
    inner = {end for each in across for end in (each.begin, each.end)}
    low, high = section.begin + _ROUNDING_MILES, section.end - _ROUNDING_MILES
    cuts = [section.begin, *sorted(end for end in inner if low < end < high), section.end]
    pieces = []
    for begin, end in zip(cuts, cuts[1:]):
        beside = (each.line for each in across if each.begin < (begin + end) / 2 < each.end)
        pieces.append(replace(section, begin=begin, end=end, twin=next(beside, None)))
    return pieces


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


Section = HpmsSection  # its name in release 0.2.0
