"""Stretches, vehicles and speed limits from the columns of any layer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from ..language import tr
from ..log import Log
from ..roads.attributes import BACKWARD, TWO_WAY, UNKNOWN, Roads
from ..roads.reading.lanes_and_speeds import KMH_PER_MPH as KMH_PER_MPH
from ..roads.reading.lanes_and_speeds import read_lanes as read_lanes
from ..roads.reading.lanes_and_speeds import read_speeds as read_speeds
from ..roads.reading.lanes_and_speeds import unit_in_name as unit_in_name
from ..tables.numbers import read_column
from ..tables.table import Table
from ._marks import CLASS_COLUMNS as CLASS_COLUMNS
from ._marks import MARK_COLUMNS, read_vehicle_marks, warn_of_unclassed
from ._marks import PHOTO_FIELDS as PHOTO_FIELDS
from ._marks import VehicleColumns as VehicleColumns
from ._progress import NOT_COUNTED, read_spans, read_state
from .chain import Span
from .road_map import part_points
from .stretch import Stretch
from .vehicles import Vehicles

WIDTH_RANGE_M = (2, 300)
STRETCH_COLUMNS = (
    *PHOTO_FIELDS,
    "time",
    "speed_src",
    "lanes",
    "width_m",
    "from_m",
    "to_m",
    "count_cv",
    "false_km",
    "cnt_state",
    "cnt_part",
)
VEHICLE_COLUMNS = (*MARK_COLUMNS, "count_cv", "false_km")


def read_stretches(
    lines: Roads,
    speeds: np.ndarray,
    times: Sequence[date | None],
    photos: Sequence[str],
    width_m: float,
    *,
    with_progress: bool = False,
) -> list[Stretch | None]:
    """One for each line, and None for a line with no length. `width_m` may be NaN.

    All are done, unless they are read `with_progress` from a layer that has cnt_state.
    """
    table = lines.table
    names = ("width_m", "from_m", "to_m", "count_cv", "false_km")
    numbers = {name: read_column(table, name) for name in names}
    narrowest, widest = WIDTH_RANGE_M
    advice = tr("width_m must be between {low} and {high} meters, or empty.")
    wrong = (numbers["width_m"] < narrowest) | (numbers["width_m"] > widest)
    table.refuse(wrong, "width_m", advice.format(low=narrowest, high=widest))
    numbers["width_m"][np.isnan(numbers["width_m"])] = width_m
    lanes, sources = (
        read_lanes(table, lines.fields.lanes or "lanes"),
        table.texts("speed_src", str.casefold),
    )
    parts: list[list[np.ndarray]] = [[] for _ in range(len(lines))]
    for part in np.flatnonzero(lines.lines.part_lengths > 0).tolist():
        parts[lines.lines.line_of_part[part]].append(part_points(lines.lines, part))
    progress = _read_progress(table) if with_progress and table.find("cnt_state") else None
    stretches: list[Stretch | None] = []
    for at, way in enumerate(lines.one_way.tolist()):
        stretch = Stretch(
            parts[at],
            site=lines.ids[at],
            photo=photos[at],
            time=times[at],
            speed_kmh=float(speeds[at]),
            speed_src="measured" if sources[at] == "measured" else "assumed",
            lanes=float(lanes[at]),
            one_way=None if way == UNKNOWN else way != TWO_WAY,
            width_m=float(numbers["width_m"][at]),
            from_m=float(numbers["from_m"][at]),
            to_m=float(numbers["to_m"][at]),
            count_cv=float(numbers["count_cv"][at]),
            false_km=float(numbers["false_km"][at]),
        )
        if progress:
            stretch = replace(stretch, state=progress[at][0], looked_at=progress[at][1])
        stretches.append(
            None if not parts[at] else stretch.reversed() if way == BACKWARD else stretch
        )
    return stretches


def _read_progress(table: Table) -> list[tuple[str, list[Span]]]:
    states = [read_state(text) for text in table.texts("cnt_state")]
    parts = [read_spans(text) for text in table.texts("cnt_part")]
    advice = tr("cnt_state must be done, partly counted or not counted.")
    table.refuse(np.array([each is None for each in states], bool), "cnt_state", advice)
    advice = tr("cnt_part must be like 0-150; 300-420, in meters from the line's start.")
    table.refuse(np.array([each is None for each in parts], bool), "cnt_part", advice)
    return [(state or NOT_COUNTED, spans or []) for state, spans in zip(states, parts)]


def read_vehicles(table: Table, lon_lat: np.ndarray, columns: VehicleColumns, log: Log) -> Vehicles:
    table.refuse(np.isnan(lon_lat[:, 0]), None, tr("These vehicles have no geometry. Delete them."))
    marks = read_vehicle_marks(table, columns, log)
    warn_of_unclassed(table, columns, marks.unclassed, log)
    if marks.parked.any():
        message = tr("Not counted, as {reason}: {count:,}.")
        log.info(message.format(reason=tr("parked"), count=marks.parked.sum()))
    return Vehicles(lon_lat, marks.classes, marks.moving)
