"""Numbers stored as numbers or as text, with either decimal mark and any thousands mark."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..language import tr
from .table import Table, is_blank

DAILY_CEILING = 600_000  # above the busiest road there is
_SPACING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_PATTERNS = {
    decimal: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\{thousands}\d{{3}})+)(?:\{decimal}\d*)?|\{decimal}\d+)"
        r"(?:[eE][+-]?\d{1,3})?"
    )
    for decimal, thousands in (".,", ",.")
}
_UNREADABLE = math.inf


def read_numbers(
    table: Table,
    names: Sequence[str],
    *,
    whole: bool = False,
    plausible: tuple[float, float] = (-math.inf, math.inf),
) -> np.ndarray:
    """Columns side by side, with NaN for NULL and for a column that is absent.

    "1,234" and "1.234" read two ways. Other values in the columns settle which; failing that,
    `whole` (these are counts) or the `plausible` range does; failing that, the user is asked.
    """
    present = [name for name in names if table.find(name)]
    texts = {
        value: _tidy(value)
        for name in present
        for value in table.column(name).values
        if isinstance(value, str) and not is_blank(value)
    }
    readings = {text: (_read(tidy, "."), _read(tidy, ",")) for text, tidy in texts.items()}
    side = _decimal_side(readings, whole, plausible)
    numbers = np.full((len(table), len(names)), np.nan)
    for name in present:
        column = table.column(name)
        both = _as_pairs(column.values, readings)
        table.refuse(
            np.isinf(both).all(axis=1)[column.codes],
            name,
            tr("These are not numbers. Correct them, or leave them empty."),
        )
        if side is None:
            table.refuse(
                (np.isfinite(both).all(axis=1) & (both[:, 0] != both[:, 1]))[column.codes],
                name,
                tr(
                    "The mark in these numbers could separate decimals or thousands. Save the "
                    "numbers without thousands marks."
                ),
            )
        chosen = both.min(axis=1) if side is None else both[:, side]
        numbers[:, names.index(name)] = chosen[column.codes]
    return numbers


def read_column(
    table: Table,
    name: str,
    *,
    whole: bool = False,
    plausible: tuple[float, float] = (-math.inf, math.inf),
) -> np.ndarray:
    return read_numbers(table, [name], whole=whole, plausible=plausible)[:, 0]


def read_counts_of_vehicles(table: Table, names: Sequence[str]) -> np.ndarray:
    counts = read_numbers(table, names, whole=True)
    for name, column in zip(names, counts.T):
        table.refuse(
            column < 0,
            name,
            tr("Traffic cannot be negative. Correct these values, or leave them empty if unknown."),
        )
        table.refuse(column > 1e7, name, tr("No road carries this much. Correct these values."))
    return counts


def read_values(
    values: Sequence[Any],
    *,
    whole: bool = False,
    plausible: tuple[float, float] = (-math.inf, math.inf),
) -> tuple[np.ndarray, np.ndarray]:
    """As `read_numbers`, but nothing is refused: NaN for NULL and infinity for what is no number;
    and which values could be read in two ways."""
    texts = {value for value in values if isinstance(value, str) and not is_blank(value)}
    readings = {text: _both_readings(text) for text in texts}
    side = _decimal_side(readings, whole, plausible)
    both = _as_pairs(values, readings)
    doubtful = np.isfinite(both).all(axis=1) & (both[:, 0] != both[:, 1]) & (side is None)
    return both.min(axis=1) if side is None else both[:, side], doubtful


def _as_pairs(values: Sequence[Any], readings: dict[str, tuple[float, float]]) -> np.ndarray:
    """Each value with a decimal point, and with a decimal comma."""
    if set(map(type, values)) <= {int, float, type(None)}:  # a layer's numbers, and much quicker
        return np.array(values, float).repeat(2).reshape(-1, 2)
    pairs = [readings.get(value) or (_typed(value),) * 2 for value in values]
    return np.array(pairs, float).reshape(-1, 2)


def _both_readings(text: str) -> tuple[float, float]:
    if text.isdecimal():  # most cells, and much quicker
        return float(text), float(text)
    return _read(_tidy(text), "."), _read(_tidy(text), ",")


def is_number(value: Any) -> bool:
    if not isinstance(value, str):
        return math.isfinite(_typed(value))
    return value.isdecimal() or any(
        pattern.fullmatch(_tidy(value)) for pattern in _PATTERNS.values()
    )


def _tidy(text: str) -> str:
    # A leading apostrophe is how a spreadsheet keeps a number as text.
    return _SPACING.sub("", text.strip().lstrip("'")).replace("−", "-")


def _read(text: str, decimal: str) -> float:
    if not _PATTERNS[decimal].fullmatch(text):
        return _UNREADABLE
    thousands = "," if decimal == "." else "."
    return float(text.replace(thousands, "").replace(decimal, "."))


def _typed(value: Any) -> float:
    if is_blank(value):
        return math.nan
    return float(value) if type(value) in (int, float) else _UNREADABLE


def _decimal_side(
    readings: dict[str, tuple[float, float]], whole: bool, plausible: tuple[float, float]
) -> int | None:
    """0 if the decimal mark is a point, 1 if it is a comma, None if nothing tells."""
    pairs = [pair for pair in readings.values() if not all(map(math.isinf, pair))]
    sides = [side for side in (0, 1) if not any(math.isinf(pair[side]) for pair in pairs)]
    if len(sides) < 2:
        return sides[0] if sides else None
    doubtful = [pair for pair in pairs if pair[0] != pair[1]]
    low, high = plausible
    fitting = [side for side in sides if all(low <= pair[side] <= high for pair in doubtful)]
    if len(fitting) == 1:
        return fitting[0]
    only_commas = all(point > comma for point, comma in doubtful)
    only_points = all(point < comma for point, comma in doubtful)
    if not whole:
        return 0 if only_points else None
    if only_commas:
        return 0
    # Counts with thousands marks leave those under 1,000 bare; three decimals leave none bare.
    bare = [point for point, comma in pairs if point == comma]
    return 1 if only_points and bare and max(bare) < 1000 else None
