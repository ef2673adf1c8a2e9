"""Points that come in (homes, entrances, counts) and go out (problems)."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..log import Log
from ..tables.table import Table

NO_WAY_OUT = "no way out"
NO_WAY_IN = "no way in"
NEAR_MISS = "near miss"
HOME_TOO_FAR = "home too far"
ENTRANCE_TOO_FAR = "entrance too far"
HOME_ON_MAIN_ROAD = "home on main road"
PROBLEM_FIELDS: dict[str, type] = {
    "problem": str,
    "households": float,
    "distance_m": float,
    "length_m": float,
}


@dataclass
class Points:
    """Each point's `row` of the table, its place as by `on_globe`, and its value or NaN."""

    table: Table
    row: np.ndarray
    space: np.ndarray
    values: np.ndarray

    def warn(self, log: Log, points: np.ndarray, summary: str) -> None:
        self.table.warn(log, self._rows(points), None, summary)

    def refuse(self, points: np.ndarray, advice: str) -> None:
        self.table.refuse(self._rows(points), None, advice)

    def _rows(self, points: np.ndarray) -> np.ndarray:
        return np.bincount(self.row[points], minlength=len(self.table)) > 0


@dataclass
class Problems:
    """Rows of PROBLEM_FIELDS, and where each is."""

    rows: list[tuple[Any, ...]] = field(default_factory=list)
    space: np.ndarray = field(default_factory=lambda: np.empty((0, 3)))

    def add(self, problem: str, space: np.ndarray, **figures: np.ndarray) -> None:
        unknown = np.full(len(space), np.nan)
        columns = [figures.get(name, unknown).tolist() for name in list(PROBLEM_FIELDS)[1:]]
        self.rows += [(problem, *row) for row in zip(*columns)]
        self.space = np.vstack([self.space, space])
