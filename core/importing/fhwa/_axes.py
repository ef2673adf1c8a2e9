"""Direction codes 9 and 0, which are both ways along a north-south and an east-west road."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...directions import BOTH_WAYS
from ...language import tr
from ..found import DAY_MINUTES, FoundCounts, Stream
from .codes import EAST_WEST, NORTH_SOUTH

_ROAD_OF = {
    **dict.fromkeys((NORTH_SOUTH, "N", "S", "NE", "SW"), "N-S"),
    **dict.fromkeys((EAST_WEST, "E", "W", "SE", "NW"), "E-W"),
}
_Site = tuple[str, str]  # its id and state


def settle_axes(found: FoundCounts) -> None:
    """Turn both codes into "both ways". A station with both on one day counts two roads that
    cross, and becomes two sites."""
    if not any(each.direction in (NORTH_SOUTH, EAST_WEST) for each in found.streams):
        return
    crossings = _crossings(found)
    before, found.streams = found.streams, {}
    codes = np.array([found.code(_settled(each, crossings)) for each in before], np.int32)
    for days in found.days:
        days.stream = codes[days.stream]
    for bins in found.bins:
        bins.stream = codes[bins.stream]
    found.stations = [
        each._replace(site=each.site + road)
        for each in found.stations
        for road in ((" N-S", " E-W") if each[:2] in crossings else ("",))
    ]
    found.log.warn_about(
        tr(
            "These stations count both a north-south and an east-west road, so each became two "
            "sites, ending in N-S and E-W:"
        ),
        sorted(site for site, _ in crossings),
    )


def _settled(stream: Stream, crossings: set[_Site]) -> Stream:
    if stream[:2] in crossings and stream.direction in _ROAD_OF:
        stream = stream._replace(site=f"{stream.site} {_ROAD_OF[stream.direction]}")
    both_ways = stream.direction in (NORTH_SOUTH, EAST_WEST)
    return stream._replace(direction=BOTH_WAYS) if both_ways else stream


def _crossings(found: FoundCounts) -> set[_Site]:
    codes: dict[_Site, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for stream, code in found.streams.items():
        if stream.direction in (NORTH_SOUTH, EAST_WEST):
            codes[stream[:2]][stream.direction].append(code)
    both = {site: list(roads.values()) for site, roads in codes.items() if len(roads) == 2}
    if not both or not (found.days or found.bins):
        return set()
    streams = np.concatenate([each.stream for each in found.days] + [b.stream for b in found.bins])
    days = np.concatenate(
        [each.day for each in found.days] + [each.start // DAY_MINUTES for each in found.bins]
    )
    wanted = np.isin(streams, [code for roads in both.values() for code in roads[0] + roads[1]])
    streams, days = streams[wanted], days[wanted]
    return {
        site
        for site, (one, other) in both.items()
        if np.isin(days[np.isin(streams, one)], days[np.isin(streams, other)]).any()
    }
