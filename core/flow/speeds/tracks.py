"""From vehicles in photos to tracks with speeds."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...arrays import ratio, sum_by
from ...directions import direction_label
from ...language import tr
from ...log import Log
from ..ground import dot, lengths, rightward
from ..roads import Placed, compass_senses, fill_from_nearest
from ..shapes import Shapes
from ..vehicles import FIRST_TRUCK, Photos, StudyVehicles
from .frames import add_corrections, frame_pairs, timed, warn_of_whole_seconds
from .matching import match
from .pair import FramePair, Rules, Sightings

_ROADS_APART = 1e6


class TrackedTraffic(IntEnum):
    WORK_OUT = 0
    KEEPS_RIGHT = 1
    KEEPS_LEFT = 2
    AS_DRAWN = 3


@dataclass(frozen=True)
class SpeedOptions:
    traffic: TrackedTraffic = TrackedTraffic.WORK_OUT
    interval_s: float = 0
    longest_gap_s: float = 6
    fastest_kmh: float = 160
    error_m: float = 0.5


@dataclass
class Tracks:
    """An entry for each sighting. `metres` and `gap_s` lead to `following`, and are NaN at an end.

    `track` is 0 off the roads. `sense` is 1 along the road's axis, -1 against it, 0 if unknown.
    """

    vehicles: StudyVehicles
    photos: Photos
    placed: Placed
    seconds: np.ndarray
    following: np.ndarray
    certainty: np.ndarray
    track: np.ndarray
    metres: np.ndarray
    gap_s: np.ndarray
    sense: np.ndarray
    direction: np.ndarray
    parked: np.ndarray
    crossing: np.ndarray

    @property
    def in_traffic(self) -> np.ndarray:
        return (self.track > 0) & ~self.parked & ~self.crossing

    @property
    def standing(self) -> np.ndarray:
        """Those taken for traffic that never move."""
        metres, seconds = self.totals()
        return self.in_traffic & (seconds > 0) & (metres == 0)

    def totals(self) -> list[np.ndarray]:
        """The metres and the seconds of each sighting's whole track."""
        size = self.track.max() + 1
        return [sum_by(self.track, each, size)[self.track] for each in (self.metres, self.gap_s)]

    def speed_kmh(self) -> np.ndarray:
        """At each sighting, from the photos before and after it."""
        starts = np.flatnonzero(self.following >= 0)
        ends, links = np.append(starts, self.following[starts]), np.tile(starts, 2)
        metres, seconds = (
            sum_by(ends, each[links], len(self.track)) for each in (self.metres, self.gap_s)
        )
        return np.maximum(3.6 * ratio(metres, seconds), 0)


def follow(
    vehicles: StudyVehicles,
    photos: Photos,
    placed: Placed,
    corrections: Shapes | None,
    options: SpeedOptions,
    log: Log,
) -> Tracks:
    photos = timed(vehicles, photos, options.interval_s, log)
    summary = tr("These vehicles are too far from every road, and get no speed:")
    vehicles.table.warn(log, (placed.road < 0) & ~vehicles.parked, None, summary)
    used = np.flatnonzero(placed.road >= 0)
    pairs = frame_pairs(vehicles, photos, used, options.longest_gap_s, log)
    if not options.interval_s:
        warn_of_whole_seconds(photos, pairs, log)
    rules = Rules(options.fastest_kmh / 3.6, options.error_m)
    if corrections is not None:
        add_corrections(rules, corrections, vehicles, pairs, log)
    labels = np.array(vehicles.table.texts("direction", direction_label), object)
    seen = _sightings(vehicles, placed, labels, options.traffic)
    if len(pairs) < 4 and max(pair.seconds for pair in pairs) > 1.5 and not seen.sense[used].any():
        log.warn(
            tr(
                "With so few photos this far apart, traffic can be matched backwards. Check the "
                "matches, or say which way the traffic runs."
            )
        )
    following, certainty = match(seen, pairs, rules, log)
    track = _number_tracks(following, pairs, used)
    seconds = np.array([photos.seconds[name] for name in vehicles.photo])
    gap_s = np.where(following >= 0, seconds[following] - seconds, np.nan)
    metres, sense, crossing = _travel(seen, following, track, options.error_m)
    sense = np.where(sense == 0, seen.sense, sense)
    for road in range(len(placed.sites)):
        on = placed.road == road
        beside = np.column_stack([placed.position[on] / 100, placed.offset[on]])
        sense[on] = fill_from_nearest(sense[on], beside)
    parked = (np.bincount(track, vehicles.parked) > np.bincount(track) / 2)[track]
    direction = _directions(placed, sense, labels)
    measured = (seconds, following, certainty, track, metres, gap_s)
    tracks = Tracks(vehicles, photos, placed, *measured, sense, direction, parked, crossing)
    _warn(tracks, pairs, log)
    return tracks


def _sightings(
    vehicles: StudyVehicles, placed: Placed, labels: np.ndarray, traffic: TrackedTraffic
) -> Sightings:
    right = placed.drawn * placed.side
    by_rule = np.nan_to_num((0 * right, right, -right, placed.drawn)[traffic])
    sense = by_rule if traffic else compass_senses(labels, placed.heading)
    lane = np.nan_to_num(placed.offset) + _ROADS_APART * placed.road
    is_truck = vehicles.kind >= FIRST_TRUCK
    return Sightings(
        vehicles.xy, placed.heading, sense, lane, is_truck, vehicles.length_m, vehicles.parked
    )


def _number_tracks(following: np.ndarray, pairs: list[FramePair], used: np.ndarray) -> np.ndarray:
    first = np.arange(len(following))
    for pair in pairs:
        linked = pair.first[following[pair.first] >= 0]
        first[following[linked]] = first[linked]
    track = np.zeros(len(following), int)
    track[used] = np.unique(first[used], return_inverse=True)[1] + 1
    return track


def _travel(
    seen: Sightings, following: np.ndarray, track: np.ndarray, error_m: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Metres to the next sighting, the sense of travel, and who crosses the road."""
    one = np.flatnonzero(following >= 0)
    here, there = seen.heading[one], seen.heading[following[one]]
    there = there * np.copysign(1, dot(here, there))[:, None]
    heading, step = here + there, seen.xy[following[one]] - seen.xy[one]
    heading /= lengths(heading)[:, None]
    bend = np.arccos(np.clip(dot(here, there), -1, 1))
    along = dot(step, heading) / np.sinc(bend / (2 * np.pi))  # the arc of that chord
    net, sideways = (
        sum_by(track[one], each, track.max() + 1) for each in (along, rightward(step, heading))
    )
    # Marks on a standing vehicle jitter. Over a whole track that is told from creeping.
    moved = np.abs(net) > 3 * error_m
    crossing = np.abs(sideways) > np.maximum(np.abs(net), 5)
    sense = np.sign(net) * moved * ~crossing
    metres = np.full(len(track), np.nan)
    metres[one] = np.where(
        crossing[track[one]], lengths(step), along * (np.sign(net) * moved)[track[one]]
    )
    return metres, sense[track], crossing[track]


def _directions(placed: Placed, sense: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The analyst's own label for each way where there is one, and else a compass point."""
    directions = np.full(len(sense), "", object)
    compass = compass_senses(labels, placed.heading)
    for road, axis in enumerate(placed.axes):
        on = placed.road == road
        reach = placed.position[on].min(), placed.position[on].max()
        for way in (1, -1):
            going = on & (sense == way)
            own = Counter(labels[going & (labels != "") & (compass != -way)]).most_common(1)
            directions[going] = own[0][0] if own else axis.direction(way, *reach)
    return directions


def _warn(tracks: Tracks, pairs: list[FramePair], log: Log) -> None:
    table, track = tracks.vehicles.table, tracks.track
    metres, seconds = tracks.totals()
    first = np.isin(np.arange(len(track)), np.unique(track, return_index=True)[1])
    for rows, summary in (
        (
            tracks.standing,
            tr("These never move, and lower the mean speed. Mark them if parked, not queuing:"),
        ),
        (
            tracks.parked & (metres > np.maximum(5, seconds)),
            tr("These are marked as parked but move. They are left out of the mean speed:"),
        ),
        (tracks.crossing, tr("These cross the road, and are left out of its mean speed:")),
    ):
        table.warn(log, rows & first, None, summary)
    poor = [
        str(tracks.vehicles.photo[pair.first[0]])
        for pair in pairs
        if np.sum(tracks.certainty[pair.first] > 0.9) < min(len(pair.first), len(pair.second)) / 3
    ]
    summary = tr("Few vehicles of these photos were surely found in the next. Check their matches:")
    log.warn_about(summary, poor)


Options = SpeedOptions  # its name in release 0.2.0
Traffic = TrackedTraffic  # its name in release 0.2.0
