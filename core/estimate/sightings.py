"""One photo through equation 1, with every error that it has."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from math import ceil

import numpy as np

from ..counts.calendar import day_number
from ..counts.rows import TOTAL
from ..factors.kriging import Scaling
from ..factors.lookup import Growth
from ..factors.similar import Hours, Profile
from . import doubts
from .equations import photo_aadt
from .photos import Photo, with_rows
from .queues import lanes_of, slowed
from .setting import Setting
from .short_counts import LEAST_SIGMA, SCALED
from .trucks import truck_factor

# Allowances, as recorders cannot measure them.
HOURLY_SPLIT_SIGMA = 0.20  # of twice one direction's hour, when commuters all go one way
ASSUMED_SPEED_SIGMA = 0.10
SIGNALS_SIGMA = 0.30  # platoons, and vehicles that wait at a red light
QUEUE_SIGMA = 0.50  # a queue shows what gets through, and little of a usual day
STREET_SPEED_KMH = 60  # a road no faster than this may well have signals
_QUARTER = timedelta(minutes=15)


@dataclass
class Sighting:
    """`factor_variance` is σ_D² + σ_H², or what similar recorders leave of it.

    `allowances` names the variances that come back in every photo of the road. `share` is how
    much of the photo is not a repeat of another, and `weight` its part in the photos' AADT.
    """

    photo: Photo
    hour_factor: float
    day_factor: float
    growth: Growth
    doubled: bool
    factor_variance: float
    allowances: dict[str, float] = field(default_factory=dict)
    scaling: Scaling | None = None
    truck_factor: float = 1.0
    share: float = 1.0
    weight: float = 1.0

    @property
    def aadt_per_vehicle(self) -> float:
        aadt = photo_aadt(1, self.photo.hours, self.hour_factor, self.day_factor)
        aadt *= self.growth.factor * (2 if self.doubled else 1)
        return aadt / self.scaling.ratio if self.scaling else aadt


def sighting_of(
    photo: Photo, setting: Setting, year: int, known: tuple[float | None, Profile], notes: list[str]
) -> Sighting:
    """`known` is the road's AADT from the ground, if it has one, and its profile."""
    lookup, group, time = setting.lookup, setting.group, photo.time + photo.duration / 2
    photo = _with_queues(photo, setting, known[0], notes)
    factors, day = lookup.for_year(group, time.year), day_number(time.date())
    moments = _moments(photo)
    hours = tuple(np.array([(each.weekday(), each.hour) for each in moments]).T)
    sigma_d = factors.sigma_holiday if lookup.is_holiday(day) else factors.sigma_d
    seen = Sighting(
        photo=photo,
        hour_factor=float(1 / np.mean(1 / factors.hour[hours])),
        day_factor=float(factors.day[time.month - 1, time.weekday()]),
        growth=lookup.growth(group, time.year, year),
        doubled=photo.one_direction and setting.two_way,
        factor_variance=float(sigma_d**2 + np.mean(factors.sigma_h[hours] ** 2)),
    )
    notes += [*factors.notes, *seen.growth.notes]
    seen.allowances = _allowances(seen, setting, notes)
    if (doubt := lookup.date_doubt(group, day)).note:
        seen.allowances["date"] = doubt.variance
        notes.append(doubt.note)
    if setting.recommended:
        counted = np.zeros(TOTAL + 1, bool)
        counted[[each.hour for each in moments if each.date() == time.date()]] = True
        when = Hours((day,), counted.tobytes())
        seen.scaling = setting.volume_scaling(known[1], when, seen.factor_variance, notes)
        if seen.scaling:
            seen.factor_variance = max(seen.scaling.variance, LEAST_SIGMA**2)
            notes.append(SCALED)
        days = np.array([day])
        seen.truck_factor = truck_factor(lookup, group, time.year, days, counted[None, :TOTAL])
    return seen


def _moments(photo: Photo) -> list[datetime]:
    """The middle of each quarter of an hour that was observed."""
    count = max(ceil(photo.duration / _QUARTER), 1)
    return [photo.time + photo.duration * ((at + 0.5) / count) for at in range(count)]


def _with_queues(photo: Photo, setting: Setting, aadt: float | None, notes: list[str]) -> Photo:
    rows = [slowed(row, lanes_of(row, aadt, setting.two_way)) for row in photo.rows]
    if not any(row.queued_from for row in rows):
        return photo
    notes.append(doubts.QUEUE if setting.recommended else doubts.QUEUE_AS_GIVEN)
    return with_rows(photo, rows) if setting.recommended else photo


def _allowances(seen: Sighting, setting: Setting, notes: list[str]) -> dict[str, float]:
    photo = seen.photo
    sigmas = {
        "one direction": HOURLY_SPLIT_SIGMA * seen.doubled,
        "detector": photo.mean_of(lambda row: row.count_cv),
    }
    is_slow = all((row.queued_from or row.speed_kmh) <= STREET_SPEED_KMH for row in photo.rows)
    # A few minutes span the signals' cycle.
    if photo.duration < timedelta(minutes=3):
        if setting.signals or (setting.signals is None and is_slow):
            notes.append(doubts.SIGNALS if setting.signals else doubts.MAYBE_SIGNALS)
        if setting.signals and setting.recommended:
            sigmas["signals"] = SIGNALS_SIGMA
    if setting.recommended:
        sigmas["assumed speed"] = ASSUMED_SPEED_SIGMA * photo.mean_of(lambda row: not row.measured)
        sigmas["queue"] = QUEUE_SIGMA * any(row.queued_from for row in photo.rows)
    return {name: sigma**2 for name, sigma in sigmas.items() if sigma}
