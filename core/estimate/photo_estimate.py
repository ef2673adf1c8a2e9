"""All of a road's photos as one AADT."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..factors.similar import RoadProfile
from .photos import PhotoOfRoad, passes_of, shares_in_pass
from .setting import Setting
from .sightings import Sighting, sighting_of
from .trucks import for_the_year, mean_shares

REPEATING = 0.5  # the part of the factors' variance that comes back on another day


@dataclass
class PhotoEstimate:
    """As if one photo had shown `vehicles`.

    `factor_variance` is σ_D² + σ_H², `growth_variance` comes from photos of other years, and
    `allowed_variance` from what the report leaves out. The clutter's variance is in AADT².
    """

    sightings: list[Sighting]
    vehicles: float
    hours: float
    aadt_per_vehicle: float
    factor_variance: float
    growth_variance: float
    allowed_variance: float
    truck_shares: np.ndarray | None
    notes: list[str]
    clutter_aadt: float = 0.0
    clutter_variance: float = 0.0

    @property
    def net_aadt(self) -> float:
        """Less what false and parked vehicles are expected to add."""
        return max(self.aadt - self.clutter_aadt, 0)

    @property
    def aadt(self) -> float:
        return self.vehicles * self.aadt_per_vehicle

    @property
    def beyond_sampling(self) -> float:
        return self.factor_variance + self.growth_variance + self.allowed_variance


def estimate_from_photos(
    photos: list[PhotoOfRoad], setting: Setting, year: int, ground: float | None, road: RoadProfile
) -> PhotoEstimate:
    """The AADT in `year`. For one photo this is equation 1.

    The report's methods take all vehicles seen over those expected for each unit of AADT, and
    every other error as common to all photos. The recommended one weighs each pass by its variance.
    """
    notes: list[str] = []
    seen = [sighting_of(photo, setting, year, (ground, road), notes) for photo in photos]
    in_pass, share = np.zeros(len(seen), int), np.ones(len(seen))
    for number, members in enumerate(passes_of(photos)):
        in_pass[members], share[members] = number, shares_in_pass([photos[at] for at in members])
    vehicles = share * [each.photo.vehicles for each in seen]
    exposure = share / [each.aadt_per_vehicle for each in seen]
    errors = np.array(
        [(s.factor_variance, s.growth.variance, sum(s.allowances.values())) for s in seen]
    )
    trust = np.ones(len(seen))
    if setting.recommended:
        aadt = ground or max(vehicles.sum(), 1) / exposure.sum()
        trust /= 1 + aadt * np.bincount(in_pass, exposure)[in_pass] * errors.sum(axis=1)
    weights = trust * exposure / (trust @ exposure)
    per_vehicle = float(trust**2 @ exposure / (trust @ exposure) ** 2)
    variances = weights @ errors
    if setting.recommended:
        dates = np.unique([photo.time.toordinal() for photo in photos], return_inverse=True)[1]
        variances = (weights @ np.sqrt(errors)) ** 2
        by_date = np.bincount(dates, weights * np.sqrt(errors[:, 0]))
        variances[0] = REPEATING * variances[0] + (1 - REPEATING) * by_date @ by_date
    for each, part, weight in zip(seen, share.tolist(), weights.tolist()):
        each.share, each.weight = part, weight
    return PhotoEstimate(
        sightings=seen,
        vehicles=round(float(trust @ vehicles / (trust @ exposure) / per_vehicle), 10),
        hours=float(weights @ [each.photo.hours for each in seen]),
        aadt_per_vehicle=per_vehicle,
        factor_variance=float(variances[0]),
        growth_variance=float(variances[1]),
        allowed_variance=float(variances[2]),
        truck_shares=mean_shares(list(map(_truck_shares, seen)), trust * vehicles),
        notes=notes,
        clutter_aadt=float(weights @ [each.clutter * each.aadt_per_vehicle for each in seen]),
        clutter_variance=float(
            weights
            @ [(each.clutter + each.clutter_variance) * each.aadt_per_vehicle**2 for each in seen]
        ),
    )


def _truck_shares(seen: Sighting) -> np.ndarray | None:
    photo = seen.photo
    return (
        for_the_year(photo.trucks / photo.vehicles, seen.truck_factor) if photo.vehicles else None
    )
