"""One resolved network: what each line of a road layer is. Every tool asks here."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import sum_by
from ..log import Log
from .attributes import TWO_WAY, Roads
from .graph._building import routable_streets
from .graph.graphs import best_of_each
from .graph.streets import Streets
from .overlaps import SAME_ROAD_M, find_repeats
from .road_classes import RoadClass
from .role import DIVIDED, NOT_ROADS, ONE_DIRECTION, Role
from .roles._facing import find_facing
from .roles._pairs import (
    Carriageway,
    are_one_way_pairs,
    carriageways_of,
    is_non_inventory,
    real_pairs,
    set_twins,
)
from .roles._ramps import LONGEST_RAMP_M, find_ramps
from .roles._roundabouts import find_roundabouts
from .roles._routes import RouteCodes, route_codes
from .roles._side_lanes import MANAGED_WITHIN_M, hosts_of, is_third_roadway
from .roles._ties import Ties
from .stretches import stretches_of

WIDEST_DIVIDED_M = 100.0
NO_LINE = -1
_REPEATED = 0.9  # of a line's length, before the whole line is called a repeat


@dataclass
class RoadNetwork:
    """One entry a line of `roads`.

    `role` holds Role codes. `twin` is the line that it belongs with, or NO_LINE: the opposing
    roadway, the other street of a one-way pair, the roadway that managed lanes run with, or the
    line that a repeat lies on. `counted_m` is its length, less what repeats another line.
    """

    roads: Roads
    role: np.ndarray
    twin: np.ndarray
    counted_m: np.ndarray
    carriageways: dict[int, Carriageway]
    routes: RouteCodes

    @cached_property
    def carries_vehicles(self) -> np.ndarray:
        """Roads that are counted and routed: no footways or driveways."""
        return ~np.isin(self.role, NOT_ROADS)

    @cached_property
    def original(self) -> np.ndarray:
        """The line that a repeat lies on, and any other line itself."""
        repeats = (self.role == Role.REPEAT) & (self.twin != NO_LINE)
        original = np.where(repeats, self.twin, np.arange(len(self.role)))
        return original[original][original]

    @cached_property
    def is_one_way(self) -> np.ndarray:
        """Lines that carry one direction alone, whether or not a field says which."""
        roads, role = self.roads, self.role
        marked = roads.is_one_way & (roads.set_role != Role.TWO_WAY)
        return marked | (np.isin(role, ONE_DIRECTION) & (roads.one_way != TWO_WAY))

    @cached_property
    def divided(self) -> np.ndarray:
        """The share of each line's length that is one roadway of a divided road."""
        divided = np.zeros(len(self.role))
        divided[list(self.carriageways)] = [each.divided for each in self.carriageways.values()]
        return divided

    @cached_property
    def twin_pairs(self) -> np.ndarray:
        """A row for each roadway and each of its twins."""
        pairs = [(line, twin) for line, each in self.carriageways.items() for twin in each.twins]
        return np.array(pairs, int).reshape(-1, 2)

    def twin_ids(self) -> list[str]:
        return np.array([*self.roads.ids, ""], object)[self.twin].tolist()

    @cached_property
    def streets(self) -> Streets:
        """The routable graph: each stretch of road once, from junction to junction."""
        return routable_streets(self.roads, self.role, Log())


def resolve_network(roads: Roads, apart_m: float, log: Log) -> RoadNetwork:
    """Settle each line's role from its fields, shape and neighbors (docs/methods/roads.md).

    Unmarked roadways pair within `apart_m` metres, and 0 takes every line as a whole road.
    """
    role, codes = roads.stated_role.copy(), route_codes(roads.routes)
    network = RoadNetwork(roads, role, np.full(len(roads), NO_LINE), roads.lines.lengths, {}, codes)
    if len(roads.lines.metres):
        role[find_roundabouts(roads, role == Role.OPEN)] = Role.ROUNDABOUT
        _settle_repeats(network, log)
        role[find_ramps(roads, role, codes)] = Role.RAMP
        if apart_m > 0:
            _settle_pairs(network, apart_m, log)
    is_open = role == Role.OPEN
    role[is_open] = np.where(roads.is_one_way, Role.ONE_WAY, Role.TWO_WAY)[is_open]
    return network


def _settle_repeats(network: RoadNetwork, log: Log) -> None:
    """The line with a figure stays; then the inventory direction, the higher class, the longer."""
    roads, role, lengths = network.roads, network.role, network.roads.lines.lengths
    kind = np.where(roads.road_class == RoadClass.UNKNOWN, RoadClass.LOCAL, roads.road_class)
    second = (network.routes.side < 0) | (role == Role.NON_INVENTORY)
    order = [role == Role.REPEAT, np.isin(role, NOT_ROADS), np.isnan(roads.old_aadt), second, kind]
    rank = np.argsort(np.lexsort([-lengths.round(1), *order[::-1]]))
    travel = roads.one_way * roads.is_one_way
    kept, original = find_repeats(
        stretches_of([roads]), rank, travel, SAME_ROAD_M, log, [roads.level]
    )
    lies_on = original != np.arange(len(roads))
    left = np.where(lies_on, sum_by(kept.line, kept.metres, len(roads)), lengths)
    # A stated role overrules the drawing, but an HPMS type 2 or 6 on one centerline is one road.
    overruled = ~np.isin(roads.set_role, (Role.OPEN, Role.REPEAT, Role.TWO_WAY, Role.NON_INVENTORY))
    whole = lies_on & ~overruled & (left <= (1 - _REPEATED) * lengths) & ~np.isin(role, NOT_ROADS)
    role[whole], network.twin[whole] = Role.REPEAT, original[whole]
    network.counted_m = np.where(
        role == Role.REPEAT, left * whole, np.where(overruled, lengths, left)
    )


def _settle_pairs(network: RoadNetwork, apart_m: float, log: Log) -> None:
    roads, role, twin, codes = network.roads, network.role, network.twin, network.routes
    chosen = set_twins(roads)
    ties = Ties(roads, role, codes)
    ties.may_pair[list(chosen)] = False
    facing = find_facing(roads, ties, codes, apart_m, log)
    third = is_third_roadway(roads, facing) & (role == Role.OPEN)
    facing = real_pairs(roads, facing.take(~third[facing.line] & ~third[facing.other]))
    two_streets = are_one_way_pairs(roads, facing, codes)
    pairs = carriageways_of(roads, facing.take(~two_streets), codes)
    for line, twins in chosen.items():
        twin[line] = twins[0]
        if role[line] in (Role.OPEN, Role.TWO_WAY, *DIVIDED):
            bearing = float(roads.bearings[line]) if roads.is_one_way[line] else None
            pairs[line] = Carriageway(twins, 1.0, bearing, True)
    second = is_non_inventory(roads, pairs, codes)
    for line, pair in pairs.items():
        twin[line] = pair.twins[0]
        if pair.divided >= 0.5 and role[line] in (Role.OPEN, Role.TWO_WAY):
            role[line] = Role.NON_INVENTORY if second[line] else Role.INVENTORY
    for line in np.flatnonzero(np.isin(role, DIVIDED) & (twin == NO_LINE)).tolist():
        pairs[line] = Carriageway([], 1.0, None, True)
    streets = facing.take(two_streets & (role[facing.line] == Role.OPEN))
    streets = streets.take(best_of_each(streets.line, -streets.metres))
    role[streets.line], twin[streets.line] = Role.ONE_WAY_PAIR, streets.other
    _settle_side_lanes(network, third, log)
    for line in np.flatnonzero(role == Role.REPEAT).tolist():
        if lies_on := pairs.get(int(twin[line])):
            pairs[line] = replace(lies_on)
    network.carriageways = pairs


def _settle_side_lanes(network: RoadNetwork, third: np.ndarray, log: Log) -> None:
    roads, role, twin = network.roads, network.role, network.twin
    named = (role == Role.MANAGED) & (twin == NO_LINE)
    two_streets = (role == Role.ONE_WAY_PAIR) & (roads.set_role == Role.OPEN)
    may_host = np.isin(role, (Role.OPEN, Role.TWO_WAY, *DIVIDED)) & ~third
    may_host &= roads.road_class <= RoadClass.PRINCIPAL_ARTERIAL
    host, apart_m = hosts_of(roads, named | third | two_streets, may_host, log)
    family = network.routes.family
    managed = (apart_m <= MANAGED_WITHIN_M) & (family == family[host]) & (family > 0)
    short = (roads.lines.lengths < LONGEST_RAMP_M / 2) & (roads.road_class == RoadClass.FREEWAY)
    role[third] = np.select([managed, short], [Role.MANAGED, Role.RAMP], Role.FRONTAGE)[third]
    hosted = (named | third) & (role == Role.MANAGED)
    twin[hosted] = host[hosted]
    # Two one-way streets with a freeway between them are its frontage roads.
    flanking = two_streets & (host != NO_LINE) & (roads.road_class[host] == RoadClass.FREEWAY)
    flanking &= flanking[twin] & (host != host[twin])
    role[flanking], twin[flanking] = Role.FRONTAGE, NO_LINE
