"""Following a road's centreline across the features that it is drawn with."""

from __future__ import annotations

from itertools import groupby

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry

from ..roads.lines import in_space
from .chain import Chain
from .road_map import Piece, RoadMap, Spot

GAP_M = 1.5  # lines this close are joined
FARTHEST_M = 30_000
_LONGEST_DETOUR = 3  # times the straight distance
_STRAIGHT_ON = np.cos(np.radians(35))
_HEADING_OVER_M = 15.0


def between(road_map: RoadMap, start: Spot, end: Spot) -> list[Piece]:
    """The way from one spot to the other, by their own road if that joins them. Empty if none."""
    if start.part == end.part:
        return [Piece(start.part, start.along, end.along)] if start.along != end.along else []
    straight = Chain(np.array([start.lon_lat, end.lon_lat])).length
    if straight > FARTHEST_M:
        return []
    near = road_map.parts_near((start.lon_lat + end.lon_lat) / 2, straight + 100)
    clicked = {name for spot in (start, end) for name in _names(road_map, spot.part)}
    own = [
        part for part in near if part in (start.part, end.part) or clicked & _names(road_map, part)
    ]
    for parts in (own, near):
        pieces = _shortest(road_map, parts, start, end)
        if (
            pieces
            and sum(abs(each.end - each.start) for each in pieces) < _LONGEST_DETOUR * straight
        ):
            return pieces
    return []


def whole_road(road_map: RoadMap, spot: Spot, area: BaseGeometry) -> list[Piece]:
    """The line at the spot, and those that carry its road on until it leaves the area."""
    length, used = road_map.chain(spot.part).length, {spot.part}
    ahead = _onward(road_map, Piece(spot.part, 0, length), area, used)
    behind = _onward(road_map, Piece(spot.part, length, 0), area, used)
    back = [Piece(each.part, each.end, each.start) for each in behind[::-1]]
    return [*back, Piece(spot.part, 0, length), *ahead]


def _names(road_map: RoadMap, part: int) -> set[tuple[str, str]]:
    line, roads = road_map.line_of(part), road_map.roads
    return {each for each in (("id", roads.ids[line]), ("route", roads.routes[line])) if each[1]}


def _shortest(road_map: RoadMap, parts: list[int], start: Spot, end: Spot) -> list[Piece]:
    alongs = [
        np.unique(
            [*road_map.chain(part).along, *(at.along for at in (start, end) if at.part == part)]
        )
        for part in parts
    ]
    owner, along = np.repeat(parts, [len(each) for each in alongs]), np.concatenate(alongs)
    places = in_space(np.concatenate([road_map.chain(p).at(a) for p, a in zip(parts, alongs)]))
    steps = np.flatnonzero(owner[:-1] == owner[1:])
    joins = cKDTree(places).query_pairs(GAP_M, output_type="ndarray")
    joins = joins[owner[joins[:, 0]] != owner[joins[:, 1]]]
    edges = np.concatenate([steps, joins[:, 0]]), np.concatenate([steps + 1, joins[:, 1]])
    costs = np.concatenate([np.diff(along)[steps], np.full(len(joins), 2 * GAP_M)])
    first, last = (int(np.argmax((owner == at.part) & (along == at.along))) for at in (start, end))
    graph = coo_matrix((costs, edges), (len(owner),) * 2).tocsr()
    toward = dijkstra(graph, directed=False, indices=last, return_predecessors=True)[1]
    way = [first]
    while toward[way[-1]] >= 0:
        way.append(int(toward[way[-1]]))
    runs = [(int(part), list(nodes)) for part, nodes in groupby(way, owner.__getitem__)]
    return [
        Piece(part, along[nodes[0]], along[nodes[-1]]) for part, nodes in runs if len(nodes) > 1
    ]


def _onward(road_map: RoadMap, piece: Piece, area: BaseGeometry, used: set[int]) -> list[Piece]:
    found = []
    while area.covers(Point(road_map.chain(piece.part).at([piece.end])[0])):
        following = _following(road_map, piece, used)
        if following is None:
            break
        used.add(following.part)
        found.append(piece := following)
    return found


def _following(road_map: RoadMap, piece: Piece, used: set[int]) -> Piece | None:
    """The line with the same id or route, or else a like one that goes straight on."""
    end = road_map.chain(piece.part).at([piece.end])
    heading = -_leaving(road_map, Piece(piece.part, piece.end, piece.start))
    roads, line, choices = road_map.roads, road_map.line_of(piece.part), []
    for part in set(road_map.parts_near(end, GAP_M)) - used:
        chain, other = road_map.chain(part), road_map.line_of(part)
        named = bool(_names(road_map, part) & _names(road_map, piece.part))
        alike = (roads.groups[other], roads.routes[other]) == (
            roads.groups[line],
            roads.routes[line],
        )
        for choice in (Piece(part, 0, chain.length), Piece(part, chain.length, 0)):
            meets = np.linalg.norm(in_space(chain.at([choice.start])) - in_space(end)) <= GAP_M
            straightness = float(heading @ _leaving(road_map, choice))
            if meets and (straightness > -0.2 if named else alike and straightness > _STRAIGHT_ON):
                choices.append((named, straightness, choice))
    return max(choices)[2] if choices else None


def _leaving(road_map: RoadMap, piece: Piece) -> np.ndarray:
    step = np.clip(piece.end - piece.start, -_HEADING_OVER_M, _HEADING_OVER_M)
    start, end = in_space(road_map.chain(piece.part).at([piece.start, piece.start + step]))
    return (end - start) / max(float(np.linalg.norm(end - start)), 1e-9)
