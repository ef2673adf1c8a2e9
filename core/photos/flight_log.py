"""A table of when each photo or mosaic frame was taken."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone, tzinfo
from pathlib import PureWindowsPath

import numpy as np

from ..errors import InputError
from ..ids import as_text, match_ids
from ..language import tr
from ..log import Log
from ..tables.dates import DateOrder, read_times
from ..tables.table import Column, Layout, Table, column_key, is_blank, read_body
from .clock import local_clock, read_offset, read_zone

PHOTO_COLUMNS = (
    *("photo", "file", "filename", "file_name", "image", "image_name", "photo_name", "photo_id"),
    *("frame", "frame_id", "exposure", "name"),
)
_LOCAL = ("time_local", "local_time", "time (local)")
_UTC = ("time_utc", "utc_time", "time (utc)", "utc", "datetime_utc", "time_gmt", "gmt", "gps_time")
TIME_COLUMNS = (*_LOCAL, *_UTC, "time", "datetime", "date_time", "timestamp")
_DATE_COLUMNS = ("date", "date_utc", "utc_date", "date (utc)")
_HALF_COLUMNS = ("am/pm", "ampm", "am_pm")
_ZONE_COLUMNS = ("zone", "time_zone", "timezone", "tz", "utc_offset")
FLIGHT_LOG_LAYOUT = Layout(
    (*PHOTO_COLUMNS, *TIME_COLUMNS, *_DATE_COLUMNS, *_HALF_COLUMNS, *_ZONE_COLUMNS),
    marks=TIME_COLUMNS,
)
_IMAGE_SUFFIX = re.compile(r"\.(jpe?g|tiff?|png|jp2|sid|ecw|img|dng|bmp|vrt|webp)$", re.I)
_CLOCK_END = re.compile(
    r"\d:\d\d(?::\d\d(?P<fraction>[.,]\d+)?)?\s?(?:[ap]\.?m\.?)?"
    r"\s?(?P<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$|\d{6}(?P<compact>z)$"
)
_CLOCK_ALONE = re.compile(r"\d\d?:\d\d.{0,20}")


@dataclass(frozen=True)
class PhotoClock:
    """How to read times: the road's `zone`, and whether those that name no zone are in UTC."""

    zone: tzinfo | None = None
    is_utc: bool = False
    order: DateOrder = DateOrder.DETECT


def photo_key(name: str) -> str:
    """A photo's name without its folder or its kind of file."""
    return _IMAGE_SUFFIX.sub("", PureWindowsPath(name).name if _IMAGE_SUFFIX.search(name) else name)


def read_local_times(
    table: Table, clock: PhotoClock, log: Log, name: str = ""
) -> list[datetime | None]:
    """Each row's time by the road's clock. A date in a column of its own is joined to it."""
    name = table.require(name) if name else table.require(*TIME_COLUMNS)
    table = _with_dates(table, name)
    written = read_times(table, name, clock.order, Log())
    names = f"{column_key(name)} {table.find(*_DATE_COLUMNS)}"
    is_utc = name not in _LOCAL and (
        clock.is_utc or bool(re.search(r"utc|gmt|zulu|^gps_time", names))
    )
    zones = _zones(table) if name not in _LOCAL else [None] * len(table)
    moments: list[datetime | None] = []
    for time, text, stated in zip(written, table.texts(name, str.casefold), zones):
        end = _CLOCK_END.search(text)
        if time and end and end["fraction"] and not time.microsecond:
            time += timedelta(seconds=round(float(end["fraction"].replace(",", ".")), 3))
        zone = read_offset(end["zone"] or end["compact"] or "") if end else None
        moments.append(time and time.replace(tzinfo=zone or (timezone.utc if is_utc else stated)))
    if clock.zone:
        return [local_clock(at, clock.zone) if at and at.tzinfo else at for at in moments]
    table.refuse(
        np.array([at is not None and at.utcoffset() == timedelta(0) for at in moments], bool),
        name,
        tr("These times are in UTC. Give the road's time zone, so that they can be converted."),
    )
    table.warn(
        log,
        np.array([bool(at and at.tzinfo) for at in moments], bool),
        name,
        tr("No time zone was given for the road, so these times' own offset is taken as its:"),
    )
    return [at and at.replace(tzinfo=None) for at in moments]


def times_of_photos(
    table: Table, photos: Sequence[str], clock: PhotoClock, log: Log
) -> dict[str, datetime]:
    """The local time of each of these photos that the log lists.

    Folders, file endings, letter case and leading zeros are ignored. A log of bare frame numbers
    matches the number that ends a photo's name.
    """
    table.id_column = table.require(*PHOTO_COLUMNS)
    logged, times = table.texts(table.id_column, photo_key), read_local_times(table, clock, log)
    known = {name: at for name, at in zip(logged[::-1], times[::-1]) if name and at}
    clashes = [at is not None and known.get(name, at) != at for name, at in zip(logged, times)]
    table.refuse(np.array(clashes, bool), None, tr("These photos are listed with two times."))
    keys = {photo: photo_key(photo) for photo in photos}
    if all(name.isdecimal() for name in known):
        numbers = {photo: re.sub(r".*\D", "", key) for photo, key in keys.items()}
        if len(set(numbers.values())) == len(set(keys.values())):
            keys = numbers
    matches = match_ids(keys.values(), known)
    return {photo: known[matches[key]] for photo, key in keys.items() if key in matches}


def _zones(table: Table) -> list[tzinfo | None]:
    """From a column that names each row's clock. None for the road's own."""
    name = table.find(*_ZONE_COLUMNS)
    texts = table.texts(
        name, lambda text: "" if is_blank(text) or text.casefold() == "local" else text
    )
    zones, unknown = {}, set()
    for text in set(texts):
        try:
            zones[text] = read_zone(text)
        except InputError:
            unknown.add(text)
    advice = tr(
        "These zones are not known. Write local, UTC, an offset like UTC-5, or a name like "
        "America/Chicago."
    )
    table.refuse(np.array([text in unknown for text in texts], bool), name, advice)
    return [zones[text] for text in texts]


def _with_dates(table: Table, name: str) -> Table:
    """The times, each with the date and the AM or PM that other columns hold for it."""
    days = table.texts(table.find(*_DATE_COLUMNS), lambda day: re.sub("[ T]00:00(:00)?$", "", day))
    joined = [
        f"{day if _CLOCK_ALONE.fullmatch(clock) else ''} {clock} {half}".strip() if clock else ""
        for day, clock, half in zip(
            days, table.texts(name), table.texts(table.find(*_HALF_COLUMNS))
        )
    ]
    values = [None if is_blank(text) else as_text(text) for text in joined]
    column = Column(table.column(name).name, values, np.arange(len(values)))
    return replace(table, columns={**table.columns, column_key(name): column})


def read_typed_time(text: str, clock: PhotoClock, log: Log) -> datetime | None:
    """One time that the user typed. None for no text."""
    table = read_body(tr("The photo's time"), ["time"], iter([(1, [text])]), ["time"], "row")
    return read_local_times(table, clock, log)[0]


Clock = PhotoClock  # its name in release 0.2.0
