"""AADT from the ground: a recorder, a short count expanded by factors, or an old figure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..counts.station_years import FILLED, PROVISIONAL, STEPS
from ..directions import Split
from ..factors.axles import AxleFactor
from ..factors.factor_set import RecorderYear
from ..factors.kriging import Scaling
from ..factors.lookup import FactorLookup
from ..factors.similar import RoadProfile
from . import doubts
from .trucks import mean_shares

RECORDER, COUNT, OLD_AADT, WEAK_COUNT = range(4)  # in order of preference within a year
DISAGREEMENT = 2  # times
# Of an agency's figure, where our factors cannot say how its counts err.
PUBLISHED_SIGMA, PUBLISHED_SHARED_PART = 0.10, 0.05
UNDATED_SIGMA = 0.20  # the growth since an unknown year, some years back


@dataclass
class Expansion:
    """How a count became an AADT. The arrays have an entry for each day that was used.

    `scalings` pairs runs of days with what similar recorders saw on them. `profile` is the road
    as its count shows it.
    """

    day: np.ndarray
    vehicles: np.ndarray
    share_of_day: np.ndarray
    day_factor: np.ndarray
    axles: list[AxleFactor]
    scalings: list[tuple[slice, Scaling]] = field(default_factory=list)
    profile: RoadProfile | None = None
    truck_factor: float = 1.0


@dataclass
class GroundEstimate:
    """An AADT for `year`, of the directions that `split` says were seen.

    `variance` is the report's (σ^C)², and `extra_variance` what the report leaves out.
    `shared_part` of it is common to other roads. A mean of equals has them as its `members`.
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
    shared_part: float = 0.0
    expansion: Expansion | None = None
    doubled: bool = False
    members: tuple[GroundEstimate, ...] = ()

    def is_recorder_in(self, year: int) -> bool:
        """Such a figure stands as it is, whatever other evidence the road has."""
        return self.kind == RECORDER and self.year == year


def from_recorder(recorder: RecorderYear) -> GroundEstimate:
    caveats = (
        (FILLED, doubts.RECORDER_FILLED),
        (STEPS, doubts.RECORDER_STEPS),
        (PROVISIONAL, doubts.RECORDER_PROVISIONAL),
    )
    return GroundEstimate(
        kind=RECORDER,
        year=recorder.year,
        aadt=recorder.aadt,
        variance=recorder.sigma**2,
        label=f"recorder {recorder.site} in {recorder.year}",
        split=recorder.split,
        truck_shares=recorder.truck_shares,
        notes=tuple(doubt for words, doubt in caveats if words in recorder.note),
    )


def from_old_aadt(aadt: float, year: int, lookup: FactorLookup, group: str) -> GroundEstimate:
    """A published AADT is taken to rest on a short count, and to be as uncertain as one.

    No factor of ours touched it, so it is no less sure for those being borrowed.
    """
    sigma, shared = PUBLISHED_SIGMA, PUBLISHED_SHARED_PART
    if not lookup.is_generic:
        factors = lookup.for_year(group, year)
        if not factors.notes:
            sigma, shared = factors.sigma_c, factors.shared_part
    return GroundEstimate(OLD_AADT, year, aadt, sigma**2, f"old AADT of {year}", shared_part=shared)


def best_ground(
    grounds: Sequence[GroundEstimate], lookup: FactorLookup, group: str, year: int
) -> GroundEstimate:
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
    best = average([each for each in grounds if (each.kind, each.year) == (best.kind, best.year)])
    grown = [
        each.aadt * lookup.growth(group, each.year, year).factor
        for each in grounds
        if each.kind != WEAK_COUNT and not (best.split.direction and each.split.one_direction)
    ]
    if grown and max(grown) > DISAGREEMENT * min(grown):
        return replace(best, notes=(*best.notes, doubts.SOURCES_DISAGREE))
    return best


def average(equals: list[GroundEstimate]) -> GroundEstimate:
    first = equals[0]
    if len(equals) == 1:
        return first
    noun = "recorders" if first.kind == RECORDER else "counts"
    aadts = np.array([each.aadt for each in equals])
    labels = {each.split.direction for each in equals}
    shares = [each.truck_shares for each in equals]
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
        truck_shares=mean_shares(shares, np.ones(len(equals))),
        members=tuple(equals),
        label=f"mean of {len(equals)} {noun} of {first.year}",
        notes=tuple(note for each in equals for note in each.notes),
    )


Ground = GroundEstimate  # its name in release 0.2.0
