"""One road's AADT from its ground sources and its photos, by the chosen method."""

from __future__ import annotations

from collections.abc import Sequence
from math import sqrt

import numpy as np

from . import doubts, equations
from .blend import Blend, blend
from .figure import Figure, Working
from .ground import GroundEstimate, best_ground
from .photo_estimate import PhotoEstimate, estimate_from_photos
from .photos import PhotoOfRoad
from .setting import Method, Setting

__all__ = ["Figure", "Method", "Setting", "estimate_road"]

FLAT_CONTRADICTION = 0.0005  # the chance of such a photo, were the ground right


def estimate_road(
    grounds: Sequence[GroundEstimate], photos: list[PhotoOfRoad], setting: Setting
) -> Figure:
    """Both estimates are grown to one year and combined there, and the result is grown on.

    That keeps growth that they share out of the weight.
    """
    lookup, group, year = setting.lookup, setting.group, setting.year
    best = best_ground(grounds, lookup, group, year) if grounds else None
    if setting.method == Method.REPORT:
        photos = [photo for photo in photos if photo.vehicles] or photos
    meeting = year
    if photos:
        meeting = min((photo.time.year for photo in photos), key=lambda each: abs(each - year))
        if best:
            meeting = sorted((best.year, meeting, year))[1]
    ground = blend(best, grounds, setting, meeting) if best else None
    seen = _see(photos, ground, setting, meeting) if photos else None
    working = Working(meeting, ground, seen, lookup.growth(group, meeting, year))
    if ground:
        figure = _with_ground(ground, working, setting)
    elif seen:
        figure = _from_photos_alone(seen, setting.method, working.onward.variance)
    else:
        return Figure()
    figure.scale(working.onward.factor)
    figure.working = working
    shared = (1 - figure.weight) * ground.shared_sigma if ground else 0.0
    if seen:
        part = lookup.for_year(group, photos[0].time.year).shared_part
        shared += figure.weight * sqrt(part * (seen.factor_variance + seen.growth_variance))
    figure.shared_variance = shared**2 + working.onward.shared_variance
    figure.notes += [*(seen.notes if seen else ()), *working.onward.notes]
    return figure


def _see(
    photos: list[PhotoOfRoad], ground: Blend | None, setting: Setting, year: int
) -> PhotoEstimate:
    """A count shows which recorders the road is like, and so lends its photos better factors."""
    counts = [part.ground.expansion for part in ground.parts] if ground else []
    road = next((each.profile for each in counts if each and each.profile), None)
    aadt = max(ground.aadt, 1) if ground else None
    return estimate_from_photos(photos, setting, year, aadt, road or setting.profile())


def _with_ground(ground: Blend, working: Working, setting: Setting) -> Figure:
    seen, aadt, variance = working.seen, ground.aadt, ground.variance
    figure = Figure(aadt, ground=aadt, weight=0.0, truck_shares=ground.truck_shares)
    figure.notes += ground.notes
    if seen:
        figure.photo = seen.aadt
    if seen and not ground.best.is_recorder_in(setting.year):
        expected = max(aadt, 1) / seen.aadt_per_vehicle
        fair = equations.photo_variance(seen.beyond_sampling, expected, seen.hours)
        fair += seen.clutter_variance / max(aadt, 1) ** 2
        working.photo_variance, working.weighing = fair, (variance, fair)
        if not setting.recommended:
            of_report = variance - ground.best.extra_variance
            working.weighing = of_report, _report_variance(seen, setting.method)
        weight = figure.weight = equations.photo_weight(*working.weighing)
        figure.aadt = equations.combine(weight, seen.net_aadt, aadt)
        due = expected + seen.clutter_aadt / seen.aadt_per_vehicle
        beyond = seen.beyond_sampling + seen.clutter_variance / (due * seen.aadt_per_vehicle) ** 2
        chance = equations.chance_of(seen.vehicles, due, variance + beyond)
        if chance < FLAT_CONTRADICTION:
            figure.notes += [doubts.PHOTO_DISAGREES, doubts.RECOUNT]
        # The interval takes each estimate's real error, whatever weight the method gave it.
        variance = (1 - weight) ** 2 * variance + weight**2 * fair
        if figure.truck_shares is None or np.isnan(figure.truck_shares[0]):
            _take_trucks(figure, seen)
    figure.low, figure.high = equations.interval(figure.aadt, variance + working.onward.variance)
    return figure


def _from_photos_alone(seen: PhotoEstimate, method: Method, later_variance: float) -> Figure:
    if method == Method.REPORT and not seen.vehicles:
        return Figure(photo=0.0, notes=["no estimate: method 1 gives an empty photo no weight"])
    figure = Figure(aadt=seen.aadt, photo=seen.aadt, weight=1.0)
    figure.low, figure.high = equations.few_vehicles_interval(
        seen.vehicles, seen.aadt_per_vehicle, seen.beyond_sampling + later_variance
    )
    _take_trucks(figure, seen)
    if not seen.vehicles:
        figure.notes.append(doubts.ONLY_EMPTY)
    return figure


def _report_variance(seen: PhotoEstimate, method: Method) -> float:
    if method == Method.REPORT_FIXED:
        return equations.FIXED_PHOTO_SIGMA**2 + seen.growth_variance
    variance = equations.photo_variance(seen.factor_variance, seen.vehicles, seen.hours)
    return variance + seen.growth_variance


def _take_trucks(figure: Figure, seen: PhotoEstimate) -> None:
    if seen.vehicles:
        figure.truck_shares = seen.truck_shares
        figure.notes.append(f"truck share from {seen.vehicles:.0f} vehicles seen")
