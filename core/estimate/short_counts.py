"""A short count, expanded to an AADT by factors."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import ceil
from typing import Any

import numpy as np

from ..counts.calendar import month_of, weekday_of
from ..counts.rows import counted_hours
from ..directions import Split
from ..factors.axles import AxleFactor
from ..factors.lookup import YearFactors
from . import doubts
from .ground import COUNT, DISAGREEMENT, WEAK_COUNT, Expansion, GroundEstimate
from .setting import Setting
from .trucks import for_the_year, truck_factor

SCALED = "scaled by similar recorders"
LEAST_SIGMA = 0.02  # a counter's own error, which no recorder shows
LASTING_PART = 0.4  # of a 48-hour count's variance: the road's own seasons, which days do not cure
DAYS_AT_ONCE = 7  # over more days, too few recorders have no gap
_FRIDAY = 4
_MUCH_OF_A_DAY = 0.3


@dataclass
class ShortCount:
    """The clean days of one site in one year. `peak_trucks` is as by `peak_hour_ratio`."""

    year: int
    day: np.ndarray
    volumes: np.ndarray
    split: Split
    truck_shares: np.ndarray
    axles: list[AxleFactor] = field(default_factory=list)
    peak_trucks: float = np.nan

    def repeats(self, other: ShortCount) -> bool:
        """Whether the two have a day in common with the very same volumes."""
        _, own, others = np.intersect1d(self.day, other.day, return_indices=True)
        pairs = zip(self.volumes[own], other.volumes[others])
        return any(np.array_equal(*pair, equal_nan=True) for pair in pairs)


def from_count(count: ShortCount, setting: Setting) -> GroundEstimate:
    """The mean of each day's volume × F^MD, where a part-day weighs as the share it covers.

    Holidays are left out unless there is less than a day of anything else.
    """
    lookup, notes = setting.lookup, []
    factors = lookup.for_year(setting.group, count.year)
    counted = counted_hours(count.volumes)
    holiday = np.array([lookup.is_holiday(day) for day in count.day.tolist()])
    used = counted.any(axis=1)
    if holiday.any() and counted[~holiday].sum() >= 24:
        used &= ~holiday
        notes.append("holiday left out")
    day, volumes, counted, holiday = (x[used] for x in (count.day, count.volumes, counted, holiday))
    weekday, hours, on_holiday = weekday_of(day), int(counted.sum()), bool(holiday.any())
    share = np.where(counted.all(axis=1), 1, (counted / (24 * factors.hour[weekday])).sum(axis=1))
    vehicles, day_factor = np.nansum(volumes, axis=1), factors.day[month_of(day), weekday]
    expansion = Expansion(day, vehicles, share, day_factor, count.axles)
    ground = GroundEstimate(
        kind=COUNT if hours >= 20 and not on_holiday else WEAK_COUNT,
        year=count.year,
        aadt=float(vehicles @ day_factor / share.sum()),
        variance=factors.sigma_c**2,
        label=f"{hours}-hour count of {count.year}",
        split=count.split,
        truck_shares=count.truck_shares,
        shared_part=factors.shared_part,
        expansion=expansion,
    )
    if on_holiday:
        excess = max(factors.sigma_holiday**2 - ground.variance, 0)
        ground.variance += float(share[holiday].sum() / share.sum()) * excess
        notes.append("counted on a holiday")
    elif counted[weekday <= _FRIDAY].sum() < 44:
        # σ^C was measured on two midweek days.
        ground.extra_variance = max(factors.sigma_d**2 - ground.variance, 0)
    ground.variance += _of_unseen_hours(counted, weekday, factors, vehicles.sum())
    scatter = _scatter(expansion, ground.aadt)
    if setting.recommended:
        _scale(ground, expansion, volumes, setting, notes)
        if not np.isnan(count.truck_shares[0]):
            expansion.truck_factor = truck_factor(lookup, setting.group, count.year, day, counted)
            ground.truck_shares = for_the_year(count.truck_shares, expansion.truck_factor)
    if not expansion.scalings:
        variance = ground.variance + ground.extra_variance
        ground.extra_variance += (factors.few_recorders - 1) * variance
    _allow_for_dates(ground, expansion, setting, notes)
    if count.axles:
        ground.extra_variance += max(each.sigma for each in count.axles) ** 2
        notes.append(f"axle factor {np.mean([each.factor for each in count.axles]):.3f}")
    if scatter:
        ground.extra_variance += scatter
        notes.append(doubts.DAYS_DISAGREE)
    ground.notes = (*notes, *factors.notes)
    return ground


def _allow_for_dates(
    ground: GroundEstimate, count: Expansion, setting: Setting, notes: list[str]
) -> None:
    """Add the error of days such as a lockdown's, which all roads counted then have in common."""
    found = [setting.lookup.date_doubt(setting.group, day) for day in count.day.tolist()]
    if not any(each.note for each in found):
        return
    notes += filter(None, dict.fromkeys(each.note for each in found))
    variance = float(np.average([each.variance for each in found], weights=count.share_of_day))
    if not setting.recommended:
        ground.extra_variance += variance
    elif variance:
        shared = ground.shared_part * ground.variance + variance
        ground.variance += variance
        ground.shared_part = shared / ground.variance
        if any(each.weak for each in found):
            ground.kind = WEAK_COUNT


def _of_unseen_hours(
    counted: np.ndarray, weekday: np.ndarray, factors: YearFactors, vehicles: float
) -> float:
    """The variance from hours of the day that were never counted."""
    seen = counted.any(axis=0)
    if seen.all():
        return 0.0
    unseen = 1 - (seen / (24 * factors.hour[weekday[0]])).sum()
    hourly = np.average(factors.sigma_h[weekday] ** 2, weights=counted / factors.hour[weekday])
    # Neighbouring hours err alike, so several are little better than one.
    return float(max(unseen, 0) * (hourly / counted.sum() ** 0.25 + 1 / max(vehicles, 1)))


def _scatter(count: Expansion, aadt: float) -> float:
    """The relative variance between the days, if they differ too much to be ordinary."""
    if len(count.day) == 1:
        return 0.0
    by_day = count.vehicles * count.day_factor / count.share_of_day
    if days_disagree(by_day, count.share_of_day):
        return float(np.var(by_day[count.share_of_day > _MUCH_OF_A_DAY] / aadt))
    return 0.0


def days_disagree(aadt_by_day: np.ndarray, share_of_day: np.ndarray) -> np.ndarray:
    """Whether one day gives over twice the AADT of another. The days are the last axis."""
    by_day = aadt_by_day[..., share_of_day > _MUCH_OF_A_DAY]
    return by_day.max(axis=-1, initial=0) > DISAGREEMENT * by_day.min(axis=-1, initial=np.inf) + 50


def _scale(
    ground: GroundEstimate,
    count: Expansion,
    volumes: np.ndarray,
    setting: Setting,
    notes: list[str],
) -> None:
    """Correct the count, a week at a time, by what similar recorders saw in the same hours."""
    days, of_48_hours = float(count.share_of_day.sum()), ground.variance + ground.extra_variance
    step = ceil(len(count.day) / ceil(len(count.day) / DAYS_AT_ONCE))
    expanded = variance = 0.0
    for run in (slice(start, start + step) for start in range(0, len(count.day), step)):
        run_days, scaling = float(count.share_of_day[run].sum()), None
        of_run = of_48_hours * _shrinking(run_days)
        if setting.lookup.similar and count.vehicles[run].sum() > 0:
            road = setting.profile(count.day[run], volumes[run])
            scaling = setting.volume_scaling(road, road.hours, of_run, notes)
        if scaling:
            count.scalings.append((run, scaling))
            count.profile = count.profile or road
            of_run = float(scaled_variance(scaling.variance, count.vehicles[run].sum()))
        expanded += count.vehicles[run] @ count.day_factor[run] / (scaling.ratio if scaling else 1)
        variance += run_days * of_run * _shrinking(days) / _shrinking(run_days)
    ground.aadt, ground.extra_variance = float(expanded / days), 0.0
    ground.variance = max(variance / days, min(of_48_hours, LEAST_SIGMA**2))
    if count.scalings:
        notes.append(SCALED)


def scaled_variance(at_recorders: Any, vehicles: Any) -> Any:
    """Of a count that similar recorders have scaled: their error, chance, and the counter's own."""
    return np.maximum(at_recorders + 1 / vehicles, LEAST_SIGMA**2)


def _shrinking(days: float) -> float:
    """The variance of a count of so many days, over that of 48 hours."""
    days = min(max(days, 2), 365)
    return (LASTING_PART + (1 - LASTING_PART) * 2 / days) * (366 - days) / 364
