"""Carriageway widths from a field of the roads."""

from __future__ import annotations

import numpy as np

from ..counting.tables import WIDTH_RANGE_M
from ..language import tr
from ..tables.numbers import read_column
from ..tables.table import Table

WIDTH_COLUMN = "width_m"


def read_widths(table: Table, name: str, otherwise_m: float) -> np.ndarray:
    """Each line's width in metres, and `otherwise_m`, which may be NaN, where it has none."""
    column = table.require(name) if name else WIDTH_COLUMN
    widths = read_column(table, column)
    widths[widths == 0] = np.nan
    low, high = WIDTH_RANGE_M
    advice = tr("A width must be between {low} and {high} metres, or empty.")
    table.refuse((widths < low) | (widths > high), column, advice.format(low=low, high=high))
    return np.where(np.isnan(widths), otherwise_m, widths)
