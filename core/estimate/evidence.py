"""Gathering the counts, snapshots and recorders by road, with a warning for each that is lost."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from ..arrays import run_of_row, run_starts, runs, sum_by
from ..counts.calendar import day_text, year_of
from ..counts.clean import CleanCounts, clean_counts
from ..counts.rows import TOTAL, read_counts, read_sites
from ..directions import BEARINGS, Split
from ..factors.factor_set import RecorderYear
from ..factors.lookup import FactorLookup
from ..ids import match_ids
from ..language import tr
from ..log import Log, listing
from ..tables.dates import DateOrder
from ..tables.table import Table
from ..units import units
from ._count_points import place_points, positions_of
from ._matching import CountClues
from ._placed_snapshots import place_snapshots
from .photos import PhotoOfRoad
from .placing import NO_ROAD, PlaceOnRoad, Placer
from .short_counts import ShortCount
from .trucks import peak_hour_ratio
from .tubes import axle_factors

Counted = TypeVar("Counted", RecorderYear, ShortCount)


@dataclass
class Evidence:
    """`rejected` says why evidence that the road has could not be used.

    `by_position` is set if any came as a point, and `own_side` if any without a direction was
    taken as of one carriageway. `same_photo` is set if its twin has an equal snapshot, and
    `each_two_way` if both have an undirected point that is taken as of both ways.
    """

    recorders: list[RecorderYear] = field(default_factory=list)
    counts: list[ShortCount] = field(default_factory=list)
    photos: list[PhotoOfRoad] = field(default_factory=list)
    rejected: str = ""
    by_position: bool = False
    own_side: bool = False
    same_photo: bool = False
    each_two_way: bool = False

    def counted_both_ways(self) -> bool:
        """A trickle against the flow of a one-way street does not count."""
        splits = [*(each.split for each in self.recorders), *(each.split for each in self.counts)]
        return any(
            split.direction and not (split.lopsided or split.one_direction) for split in splits
        )


class Gatherer:
    def __init__(self, placer: Placer, lookup: FactorLookup, order: DateOrder) -> None:
        self.by_road: dict[int, Evidence] = defaultdict(Evidence)
        self._placer, self._lookup, self._order, self._log = placer, lookup, order, placer.log

    def add_counts(self, table: Table) -> None:
        lon_lat = positions_of(table, self._log)
        if lon_lat is None:
            sites = read_sites(table)
            places = self._placer.by_id(table, sites, self._log)
        else:
            sites, places = place_points(self._placer, table, lon_lat)
        placed = np.array([place.road != NO_ROAD for place in places])
        counts = read_counts(table, sites, self._order, self._log).take(placed)
        if not len(counts):
            return
        groups = [self._placer.roads.groups[place.road] for place in places]
        axles = axle_factors(counts, groups, self._lookup)
        in_pairs = np.searchsorted(counts.row, list(axles))
        counts.volumes[in_pairs] *= np.array([each.factor for each in axles.values()])[:, None]
        clean = clean_counts(counts, self._log, continuous=False)
        self._report_exclusions(clean, places)
        days, years = clean.days, year_of(clean.days.day)
        starts, astray = run_starts(days.site, years), []
        vehicles = sum_by(run_of_row(starts, len(days)), days.volumes, len(starts)).sum(axis=1)
        has_vehicles = (vehicles > 0).tolist()
        by_direction = np.isin(np.arange(len(days)), clean.part_of)
        classed, no_trucks = not np.isnan(clean.truck_shares).all(), np.full(3, np.nan)
        firsts, whole = days.row[starts].tolist(), Split()
        for at, rows in enumerate(runs(days.site, years)):
            if at % 1000 == 0:
                self._log.progress(at / len(starts))
            place = places[firsts[at]]
            evidence = self.by_road[place.road]
            if has_vehicles[at]:
                split = (
                    clean.split(rows) if len(clean.parts) and by_direction[rows].any() else whole
                )
                trucks = clean.trucks(rows) if classed else no_trucks
                count = ShortCount(
                    int(years[rows.start]), days.day[rows], days.volumes[rows], split, trucks
                )
                if axles:
                    count.axles = [axles[row] for row in days.row[rows].tolist() if row in axles]
                if clean.truck_hours is not None:
                    count.peak_trucks = peak_hour_ratio(
                        count.volumes[:, :TOTAL], clean.truck_hours[rows]
                    )
                evidence.counts.append(self._as_placed(count, place))
                if self._placer.runs_another_way(place, split):
                    astray.append(table.where(firsts[at]))
            elif not evidence.rejected:
                evidence.rejected = "its count has no vehicles"
        self._warn_of_directions(astray)
        on_holiday = np.zeros(len(table), bool)
        on_holiday[days.row] = [self._lookup.is_holiday(day) for day in days.day.tolist()]
        table.warn(
            self._log,
            on_holiday,
            "date",
            tr(
                "These counts fall on a holiday or an unusual day. Each is left out if its road "
                "has a day of other counts; if not, the estimate may be far off, and its interval "
                "is wider. Count such a road again on an ordinary day:"
            ),
        )

    def photos_by_road(self, table: Table, log: Log) -> dict[int, list[PhotoOfRoad]]:
        placed = place_snapshots(table, self._placer, self._lookup, self._order, log)
        return placed.photos(placed.road != NO_ROAD, log)

    def add_recorders(self) -> None:
        """By the roads' recorder field, and the recorders that it does not name by position."""
        roads, factors = self._placer.roads, self._lookup.factors
        named = match_ids(roads.recorders, factors.recorders)
        roads.table.warn(
            self._log,
            np.array([bool(name) and name not in named for name in roads.recorders], bool),
            roads.fields.recorder,
            tr(
                "These roads name a continuous count station that the factors file does not have. "
                "Correct the id, or add its counts to the factors:"
            ),
        )
        on_roads = zip(roads.recorders, roads.road_of_line.tolist())
        placed = dict.fromkeys(
            (named[name], PlaceOnRoad(at)) for name, at in on_roads if name in named
        )
        sites = sorted(factors.positions.keys() & factors.recorders.keys() - set(named.values()))
        if sites:
            points = np.array([factors.positions[site] for site in sites])
            labels = [f"recorder {site}" for site in sites]
            clues = _recorder_clues([factors.recorders[site] for site in sites])
            places = self._placer.by_position(points, labels, [PlaceOnRoad()] * len(sites), clues)
            near = [(site, place) for site, place in zip(sites, places) if place.road != NO_ROAD]
            placed.update(dict.fromkeys(near))
            self._log.info(
                tr(
                    "{count:,} of {all:,} continuous count stations lie within {distance} of a "
                    "road, and count as on it."
                ).format(
                    count=len(near),
                    all=len(sites),
                    distance=units().short.text(self._placer.snap_m),
                )
            )
        self._warn_of_directions(
            [
                f"recorder {site}"
                for site, place in placed
                if any(
                    self._placer.runs_another_way(place, y.split) for y in factors.recorders[site]
                )
            ]
        )
        for site, place in placed:
            evidence = self.by_road[place.road]
            evidence.recorders += [self._as_placed(year, place) for year in factors.recorders[site]]
            evidence.rejected = f"recorder {site} has no year with an AADT"

    def _warn_of_directions(self, points: list[str]) -> None:
        summary = tr(
            "The traffic at these points runs across or against the nearest road, and is used for "
            "it all the same. Check that they are not of a cross street or the opposing roadway:"
        )
        self._log.warn_about(summary, points)

    def _as_placed(self, counted: Counted, place: PlaceOnRoad) -> Counted:
        evidence = self.by_road[place.road]
        evidence.by_position |= place.by_position
        if place.side is None or counted.split != Split():
            return counted
        evidence.own_side = True
        return replace(counted, split=place.side)

    def _report_exclusions(self, clean: CleanCounts, places: list[PlaceOnRoad]) -> None:
        excluded, table = clean.excluded.listed, clean.days.table
        for each in excluded:
            self.by_road[places[each.row].road].rejected = f"its count was excluded ({each.reason})"
        if excluded:
            cases = (
                f"{table.where(each.row)}, {day_text(each.day)}, {each.hours}: {each.reason}"
                for each in excluded
            )
            self._log.warn(
                listing(
                    tr("The quality rules left these out. Correct them, or count again:"),
                    cases,
                    len(excluded),
                )
            )


def _recorder_clues(recorders: list[list[RecorderYear]]) -> CountClues:
    clues = CountClues.none(len(recorders))
    for at, years in enumerate(recorders):
        if years:
            last = max(years, key=lambda each: each.year)
            clues.daily[at], clues.one_direction[at] = last.aadt, last.split.one_direction
            clues.bearing[at] = BEARINGS.get(last.split.direction, np.nan)
    return clues
