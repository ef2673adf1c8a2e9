"""AADT from the ground: a recorder, a short count expanded by factors, or an old figure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import known_mean
from ..counts.calendar import month_of, weekday_of
from ..counts.rows import counted_hours
from ..counts.station_years import FILLED, STEPS
from ..directions import Split
from ..factors.axles import AxleFactor
from ..factors.factor_set import RecorderYear
from ..factors.lookup import FactorLookup
from . import doubts

RECORDER, COUNT, OLD_AADT, WEAK_COUNT = range(4)  # in order of preference within a year
DISAGREEMENT = 2  # times
_FRIDAY = 4


@dataclass
class ShortCount:
    """The clean days of one site in one year."""

    year: int
    day: np.ndarray
    volumes: np.ndarray
    split: Split
    truck_shares: np.ndarray
    axles: list[AxleFactor] = field(default_factory=list)

    def repeats(self, other: ShortCount) -> bool:
        """Whether the two have a day in common with the very same volumes."""
        _, own, others = np.intersect1d(self.day, other.day, return_indices=True)
        pairs = zip(self.volumes[own], other.volumes[others])
        return any(np.array_equal(*pair, equal_nan=True) for pair in pairs)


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

    def is_recorder_in(self, year: int) -> bool:
        """Such a figure stands as it is, whatever other evidence the road has."""
        return self.kind == RECORDER and self.year == year


def from_recorder(recorder: RecorderYear) -> Ground:
    caveats = ((FILLED, doubts.RECORDER_FILLED), (STEPS, doubts.RECORDER_STEPS))
    return Ground(
        kind=RECORDER,
        year=recorder.year,
        aadt=recorder.aadt,
        variance=recorder.sigma**2,
        label=f"recorder {recorder.site} in {recorder.year}",
        split=recorder.split,
        truck_shares=recorder.truck_shares,
        notes=tuple(doubt for words, doubt in caveats if words in recorder.note),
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
    counted = counted_hours(count.volumes)
    holiday = np.array([lookup.is_holiday(day) for day in count.day.tolist()])
    if holiday.any() and counted[~holiday].sum() >= 24:
        counted[holiday] = holiday[holiday] = False
        notes.append("holiday left out")
    hours = int(counted.sum())
    share = np.where(counted.all(axis=1), 1, (counted / (24 * factors.hour[weekday])).sum(axis=1))
    volume = np.nansum(count.volumes, axis=1) * counted.any(axis=1)
    expanded = volume * factors.day[month_of(count.day), weekday]
    aadt = float(expanded.sum() / share.sum())
    variance, extra = factors.sigma_c**2, 0.0
    if holiday.any():
        variance += share[holiday].sum() / share.sum() * max(factors.sigma_holiday**2 - variance, 0)
        notes.append("counted on a holiday")
    elif counted[weekday <= _FRIDAY].sum() < 44:
        # σ^C was measured on two midweek days.
        extra = max(factors.sigma_d**2 - variance, 0)
    if count.axles:
        extra += max(each.sigma for each in count.axles) ** 2
        notes.append(f"axle factor {np.mean([each.factor for each in count.axles]):.3f}")
    by_day = (expanded / np.maximum(share, 1e-9))[share > 0.3]
    if len(by_day) > 1 and by_day.max() > DISAGREEMENT * by_day.min() + 50:
        extra += float(np.var(by_day / aadt))
        notes.append(doubts.DAYS_DISAGREE)
    unseen = 1 - (counted.any(axis=0) / (24 * factors.hour[weekday[0]])).sum()
    if not counted.any(axis=0).all():
        # Neighbouring hours err alike, so several are little better than one.
        hourly = np.average(factors.sigma_h[weekday] ** 2, weights=counted / factors.hour[weekday])
        variance += max(unseen, 0) * (hourly / hours**0.25 + 1 / max(volume.sum(), 1))
    return Ground(
        kind=COUNT if hours >= 20 and not holiday.any() else WEAK_COUNT,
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

    A count of a part-day or a holiday must also have the smaller error. Equals, such as two
    counts on one road in one year, are averaged.
    """
    grounds = [each for each in grounds if each.dated] or grounds
    if len(grounds) == 1:
        return grounds[0]
    ranked = sorted(grounds, key=lambda each: (abs(each.year - year), each.kind, each.year))
    best = min(
        [each for each in ranked if each.kind != WEAK_COUNT][:1]
        + [each for each in ranked if each.kind == WEAK_COUNT],
        key=lambda each: each.variance + lookup.growth(group, each.year, year).variance,
    )
    if ranked[0].is_recorder_in(year):
        best = ranked[0]
    best = _average([each for each in grounds if (each.kind, each.year) == (best.kind, best.year)])
    grown = [
        each.aadt * lookup.growth(group, each.year, year).factor
        for each in grounds
        if each.kind != WEAK_COUNT and not (best.split.direction and each.split.one_direction)
    ]
    if grown and max(grown) > DISAGREEMENT * min(grown):
        return replace(best, notes=(*best.notes, doubts.SOURCES_DISAGREE))
    return best


def _average(equals: list[Ground]) -> Ground:
    first = equals[0]
    if len(equals) == 1:
        return first
    noun = "recorders" if first.kind == RECORDER else "counts"
    aadts = np.array([each.aadt for each in equals])
    labels = {each.split.direction for each in equals}
    shares = [each.truck_shares for each in equals if each.truck_shares is not None]
    split, extra = Split(), first.extra_variance + float(np.var(aadts / aadts.mean()))
    if all(each.split.one_direction for each in equals):
        split = first.split
        if len(equals) == len(labels) == 2:  # the two directions, counted apart
            split, extra = Split(split.direction, aadts[0] / aadts.sum()), first.extra_variance
    return replace(
        first,
        aadt=float(aadts.mean()),
        variance=float(np.mean([each.variance for each in equals])),
        extra_variance=extra,
        split=split,
        truck_shares=known_mean(np.array(shares), axis=0),
        label=f"mean of {len(equals)} {noun} of {first.year}",
        notes=tuple(note for each in equals for note in each.notes),
    )
