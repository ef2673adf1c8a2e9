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
from ..log import Log
from ..roads.attributes import Roads
from ..roads.divided import Carriageway
from ..roads.lines import in_space
from ..tables.table import Table

NO_ROAD = -1
AS_NEAR_M = 3.0
FACING_M = 150.0
_ACROSS = 0.35  # the cosine of 70°


@dataclass(frozen=True)
class Place:
    """`side` is set for a point that faces another across a divided road: each counts its side."""

    road: int = NO_ROAD
    by_position: bool = False
    side: Split | None = None
    line: int = field(default=NO_ROAD, compare=False, repr=False)


@dataclass
class Placer:
    roads: Roads
    carriageways: dict[int, Carriageway]
    snap_m: float
    log: Log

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
    ) -> list[Place]:
        """Warns of the `wanted` rows that name no road."""
        roads = self.roads
        known = {site: Place(road) for site, road in self.roads_named(sites).items()}
        table.warn(
            log,
            wanted & np.array([site not in known for site in sites], bool),
            None,
            tr(
                "Unknown ids: these rows match no {id} in {table}, and are not used. Check "
                "the id field, and that each id is spelled one way throughout."
            ).format(id=roads.fields.id, table=roads.table.name),
        )
        return [known.get(site, Place()) for site in sites]

    def by_position(
        self, lon_lat: np.ndarray, labels: Sequence[str], named: Sequence[Place]
    ) -> list[Place]:
        """The nearest road; of roads about as near as that, the one that the point names."""
        road_of_line, ids = self.roads.road_of_line, self.roads.ids
        lines, doubts = [], []
        for near, label, name in zip(self.roads.index.snap(lon_lat, self.snap_m), labels, named):
            close = [line for line, metres in near if metres <= near[0][1] + AS_NEAR_M]
            its_own = [line for line, _ in near if road_of_line[line] == name.road]
            agreed = [line for line in close if line in its_own]
            lines.append(next(iter(agreed + close), NO_ROAD))
            same = {road_of_line[line] for line in (*close[:1], *self._twins(lines[-1]))}
            rivals = [ids[line] for line in its_own + close if road_of_line[line] not in same]
            if rivals and not agreed:
                doubts.append(
                    tr("{label}: put on road {road}, not on road {rival}").format(
                        label=label, road=ids[lines[-1]], rival=rivals[0]
                    )
                )
        self.log.warn_about(tr("These points could belong to another road. Check them:"), doubts)
        sides = self._sides(lon_lat, lines)
        return [
            Place()
            if line == NO_ROAD
            else Place(int(road_of_line[line]), True, sides.get(at), line)
            for at, line in enumerate(lines)
        ]

    def runs_another_way(self, place: Place, split: Split) -> bool:
        """Whether a point's traffic crosses the line that it was put on, or runs against it."""
        if not place.by_position or split.direction not in BEARINGS:
            return False
        along = np.cos(np.radians(self.roads.bearings[place.line] - BEARINGS[split.direction]))
        alone = self.roads.is_one_way[place.line] and place.line not in self.carriageways
        return bool(abs(along) < _ACROSS or (along < 0 and alone and split.one_direction))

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
