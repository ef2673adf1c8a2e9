"""When each part of the imagery was taken."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timezone
from pathlib import Path, PurePath

import numpy as np
from shapely.geometry import MultiPoint
from shapely.ops import unary_union

from .._gdal import gdal
from ..counting._photo_dates import day_of, read_typed_taken, taken_of_photos, taken_text
from ..counting.seams import MosaicFrame
from ..detection.photo import Photo
from ..errors import InputError
from ..imagery.gdal_calls import attempt
from ..language import tr
from ..log import Log
from ..photos.clock import time_from_tags
from ..photos.flight_log import PhotoClock
from ..photos.tags import Tags
from ..tables.dates import read_moment
from ..tables.table import Table
from ._task import Imagery

LONGEST_RANGE_DAYS = 366
_RANGE = re.compile(r"\s+(?:to|-|–)\s+|\.\.|–|(?<=-\d\d)/(?=\d{4}-)", re.I)
_IN_A_NAME = re.compile(
    r"(?<!\d)((?:19[5-9]|20\d)\d)([-_]?)(0[1-9]|1[0-2])\2([0-2]\d|3[01])"
    r"(?:[T_ -]?(0[7-9]|1[0-8])([0-5]\d)([0-5]\d))?(?!\d)"
)
_NAIP_NAME = re.compile(r"[a-z]_\d{7}_[ns][ew]_\d\d_\w{1,3}_\d{8}", re.I)
_ACQUIRED = re.compile(r"(acquisition|acq|flight|image|capture)_?date(_?time)?", re.I)


@dataclass
class FlightTimes:
    """Road under one of `frames` has its time. Other road has `time`, or a range up to `end`."""

    frames: Sequence[MosaicFrame] = field(default_factory=list)
    time: date | None = None
    end: date | None = None


def read_range(
    text: str, end_text: str, clock: PhotoClock, log: Log
) -> tuple[date | None, date | None]:
    """What the user typed: a time, a day, or two of either with “to” between them."""
    first, *rest = _RANGE.split(text.strip(), maxsplit=1)
    start, end = (read_typed_taken(each, clock, log) for each in (first, end_text or "".join(rest)))
    if end and not start:
        raise InputError(tr("The flight has a last date but no first. Give both."))
    if start and day_of(end or start) > date.today():
        raise InputError(tr("{time} is in the future. Check the year.").format(time=end or start))
    if start and end and not 0 <= (day_of(end) - day_of(start)).days <= LONGEST_RANGE_DAYS:
        message = tr("The flight's last date, {end}, must be within a year after {start}.")
        raise InputError(message.format(start=start, end=end))
    if isinstance(start, datetime) and isinstance(end, datetime) and end < start:
        raise InputError(tr("The flight ends at {end}, before it begins.").format(end=end))
    return start, None if end == start else end


def find_times(
    imagery: Imagery, given: FlightTimes, flight_log: Table | None, clock: PhotoClock, log: Log
) -> FlightTimes:
    """From footprints, the flight log, what the user typed, or the files: in that order.

    Each file of a virtual mosaic is a frame of its own.
    """
    members = [] if given.frames else _members(imagery.source)
    files = [imagery.source, *members]
    logged = taken_of_photos(flight_log, files, clock, log) if flight_log else {}
    if flight_log and not logged:
        log.warn(tr("The flight log lists no file of {name}.").format(name=imagery.name))
    if imagery.source in logged:
        given = replace(given, time=logged[imagery.source], end=None)
    own = {} if given.time else _own_times([n for n in files if n not in logged], clock, log)
    times = [logged.get(name) or own.get(name) for name in members]
    if given.frames or not any(times):
        return given if given.time else replace(given, time=own.get(imagery.source))
    if len(set(times)) == 1:
        return FlightTimes(time=times[0])
    return replace(given, frames=_frames(imagery, members, times, log))


def _members(source: str) -> list[str]:
    """The files of a virtual mosaic, of which the later are drawn over the earlier."""
    image = attempt(gdal.Open, source)
    if image is None or image.GetDriver().ShortName != "VRT":
        return []
    return [name for name in image.GetFileList() or [] if Path(name) != Path(source)]


def _frames(
    imagery: Imagery, names: list[str], times: list[date | None], log: Log
) -> list[MosaicFrame]:
    outlines = []
    for name in names:
        log.progress(0)
        outlines.append(MultiPoint(Photo(name, crs=imagery.crs).outline()).convex_hull)
    bounds, frames = np.array([each.bounds for each in outlines]), []
    for at, (name, time, outline) in enumerate(zip(names, times, outlines)):
        meets = ((bounds[:, :2] < bounds[at, 2:]) & (bounds[:, 2:] > bounds[at, :2])).all(axis=1)
        above = [outlines[other] for other in np.flatnonzero(meets) if other > at]
        shown = outline.difference(unary_union(above)) if above else outline
        if not shown.is_empty:
            frames.append(MosaicFrame(PurePath(name).name, time, shown))
    return frames


def _own_times(files: list[str], clock: PhotoClock, log: Log) -> dict[str, date]:
    """A file's tags or name may tell when it was processed, so only sure sources pass unwarned."""
    found: dict[str, date] = {}
    sure: list[str] = []
    unsure: list[str] = []
    for name in files:
        log.progress(0)
        image, stem = attempt(gdal.Open, name), PurePath(name).stem
        tagged, named = image and _acquired(image, clock), _in_name(stem, clock)
        if time := tagged or named or (image and _written(image)):
            found[name] = time
            is_sure = tagged or (named and _NAIP_NAME.match(stem))
            (sure if is_sure else unsure).append(f"{PurePath(name).name}: {taken_text(time)}")
    if sure:
        message = tr("Files dated by their own tags or NAIP name: {count:,}, such as {first}.")
        log.info(message.format(count=len(sure), first=sure[0]))
    summary = tr(
        "These files are dated by their name, or by when they were written. If that is not the "
        "day of the flight, give the date:"
    )
    log.warn_about(summary, unsure)
    return found


def _acquired(image: gdal.Dataset, clock: PhotoClock) -> date | None:
    """GDAL gives satellites' times in UTC. Without the road's zone, only their day is used."""
    if exif := time_from_tags(Tags.of(image), clock.zone).local:
        return exif
    for domain in ("IMAGERY", ""):
        for key, text in (image.GetMetadata(domain) or {}).items():
            reading = read_moment(text) if _ACQUIRED.fullmatch(str(key)) else None
            if reading and len(days := set(reading.days.values())) == 1:
                is_utc = domain == "IMAGERY" or reading.zoned
                if is_utc and not clock.zone:
                    return days.pop()
                return read_typed_taken(text, replace(clock, is_utc=is_utc or clock.is_utc), Log())
    return None


def _in_name(stem: str, clock: PhotoClock) -> date | None:
    """The first date: in NAIP's names, a second one is that of the processing."""
    for found in _IN_A_NAME.finditer(stem):
        year, _, month, day, *clock_parts = found.groups()
        hour, minute, second = (int(each or 0) for each in clock_parts)
        try:
            moment = datetime(int(year), int(month), int(day), hour, minute, second)
        except ValueError:
            continue
        if moment.date() <= date.today():
            if not hour or (clock.is_utc and not clock.zone):
                return moment.date()
            if clock.is_utc:
                moment = moment.replace(tzinfo=timezone.utc).astimezone(clock.zone)
            return moment.replace(tzinfo=None)
    return None


def _written(image: gdal.Dataset) -> date | None:
    text = (image.GetMetadataItem("TIFFTAG_DATETIME") or "")[:10].replace(":", "-")
    return next(iter(read_moment(text).days.values()), None)
