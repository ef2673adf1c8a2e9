"""Space-mean speeds: by class and direction, along the road, and for each snapshot."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ...arrays import ratio
from ...directions import BEARINGS, direction_label
from ...ids import match_ids
from ...language import tr
from ...log import Log
from ...tables.numbers import read_numbers
from ...tables.table import Layout, Table
from ..roads import compass_senses
from ..shapes import Rows
from ..vehicles import FIRST_TRUCK
from .tracks import Tracks

SNAPSHOTS_LAYOUT = Layout(
    ("site", "photo", "direction", "cars", "trucks", "speed_kmh", "speed_src"), marks=("site",)
)
MEAN_FIELDS = {
    **dict.fromkeys(("site", "direction", "veh_class", "source"), str),
    "vehicles": int,
    **dict.fromkeys(("speed_kmh", "speed_se", "time_mean"), float),
}
PROFILE_FIELDS = {
    **dict.fromkeys(("site", "direction"), str),
    **dict.fromkeys(("from_m", "to_m", "speed_kmh"), float),
    "vehicles": int,
}
SLOWEST_KMH = 1.0  # the least that a snapshot may have


@dataclass
class Measures:
    """Speeds whose mean, weighted by `weight`, is the space-mean speed."""

    source: str
    site: np.ndarray
    direction: np.ndarray
    heading: np.ndarray
    is_truck: np.ndarray
    vehicle: np.ndarray
    photos: np.ndarray
    speed_kmh: np.ndarray
    weight: np.ndarray

    def mean(self, rows: np.ndarray) -> float:
        return max(float(np.average(self.speed_kmh[rows], weights=self.weight[rows])), 0)

    def count(self, rows: np.ndarray) -> int:
        return len(np.unique(self.vehicle[rows]))


def links(tracks: Tracks) -> np.ndarray:
    return np.flatnonzero(tracks.in_traffic & (tracks.following >= 0))


def track_measures(tracks: Tracks) -> Measures:
    one, vehicles, placed = links(tracks), tracks.vehicles, tracks.placed
    return Measures(
        "photos",
        np.array(placed.sites, object)[placed.road[one]],
        tracks.direction[one],
        placed.heading[one] * tracks.sense[one, None],
        vehicles.kind[one] >= FIRST_TRUCK,
        tracks.track[one],
        np.column_stack([vehicles.photo[one], vehicles.photo[tracks.following[one]]]),
        3.6 * tracks.metres[one] / tracks.gap_s[one],
        tracks.gap_s[one],
    )


def mean_speeds(sources: list[Measures]) -> Rows:
    """A row with no class is for all vehicles."""
    means = Rows(MEAN_FIELDS)
    for each in sources:
        for site, direction in sorted(set(zip(each.site, each.direction))):
            going = (each.site == site) & (each.direction == direction)
            for name, kind in ((None, going), ("car", ~each.is_truck), ("truck", each.is_truck)):
                if (rows := going & kind).any():
                    where = {"site": site or None, "direction": direction or None}
                    means.add(**where, veh_class=name, source=each.source, **_summary(each, rows))
    return means


def _summary(measures: Measures, rows: np.ndarray) -> dict[str, float]:
    mean, count = measures.mean(rows), measures.count(rows)
    speed, share = measures.speed_kmh[rows], measures.weight[rows] / measures.weight[rows].sum()
    # One vehicle's speeds are alike, so the vehicle is the unit of the sample.
    vehicle = np.unique(measures.vehicle[rows], return_inverse=True)[1]
    pulls = np.bincount(vehicle, share * (speed - mean))
    return {
        "vehicles": count,
        "speed_kmh": mean,
        "speed_se": np.sqrt(np.sum(pulls**2) * ratio(count, count - 1)),
        "time_mean": ratio(np.sum(share * speed**2), mean),
    }


def profile(tracks: Tracks, section_m: float) -> Rows:
    """Each vehicle's distance and time are shared among the sections that it passes through."""
    sections, placed, every = Rows(PROFILE_FIELDS), tracks.placed, links(tracks)
    every = every[placed.road[every] == placed.road[tracks.following[every]]]
    for road, sense in sorted(set(zip(placed.road[every], tracks.sense[every]))):
        one = every[(placed.road[every] == road) & (tracks.sense[every] == sense)]
        low, high = np.sort([placed.position[one], placed.position[tracks.following[one]]], axis=0)
        axis, high = placed.axes[road], np.maximum(high, low + 1e-6)
        for start in np.arange(max(low.min() // section_m, 0) * section_m, high.max(), section_m):
            end = min(start + section_m, axis.length)
            share = np.maximum(np.minimum(high, end) - np.maximum(low, start), 0) / (high - low)
            if share.any():
                line = axis.cut(start, end)[:: int(sense) or 1]
                sections.add(
                    site=placed.sites[road] or None,
                    direction=tracks.direction[one[0]] or None,
                    from_m=start,
                    to_m=end,
                    speed_kmh=max(3.6 * share @ tracks.metres[one] / (share @ tracks.gap_s[one]), 0),
                    vehicles=len(np.unique(tracks.track[one[share > 0]])),
                    shape=tracks.vehicles.plane.to_degrees(line),
                )
    return sections


def snapshot_speeds(table: Table, sources: list[Measures], log: Log) -> np.ndarray:
    """The measured speed for each row, and NaN where too few of its vehicles were measured."""
    sites, photos = table.texts(table.require("site")), table.texts("photo")
    directions = table.texts("direction", direction_label)
    counted = np.nansum(read_numbers(table, ("cars", "trucks")), axis=1)
    speeds = np.full(len(table), np.nan)
    for each in sources:
        site_ids, photo_ids = match_ids(sites, each.site), match_ids(photos, each.photos.ravel())
        groups = defaultdict(list)
        for at, (site, seen_in) in enumerate(zip(each.site, each.photos)):
            for photo in set(seen_in):
                groups[site, photo].append(at)
        for row in np.flatnonzero(np.isnan(speeds)):
            site = site_ids.get(sites[row])
            rows = np.array(groups[site, photo_ids.get(photos[row])] or groups[site, ""], int)
            rows = rows[_going(each, rows, directions[row])]
            if len(rows) and (each.source != "photos" or each.count(rows) >= counted[row] / 3):
                speeds[row] = each.mean(rows)
    summary = tr(
        "These snapshots keep the speed they had: under a third of their vehicles were measured "
        "on that site, photo and direction."
    )
    table.warn(log, np.isnan(speeds), "site", summary)
    summary = tr("Traffic stands still in these snapshots. They get 1 km/h, and say little of AADT:")
    table.warn(log, speeds < SLOWEST_KMH, "site", summary)
    return np.maximum(speeds, SLOWEST_KMH)


def _going(measures: Measures, rows: np.ndarray, direction: str) -> np.ndarray:
    """Where a road bends, one photo's N is another's NE."""
    labels = measures.direction[rows]
    if direction in BEARINGS and measures.heading[rows].any():
        return compass_senses(np.full(len(rows), direction), measures.heading[rows]) > 0
    return (labels == direction) | (labels == "") | (direction == "")
