"""From the user's layers to a network that is ready to route, with its homes and entrances."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..language import tr
from ..log import Log
from ..roads.graph._building import build_streets
from ..roads.graph.mending import near_misses
from ..roads.graph.nearby import StreetIndex
from ..roads.graph.splitting import RoadLines
from ..roads.graph.streets import Streets
from ..units import units
from .entrances import add_entrances, communities_of, note_counts
from .homes import Homes, place_homes
from .network import CommunityNetwork, Entrances
from .points import HOME_ON_MAIN_ROAD, NEAR_MISS, Points, Problems


@dataclass(frozen=True)
class Distances:
    """The widest gap to close, and the farthest that a home or another point may be from a road."""

    gap_m: float
    home_m: float
    snap_m: float


@dataclass
class District:
    """`roads` is what `index` holds. `streets` are the local ones, in the order of `network`."""

    roads: Streets
    index: StreetIndex
    streets: Streets
    network: CommunityNetwork
    entrances: Entrances
    problems: Problems


def build_district(
    lines: RoadLines, homes: Homes | None, given: Points | None, distances: Distances, log: Log
) -> District:
    problems = Problems()
    roads = _build_roads(lines, distances.gap_m, log)
    node = np.empty(0, int)
    if given is not None:
        roads, node, measure = add_entrances(roads, given, distances.snap_m, problems, log)
    index = StreetIndex(roads)
    if homes is not None:
        roads.households = place_homes(homes, roads, index, distances.home_m, problems, log)
    else:
        fronted = roads.take(~roads.local & (roads.households > 0))
        problems.add(HOME_ON_MAIN_ROAD, fronted.middles, households=fronted.households)
    streets = roads.take(roads.local)
    network, entrances = communities_of(roads, node)
    if not len(entrances):
        raise InputError(
            tr(
                "No street has a way out. Write a Local streets expression that leaves out the "
                "main roads, or give Entrances as points on the streets."
            )
        )
    if given is not None:
        note_counts(entrances, given, node, network.community[streets.holding(measure)])
    _report_households(roads, log)
    places, short_m = near_misses(roads, index, distances.gap_m)
    problems.add(NEAR_MISS, places, distance_m=short_m)
    if len(places):
        message = tr(
            "Near misses, where a dead end is close to another road but not joined: {count:,}. "
            "See Problems. If they should join, mend them or widen the gap to close."
        )
        log.warn(message.format(count=len(places)))
    return District(roads, index, streets, network, entrances, problems)


def _build_roads(lines: RoadLines, gap_m: float, log: Log) -> Streets:
    roads, closed = build_streets(lines, gap_m, log)
    if not roads.local.any():
        raise InputError(tr("No road is a local street. Check the Local streets expression."))
    message = tr(
        "The lines make {count:,} road segments, each counted once. {closed:,} line ends were "
        "joined to a road within {gap}."
    )
    log.info(message.format(count=len(roads), closed=closed, gap=units().short.text(gap_m, 1)))
    if (repeated := lines.households.sum() - roads.households.sum()) >= 0.5:
        message = tr("Households left out, as they are on repeated or empty lines: {count:,.0f}.")
        log.warn(message.format(count=repeated))
    return roads


def _report_households(roads: Streets, log: Log) -> None:
    if not roads.households[roads.local].any():
        log.warn(
            tr(
                "No household is on a local street, so no street gets any traffic. "
                "Check the households, and that the homes and roads are in their true CRS."
            )
        )
    if on_main := roads.households[~roads.local].sum():
        message = tr("Households that front a main road, and load no local street: {count:,.0f}.")
        log.warn(message.format(count=on_main))
