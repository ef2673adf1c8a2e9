"""Which road a row or a point belongs to. A road is known by its first line."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..directions import BEARINGS, Split, compass_point
from ..ids import loose_key, match_ids
from ..language import tr
from ..log import Log, listing
from ..roads.attributes import Roads
from ..roads.divided import Carriageway
from ..roads.graph.graphs import best_of_each
from ..roads.lines import in_space
from ..roads.network import WIDEST_DIVIDED_M, RoadNetwork, resolve_network
from ..tables.table import Table
from ._matching import METRES_A_POINT, CountClues, NearbyLines, candidates_for

NO_ROAD = -1
AS_NEAR_M = 3.0
FACING_M = 150.0


@dataclass(frozen=True)
class PlaceOnRoad:
    """`side` is set for a point that faces another across a divided road: each counts its side.

    A point is `astray` if its traffic crosses the line that it was put on, or runs against it.
    """

    road: int = NO_ROAD
    by_position: bool = False
    side: Split | None = None
    line: int = field(default=NO_ROAD, compare=False, repr=False)
    astray: bool = field(default=False, compare=False, repr=False)


@dataclass
class Placer:
    """`doubts` gathers the points to look at: the position of each, its problem, and a remark."""

    roads: Roads
    carriageways: dict[int, Carriageway]
    snap_m: float
    log: Log
    network: RoadNetwork | None = None
    doubts: list[tuple[np.ndarray, str, str]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._road_of_id = dict(zip(self.roads.ids, self.roads.road_of_line.tolist()))

    @cached_property
    def _roads_by_key(self) -> dict[str, dict[str, int]]:
        found: dict[str, dict[str, int]] = defaultdict(dict)
        for name, road in self._road_of_id.items():
            found[loose_key(name)][name] = road
        return found

    def roads_named(self, sites: Iterable[str]) -> dict[str, int]:
        """The road of each site that has one. The time does not grow with the number of roads."""
        sites = set(sites)
        alike = {site: self._road_of_id[site] for site in sites if site in self._road_of_id}
        for site in sites - alike.keys():
            alike.update(self._roads_by_key.get(loose_key(site), {}))
        return {site: alike[name] for site, name in match_ids(sites, alike).items()}

    def by_id(
        self, table: Table, sites: Sequence[str], log: Log, wanted: np.ndarray | bool = True
    ) -> list[PlaceOnRoad]:
        """Warns of the `wanted` rows that name no road."""
        roads = self.roads
        known = {site: PlaceOnRoad(road) for site, road in self.roads_named(sites).items()}
        table.warn(
            log,
            wanted & np.array([site not in known for site in sites], bool),
            None,
            tr(
                "Unknown ids: these rows match no {id} in {table}, and are not used. Check "
                "the id field, and that each id is spelled one way throughout."
            ).format(id=roads.fields.id, table=roads.table.name),
        )
        return [known.get(site, PlaceOnRoad()) for site in sites]

    def by_position(
        self,
        lon_lat: np.ndarray,
        labels: Sequence[str],
        named: Sequence[PlaceOnRoad],
        clues: CountClues | None = None,
    ) -> list[PlaceOnRoad]:
        """The road within `snap_m` that fits each point best. Doubtful matches are listed.

        A point whose volume the road's old AADT rules out is `by_position`, but on no road.
        """
        network = self.network or resolve_network(self.roads, WIDEST_DIVIDED_M, Log())
        own = np.array([each.road for each in named], int)
        near = candidates_for(
            network, lon_lat, own, clues or CountClues.none(len(own)), self.snap_m
        )
        best = best_of_each(near.point, near.impossible, near.misfit)
        self._list_doubts(network, near, best, lon_lat, labels)
        used = best[~near.impossible[best]]
        lines = np.full(len(own), NO_ROAD)
        lines[near.point[used]] = near.line[used]
        sides, places = self._sides(lon_lat, lines.tolist()), [PlaceOnRoad()] * len(own)
        rows = zip(near.point[best].tolist(), near.astray[best].tolist())
        for at, astray in rows:
            line = int(lines[at])
            road = NO_ROAD if line == NO_ROAD else int(self.roads.road_of_line[line])
            places[at] = PlaceOnRoad(road, True, sides.get(at), line, astray)
        return places

    def _list_doubts(
        self,
        network: RoadNetwork,
        near: NearbyLines,
        best: np.ndarray,
        lon_lat: np.ndarray,
        labels: Sequence[str],
    ) -> None:
        roads, chosen = self.roads, best[np.searchsorted(near.point[best], near.point)]
        road, line = roads.road_of_line[network.original], near.line[chosen]
        twin = np.where(network.divided > 0, road[network.twin], road)
        other = (road[near.line] != road[line]) & (road[near.line] != twin[line])
        other &= (twin[near.line] != road[line]) & ~near.impossible
        close = near.misfit <= near.misfit[chosen] + AS_NEAR_M / METRES_A_POINT
        passed_over = ~near.named[chosen] & (near.distance < near.distance[chosen])
        rivals = np.flatnonzero(other & (close | passed_over) & ~near.impossible[chosen])
        for rows, problem, remark, summary in (
            (
                rivals[best_of_each(near.point[rivals], near.misfit[rivals])],
                "count may be of another road",
                tr("{label}: put on road {road}, not on road {rival}"),
                tr("These points could belong to another road. Check them:"),
            ),
            (
                best[near.impossible[best]],
                "count does not fit its road",
                tr("{label}: road {road} has a prior-year AADT of {aadt:,.0f}"),
                tr(
                    "These points count far more or less than the prior-year AADT of any road near "
                    "them, and are not used. If one is on the right road, give it that road's id "
                    "as site:"
                ),
            ),
        ):
            remarks = []
            for row in rows.tolist():
                at, put_on = near.point[row], line[row]
                names = {"road": roads.ids[put_on], "rival": roads.ids[near.line[row]]}
                remarks.append(
                    remark.format(label=labels[at], aadt=roads.old_aadt[put_on], **names)
                )
                self.doubts.append((lon_lat[at], problem, remarks[-1]))
            if remarks:
                lines = np.isin(np.arange(len(roads)), line[rows])
                self.log.warn(roads.table.pointing_at(lines, listing(summary, remarks, len(rows))))

    def runs_another_way(self, place: PlaceOnRoad, split: Split) -> bool:
        """Whether a point's traffic crosses the line that it was put on, or runs against it."""
        return place.astray and split.direction in BEARINGS

    def lies_within(self, lon_lat: np.ndarray, road: int, metres: float) -> bool:
        if road == NO_ROAD:
            return False
        near = self.roads.index.snap(lon_lat[None], metres)[0]
        return any(self.roads.road_of_line[line] == road for line, _ in near)

    @cached_property
    def road_lengths(self) -> np.ndarray:
        return np.bincount(self.roads.road_of_line, self.roads.lines.lengths)

    def _twins(self, line: int) -> list[int]:
        return self.carriageways[line].twins if line in self.carriageways else []

    def _sides(self, lon_lat: np.ndarray, lines: list[int]) -> dict[int, Split]:
        points = [at for at, line in enumerate(lines) if line in self.carriageways]
        sides = {}
        for pair in cKDTree(in_space(lon_lat[points])).query_pairs(FACING_M):
            first, second = (points[each] for each in pair)
            if lines[first] != lines[second] and lines[second] in self._twins(lines[first]):
                for at in (first, second):
                    sides[at] = Split(compass_point(self.carriageways[lines[at]].bearing), 1)
        return sides


Place = PlaceOnRoad  # its name in release 0.2.0
