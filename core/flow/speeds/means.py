"""Space-mean speeds: by class and direction, along the road, and for each snapshot."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import ratio
from ..shapes import Rows
from ..vehicles import FIRST_TRUCK
from .tracks import Tracks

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
                    speed_kmh=max(
                        3.6 * share @ tracks.metres[one] / (share @ tracks.gap_s[one]), 0
                    ),
                    vehicles=len(np.unique(tracks.track[one[share > 0]])),
                    shape=tracks.vehicles.plane.to_degrees(line),
                )
    return sections
