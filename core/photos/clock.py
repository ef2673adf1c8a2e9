"""When a photo was taken, by the local clock at the road."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ..errors import InputError
from ..language import tr
from .tags import Tags

MOST_HOURS_FROM_SUN_TIME = 3
FIRST_DIGITAL_YEAR = 2002  # earlier dates are those of a clock that was never set
_OFFSET = re.compile(r"(?:utc|gmt)?\s?(?:([+-])(\d\d?)(?::?([0-5]\d))?)?|z")


@dataclass(frozen=True)
class PhotoTime:
    """`source` says where the time is from, or why there is none."""

    local: datetime | None
    source: str


def read_offset(text: str) -> timezone | None:
    """From "Z", "UTC", "+03:00" or "UTC-5"."""
    found = _OFFSET.fullmatch(text.strip().casefold().replace("−", "-"))
    if not found or not text.strip() or int(found[2] or 0) > 14:
        return None
    offset = timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
    return timezone(-offset if found[1] == "-" else offset)


def read_zone(name: str) -> tzinfo | None:
    """The road's time zone, by name or as an offset. None for no name."""
    if not name.strip():
        return None
    try:
        return read_offset(name) or ZoneInfo(name.strip())
    except (ZoneInfoNotFoundError, ValueError, OSError):
        message = tr(
            "The time zone “{name}” is not known. Write a name like America/Chicago, or the "
            "offset on the day of the photos, like UTC-5."
        )
        raise InputError(message.format(name=name[:60])) from None


def local_clock(moment: datetime, zone: tzinfo) -> datetime:
    return moment.astimezone(zone).replace(tzinfo=None)


def time_text(time: datetime | None) -> str | None:
    if time is None:
        return None
    return time.isoformat(" ", "milliseconds" if time.microsecond else "seconds")


def time_from_text(text: str | None) -> datetime | None:
    """The inverse of `time_text`. None for any other text, and for a time with a zone."""
    found = re.fullmatch(r"(\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d)?)(\.\d+)?", str(text).strip())
    try:
        return found and datetime.fromisoformat(found[1]) + timedelta(seconds=float(found[2] or 0))
    except ValueError:
        return None


def time_from_tags(tags: Tags, zone: tzinfo | None) -> PhotoTime:
    """A camera's clock is taken as local unless the tags show that it is not."""
    clock, offset = _camera_clock(tags)
    utc = _moment([*tags.numbers("GPSDateStamp"), *tags.numbers("GPSTimeStamp")])
    utc = utc or _moment(tags.numbers("UTCAtExposure"))
    if utc and clock:
        # A GPS fix can be some minutes old, and a camera's clock some minutes wrong.
        offset = timedelta(minutes=15 * round((clock - utc).total_seconds() / 900))
    if zone and (utc or (clock and offset is not None)):
        exact = clock - offset if clock and offset is not None else utc
        local = exact and local_clock(exact.replace(tzinfo=timezone.utc), zone)
        return PhotoTime(local, "EXIF, converted from UTC")
    if clock is None:
        return PhotoTime(None, _NEEDS_ZONE if utc else tr("The photo's EXIF tags hold no time."))
    place = tags.lon_lat()
    if offset is not None and not _could_be_local(offset, place):
        return PhotoTime(None, _NEEDS_ZONE)
    return PhotoTime(clock, "camera's clock, taken as local")


_NEEDS_ZONE = tr("The photo's time is in UTC or another zone's clock. Give the road's time zone.")


def _camera_clock(tags: Tags) -> tuple[datetime | None, timedelta | None]:
    """Its reading, and its offset from UTC if that is known."""
    kinds = ["Original"]
    # On a scan or an edited photo, the other two times are those of the scan or the edit.
    if tags.lon_lat():
        kinds += ["Digitized"] if tags.editor() else ["Digitized", ""]
    stated = read_offset(tags.text(*(f"OffsetTime{kind}" for kind in kinds)))
    if not stated and tags.text("Make").casefold().startswith("skydio"):
        stated = timezone.utc
    for kind in kinds:
        if clock := _moment(tags.numbers(f"DateTime{kind}")):
            if (fraction := tags.text(f"SubSecTime_{kind}", f"SubSecTime{kind}")).isdecimal():
                clock += timedelta(seconds=round(float(f"0.{fraction}"), 3))
            return clock, stated.utcoffset(None) if stated else None
    return None, None


def _could_be_local(offset: timedelta, place: tuple[float, float] | None) -> bool:
    """A clock on UTC is never taken as local: even in London it is not, in summer."""
    hours = offset.total_seconds() / 3600
    if hours == 0 or abs(hours) > 14:
        return False
    return place is None or abs((hours - place[0] / 15 + 12) % 24 - 12) <= MOST_HOURS_FROM_SUN_TIME


def _moment(parts: list[float]) -> datetime | None:
    try:
        year, month, day, hour, minute, second = (int(abs(part)) for part in parts[:6])
        found = datetime(year, month, day, hour, minute, second)
    except (ValueError, OverflowError):
        return None
    return found if FIRST_DIGITAL_YEAR <= year <= 2100 else None
