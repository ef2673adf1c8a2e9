"""A study's rows in memory, and stretches and vehicles as the engine takes them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY
from shapely.geometry.base import BaseGeometry

from ...core._yes_or_no import yes_or_no
from ...core.counting._marks import marked_twice
from ...core.counting._photo_dates import taken_from_text, taken_text
from ...core.counting._progress import NOT_COUNTED, read_spans, read_state, spans_text
from ...core.counting.carriageways import ONE_WAY_WORDS
from ...core.counting.stretch import Stretch
from ...core.counting.vehicles import CAR, CLASSES, REJECTED, Vehicles, class_of
from ..layers.geometry.degrees import line_parts, lines_geometry, to_shapely

_NUMBERS = ("speed_kmh", "lanes", "width_m", "from_m", "to_m", "count_cv")
_TEXTS = ("site", "photo", "road_class", "frame")


@dataclass(frozen=True, eq=False)
class Row:
    """Never changed: an edit makes a new one. NULL is None."""

    table: str
    fid: int
    values: Mapping[str, Any]
    geometry: QgsGeometry

    def __getitem__(self, field: str) -> Any:
        return self.values.get(field)

    @cached_property
    def lon_lat(self) -> tuple[float, float]:
        if self.geometry.isEmpty():
            return nan, nan
        middle = self.geometry.boundingBox().center()
        return middle.x(), middle.y()

    @cached_property
    def area(self) -> BaseGeometry | None:
        return None if self.geometry.isEmpty() else to_shapely(self.geometry.makeValid())

    @cached_property
    def stretch(self) -> Stretch | None:
        parts = line_parts(self.geometry)
        if not parts:
            return None
        described: dict[str, Any] = {
            **{name: self[name] or "" for name in _TEXTS},
            **{name: nan if self[name] is None else self[name] for name in _NUMBERS},
        }
        return Stretch(
            parts,
            time=taken_from_text(self["time"]),
            speed_src=self["speed_src"] or "assumed",
            one_way=yes_or_no(self["oneway"]),
            state=read_state(self["cnt_state"]) or NOT_COUNTED,
            looked_at=read_spans(self["cnt_part"]) or (),
            **described,
        )

    @cached_property
    def as_vehicle(self) -> tuple[float, float, int, bool]:
        kind = CLASSES.index(class_of(self["veh_class"] or CAR) or CAR)
        is_rejected = (self["status"] or "").strip().casefold() == REJECTED
        return *self.lon_lat, kind, not self["parked"] and not is_rejected


def point_geometry(lon_lat: Sequence[float] | np.ndarray) -> QgsGeometry:
    return QgsGeometry.fromPointXY(QgsPointXY(*map(float, lon_lat)))


def stretch_row(stretch: Stretch) -> tuple[dict[str, Any], QgsGeometry]:
    values = {
        name: getattr(stretch, name) for name in (*_TEXTS, *_NUMBERS, "speed_src", "length_m")
    }
    values.update(time=taken_text(stretch.time), oneway=ONE_WAY_WORDS[stretch.one_way])
    values.update(cnt_state=stretch.state, cnt_part=spans_text(stretch.looked_at))
    return values, lines_geometry(stretch.parts)


def vehicles_of(rows: Sequence[Row]) -> Vehicles:
    """Those of one photo."""
    columns = np.array([row.as_vehicle for row in rows], float).reshape(-1, 4)
    lon_lat, moving = columns[:, :2], columns[:, 3] > 0
    moving &= ~marked_twice(lon_lat, [""] * len(rows), np.flatnonzero(moving))
    return Vehicles(lon_lat, columns[:, 2].astype(int), moving)
