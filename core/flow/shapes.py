"""What the studies take and give: tables whose rows have shapes, in degrees of WGS 84."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from shapely.geometry import Polygon
from shapely.ops import transform, unary_union

from ..imagery.crs import Plane
from ..tables.table import Table


@dataclass
class Shapes:
    """For each row of the table, its parts: lines, or polygons as lists of rings."""

    table: Table
    parts: list[list[Any]]

    def lines(self, row: int, plane: Plane) -> list[np.ndarray]:
        lines = [plane.to_metres(part) for part in self.parts[row] if len(part) > 1]
        return [line for line in lines if np.ptp(line, axis=0).max() > 0.01]

    def area(self, row: int, plane: Plane) -> Any:
        """A valid shapely geometry in metres, which may be empty."""
        rings = [
            [plane.to_metres(each) for each in part if len(each) > 3] for part in self.parts[row]
        ]
        return unary_union([Polygon(each[0], each[1:]).buffer(0) for each in rings if each])


@dataclass
class Rows:
    """A result: a dict a row. A row's "shape", if any, is points or an area, in degrees."""

    fields: Mapping[str, type]
    rows: list[dict[str, Any]] = field(default_factory=list)

    def add(self, **values: Any) -> None:
        self.rows.append(values)

    def column(self, name: str) -> np.ndarray:
        return np.array([row.get(name, np.nan) for row in self.rows])


def area_in_degrees(area: Any, plane: Plane) -> Any:
    return transform(lambda *xy: plane.to_degrees(np.transpose(xy)).T, area)
