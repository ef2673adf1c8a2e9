"""How well a count point fits each road near it: by distance, name, class, direction and volume."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import pair_keys
from ..roads.graph.graphs import best_of_each
from ..roads.lines import in_space
from ..roads.network import RoadNetwork
from ..roads.road_classes import USUAL_AADT, RoadClass
from ..roads.role import Role

# Misfits, on the scale of a log likelihood.
METRES_A_POINT = 8.0
SAME_ID, SAME_NAME, OTHER_NAME = -7.0, -5.0, 1.5
OTHER_CLASS, ACROSS, AGAINST, SIDE_ROAD = 2.0, 4.0, 2.0, 1.0
IMPOSSIBLE_TIMES = 8  # between a count and the old AADT of the road that it is on
_ACROSS = 0.35  # the cosine of 70°
_AT_ONCE = 5_000
_FROM_A_CROSS_STREET = re.compile(
    r"\b(at|between|btwn?|near|from|(north|south|east|west|[nsew])\s*(of|/o))\b|[@&/,(]"
)
_FILLER = {
    *("st", "street", "rd", "road", "ave", "av", "avenue", "blvd", "boulevard", "dr", "drive"),
    *("hwy", "highway", "route", "rte", "rt", "sr", "us", "state", "i", "interstate", "fwy"),
    *("freeway", "ln", "lane", "ct", "court", "pkwy", "parkway", "the", "nb", "sb", "eb", "wb"),
    *("n", "s", "e", "w", "ne", "nw", "se", "sw", "north", "south", "east", "west"),
}


@dataclass
class CountClues:
    """What each point says of its road. Numbers are NaN, and classes UNKNOWN, where it does not.

    `daily` is a rough day's volume. `bearing` is a direction of travel that was counted, and the
    only one if `one_direction`.
    """

    daily: np.ndarray
    bearing: np.ndarray
    one_direction: np.ndarray
    road_class: np.ndarray
    names: Sequence[str]

    @classmethod
    def none(cls, points: int) -> CountClues:
        unknown, zeros = np.full(points, np.nan), np.zeros(points, int)
        return cls(unknown, unknown.copy(), zeros > 0, zeros, [""] * points)


@dataclass
class NearbyLines:
    """One row for each point and each line within reach of it.

    A line is `named` by the point's id or street. It is `impossible` if its old AADT rules the
    count out, and `astray` if the counted traffic crosses it or runs against it.
    """

    point: np.ndarray
    line: np.ndarray
    distance: np.ndarray
    misfit: np.ndarray
    named: np.ndarray
    impossible: np.ndarray
    astray: np.ndarray


def candidates_for(
    network: RoadNetwork,
    lon_lat: np.ndarray,
    own_road: np.ndarray,
    clues: CountClues,
    snap_m: float,
) -> NearbyLines:
    """`own_road` is the road that each point's id names, or -1."""
    roads, role = network.roads, network.role
    point, piece, distance = _nearest_pieces(network, lon_lat, snap_m)
    line = roads.index.line[piece]
    by_id = roads.road_of_line[line] == own_road[point]
    by_name = _names_agree(network, clues.names, point, line)
    across, against = _crosses_or_opposes(network, lon_lat[point], piece, clues, point)
    kind = np.where(role == Role.RAMP, RoadClass.RAMP, roads.road_class)[line]
    stated = clues.road_class[point]
    other_class = (stated * kind > 0) & (np.abs(stated - kind) > 1)
    times = np.abs(np.log(np.maximum(clues.daily[point], 1) / roads.old_aadt[line]))
    usual = np.abs(np.log(np.maximum(clues.daily[point], 1) / USUAL_AADT[kind]))
    # A count or a figure may be of one direction, so a factor of two costs little.
    volume = np.where(np.isnan(times), 0.4 + usual**2 / 2, np.maximum(times - 0.4, 0) ** 2 / 0.4)
    misfit = distance / METRES_A_POINT + np.minimum(np.nan_to_num(volume, nan=0.4), 8)
    misfit += SAME_ID * by_id + np.select([by_name > 0, by_name < 0], [SAME_NAME, OTHER_NAME])
    misfit += OTHER_CLASS * other_class + ACROSS * across + AGAINST * against
    misfit += SIDE_ROAD * (
        np.isin(role[line], (Role.MANAGED, Role.REPEAT)) + 3 * (kind == RoadClass.DRIVEWAY)
    )
    named = by_id | (by_name > 0)
    impossible = (times > np.log(IMPOSSIBLE_TIMES)) & ~named & (clues.daily[point] > 0)
    astray = across | (against & (network.divided[line] == 0))
    return NearbyLines(point, line, distance, misfit, named, impossible, astray)


def _nearest_pieces(network: RoadNetwork, lon_lat: np.ndarray, snap_m: float) -> list[np.ndarray]:
    index, found = network.roads.index, [(np.empty(0, int), np.empty(0, int), np.empty(0))]
    for first in range(0, len(lon_lat), _AT_ONCE):
        hits = index.near(in_space(lon_lat[first : first + _AT_ONCE]), snap_m)
        line = index.line[hits.piece]
        best = best_of_each(pair_keys(hits.place, line, len(network.role)), hits.distance)
        best = best[network.role[line[best]] != Role.NO_VEHICLES]
        found.append((first + hits.place[best], hits.piece[best], hits.distance[best]))
    return [np.concatenate(each) for each in zip(*found)]


def _crosses_or_opposes(
    network: RoadNetwork,
    lon_lat: np.ndarray,
    piece: np.ndarray,
    clues: CountClues,
    point: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """A "northbound" route may run east for a way, so it must cross both here and overall."""
    roads = network.roads
    line, heading, up = roads.index.line[piece], roads.index.heading[piece], in_space(lon_lat)
    east = np.cross((0, 0, 1), up)
    north = np.cross(up, east) / np.linalg.norm(up, axis=1, keepdims=True)
    here = np.arctan2(np.einsum("ij,ij->i", heading, east), np.einsum("ij,ij->i", heading, north))
    counted = np.radians(clues.bearing[point])
    overall = np.cos(np.radians(roads.bearings[line]) - counted)
    across = np.maximum(np.abs(np.cos(here - counted)), np.abs(overall)) < _ACROSS
    return across, (overall < -_ACROSS) & roads.is_one_way[line] & clues.one_direction[point]


def _names_agree(
    network: RoadNetwork, names: Sequence[str], point: np.ndarray, line: np.ndarray
) -> np.ndarray:
    """1 where the point names the line's street or route, -1 where another, and 0 if unnamed."""
    roads, agree = network.roads, np.zeros(len(point), int)
    words = {name: _words(_FROM_A_CROSS_STREET.split(name.casefold())[0]) for name in set(names)}
    if not any(words.values()):
        return agree
    for row, (at, near) in enumerate(zip(point.tolist(), line.tolist())):
        own = [each for text in (roads.names[near], roads.routes[near]) if (each := _words(text))]
        if own and words[names[at]]:
            agree[row] = 1 if words[names[at]] in own else -1
    return agree


def _words(name: str) -> frozenset[str]:
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", name.casefold()))
    return frozenset(word.lstrip("0") for word in words) - _FILLER
