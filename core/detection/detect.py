"""Finds the vehicles on one photo."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..language import tr
from ..log import Log
from .carriageway import Carriageways
from .parked import stays_while_others_pass
from .photo import Photo
from .quality import count_error
from .repeats import MOST_REPEATS
from .search import DetectionMethod, DetectionOptions, Search
from .segments import RoadSegments
from .vehicles import class_by_length, places


class DetectedVehicle(NamedTuple):
    """A vehicle: `x` and `y` in the photo's CRS, then VEHICLE_FIELDS."""

    x: float
    y: float
    veh_class: str
    score: float
    length_m: float
    parked: int
    photo: str
    count_cv: float


VEHICLE_FIELDS: dict[str, type] = {
    "veh_class": str,
    "score": float,
    "length_m": float,
    "parked": int,
    "photo": str,
    "count_cv": float,
}


def detect(
    photo: Photo,
    log: Log,
    *,
    roads: RoadSegments | None = None,
    background: Photo | None = None,
    repeats: Sequence[Photo] = (),
    options: DetectionOptions | None = None,
) -> list[DetectedVehicle]:
    """Without `roads`, the whole photo is searched."""
    options = options or DetectionOptions()
    _check(photo, roads, background, repeats, options)
    carriageways = None if roads is None else Carriageways(photo, roads)
    search = Search(photo, log, options, carriageways, background, repeats)
    if carriageways is not None:
        return described(photo, search.on_roads(carriageways)[0])
    vehicles = search.vehicles()
    vehicles["parked"] = stays_while_others_pass(vehicles)
    return described(photo, vehicles)


def described(photo: Photo, vehicles: np.ndarray) -> list[DetectedVehicle]:
    centres = places(vehicles)
    half = np.column_stack([np.cos(vehicles["axis"]), np.sin(vehicles["axis"])])
    half *= vehicles["length"][:, None] / 2
    lengths = photo.ground_metres(centres - half, centres + half).round(1).tolist()
    error = round(count_error(photo.pixel_m), 3)
    return [
        DetectedVehicle(
            x,
            y,
            class_by_length(length),
            round(float(each["score"]), 3),
            length,
            int(each["parked"]),
            photo.name,
            error,
        )
        for (x, y), length, each in zip(photo.to_map(centres).tolist(), lengths, vehicles)
    ]


def _check(
    photo: Photo,
    roads: RoadSegments | None,
    background: Photo | None,
    repeats: Sequence[Photo],
    options: DetectionOptions,
) -> None:
    if roads is not None and not photo.is_placed:
        message = tr(
            "{photo} has no place on the map, so roads cannot be laid on it. Georeference it."
        )
        raise InputError(message.format(photo=photo.name))
    if options.method == DetectionMethod.BACKGROUND and background is None and not repeats:
        raise InputError(tr("The 1998 method needs a background, or other photos of the place."))
    if len(repeats) > MOST_REPEATS:
        raise InputError(tr("Give at most {count} other photos.").format(count=MOST_REPEATS))


Found = DetectedVehicle  # its name in release 0.2.0
