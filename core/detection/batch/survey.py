"""From a folder of photos to its vehicles, its snapshots, and what went wrong."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np

from ...counting._false_vehicles import false_km_on_road
from ...counting._photo_dates import taken_of_photos
from ...counting.chain import Chain, Span, common, joined, outside
from ...counting.road_map import Piece, RoadMap
from ...counting.snapshots import SnapshotRow, count_photos
from ...counting.stretch import Stretch
from ...counting.vehicles import CLASSES, Vehicles
from ...errors import InputError
from ...imagery.gdal_calls import open_image
from ...language import tr
from ...log import Log, listing
from ...mosaic._counted_roads import CountedRoads
from ...mosaic._meetings import Meetings
from ...photos.clock import time_from_tags
from ...photos.flight_log import PhotoClock, photo_key
from ...photos.tags import Tags
from ...tables.table import Table
from ..detect import DetectedVehicle
from .archive import photo_names
from .folder import Job, Searched, search_folder

SHORTEST_M = 10.0
_COUNTED_WIDTH_M = 4.0  # vehicles come moved to beside their centreline
_JOINT_M = 0.01


@dataclass
class Survey:
    """Vehicles are in degrees of WGS 84. A problem is a photo's name and what is wrong.

    `false_km` holds the false vehicles a kilometre of each photo.
    """

    photos: int
    vehicles: list[DetectedVehicle] = field(default_factory=list)
    snapshots: list[SnapshotRow] = field(default_factory=list)
    problems: list[tuple[str, str]] = field(default_factory=list)
    false_km: dict[str, float] = field(default_factory=dict)


def survey(
    job: Job,
    road_map: RoadMap,
    flight_log: Table | None,
    clock: PhotoClock,
    log: Log,
    *,
    left_hand: bool = False,
    taken: date | None = None,
) -> Survey:
    """`job.roads` are the segments of the lines of `road_map`.

    `taken` is the time or day of the photos that neither the log nor their own tags give one.
    """
    names = photo_names(job.folder, log)
    times = _Times(job, names, flight_log, clock, log)
    result, searched, by_camera = Survey(len(names)), 0, []
    photos = list(search_folder(_without_tunnels(job, road_map, log), names, log))
    bridged = _bridged(photos, job, road_map, log)
    for photo in photos:
        if "problem" in photo.result:
            result.problems.append((photo.name, photo.result["problem"]))
            continue
        searched += 1
        by_camera += [photo.name] * photo.result["by_camera"]
        vehicles = [DetectedVehicle(*each) for each in photo.result["vehicles"]]
        result.vehicles += vehicles
        result.false_km[photo.name] = photo.result["false_km"]
        result.problems += [(photo.name, each) for each in photo.result["warnings"]]
        try:
            time = times.of(photo.name, taken)
            stretches = _stretches(photo, road_map, bridged, time, left_hand)
            result.snapshots += _rows(photo, vehicles, stretches, left_hand)
        except InputError as error:
            result.problems.append((photo.name, tr("No photo count. {why}").format(why=error)))
    result.vehicles.sort(key=lambda each: each.photo)
    result.snapshots.sort(key=lambda each: each.photo)
    result.problems.sort()
    problems = [f"{name}: {problem}" for name, problem in result.problems]
    if not searched:
        raise InputError(listing(tr("No photo could be searched:"), problems, len(problems)))
    log.warn_about(tr("These photos had problems:"), problems)
    log.warn_about(
        tr(
            "These photos are georeferenced from their camera alone, and may be a lane or more off "
            "the roads. That can put vehicles in the wrong direction:"
        ),
        sorted(by_camera),
    )
    times.report(log)
    return result


class _Times:
    """From the flight log, or else from a photo's own tags."""

    def __init__(
        self, job: Job, names: Sequence[str], flight_log: Table | None, clock: PhotoClock, log: Log
    ) -> None:
        self._folder, self._clock = job.folder, clock
        self._logged = {} if flight_log is None else taken_of_photos(flight_log, names, clock, log)
        self._namesakes = Counter(photo_key(name).casefold() for name in self._logged)
        self._from_tags: list[str] = []

    def of(self, name: str, otherwise: date | None) -> date:
        if name in self._logged:
            if self._namesakes[photo_key(name).casefold()] > 1:
                raise InputError(tr("Its time in the flight log fits several photos of this name."))
            return self._logged[name]
        own = time_from_tags(Tags.of(open_image(self._folder / name)), self._clock.zone)
        if own.local is None and otherwise:
            return otherwise
        if own.local is None:
            raise InputError(tr("It is not in a flight log. {why}").format(why=own.source))
        self._from_tags.append(f"{name}: {own.local} ({own.source})")
        return own.local

    def report(self, log: Log) -> None:
        summary = tr("These photos are not in a flight log, so their own tags give their time:")
        log.warn_about(summary, sorted(self._from_tags))


def _without_tunnels(job: Job, road_map: RoadMap, log: Log) -> Job:
    """The ground over a tunnel would count as empty road."""
    lines, is_covered = road_map.roads.lines, road_map.roads.is_covered
    if not is_covered.any():
        return job
    message = tr("Lines in a tunnel or under a roof, which get no photo count: {count:,}.")
    log.info(message.format(count=is_covered.sum()))
    hidden = is_covered[lines.line_of_part[lines.part]]
    return job._replace(passed_over=hidden if job.passed_over is None else hidden | job.passed_over)


def _bridged(
    photos: Sequence[Searched], job: Job, road_map: RoadMap, log: Log
) -> dict[int, list[Span]]:
    """By part, the spans that another line passes over, if the layer marks its bridges."""
    lines = road_map.roads.lines
    parts = {part for photo in photos for part in lines.part[photo.segments].tolist()}
    if road_map.network is None or not parts or np.isnan(road_map.roads.level).all():
        return {}
    widths, every = np.full(lines.count, np.nan), np.ones(lines.count, bool)
    widths[lines.line_of_part[lines.part]] = job.roads.width_m
    counted = CountedRoads(road_map.network, road_map.speeds, np.nan, widths, every)
    return Meetings(counted, sorted(parts), log).bridged


def _stretches(
    photo: Searched, road_map: RoadMap, bridged: dict[int, list[Span]], time: date, left_hand: bool
) -> list[Stretch]:
    lines, spans = road_map.roads.lines, defaultdict(list)
    for number, first, last in photo.result["shown"]:
        segment = photo.segments[number]
        part = int(lines.part[segment])
        before = segment - np.searchsorted(lines.part, part)
        start, end = np.interp(
            [first, last], (0, 1), road_map.chain(part).along[before : before + 2]
        )
        spans[part].append((start, end + _JOINT_M))
    pieces = [
        Piece(part, start, end - _JOINT_M)
        for part in sorted(spans)
        for start, end in common(joined(spans[part]), outside(bridged.get(part, []), np.inf))
        if end - start >= SHORTEST_M
    ]
    if not pieces:
        raise InputError(
            tr("It shows no road from edge to edge. If it does, give the roads' widths.")
        )
    shared: dict[str, Any] = {"photo": photo.name, "time": time}
    shared["count_cv"], false_km = photo.result["count_cv"], photo.result["false_km"]
    # The first is the piece's own. Its other carriageway has a piece too, if the photo shows it.
    own = (road_map.stretches([piece], left_hand=left_hand)[0] for piece in pieces)
    return [
        replace(
            each,
            parts=[_close_set(each.chain)],
            width_m=_COUNTED_WIDTH_M,
            false_km=false_km_on_road(false_km, each.speed_kmh),
            **shared,
        )
        for each in own
    ]


def _close_set(chain: Chain) -> np.ndarray:
    """Only short lines are straight both in degrees, as detected, and on the globe, as counted."""
    return chain.at(np.union1d(chain.along, np.arange(0, chain.length, 200.0)))


def _rows(
    photo: Searched, found: list[DetectedVehicle], stretches: list[Stretch], left_hand: bool
) -> list[SnapshotRow]:
    vehicles = Vehicles(
        np.reshape(photo.result["counted_at"], (-1, 2)),
        np.array([CLASSES.index(each.veh_class) for each in found], int),
        np.array([not each.parked for each in found], bool),
    )
    return count_photos(
        stretches, vehicles, [photo.name] * len(found), Log(), left_hand=left_hand
    ).rows
