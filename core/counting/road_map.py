"""The road layer as the map tools need it: what is under the cursor, and stretches cut from it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
from shapely.geometry import LineString, MultiLineString
from shapely.ops import linemerge

from ..roads.attributes import BACKWARD, TWO_WAY, UNKNOWN, Roads
from ..roads.divided import Carriageway
from ..roads.lines import Lines, in_space
from ..roads.network import RoadNetwork
from ..roads.role import Role
from .carriageways import WIDEST_DIVIDED_M, heading_past
from .chain import Chain
from .stretch import SHORTEST_M, Stretch


class Spot(NamedTuple):
    """A place on one part of a road line."""

    part: int
    along: float
    lon_lat: np.ndarray


class Piece(NamedTuple):
    """From one place on a part to another, which may lie before it."""

    part: int
    start: float
    end: float


def part_points(lines: Lines, part: int) -> np.ndarray:
    first, end = np.searchsorted(lines.part, [part, part + 1])
    return np.concatenate([lines.start[first:end], lines.end[end - 1 : end]])


@dataclass
class RoadMap:
    """`speeds` in km/h and `lanes` are by line, with NaN where not known.

    The lines that are `passed_over` are footways and repeats, on which no vehicle is counted.
    """

    roads: Roads
    speeds: np.ndarray
    lanes: np.ndarray
    carriageways: Mapping[int, Carriageway]
    passed_over: frozenset[int] = frozenset()
    network: RoadNetwork | None = None

    @classmethod
    def of(cls, network: RoadNetwork, speeds: np.ndarray, lanes: np.ndarray) -> RoadMap:
        """The map of a resolved network."""
        twinned = {line: pair for line, pair in network.carriageways.items() if pair.twins}
        unused = np.flatnonzero(np.isin(network.role, (Role.NO_VEHICLES, Role.REPEAT)))
        return cls(network.roads, speeds, lanes, twinned, frozenset(unused.tolist()), network)

    def __post_init__(self) -> None:
        self._chains: dict[int, Chain] = {}
        self._measures: dict[int, list[Chain]] = {}
        self._twin_sites: dict[str, set[str]] = {}
        ids = self.roads.ids
        for line, pair in self.carriageways.items():
            self._twin_sites.setdefault(ids[line], {ids[line]}).update(ids[at] for at in pair.twins)

    @cached_property
    def _parts_of_road(self) -> dict[int, list[int]]:
        lines, found = self.roads.lines, defaultdict(list)
        for part in np.flatnonzero(lines.part_lengths > 0).tolist():
            found[int(self.roads.road_of_line[lines.line_of_part[part]])].append(part)
        return found

    def chain(self, part: int) -> Chain:
        if part not in self._chains:
            self._chains[part] = Chain(part_points(self.roads.lines, part))
        return self._chains[part]

    def line_of(self, part: int) -> int:
        return int(self.roads.lines.line_of_part[part])

    def parts_near(self, lon_lat: np.ndarray, metres: float) -> list[int]:
        """The nearest first."""
        if not len(self.roads.lines.metres):
            return []
        hits = self.roads.index.near(in_space(np.reshape(lon_lat, (1, 2))), metres)
        parts = self.roads.index.part[hits.piece[np.argsort(hits.distance, kind="stable")]]
        near = dict.fromkeys(parts.tolist())
        return [part for part in near if self.line_of(part) not in self.passed_over]

    def spot(self, lon_lat: np.ndarray, metres: float) -> Spot | None:
        for part in self.parts_near(lon_lat, metres)[:1]:
            along = self.chain(part).foot(lon_lat).along
            return Spot(part, along, self.chain(part).at([along])[0])
        return None

    def snapped(self, lon_lat: np.ndarray, metres: float) -> np.ndarray | None:
        """A junction or a line's end within reach, or else the nearest point of a road."""
        chains = [self.chain(part).points for part in self.parts_near(lon_lat, metres)[:8]]
        if not chains:
            return None
        counted = np.concatenate([*chains, *(points[[0, -1]] for points in chains)])
        corners, uses = np.unique(counted, axis=0, return_counts=True)
        junctions = corners[uses > 1]
        distances = np.linalg.norm(
            in_space(junctions) - in_space(np.reshape(lon_lat, (1, 2))), axis=1
        )
        spot = self.spot(lon_lat, metres)
        return junctions[distances.argmin()] if distances.min() <= metres else spot and spot.lon_lat

    def twin_sites(self, site: str) -> set[str]:
        """The ids of the road and of its other carriageways."""
        return self._twin_sites.get(site, {site})

    def stretches(self, pieces: Sequence[Piece], *, left_hand: bool) -> list[Stretch]:
        """A stretch for each run of like road, and for the other carriageway beside it."""
        own, others = [], []
        for piece in pieces:
            beside = self._beside(piece)
            length = abs(piece.end - piece.start)
            is_divided = sum(abs(each.end - each.start) for each in beside) > length / 2
            own.append(self._stretch(piece, beside[0].part if is_divided else None, left_hand))
            others += [self._stretch(each, piece.part, left_hand) for each in beside if is_divided]
        return [self._measured(*each) for run in (own, others) for each in _merged(run)]

    def described(self, stretch: Stretch, line: int) -> Stretch:
        roads = self.roads
        return replace(
            stretch,
            site=roads.ids[line],
            road_class=roads.groups[line],
            speed_kmh=float(self.speeds[line]),
            lanes=float(self.lanes[line]),
            one_way=bool(roads.one_way[line] not in (TWO_WAY, UNKNOWN)),
        )

    def _stretch(self, piece: Piece, twin: int | None, left_hand: bool) -> tuple[Stretch, int]:
        line = self.line_of(piece.part)
        points = self.chain(piece.part).between(*sorted((piece.start, piece.end)))
        stretch = self.described(Stretch([points]), line)
        if self.roads.one_way[line] == BACKWARD:
            return stretch.reversed(), line
        if twin is not None and not stretch.one_way:
            return heading_past(stretch, self.chain(twin), left_hand=left_hand), line
        return stretch, line

    def _beside(self, piece: Piece) -> list[Piece]:
        """The pieces of the other carriageway that lie opposite this one, in its order."""
        pair, lines = self.carriageways.get(self.line_of(piece.part)), self.roads.lines
        own = Chain(self.chain(piece.part).between(piece.start, piece.end))
        found = []
        for line in pair.twins if pair else ():
            for part in range(*np.searchsorted(lines.line_of_part, [line, line + 1])):
                if part != piece.part and lines.part_lengths[part] > 0:
                    start, end = (self.chain(part).foot(at).along for at in own.points[[0, -1]])
                    middle = own.foot(self.chain(part).at([(start + end) / 2]))
                    if abs(end - start) > 0.01 and middle.distance <= WIDEST_DIVIDED_M:
                        found.append((middle.along, Piece(part, start, end)))
        return [each for _, each in sorted(found)]

    def _measured(self, stretch: Stretch, line: int) -> Stretch:
        """Positions run along all the lines of the road's id, end to end."""
        road, lines = int(self.roads.road_of_line[line]), self.roads.lines
        if road not in self._measures:
            parts = [LineString(part_points(lines, part)) for part in self._parts_of_road[road]]
            merged = linemerge(MultiLineString(parts))
            runs = getattr(merged, "geoms", [merged])
            self._measures[road] = [Chain(np.array(each.coords)) for each in runs if each.length]
        chains, middle = self._measures[road], stretch.chain.middle
        at = min(range(len(chains)), key=lambda each: chains[each].foot(middle).distance)
        before = sum(chain.length for chain in chains[:at])
        start, end = (
            before + chains[at].foot(each).along for each in stretch.chain.points[[0, -1]]
        )
        length, ring = stretch.chain.length, chains[at].points[[0, -1]]
        if (ring[0] == ring[1]).all() and abs(abs(end - start) - length) > 1:
            # On a loop, the place where the measures begin is also where they end.
            early, late = (
                chains[at].foot(each).along for each in stretch.chain.at([1, length - 1])
            )
            whole = before + chains[at].length
            if min(start, end) - before < 0.01:
                start, end = (whole, end) if early > late else (start, whole)
        measured = replace(stretch, from_m=start, to_m=end)
        return measured.reversed() if start > end and not stretch.one_way else measured


def _merged(run: Sequence[tuple[Stretch, int]]) -> list[tuple[Stretch, int]]:
    """Like stretches that meet end to end become one."""

    def kind(each: tuple[Stretch, int]) -> str:
        stretch, line = each
        return repr(
            (
                stretch.site or line,
                stretch.road_class,
                stretch.speed_kmh,
                stretch.lanes,
                stretch.one_way,
            )
        )

    merged: list[tuple[Stretch, int]] = []
    for _, alike in groupby(run, kind):
        (current, line), *rest = alike
        for following, its_line in rest:
            both = _end_to_end(current, following)
            if both is None:
                merged.append((current, line))
            current, line = (following, its_line) if both is None else (both, line)
        merged.append((current, line))
    return [each for each in merged if each[0].length_m >= SHORTEST_M]


def _end_to_end(first: Stretch, second: Stretch) -> Stretch | None:
    a, b = first.parts[0], second.parts[0]
    orders = [(a, b), (b, a), *([] if first.one_way else [(a, b[::-1]), (b[::-1], a)])]
    gaps = [
        np.linalg.norm(np.diff(in_space(np.array([one[-1], two[0]])), axis=0))
        for one, two in orders
    ]
    return (
        replace(first, parts=[np.concatenate(orders[np.argmin(gaps)])])
        if min(gaps) < SHORTEST_M
        else None
    )
