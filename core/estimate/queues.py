"""A dense photo is a queue, not a high flow; and near a signal, some vehicles are waiting."""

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
SIGNAL_DELAY_S = 20.0  # what a signal costs the average vehicle that approaches it
OTHER_JUNCTION_DELAY_S = 3.0
SIGNAL_SPACING_M = 500.0
APPROACHING = 0.5  # of the traffic beside a junction; the rest is leaving it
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


def delayed(row: Snapshot, signals: bool | None) -> Snapshot:
    """The row with the mean speed that junctions leave of an assumed one.

    A photo counts a vehicle for as long as it stays, so each second of delay in view adds to the
    vehicles seen. A stretch of a road with `signals` is taken to reach one, unless it says not.
    """
    if row.measured or row.junction is False or not (signals or row.junction):
        return row
    unknown = (SIGNAL_DELAY_S + OTHER_JUNCTION_DELAY_S) / 2
    each_s = {True: SIGNAL_DELAY_S, None: unknown, False: OTHER_JUNCTION_DELAY_S}[signals]
    delay_s = each_s * max(APPROACHING, 0 if row.junction else row.length_m / SIGNAL_SPACING_M)
    waiting = delay_s / (delay_s + 3.6 * row.length_m / row.speed_kmh)
    return replace(row, speed_kmh=row.speed_kmh * (1 - waiting), waiting=waiting)


def _slack(speed_kmh: float) -> float:
    """Slow streets flow freely at densities that are a queue on a freeway."""
    return min(max(65 / speed_kmh, 1), 3)
