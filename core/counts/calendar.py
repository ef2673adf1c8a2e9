"""Days are whole numbers counted from 1970-01-01. These take one day or an array of them."""

from __future__ import annotations

from typing import Any

import numpy as np

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def year_of(day: Any) -> Any:
    return np.asarray(day, "datetime64[D]").astype("datetime64[Y]").astype(np.int64) + 1970


def month_of(day: Any) -> Any:
    """0 is January."""
    return np.asarray(day, "datetime64[D]").astype("datetime64[M]").astype(np.int64) % 12


def weekday_of(day: Any) -> Any:
    """0 is Monday."""
    return (day + 3) % 7


def cell_of(day: Any) -> Any:
    """Which of the 84 month × weekday cells a day falls in."""
    return month_of(day) * 7 + weekday_of(day)


def day_number(day: object) -> int:
    """From a date or its ISO text."""
    return int(np.datetime64(str(day), "D").astype(np.int64))


def day_text(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


def days_of_year(year: int) -> np.ndarray:
    return np.arange(day_number(f"{year}-01-01"), day_number(f"{year + 1}-01-01"))
