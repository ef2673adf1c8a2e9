"""From a road's snapshots to one AADT by equation 1."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np

from ..arrays import ratio
from ..counts.calendar import day_number
from ..directions import BOTH_WAYS, is_total_of_others
from ..factors.lookup import FactorLookup
from .equations import photo_aadt
from .snapshots import Snapshot

SAME_PASS = timedelta(minutes=5)


@dataclass
class Photo:
    """One road in one photo: as if a counter saw `vehicles` in `hours`."""

    time: datetime
    vehicles: float
    hours: float
    trucks: np.ndarray
    one_direction: bool
    undirected: bool
    rows: list[int]

    def repeats(self, other: Photo) -> bool:
        return (self.time, self.vehicles, self.hours) == (other.time, other.vehicles, other.hours)


@dataclass
class PhotoEstimate:
    """All of a road's photos as one.

    `factor_variance` is σ_D² + σ_H², and `growth_variance` comes from photos of other years.
    `doubled` is the share of the evidence that saw one direction of two.
    """

    vehicles: float
    hours: float
    aadt_per_vehicle: float
    factor_variance: float
    growth_variance: float
    doubled: float
    truck_shares: np.ndarray
    notes: list[str] = field(default_factory=list)

    @property
    def aadt(self) -> float:
        return self.vehicles * self.aadt_per_vehicle


def photos_of(snapshots: Iterable[Snapshot]) -> list[Photo]:
    """One road's rows, joined by photo and in order of time."""
    shots: dict[tuple[datetime, str], list[Snapshot]] = defaultdict(list)
    for snapshot in snapshots:
        shots[snapshot.time, snapshot.photo].append(snapshot)
    return [_photo(shots[key]) for key in sorted(shots)]


def _photo(rows: list[Snapshot]) -> Photo:
    """Stretches add their vehicles and hours, and the directions of a stretch add their flows.

    A total is never added to its directions.
    """
    whole = [row for row in rows if row.direction == BOTH_WAYS]
    parts = [row for row in rows if row.direction and not any(map(row.overlaps, whole))]
    seen: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(2))
    for row in parts:
        seen[row.direction] += row.vehicles, row.hours
    of_all = sum(row.vehicles for row in parts)
    totals = [each for each in seen if is_total_of_others(each, seen[each][0], of_all, len(seen))]
    if totals:
        del seen[totals[0]]
    used = whole + [row for row in parts if row.direction in seen]
    hours = sum(row.hours for row in whole)
    if seen:
        vehicles, observed = np.array(list(seen.values())).T
        flow = (vehicles / observed).sum()
        both = vehicles.sum() / flow if flow else observed.mean()
        hours += both / 2 if whole and len(seen) == 1 else both
    return Photo(
        time=rows[0].time,
        vehicles=sum(row.vehicles for row in used),
        hours=hours,
        trucks=np.sum([row.trucks for row in used], axis=0),
        one_direction=len(seen) == 1 and not whole,
        undirected=bool(whole),
        rows=[row.row for row in used],
    )


def estimate_from_photos(
    photos: list[Photo], lookup: FactorLookup, group: str, year: int, *, two_way: bool
) -> PhotoEstimate:
    """The AADT in `year`: all vehicles seen, over those expected for each unit of AADT.

    For one photo this is equation 1. Photos of one pass show the same vehicles, so together
    they weigh as one. Factor errors are taken as shared by all photos, which errs wide.
    """
    notes: list[str] = []
    terms = []
    for photo in photos:
        time = photo.time
        factors, growth = lookup.for_year(group, time.year), lookup.growth(group, time.year, year)
        doubled = photo.one_direction and two_way
        holiday = lookup.is_holiday(day_number(time.date()))
        hour, day = (time.weekday(), time.hour), (time.month - 1, time.weekday())
        per_vehicle = photo_aadt(1, photo.hours, factors.hour[hour], factors.day[day])
        sigma_d = factors.sigma_holiday if holiday else factors.sigma_d
        exposure = 1 / (per_vehicle * growth.factor * (2 if doubled else 1))
        variance = sigma_d**2 + factors.sigma_h[hour] ** 2
        terms.append((exposure, photo.hours, variance, growth.variance, doubled))
        notes += [*factors.notes, *growth.notes]
    weight = _pass_weights(photos)
    exposures = weight * [term[0] for term in terms]
    hours, variance, growth_variance, doubled_share = np.average(terms, 0, exposures)[1:].tolist()
    vehicles = float(weight @ [photo.vehicles for photo in photos])
    return PhotoEstimate(
        vehicles=vehicles,
        hours=hours,
        aadt_per_vehicle=1 / float(exposures.sum()),
        factor_variance=variance,
        growth_variance=growth_variance,
        doubled=doubled_share,
        truck_shares=ratio(weight @ [photo.trucks for photo in photos], vehicles),
        notes=notes,
    )


def _pass_weights(photos: list[Photo]) -> np.ndarray:
    gaps = [later.time - photo.time > SAME_PASS for photo, later in zip(photos, photos[1:])]
    passes = np.cumsum([False, *gaps])
    return 1 / np.bincount(passes)[passes]
