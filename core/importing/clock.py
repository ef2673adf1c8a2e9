"""Times of day as cells and column headings spell them, in minutes from midnight."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..ids import as_text

_TIME = r"(\d\d?)(?:[:.h_]?(\d\d))?(?::(\d\d)(?:[.,]\d+)?)?[\s_]*(?:([ap])\.?m?\.?|h|uhr)?"
_SPAN = re.compile(rf"_?{_TIME}(?:[\s_]*(?:-|–|—|to|bis|_)[\s_]*{_TIME})?")
_PREFIX = re.compile(r"(?:h|hr|hour|he|std|stunde)[\s_.-]*(?:ending|beginning)?[\s_]*(?=\d)")
_WORDS = {"midnight": "12 am", "noon": "12 pm"}


class TimeOfDay(NamedTuple):
    """`minutes` is 0 unless a span was written. `bare` tells that it was just a number."""

    start: float
    minutes: int = 0
    bare: bool = False


def read_clock(value: Any) -> TimeOfDay | None:
    if isinstance(value, float) and 0 < value < 1:  # a spreadsheet's time, without its format
        return TimeOfDay(round(value * 86_400) / 60, bare=True)
    text = as_text(value).casefold().lstrip("'")
    if len(text) > 30:
        return None
    for word, time in _WORDS.items():
        text = text.replace(word, time)
    text = re.sub(r"^([ap]m)[\s_]?(\d\d?)$", r"\2\1", text)  # AM12, AM1
    text = re.sub(r"^(\d\d?)[.,]0$", r"\1", text)
    found = _SPAN.fullmatch(_PREFIX.sub("", text, count=1))
    if found is None:
        return None
    first, last = found.groups()[:4], found.groups()[4:]
    start = _minutes(*first)
    if last[0] is None:
        return None if start is None else TimeOfDay(start, bare=bool(re.fullmatch(r"[\d.]+", text)))
    end = _minutes(*last)
    if start is None or end is None:
        return None
    # In "11:00-12:00 PM" only the end says which half of the day it is.
    length = (end - start) % (720 if last[3] or first[3] else 1440)
    if last[3] and not first[3]:
        start = (end - length) % 1440
    minutes = int(length) + (int(length) % 5 == 4)  # "0:00-0:59" is an hour
    return TimeOfDay(start % 1440, minutes) if minutes and 60 % minutes == 0 else None


def is_clock(value: object) -> bool:
    """A time written out, not a number that might stand for one."""
    if not isinstance(value, str) or value.isdecimal():
        return False
    clock = read_clock(value)
    return clock is not None and not clock.bare


def units_a_day(numbers: Sequence[float]) -> int:
    """1440 or 86,400 if these sorted numbers run through a day in minutes or seconds, or else 0."""
    steps = {later - earlier for earlier, later in zip(numbers, numbers[1:])}
    if len(steps) != 1 or len(numbers) < 24 or numbers[0] not in (0, *steps):
        return 0
    day = int(steps.pop() * len(numbers))
    return day if day in (1440, 86_400) else 0


def _minutes(hour: str, minute: str | None, second: str | None, half: str | None) -> float | None:
    hours, minutes, seconds = int(hour), int(minute or 0), int(second or 0)
    if half:
        if hours > 12:
            return None
        hours = hours % 12 + (12 if half == "p" else 0)
    since_midnight = 60 * hours + minutes + seconds / 60
    return since_midnight if max(minutes, seconds) < 60 and since_midnight <= 1440 else None


Clock = TimeOfDay  # its name in release 0.2.0
