"""From UTC to the clock at the road."""

from __future__ import annotations

import re
from datetime import datetime, timedelta, timezone, tzinfo

import numpy as np

from ..errors import InputError
from ..language import tr
from .found import DAY_MINUTES


def to_local(
    day: np.ndarray, clock: np.ndarray, good: np.ndarray, zone: str
) -> tuple[np.ndarray, np.ndarray]:
    """Days since 1970 and minutes from midnight. `zone` is "America/Denver" or "UTC-7"."""
    rules, rows = _zone_named(zone), good & ~np.isnan(clock)
    time = day[rows] * DAY_MINUTES + clock[rows]
    hours, of_row = np.unique(time // 60, return_inverse=True)
    epoch = datetime(1970, 1, 1, tzinfo=timezone.utc)
    local = ((epoch + timedelta(hours=hour)).astimezone(rules) for hour in hours.tolist())
    shifts = np.array([(each.utcoffset() or timedelta()).total_seconds() / 60 for each in local])
    day, clock = day.copy(), clock.copy()
    day[rows], clock[rows] = np.divmod(time + shifts[of_row], DAY_MINUTES)
    return day, clock


def _zone_named(name: str) -> tzinfo:
    from zoneinfo import ZoneInfo

    if fixed := re.fullmatch(r"(?i)(?:utc|gmt)? ?(?:([+-])([01]?\d)(?::([0-5]\d))?)?", name):
        offset = timedelta(hours=int(fixed[2] or 0), minutes=int(fixed[3] or 0))
        return timezone(-offset if fixed[1] == "-" else offset)
    try:
        return ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        message = tr("The time zone “{name}” is not known. Write it like Europe/Oslo or UTC-5.")
        raise InputError(message.format(name=name)) from None
