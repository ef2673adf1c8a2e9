"""One road's AADT from its ground estimate and its photos, by the chosen method."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..factors.lookup import FactorLookup
from . import doubts, equations
from .figure import Figure, Working
from .ground import RECORDER, Ground
from .photos import Photo, PhotoEstimate, estimate_from_photos

DAILY_SPLIT_SIGMA = 0.06  # of twice one direction's daily volume, against both directions
HOURLY_SPLIT_SIGMA = 0.20  # the same for one hour, when commuters all go one way
FLAT_CONTRADICTION = 4  # standard deviations


class Method(IntEnum):
    RECOMMENDED = 0
    REPORT = 1
    REPORT_FIXED = 2


@dataclass
class Setting:
    """What a road's figure is for. On a `two_way` road, a photo of one direction is doubled."""

    lookup: FactorLookup
    group: str
    year: int
    method: Method
    two_way: bool = True


def estimate_road(ground: Ground | None, photos: list[Photo], setting: Setting) -> Figure:
    """Both estimates are grown to one year and combined there, and the result is grown on.

    That keeps growth that they share out of the weight.
    """
    lookup, group, year = setting.lookup, setting.group, setting.year
    if setting.method == Method.REPORT:
        photos = [photo for photo in photos if photo.vehicles] or photos
    meeting = year
    if photos:
        meeting = min((photo.time.year for photo in photos), key=lambda each: abs(each - year))
        if ground:
            meeting = sorted((ground.year, meeting, year))[1]
    onward = lookup.growth(group, meeting, year)
    seen = None
    if photos:
        seen = estimate_from_photos(photos, lookup, group, meeting, two_way=setting.two_way)
    if ground:
        figure = _with_ground(ground, seen, setting, meeting, onward.variance)
    elif seen:
        figure = _from_photos_alone(seen, setting.method, onward.variance)
    else:
        return Figure()
    figure.scale(onward.factor)
    figure.working = figure.working or Working(meeting, None, seen)
    start = ground.year if ground else meeting
    recorded = ground is not None and ground.kind == RECORDER
    expansion = 0 if recorded else lookup.for_year(group, start).shared_variance
    figure.shared_variance = expansion + lookup.growth(group, start, year).shared_variance
    figure.notes += [*(seen.notes if seen else ()), *onward.notes]
    return figure


def _with_ground(
    ground: Ground, seen: PhotoEstimate | None, setting: Setting, year: int, later_variance: float
) -> Figure:
    growth = setting.lookup.growth(setting.group, ground.year, year)
    grown = ground.aadt * growth.factor
    report_variance = ground.variance + growth.variance
    aadt, weight, variance = grown, 0.0, report_variance + ground.extra_variance
    figure = Figure(ground=grown, truck_shares=ground.truck_shares)
    figure.notes += [*ground.notes, *growth.notes]
    figure.working = Working(year, ground, seen, variance)
    if seen:
        figure.photo = seen.aadt
    if seen and not ground.is_recorder_in(setting.year):
        expected = max(grown, 1) / seen.aadt_per_vehicle
        fair = equations.photo_variance(_beyond_sampling(seen), expected, seen.hours)
        if setting.method == Method.RECOMMENDED:
            weight = equations.photo_weight(variance, fair)
        else:
            weight = equations.photo_weight(report_variance, _report_variance(seen, setting.method))
        figure.working.photo_variance = fair
        aadt = equations.combine(weight, seen.aadt, grown)
        if (seen.aadt - grown) ** 2 > FLAT_CONTRADICTION**2 * (variance + fair) * grown**2:
            figure.notes.append(doubts.PHOTO_DISAGREES)
        # The interval takes each estimate's real error, whatever weight the method gave it.
        variance = (1 - weight) ** 2 * variance + weight**2 * fair
        if figure.truck_shares is None or np.isnan(figure.truck_shares[0]):
            _take_trucks(figure, seen)
    figure.aadt, figure.weight = aadt, weight
    figure.low, figure.high = equations.interval(aadt, variance + later_variance)
    return figure


def _from_photos_alone(seen: PhotoEstimate, method: Method, later_variance: float) -> Figure:
    if method == Method.REPORT and not seen.vehicles:
        return Figure(photo=0.0, notes=["no estimate: method 1 gives an empty photo no weight"])
    figure = Figure(aadt=seen.aadt, photo=seen.aadt, weight=1.0)
    figure.low, figure.high = equations.few_vehicles_interval(
        seen.vehicles, seen.aadt_per_vehicle, _beyond_sampling(seen) + later_variance
    )
    _take_trucks(figure, seen)
    return figure


def _report_variance(seen: PhotoEstimate, method: Method) -> float:
    if method == Method.REPORT_FIXED:
        return equations.FIXED_PHOTO_SIGMA**2 + seen.growth_variance
    variance = equations.photo_variance(seen.factor_variance, seen.vehicles, seen.hours)
    return variance + seen.growth_variance


def _beyond_sampling(seen: PhotoEstimate) -> float:
    return seen.factor_variance + seen.growth_variance + seen.doubled * HOURLY_SPLIT_SIGMA**2


def _take_trucks(figure: Figure, seen: PhotoEstimate) -> None:
    if seen.vehicles:
        figure.truck_shares = seen.truck_shares
        figure.notes.append(f"truck share from {seen.vehicles:.0f} vehicles seen")
