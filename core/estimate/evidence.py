"""Which road each count, snapshot and recorder belongs to. A road is known by its first line."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..arrays import runs
from ..counts.calendar import day_number, day_text, year_of
from ..counts.clean import clean_counts
from ..counts.rows import SITE_COLUMNS, read_counts, read_sites
from ..factors.factor_set import FactorSet, RecorderYear
from ..factors.lookup import FactorLookup
from ..ids import match_ids
from ..log import Log, listing
from ..roads.attributes import Roads
from ..roads.divided import Carriageway
from ..tables.dates import DateOrder
from ..tables.table import Table
from .ground import ShortCount
from .photos import Photo, photos_of
from .snapshots import Snapshot, read_snapshots

NO_ROAD = -1
AS_NEAR_M = 3.0


@dataclass
class Evidence:
    """`rejected` says why a road's counts could not be used."""

    recorders: list[RecorderYear] = field(default_factory=list)
    counts: list[ShortCount] = field(default_factory=list)
    photos: list[Photo] = field(default_factory=list)
    rejected: str = ""


class Gatherer:
    """Collects the evidence by road, and warns of every row that finds none."""

    def __init__(
        self, roads: Roads, carriageways: dict[int, Carriageway], snap_m: float, log: Log
    ) -> None:
        self.by_road: dict[int, Evidence] = defaultdict(Evidence)
        self._roads, self._carriageways, self._snap_m, self._log = roads, carriageways, snap_m, log

    def add_counts(self, table: Table, order: DateOrder, lookup: FactorLookup) -> None:
        if table.lon_lat is None:
            sites = read_sites(table)
            road_of_row = self._by_id(table, sites, np.ones(len(table), bool))
        else:
            sites, road_of_row = self._place_points(table, table.lon_lat)
        counts = read_counts(table, sites, order, self._log).take(road_of_row != NO_ROAD)
        if not len(counts):
            return
        clean = clean_counts(counts, self._log, continuous=False)
        excluded = clean.excluded.listed
        for each in excluded:
            self.by_road[road_of_row[each.row]].rejected = each.reason
        if excluded:
            cases = (
                f"{table.where(e.row)}, {day_text(e.day)}, {e.hours}: {e.reason}" for e in excluded
            )
            self._log.warn(
                listing("The quality rules left out these counts:", cases, len(excluded))
            )
        days = clean.days
        years, on_holiday = year_of(days.day), np.zeros(len(table), bool)
        on_holiday[days.row] = [lookup.is_holiday(day) for day in days.day.tolist()]
        for rows in runs(days.site, years):
            self._log.progress(rows.start / len(days))
            row = int(days.row[rows.start])
            evidence = self.by_road[road_of_row[row]]
            if np.nansum(days.volumes[rows]) > 0:
                year, split, trucks = int(years[rows.start]), clean.split(rows), clean.trucks(rows)
                count = ShortCount(year, days.day[rows], days.volumes[rows], split, trucks)
                evidence.counts.append(count)
            elif not evidence.rejected:
                evidence.rejected = "no vehicles counted"
        table.warn(
            self._log,
            on_holiday,
            "date",
            "These counts fall on a holiday or an unusual day. Each is left out if its road has "
            "a day of other counts that year; if not, the figure may be far off, and its "
            "interval is wider:",
        )

    def add_snapshots(self, table: Table, order: DateOrder, lookup: FactorLookup) -> None:
        road_of_row = self._by_id(table, read_sites(table), np.ones(len(table), bool))
        by_road: dict[int, list[Snapshot]] = defaultdict(list)
        unused, on_holiday = np.zeros((2, len(table)), bool)
        for snapshot in read_snapshots(table, order, self._log):
            if road_of_row[snapshot.row] != NO_ROAD:
                by_road[road_of_row[snapshot.row]].append(snapshot)
                unused[snapshot.row] = True
        for done, (road, snapshots) in enumerate(by_road.items()):
            self._log.progress(done / len(by_road))
            self.by_road[road].photos = photos_of(snapshots)
            for photo in self.by_road[road].photos:
                unused[photo.rows] = False
                on_holiday[photo.rows] = lookup.is_holiday(day_number(photo.time.date()))
        summary = "These rows are not used, as their photo has a row for both ways on that road:"
        table.warn(self._log, unused, "direction", summary)
        summary = "These photos were taken on a holiday or an unusual day, and may be far off:"
        table.warn(self._log, on_holiday, "time", summary)

    def add_recorders(self, factors: FactorSet) -> None:
        """By the roads' recorder field, and the recorders that it does not name by position."""
        roads = self._roads
        named = match_ids(roads.recorders, factors.recorders)
        roads.table.warn(
            self._log,
            np.array([bool(name) and name not in named for name in roads.recorders], bool),
            roads.fields.recorder,
            "These roads name a recorder that the factors file does not have:",
        )
        placed = {
            (named[name], int(road))
            for name, road in zip(roads.recorders, roads.road_of_line)
            if name in named
        }
        taken = set(named.values())
        sites = [site for site in factors.positions if site in factors.recorders.keys() - taken]
        if sites:
            points = np.array([factors.positions[site] for site in sites])
            snapped = self._snap(
                points, [f"recorder {site}" for site in sites], [NO_ROAD] * len(sites)
            )
            placed |= {(site, road) for site, road in zip(sites, snapped) if road != NO_ROAD}
            self._log.info(
                f"{len(sites) - snapped.count(NO_ROAD):,} of {len(sites):,} recorders lie within "
                f"{self._snap_m:g} m of a road, and count as on it."
            )
        for site, road in sorted(placed):
            self.by_road[road].recorders += factors.recorders[site]

    def _roads_named(self, sites: Sequence[str]) -> np.ndarray:
        road_of_id = dict(zip(self._roads.ids, self._roads.road_of_line.tolist()))
        roads = {site: road_of_id[name] for site, name in match_ids(sites, road_of_id).items()}
        return np.array([roads.get(site, NO_ROAD) for site in sites], int)

    def _by_id(self, table: Table, sites: Sequence[str], wanted: np.ndarray) -> np.ndarray:
        roads, source = self._roads_named(sites), self._roads
        table.warn(
            self._log,
            wanted & (roads == NO_ROAD),
            None,
            f"Unknown ids: no road in {source.table.name} has these in its field "
            f"{source.fields.id}, so the rows are not used. Check the ids and the id field.",
        )
        return roads

    def _place_points(self, table: Table, lon_lat: np.ndarray) -> tuple[list[str], np.ndarray]:
        """Each row's site and road. Position decides; a row without one goes by its id."""
        table.id_column = table.find(*SITE_COLUMNS)
        names, located = table.texts(table.id_column), ~np.isnan(lon_lat[:, 0])
        roads = self._by_id(table, names, ~located)
        keys = list(zip(names, map(tuple, lon_lat.tolist())))
        first_row = {keys[row]: row for row in np.flatnonzero(located)[::-1].tolist()}
        rows = sorted(first_row.values())
        labels = [table.where(row) for row in rows]
        snapped = dict(zip(rows, self._snap(lon_lat[rows], labels, roads[rows].tolist())))
        roads[located] = [snapped[first_row[keys[row]]] for row in np.flatnonzero(located)]
        self._log.info(f"Count points snap to the nearest road within {self._snap_m:g} m.")
        table.warn(
            self._log,
            located & (roads == NO_ROAD),
            None,
            f"These count points are more than {self._snap_m:g} m from any road, and are not "
            "used. Move them, or raise the snapping distance:",
        )
        sites = [f"{road} {name or point}" for road, (name, point) in zip(roads.tolist(), keys)]
        return sites, roads

    def _snap(self, lon_lat: np.ndarray, labels: list[str], named: list[int]) -> list[int]:
        """The nearest road; of roads about as near as that, the one that the point names."""
        road_of_line, ids = self._roads.road_of_line, self._roads.ids
        roads, doubts = [], []
        for near, label, name in zip(self._roads.index.snap(lon_lat, self._snap_m), labels, named):
            lines = [line for line, metres in near if metres <= near[0][1] + AS_NEAR_M]
            if not lines or name in road_of_line[lines]:
                roads.append(name if lines else NO_ROAD)
                continue
            roads.append(int(road_of_line[lines[0]]))
            pair = self._carriageways.get(lines[0])
            same = {roads[-1], road_of_line[pair.twin] if pair else NO_ROAD}
            rivals = [ids[line] for line in lines if road_of_line[line] not in same]
            if rivals:
                doubts.append(f"{label}: put on road {ids[lines[0]]}, not on road {rivals[0]}")
        self._log.warn_about("These points are about as near to two roads. Check them:", doubts)
        return roads
