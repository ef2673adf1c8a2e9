"""The results of the household model and of the detector, as rows."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack, closing
from typing import Any

import numpy as np

from ..community.district import District
from ..community.entrances import drawn_at
from ..community.estimate import COMMUNITY_FIELDS, ENTRANCE_FIELDS, STREET_FIELDS, StreetTraffic
from ..community.points import PROBLEM_FIELDS
from ..detection._cautions import warn_of_settings
from ..detection.detect import VEHICLE_FIELDS, detect
from ..detection.photo import Photo
from ..detection.quality import false_per_km
from ..detection.search import DetectionOptions
from ..detection.segments import RoadSegments
from ..log import Log
from ..roads.graph.globe import in_degrees
from . import checks
from .features import Features, StreetEstimates, new_features, of_columns, with_results
from .shapes import line_through, point_at


def street_estimates(
    roads: Features, district: District, traffic: StreetTraffic
) -> StreetEstimates:
    streets, problems = district.streets, district.problems
    results = of_columns(STREET_FIELDS, traffic.streets, map(line_through, streets.drawn()))
    found = StreetEstimates(with_results((roads[at] for at in streets.line.tolist()), results))
    found.communities = of_columns(COMMUNITY_FIELDS, traffic.communities)
    places = map(point_at, drawn_at(district.entrances, streets))
    found.entrances = of_columns(ENTRANCE_FIELDS, traffic.entrances, places)
    places = map(point_at, in_degrees(problems.space))
    found.problems = new_features(PROBLEM_FIELDS, problems.rows, places)
    return found


def vehicles_on(
    image: Any,
    roads: RoadSegments | None,
    background: Any,
    repeats: Sequence[Any],
    pixel_m: float,
    options: DetectionOptions,
    log: Log,
) -> Features:
    with ExitStack() as stack:

        def opened(argument: str, given: Any, pixel_m: float) -> Photo:
            source = str(checks.existing(argument, given).resolve())
            return stack.enter_context(closing(Photo(source, pixel_m=pixel_m)))

        photo = opened("image", image, pixel_m)
        size = pixel_m or photo.pixel_m
        others = dict.fromkeys(checks.existing("repeats", each).resolve() for each in repeats)
        others.pop(checks.path("image", image).resolve(), None)
        vehicles = detect(
            photo,
            log,
            roads=roads,
            background=None if background is None else opened("background", background, size),
            repeats=[opened("repeats", each, size) for each in others],
            options=options,
        )
        warn_of_settings(photo, pixel_m, options.method, log)
        xy = np.reshape([each[:2] for each in vehicles], (-1, 2))
        lon_lat = photo.map_to_degrees(xy) if photo.is_placed else np.full(xy.shape, np.nan)
        false_km = round(false_per_km(photo.pixel_m, curb_parking=False), 3)
    fields = {"x": float, "y": float, **VEHICLE_FIELDS, "false_km": float}
    return new_features(fields, [(*each, false_km) for each in vehicles], map(point_at, lon_lat))
