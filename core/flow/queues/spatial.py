"""Queues as counted in sampled frames (Coifman and others, section 3.2)."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import known_mean
from ...imagery.crs import Plane
from ..events import Events
from ..ground import lengths
from ..shapes import Rows


def spatial_queue(
    rows: Rows, events: Events, place: str, counts: np.ndarray, stop_line: np.ndarray | None
) -> dict[str, Any]:
    """A lane with no row in a sampled frame had no queue."""
    queued = np.flatnonzero((events.place == place) & (events.kind == "queue"))
    if not len(queued):
        return {}
    counts = np.nan_to_num(counts[queued], nan=1)
    times, frame = np.unique(events.seconds[queued], return_inverse=True)
    lanes, lane = np.unique(events.lane[queued], return_inverse=True)
    vehicles, metres = np.zeros((2, len(times), len(lanes)))
    np.add.at(vehicles, (frame, lane), counts)
    reach = np.full(len(queued), np.nan)
    if stop_line is not None:
        reach = lengths(Plane(*stop_line).to_metres(events.lon_lat[queued]))
    with np.errstate(invalid="ignore"):
        np.maximum.at(metres, (frame, lane), np.where(counts > 1, np.nan, reach * counts))
    for (at, each), count in np.ndenumerate(vehicles):
        when = events.when(place, times[at])
        rows.add(**when, lane=lanes[each] or None, vehicles=round(count), queue_m=metres[at, each])
    return {"seen_mean": known_mean(vehicles.sum(axis=1)), "seen_max": vehicles.sum(axis=1).max()}
