"""The months, weekdays, hours and years that headings and cells name."""

from __future__ import annotations

import re
from typing import NamedTuple

from ...tables.dates import FIRST_YEAR, LAST_YEAR, month_named
from ..clock import is_clock, read_clock

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_KINDS_OF_DAY = {"weekday": (0, 1, 2, 3, 4), "workday": (0, 1, 2, 3, 4), "weekend": (5, 6)}
_NOT_FACTORS = {"max", "min", "peak", "sigma", "cv", "sd", "std", "aadt", "awdt", "madt", "volume"}


class Period(NamedTuple):
    """0, an empty tuple and None each mean any. Monday is weekday 0; `hour` may run to 24."""

    year: int = 0
    month: int = 0
    weekdays: tuple[int, ...] = ()
    hour: int | None = None

    def within(self, other: Period) -> Period:
        hour = other.hour if self.hour is None else self.hour
        weekdays = self.weekdays or other.weekdays
        return Period(self.year or other.year, self.month or other.month, weekdays, hour)


def period_named(text: str) -> Period | None:
    """From names such as "FAC_JAN", "Mon-Thu", "Jan weekday", "7-8 AM" or "2019"."""
    text = text.casefold()
    years = [int(each) for each in re.findall(r"(?<![\d.,])\d{4}(?![\d:]|[.,]\d*[1-9])", text)]
    words = re.findall(r"[^\W\d_]+", text)
    if _NOT_FACTORS.intersection(words) or len(words) > 4:
        return None
    if years and FIRST_YEAR <= min(years) <= max(years) <= LAST_YEAR:
        if max(years) - min(years) > 1:
            return None
        year = max(years)  # "2018-2019" is the growth into 2019
        short = re.fullmatch(r"\d{4}\s*[-/–]\s*(\d\d)", text)
        year += bool(short and int(short[1]) == (year + 1) % 100)
    elif is_clock(text) and (clock := read_clock(text)):
        is_hour = clock.start % 60 == 0 and clock.minutes in (0, 60)
        return Period(hour=int(clock.start // 60)) if is_hour else None
    else:
        year = 0
    months = list(filter(None, map(month_named, words)))
    period = Period(year, months[0] if len(months) == 1 else 0, _weekdays(words))
    return None if period == Period() or len(months) > 1 else period


def _weekdays(words: list[str]) -> tuple[int, ...]:
    days = [
        at
        for word in words
        for at, name in enumerate(_WEEKDAYS)
        if word[2:] and name.startswith(word.removesuffix("s"))
    ]
    if len(days) == 2:  # "Mon-Thu"
        return tuple((days[0] + step) % 7 for step in range((days[1] - days[0]) % 7 + 1))
    kinds = (_KINDS_OF_DAY.get(word.removesuffix("s"), ()) for word in words)
    return tuple(days) or next(filter(None, kinds), ())
