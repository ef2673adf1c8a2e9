"""The search of a few sections of road. Tasks and results are JSON, as those of a batch are."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays import runs
from ..detection._trailers import joined_to_trailers
from ..detection.batch.task import answer, engine_id
from ..detection.carriageway import MOST_SKEW, Seats
from ..detection.detect import described
from ..detection.parked import KerbLane, parked_on_road
from ..detection.photo import Photo
from ..detection.quality import DOUBTFUL_SCORE
from ..detection.search import DetectionOptions, network_vehicles
from ..detection.vehicles import distinct, places
from ..log import Log
from ._cutouts import Cover, find_cover
from ._roadway import LANE_M, CrossSection, Roadway, find_roadway
from ._sections import JOINT_M
from ._strip import ACROSS_STEP_M, ALONG_STEP_M, Strip

_METHOD = 2  # raised when the search changes, so that no earlier result is resumed from
_MIDDLE_EVERY_M = 20.0
_NARROWEST_MEDIAN_M, _HALF_A_CAR_M = 1.0, 0.9
_INNER_LANE_M = 3.0  # nobody parks this near a median


class Imagery(NamedTuple):
    """`source` is what GDAL opens, and `crs` is WKT that overrides its own.

    `stamp` changes when the pixels do.
    """

    source: str
    name: str
    crs: str = ""
    stamp: str = ""


class SectionTask(NamedTuple):
    """`line` holds the longitudes and latitudes of the measures `along`."""

    ends: Sequence[float]
    along: Sequence[float]
    line: Sequence[Sequence[float]]
    road: CrossSection


def task_text(imagery: Imagery, sections: Sequence[SectionTask], options: DetectionOptions) -> str:
    """All that the results depend on, so that its hash names them in the progress file."""
    task = {
        "engine": engine_id(),
        "method": _METHOD,
        "imagery": imagery,
        "sections": sections,
        "least_score": options.least_score,
        "kerb_lane": int(options.kerb_lane),
    }
    return json.dumps(task)


def run_task(text: str, log: Log | None = None) -> str:
    """Imagery that cannot be read gives a result with a `problem`."""
    return answer(_search, text, log)


def _search(task: dict[str, Any], log: Log) -> dict[str, Any]:
    imagery = Imagery(*task["imagery"])
    options = DetectionOptions(
        least_score=task["least_score"], kerb_lane=KerbLane(task["kerb_lane"])
    )
    sections = [
        SectionTask(ends, along, line, CrossSection(*road))
        for ends, along, line, road in task["sections"]
    ]
    photo = Photo(imagery.source, crs=imagery.crs, name=imagery.name, near=sections[0].line[0])
    found: list[dict[str, Any]] = []
    try:
        for section in sections:
            log.progress(len(found) / len(sections))
            found.append(search_section(photo, section, options))
    finally:
        photo.close()
    return {"sections": found, "pixel_m": photo.pixel_m}


def search_section(photo: Photo, section: SectionTask, options: DetectionOptions) -> dict[str, Any]:
    """`cover` holds a Cover with its two measures, for each length of the section.

    `middle` is the pavement's own centerline: longitude, latitude, its offset from the line, and
    the reach to its left and right. Each of `vehicles` has the fields of a Found up to `parked`,
    in degrees, then its measure and its offset from that middle.
    """
    line, ends = photo.from_degrees(np.array(section.line)), np.array(section.ends)
    unseen = {"cover": [[Cover.NO_DATA, *section.ends]], "middle": [], "vehicles": []}
    if not np.isfinite(line).all():
        return unseen
    strip = Strip(photo, line, np.array(section.along), ends, section.road.looked_at_m)
    if not (strip.pixels[::4, ::4, 1] > 0).any():
        return unseen
    seen = distinct(network_vehicles(strip.pixels, options))
    vehicles = strip.straightened(seen)
    occupied = _occupied(strip, vehicles)
    roadway = find_roadway(strip.view, strip.offsets, occupied, section.road)
    cover = find_cover(strip.view, roadway.lanes, occupied, photo.white)
    seats = _seats(strip, vehicles, roadway)
    on = seats.on & (np.abs(np.cos(vehicles["axis"])) >= np.cos(MOST_SKEW))
    seen, vehicles, seats = seen[on], vehicles[on], seats.take(on)
    is_ruled_out = options.kerb_lane == KerbLane.ROWS and not section.road.may_park
    curb = KerbLane.NEVER if is_ruled_out else options.kerb_lane
    seen["parked"] = parked_on_road(strip.on_photo(seen), seats, curb, photo)
    seen["parked"] &= _from_median(strip, vehicles, roadway) > _INNER_LANE_M
    seen, kept = joined_to_trailers(seen, seats, curb)
    placed, vehicles = strip.on_photo(seen[kept]), strip.straightened(seen[kept])
    own = (vehicles["x"] >= ends[0] - JOINT_M) & (vehicles["x"] <= ends[1] + JOINT_M)
    placed, vehicles = placed[own], vehicles[own]
    offsets = vehicles["y"] - np.interp(vehicles["x"], strip.along, roadway.middle)
    rows = zip(
        photo.to_degrees(places(placed)).tolist(),
        described(photo, placed),
        vehicles["x"].round(2).tolist(),
        offsets.round(2).tolist(),
    )
    return {
        "cover": _spans(strip, cover, ends),
        "middle": _middle(photo, strip, roadway, ends),
        "vehicles": [[*place, *each[2:6], along, offset] for place, each, along, offset in rows],
    }


def _occupied(strip: Strip, vehicles: np.ndarray) -> np.ndarray:
    """The places in the strip's view that a vehicle or its shadow covers."""
    occupied = np.zeros((len(strip.offsets), len(strip.along)), bool)
    cos, sin = np.abs(np.cos(vehicles["axis"])), np.abs(np.sin(vehicles["axis"]))
    long, wide = vehicles["length"] / 2 + 1, 1.8
    reach = np.column_stack([long * cos + wide * sin, long * sin + wide * cos])
    middles = places(vehicles) - (strip.along[0], strip.offsets[0])
    first, last = (
        ((middles + side * reach) / (ALONG_STEP_M, ACROSS_STEP_M)).round().astype(int)
        for side in (-1, 1)
    )
    for (left, top), (right, bottom) in zip(first.clip(0).tolist(), (last + 1).clip(0).tolist()):
        occupied[top:bottom, left:right] = True
    return occupied


def _seats(strip: Strip, vehicles: np.ndarray, roadway: Roadway) -> Seats:
    middle, left, right = (np.interp(vehicles["x"], strip.along, each) for each in roadway[:3])
    side = np.where(vehicles["y"] < middle, -1, 1)
    to_edge = np.where(side < 0, vehicles["y"] - left, right - vehicles["y"])
    # What is doubtful on a median is a bush. What is sure stands in a turn bay cut from it.
    nearest = np.where(vehicles["score"] < DOUBTFUL_SCORE, _HALF_A_CAR_M, -LANE_M)
    to_edge[_from_median(strip, vehicles, roadway) < nearest] = -np.inf
    outward = strip.beside(vehicles["x"], side) - strip.beside(vehicles["x"], 0 * side)
    return Seats(outward, np.abs(vehicles["y"] - middle), to_edge)


def _from_median(strip: Strip, vehicles: np.ndarray, roadway: Roadway) -> np.ndarray:
    """Meters outside an unpaved median: negative on it, and infinite where there is none."""
    start, end = (np.interp(vehicles["x"], strip.along, each) for each in roadway[3:5])
    outside = np.maximum(start - vehicles["y"], vehicles["y"] - end)
    return np.where(end - start >= _NARROWEST_MEDIAN_M, outside, np.inf)


def _spans(strip: Strip, cover: np.ndarray, ends: np.ndarray) -> list[list[float]]:
    edges = np.append(strip.along - ALONG_STEP_M / 2, np.inf).clip(*ends).tolist()
    spans = ([int(cover[each.start]), edges[each.start], edges[each.stop]] for each in runs(cover))
    return [each for each in spans if each[2] > each[1]]


def _middle(photo: Photo, strip: Strip, roadway: Roadway, ends: np.ndarray) -> list[list[float]]:
    along = np.linspace(ends[0], ends[1], int(np.ceil(np.ptp(ends) / _MIDDLE_EVERY_M)) + 1)
    middle, left, right = (np.interp(along, strip.along, each) for each in roadway[:3])
    sizes = np.column_stack([middle, middle - left, right - middle]).round(1)
    return np.column_stack([photo.to_degrees(strip.beside(along, middle)).round(7), sizes]).tolist()
