"""One photo through equation 1, with every error that it has."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from datetime import timedelta
from math import isnan
from typing import Any

import numpy as np

from ..counts.calendar import day_number
from ..counts.rows import TOTAL
from ..factors.kriging import Scaling
from ..factors.lookup import Growth
from ..factors.similar import CountedHours, RoadProfile
from . import doubts
from ._photo_times import moments_of
from .equations import photo_aadt
from .photos import PhotoOfRoad, with_rows
from .queues import SIGNAL_SPACING_M, delayed, lanes_of, slowed
from .setting import Setting
from .short_counts import LEAST_SIGMA, SCALED
from .trucks import truck_factor

# Allowances, as recorders cannot measure them.
HOURLY_SPLIT_SIGMA = 0.20  # of twice one direction's hour, when commuters all go one way
ASSUMED_SPEED_SIGMA = 0.10
SIGNALS_SIGMA = 0.30  # platoons, and vehicles that wait at a red light
QUEUE_SIGMA = 0.50  # a queue shows what gets through, and little of a usual day
STREET_SPEED_KMH = 60  # a road no faster than this may well have signals
UNKNOWN_HOUR_SIGMA = 0.15  # a flight may stray from its hours, and a rush hour slows traffic
_FLYING_DAY = timedelta(hours=7)
_SIGNAL_CYCLES = timedelta(minutes=3)  # an observation this long sees every phase
RED_LIGHT_SIGMA = 0.8  # of the vehicles that wait, as a photo catches one phase of the signal
CLUTTER_SIGMA, CLUTTER_CLUMP_M = 0.5, 500.0  # false vehicles differ by place, and come in bunches


@dataclass
class Sighting:
    """`factor_variance` is σ_D² + σ_H², or what similar recorders leave of it.

    `allowances` names the variances that come back in every photo of the road. `share` is how
    much of the photo is not a repeat of another, and `weight` its part in the photos' AADT.
    `clutter` is how many of its vehicles are expected to be false or parked.
    """

    photo: PhotoOfRoad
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
    clutter: float = 0.0
    clutter_variance: float = 0.0

    @property
    def aadt_per_vehicle(self) -> float:
        aadt = photo_aadt(1, self.photo.hours, self.hour_factor, self.day_factor)
        aadt *= self.growth.factor * (2 if self.doubled else 1)
        return aadt / self.scaling.ratio if self.scaling else aadt


def sighting_of(
    photo: PhotoOfRoad,
    setting: Setting,
    year: int,
    known: tuple[float | None, RoadProfile],
    notes: list[str],
) -> Sighting:
    """`known` is the road's AADT from the ground, if it has one, and its profile."""
    lookup, group = setting.lookup, setting.group
    end = max((row.time_end for row in photo.rows if row.time_end), default=None)
    time = photo.time + (photo.duration if end is None else end - photo.time) / 2
    photo = _with_queues(photo, setting, known[0], notes)
    factors, day = lookup.for_year(group, time.year), day_number(time.date())
    moments = moments_of(photo.time, photo.duration, end)
    weekday, hour, month = np.array([(at.weekday(), at.hour, at.month - 1) for at in moments]).T
    by_hour, by_day = 1 / factors.hour[weekday, hour], 1 / factors.day[month, weekday]
    one_day = end is None or end.date() == photo.time.date()
    sigma_d = factors.sigma_holiday if one_day and lookup.is_holiday(day) else factors.sigma_d
    seen = Sighting(
        photo=photo,
        hour_factor=float(1 / by_hour.mean()),
        day_factor=float(1 / by_day.mean() if end else factors.day[time.month - 1, time.weekday()]),
        growth=lookup.growth(group, time.year, year),
        doubled=photo.one_direction and setting.two_way,
        factor_variance=float(sigma_d**2 + np.mean(factors.sigma_h[weekday, hour] ** 2)),
    )
    notes += [*factors.notes, *seen.growth.notes]
    seen.allowances = _allowances(seen, setting, notes)
    if (doubt := lookup.date_doubt(group, day)).note:
        seen.allowances["date"] = doubt.variance
        notes.append(doubt.note)
    if end:
        unsure = UNKNOWN_HOUR_SIGMA * min((end - photo.time) / _FLYING_DAY, 1)
        seen.allowances["hour unknown"] = float(np.var(np.log(by_hour * by_day)) + unsure**2)
        notes.append(doubts.HOUR_UNKNOWN)
    if setting.recommended:
        counted = np.zeros(TOTAL + 1, bool)
        counted[[each.hour for each in moments if each.date() == time.date() or end]] = True
        if end is None:
            when = CountedHours((day,), counted.tobytes())
            seen.scaling = setting.volume_scaling(known[1], when, seen.factor_variance, notes)
        if seen.scaling:
            seen.factor_variance = max(seen.scaling.variance, LEAST_SIGMA**2)
            notes.append(SCALED)
        days = np.array([day])
        seen.truck_factor = truck_factor(lookup, group, time.year, days, counted[None, :TOTAL])
        seen.clutter = sum(row.false_km * row.length_m / 1000 * row.turnover for row in photo.rows)
        seen.clutter_variance = clutter_variance(seen.clutter, sum(r.length_m for r in photo.rows))
    return seen


def clutter_variance(clutter: Any, length_m: Any) -> Any:
    """Beyond chance, of the false vehicles where so many are expected on a stretch this long."""
    return clutter**2 * (CLUTTER_SIGMA**2 + CLUTTER_CLUMP_M / length_m)


def _with_queues(
    photo: PhotoOfRoad, setting: Setting, aadt: float | None, notes: list[str]
) -> PhotoOfRoad:
    rows = []
    for row in photo.rows:
        ways = 2 if setting.two_way and not row.direction else 1
        if isnan(row.lanes):
            row = replace(row, lanes=setting.lanes * ways / (2 if setting.two_way else 1))
        dense = slowed(row, lanes_of(row, aadt, setting.two_way))
        if isnan(row.lanes) and aadt is None and slowed(row, ways).queued_from > dense.queued_from:
            notes.append(doubts.MAYBE_QUEUE)
        waits = delayed(row, setting.signals) if photo.duration < _SIGNAL_CYCLES else row
        rows.append(waits if setting.recommended and waits.speed_kmh < dense.speed_kmh else dense)
    if any(row.queued_from for row in rows):
        notes.append(doubts.QUEUE if setting.recommended else doubts.QUEUE_AS_GIVEN)
    changed = any(row.queued_from or row.waiting for row in rows)
    return with_rows(photo, rows) if setting.recommended and changed else photo


def _allowances(seen: Sighting, setting: Setting, notes: list[str]) -> dict[str, float]:
    photo = seen.photo
    sigmas = {
        "one direction": HOURLY_SPLIT_SIGMA * seen.doubled,
        "detector": photo.mean_of(lambda row: row.count_cv),
    }
    is_slow = all((row.queued_from or row.speed_kmh) <= STREET_SPEED_KMH for row in photo.rows)
    told = all(row.junction is not None for row in photo.rows)
    if photo.duration < _SIGNAL_CYCLES:
        if not told and (setting.signals or (setting.signals is None and is_slow)):
            notes.append(doubts.SIGNALS if setting.signals else doubts.MAYBE_SIGNALS)
        if setting.signals and setting.recommended:
            sigmas["signals"] = SIGNALS_SIGMA
        waits = sum(max(row.length_m / SIGNAL_SPACING_M, 1) for row in photo.rows if row.waiting)
        waiting = photo.mean_of(lambda row: row.waiting)
        sigmas["red light"] = RED_LIGHT_SIGMA * waiting / max(waits, 1) ** 0.5
    if setting.recommended:
        sigmas["assumed speed"] = ASSUMED_SPEED_SIGMA * photo.mean_of(lambda row: not row.measured)
        sigmas["queue"] = QUEUE_SIGMA * any(row.queued_from for row in photo.rows)
    return {name: sigma**2 for name, sigma in sigmas.items() if sigma}
