"""A short count and a photo, as they would have come out at a recorder."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from ...counts.calendar import weekday_of
from ...counts.station_years import StationYear
from ...directions import Split
from ..equations import hours_observed
from ..photos import PhotoOfRoad, photos_of
from ..short_counts import ShortCount
from ..snapshots import Snapshot

PHOTO_HOURS = range(10, 15)
_TUESDAY, _WEDNESDAY, _FRIDAY = 1, 2, 4
_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Design:
    """`age` is the years from the count to the photo."""

    age: int = 3
    draws: int = 30
    length_m: float = 1127.0
    speed_kmh: float = 105.0
    seed: int = 1


def count_starts(year: StationYear, holidays: Container[int]) -> np.ndarray:
    """The rows at which 48 whole, ordinary hours start on a Tuesday or a Wednesday."""
    good = (year.volume > 0) & [day not in holidays for day in year.day.tolist()]
    starts = np.isin(weekday_of(year.day[:-1]), (_TUESDAY, _WEDNESDAY)) & (np.diff(year.day) == 1)
    return np.flatnonzero(starts & good[:-1] & good[1:])


def photo_days(year: StationYear, holidays: Container[int]) -> np.ndarray:
    """The rows of ordinary weekdays that have the midday hours."""
    timed = ~np.isnan(year.hours[:, PHOTO_HOURS]).any(axis=1) & (weekday_of(year.day) <= _FRIDAY)
    return np.flatnonzero(timed & [day not in holidays for day in year.day.tolist()])


def count_at(year: StationYear, start: int) -> ShortCount:
    rows = slice(start, start + 2)
    total = np.where(np.isnan(year.hours[rows, 0]), year.volume[rows], np.nan)
    volumes = np.column_stack([year.hours[rows], total])
    return ShortCount(year.year, year.day[rows], volumes, Split(), np.full(3, np.nan))


def photo_at(year: StationYear, row: int, design: Design, rng: np.random.Generator) -> PhotoOfRoad:
    """Each vehicle of the hour is on the stretch with the chance length ÷ speed. None is
    miscounted, and the speed is exact."""
    hour = int(rng.choice(PHOTO_HOURS))
    chance = hours_observed(design.length_m, design.speed_kmh)
    vehicles = float(rng.binomial(round(year.hours[row, hour]), chance))
    time = _EPOCH + timedelta(days=int(year.day[row]), hours=hour + 0.5)
    stretch = np.array([0, np.nan, np.nan]), design.length_m, design.speed_kmh
    return photos_of([Snapshot(0, time, "", "", True, vehicles, *stretch)])[0]
