"""Roads as the detector takes them: straight segments with widths."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..counting.tables import WIDTH_RANGE_M
from ..language import tr
from ..roads.graph.globe import meters_per_degree
from ..roads.lines import Lines
from ..tables.numbers import read_column
from ..tables.table import Table

WIDTH_COLUMN = "width_m"


@dataclass
class RoadSegments:
    """In degrees of WGS 84. `width_m` is from kerb to kerb, and NaN where not known."""

    start: np.ndarray
    end: np.ndarray
    width_m: np.ndarray

    @classmethod
    def of(cls, lines: Lines, widths_m: np.ndarray) -> RoadSegments:
        return cls(lines.start, lines.end, widths_m[lines.line_of_part[lines.part]])

    def take(self, rows: np.ndarray) -> RoadSegments:
        return RoadSegments(self.start[rows], self.end[rows], self.width_m[rows])

    def near(self, outline: np.ndarray) -> np.ndarray:
        """The numbers of those whose carriageway may reach into an outline of degrees."""
        margin = WIDTH_RANGE_M[1] / 2 / meters_per_degree(np.nanmax(np.abs(outline[:, 1])))
        low, high = np.nanmin(outline, axis=0) - margin, np.nanmax(outline, axis=0) + margin
        meets = (np.maximum(self.start, self.end) >= low) & (
            np.minimum(self.start, self.end) <= high
        )
        return np.flatnonzero(meets.all(axis=1))


def read_widths(table: Table, name: str, otherwise_m: float) -> np.ndarray:
    """Each line's width in metres, and `otherwise_m`, which may be NaN, where it has none."""
    column = table.require(name) if name else WIDTH_COLUMN
    widths = read_column(table, column)
    widths[widths == 0] = np.nan
    low, high = WIDTH_RANGE_M
    advice = tr("A width must be between {low} and {high} meters, or empty.")
    table.refuse((widths < low) | (widths > high), column, advice.format(low=low, high=high))
    return np.where(np.isnan(widths), otherwise_m, widths)
