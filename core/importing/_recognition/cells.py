"""What single cells and whole columns of a grid hold."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from ...ids import as_text
from ...tables.dates import read_moment
from ...tables.grid import Grid
from ...tables.numbers import read_values

SAMPLE_ROWS = 6_000
_UNIX = re.compile(r"(1[0-8]\d{8})(?:\d{3}|[.,]\d+)?")  # 2001 to 2030
_YEAR_TO_HOUR = re.compile(r"(?:19|20)\d{8}")


def is_unix_time(value: object) -> bool:
    """Seconds or milliseconds since 1970."""
    return bool(_UNIX.fullmatch(as_text(value)))


def spelled_out(text: str) -> str:
    """A Unix time or 2016051713 as a date and time. Other text comes back as it is."""
    if not text[:10].isdecimal():
        return text
    if unix := _UNIX.fullmatch(text):
        return str(datetime(1970, 1, 1) + timedelta(seconds=int(unix[1])))
    return f"{text}00" if _YEAR_TO_HOUR.fullmatch(text) else text


def is_packed_date(value: object) -> bool:
    """A date or time in one number, such as 20160517."""
    text = as_text(value)
    is_long = bool(re.fullmatch(r"(199|20[0-4])\d{5}(\d\d){0,3}", text)) or is_unix_time(text)
    return is_long and bool(read_moment(spelled_out(text)).days)


def spread(rows: np.ndarray, most: int = SAMPLE_ROWS) -> np.ndarray:
    """No more than `most` of these rows, from all over the table but in step with no cycle."""
    if len(rows) <= most:
        return rows
    return rows[np.unique((np.arange(most) * 0.6180339887 % 1 * len(rows)).astype(int))]


def numbers_in(grid: Grid, rows: np.ndarray, column: int) -> np.ndarray:
    """NaN for anything but a number."""
    cells = grid.cells(rows, column)
    numbers = read_values(cells.values, whole=True)[0]
    return np.where(np.isfinite(numbers), numbers, np.nan)[cells.codes]


def share_of(grid: Grid, rows: np.ndarray, column: int, test: Callable[[Any], object]) -> float:
    """The share of the filled cells that pass a test."""
    codes, times = np.unique(grid.codes[rows, column], return_counts=True)
    passed = sum(n for code, n in zip(codes.tolist(), times) if code and test(grid.values[code]))
    return float(passed / max(times[codes > 0].sum(), 1))
