"""The volumes that would pass a point, beside a recorder's (McCord, Merry and Goel, section 2)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import run_starts
from ...errors import InputError
from ...language import tr
from ...log import Log
from ...units import units
from ..shapes import Rows
from ..vehicles import FIRST_TRUCK
from .recorder import Passings, recorder_ahead_of_video
from .tracks import Tracks

VOLUME_FIELDS = {
    **dict.fromkeys(("site", "direction", "veh_class", "start"), str),
    "duration_s": float,
    **dict.fromkeys(("photos", "video", "recorder"), int),
    **dict.fromkeys(("flow_vph", "offset_s"), float),
}
_FURTHEST_M = 100
_FEW_VEHICLES = 20  # counting both the first and the last then adds over 5%


@dataclass
class _Stream:
    """When each vehicle of one direction passes, and the time for which all of them were seen."""

    direction: str
    track: np.ndarray
    is_truck: np.ndarray
    seconds: np.ndarray
    start: float
    end: float


def volumes(
    tracks: Tracks,
    lon_lat: np.ndarray,
    recorder: Passings | None,
    video: Passings | None,
    offset: float | None,
    log: Log,
) -> Rows:
    """`offset` is how far the recorder's clock is ahead of the photos'. A video overrules it."""
    placed, xy = tracks.placed, tracks.vehicles.plane.to_metres(lon_lat[None])
    distances = [axis.distance(xy)[0] for axis in placed.axes]
    road = int(np.argmin(distances))
    if not distances[road] <= _FURTHEST_M:
        message = tr("The counting point is {n} from the nearest road that has vehicles.")
        raise InputError(message.format(n=units().short.text(distances[road])))
    at = float(placed.axes[road].locate(xy)[0][0])
    streams = [each for sense in (1, -1) if (each := _stream(tracks, road, sense, at))]
    _check_directions(recorder, streams)
    _check_directions(video, streams)
    offset_s = offset or 0.0
    video_s = _video_ahead_of_photos(video, streams) if video else 0.0
    if recorder and video:
        offset_s = video_s + recorder_ahead_of_video(recorder, video, log)
    elif recorder and offset is None:
        log.warn(tr("With no video or offset, the counter's clock is taken to be the photos'."))
    rows = Rows(VOLUME_FIELDS)
    for stream in streams:
        start, end = _window(stream, recorder, offset_s)
        if end <= start:
            message = tr(
                "Direction {way} gets no volume: the photos cover no whole interval at the point "
                "(they cover {n:.0f} s). Check the clocks, or use photos of more road."
            )
            log.warn(message.format(way=stream.direction, n=max(stream.end - stream.start, 0)))
            continue
        passing = (stream.seconds >= start) & (stream.seconds <= end)
        if passing.sum() < _FEW_VEHICLES and (start, end) == (stream.start, stream.end):
            message = tr(
                "Direction {way} has only {n} vehicles, timed from the first to the last, so "
                "flow_vph is too high. Edie's measures on the tracks allow for the empty road."
            )
            log.warn(message.format(way=stream.direction, n=passing.sum()))
        counts = {"photos": np.bincount(stream.is_truck[passing], minlength=2)}
        for name, other, ahead in (("video", video, video_s), ("recorder", recorder, offset_s)):
            if other:
                counts[name] = other.between(start + ahead, end + ahead, stream.direction)
        for kind, name in enumerate(("car", "truck")):
            rows.add(
                site=placed.sites[road] or None,
                direction=stream.direction,
                veh_class=name,
                start=tracks.photos.clock.label(start + offset_s),
                duration_s=end - start,
                flow_vph=3600 * counts["photos"][kind] / (end - start),
                offset_s=offset_s if recorder else None,
                **{name: each[kind] for name, each in counts.items()},
            )
    return rows


def _stream(tracks: Tracks, road: int, sense: int, at: float) -> _Stream | None:
    rows = np.flatnonzero(
        tracks.in_traffic & (tracks.placed.road == road) & (tracks.sense == sense)
    )
    is_truck = (tracks.vehicles.kind[rows] >= FIRST_TRUCK).astype(int)
    metres, gaps = (
        np.bincount(is_truck, np.nan_to_num(each[rows]), 2)
        for each in (tracks.metres, tracks.gap_s)
    )
    if metres.sum() <= 0:
        return None
    speed = np.where(metres > 0, metres / np.maximum(gaps, 1e-9), metres.sum() / gaps.sum())
    ahead = sense * (at - tracks.placed.position[rows])
    by_class = tracks.seconds[rows, None] + ahead[:, None] / speed
    # From the sighting nearest the point, so that the class's speed is assumed for the least time.
    order = np.lexsort((np.abs(ahead), tracks.track[rows]))
    nearest = order[run_starts(tracks.track[rows[order]])]
    return _Stream(
        tracks.direction[rows[0]],
        tracks.track[rows[nearest]],
        is_truck[nearest],
        by_class[nearest, is_truck[nearest]],
        by_class.min(axis=0).max(),
        by_class.max(axis=0).min(),
    )


def _check_directions(passings: Passings | None, streams: list[_Stream]) -> None:
    ways = {each.direction for each in streams}
    if passings is None or (len(ways) < 2 and not any(passings.direction)):
        return
    if not ways <= set(passings.direction):
        message = tr(
            "The photos show traffic going {ways}. {layer} needs a direction column with the "
            "same labels, or else select the vehicles of its direction."
        )
        raise InputError(message.format(ways=", ".join(sorted(ways)), layer=passings.table.name))


def _video_ahead_of_photos(video: Passings, streams: list[_Stream]) -> float:
    passes = {track: time for each in streams for track, time in zip(each.track, each.seconds)}
    named = ~np.isnan(video.track)
    if not named.any():
        message = tr(
            "{layer} needs a column “track” with the track number of a few vehicles that the "
            "photos show too. Run once without the video to get the numbers."
        )
        raise InputError(message.format(layer=video.table.name))
    unknown = named & ~np.isin(video.track, list(passes))
    video.table.refuse(unknown, "track", tr("No vehicle in traffic on this road has that track."))
    return float(np.mean(video.seconds[named] - [passes[each] for each in video.track[named]]))


def _window(stream: _Stream, recorder: Passings | None, offset_s: float) -> tuple[float, float]:
    """By the photos' clock, shortened to whole intervals of the recorder."""
    if recorder is None:
        return stream.start, stream.end
    times = recorder.seconds - offset_s
    if not recorder.step_s:
        return max(stream.start, times.min()), min(stream.end, times.max())
    whole = times[(times >= stream.start) & (times + recorder.step_s <= stream.end)]
    return (whole.min(), whole.max() + recorder.step_s) if len(whole) else (0, 0)
