"""A dense photo is a queue, not a high flow."""

from __future__ import annotations

from dataclasses import replace
from math import ceil, isnan, sqrt

from .snapshots import Snapshot

CAPACITY = 2400  # vehicles an hour in a lane, on the best of freeways
JAM = 125  # vehicles in a kilometre of a lane, at a standstill
DENSEST_FREE_FLOW = 28  # level of service F begins
LEAST_FLOW = 200  # a standing queue moves now and then
AADT_OF_A_LANE = 15_000
UNKNOWN_LANES = 4  # each way
_ENOUGH_TO_CAP = 10  # vehicles at capacity: fewer than this exceed it by chance all the time


def lanes_of(row: Snapshot, aadt: float | None, two_way: bool) -> float:
    """The row's lanes, or else as many as a road with that AADT could well have."""
    if not isnan(row.lanes):
        return row.lanes
    ways = 2 if two_way else 1
    each_way = UNKNOWN_LANES if aadt is None else ceil(aadt / ways / AADT_OF_A_LANE) + 1
    return each_way * (1 if row.direction else ways)


def slowed(row: Snapshot, lanes: float) -> Snapshot:
    """The row itself if traffic can flow as it says, and otherwise with the speed that it can.

    A measured speed is cut only to keep the flow within capacity. An assumed one follows a
    triangular speed-density relation, whose flow falls from capacity to a jam.
    """
    lane_km = lanes * row.length_m / 1000
    density, critical = row.on_stretch / lane_km, CAPACITY / row.speed_kmh
    if not row.measured:
        critical = min(critical, DENSEST_FREE_FLOW * _slack(row.speed_kmh))
    due = critical * lane_km * row.turnover
    if density <= critical or (due < _ENOUGH_TO_CAP and row.vehicles < due + 3 * sqrt(due)):
        return row
    flow = critical * row.speed_kmh
    if not row.measured:
        flow = max(flow * (JAM - density) / (JAM - critical), LEAST_FLOW)
    return replace(row, speed_kmh=min(flow / density, row.speed_kmh), queued_from=row.speed_kmh)


def _slack(speed_kmh: float) -> float:
    """Slow streets flow freely at densities that are a queue on a freeway."""
    return min(max(65 / speed_kmh, 1), 3)
