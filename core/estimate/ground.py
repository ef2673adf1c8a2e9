"""AADT from the ground: a recorder, a short count expanded by factors, or an old figure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import known_mean
from ..counts.calendar import month_of, weekday_of
from ..counts.rows import TOTAL
from ..directions import Split
from ..factors.factor_set import RecorderYear
from ..factors.lookup import FactorLookup

RECORDER, COUNT, OLD_AADT, PART_DAY = range(4)  # in order of preference within a year
RECORDER_SIGMA = 0.02  # an allowance for the device and its gaps, which counts cannot measure
_FRIDAY = 4


@dataclass
class ShortCount:
    """The clean days of one site in one year."""

    year: int
    day: np.ndarray
    volumes: np.ndarray
    split: Split
    truck_shares: np.ndarray

    def is_copy_of(self, other: ShortCount) -> bool:
        return np.array_equal(self.volumes, other.volumes, equal_nan=True)


@dataclass
class Ground:
    """An AADT for `year`, of the directions that `split` says were seen.

    `variance` is the report's (σ^C)², and `extra_variance` what the report leaves out.
    """

    kind: int
    year: int
    aadt: float
    variance: float
    label: str
    split: Split = field(default_factory=Split)
    truck_shares: np.ndarray | None = None
    extra_variance: float = 0.0
    notes: tuple[str, ...] = ()
    dated: bool = True


def from_recorder(recorder: RecorderYear) -> Ground:
    label = f"recorder {recorder.site} in {recorder.year}"
    return Ground(
        RECORDER,
        recorder.year,
        recorder.aadt,
        RECORDER_SIGMA**2,
        label,
        recorder.split,
        recorder.truck_shares,
    )


def from_old_aadt(aadt: float, year: int, lookup: FactorLookup, group: str) -> Ground:
    """A published AADT is taken to rest on a short count, and to be as uncertain as one."""
    factors = lookup.for_year(group, year)
    return Ground(OLD_AADT, year, aadt, factors.sigma_c**2, f"old AADT of {year}")


def from_count(count: ShortCount, lookup: FactorLookup, group: str) -> Ground:
    """The mean of each day's volume × F^MD, where a part-day weighs as the share it covers.

    Holidays are left out unless there is less than a day of anything else.
    """
    factors, notes = lookup.for_year(group, count.year), []
    weekday = weekday_of(count.day)
    counted = ~np.isnan(count.volumes[:, :TOTAL]) | ~np.isnan(count.volumes[:, TOTAL:])
    holiday = np.array([lookup.is_holiday(day) for day in count.day.tolist()])
    if holiday.any() and counted[~holiday].sum() >= 24:
        counted[holiday] = holiday[holiday] = False
        notes.append("holiday left out")
    hours = int(counted.sum())
    share = np.where(counted.all(axis=1), 1, (counted / (24 * factors.hour[weekday])).sum(axis=1))
    volume = np.nansum(count.volumes, axis=1) * counted.any(axis=1)
    aadt = float(volume @ factors.day[month_of(count.day), weekday] / share.sum())
    variance, extra = factors.sigma_c**2, 0.0
    if holiday.any():
        variance += share[holiday].sum() / share.sum() * max(factors.sigma_holiday**2 - variance, 0)
        notes.append("counted on a holiday")
    elif counted[weekday <= _FRIDAY].sum() < 44:
        # σ^C was measured on two midweek days.
        extra = max(factors.sigma_d**2 - variance, 0)
    unseen = 1 - (counted.any(axis=0) / (24 * factors.hour[weekday[0]])).sum()
    if not counted.any(axis=0).all():
        # Neighbouring hours err alike, so several are little better than one.
        hourly = np.average(factors.sigma_h[weekday] ** 2, weights=counted / factors.hour[weekday])
        variance += max(unseen, 0) * (hourly / hours**0.25 + 1 / max(volume.sum(), 1))
    return Ground(
        kind=COUNT if hours >= 20 else PART_DAY,
        year=count.year,
        aadt=aadt,
        variance=float(variance),
        label=f"{hours}-hour count of {count.year}",
        split=count.split,
        truck_shares=count.truck_shares,
        extra_variance=extra,
        notes=(*notes, *factors.notes),
    )


def best_ground(grounds: Sequence[Ground], lookup: FactorLookup, group: str, year: int) -> Ground:
    """The source nearest in time to `year`, as agencies take the latest count.

    A part-day count must also have the smaller error. Equals, such as two counts on one road in
    one year, are averaged.
    """
    grounds = [each for each in grounds if each.dated] or grounds
    if len(grounds) == 1:
        return grounds[0]
    ranked = sorted(grounds, key=lambda each: (abs(each.year - year), each.kind, each.year))
    whole = [each for each in ranked if each.kind != PART_DAY][:1]
    best = min(
        whole + [each for each in ranked if each.kind == PART_DAY],
        key=lambda each: each.variance + lookup.growth(group, each.year, year).variance,
    )
    if whole and (whole[0].kind, whole[0].year) == (RECORDER, year):
        best = whole[0]
    equals = [each for each in grounds if (each.kind, each.year) == (best.kind, best.year)]
    if len(equals) == 1:
        return best
    shares = [each.truck_shares for each in equals if each.truck_shares is not None]
    return replace(
        best,
        aadt=float(np.mean([each.aadt for each in equals])),
        variance=float(np.mean([each.variance for each in equals])),
        split=Split(),
        truck_shares=known_mean(np.array(shares), axis=0),
        label=f"{best.label}, averaged with {len(equals) - 1} more",
    )
