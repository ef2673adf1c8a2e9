"""A signal's reds, read from the departures of one approach."""

from __future__ import annotations

import numpy as np

from .curves import Curves

_START_UP_S, _HEADWAY_S = 2.0, 2.0
_CYCLES_S = (30, 240)
_FEWEST_CYCLES, _LONGEST_PLAN_S = 5, 7_200
_RUN_THE_RED = 0.01  # the share of departures that may be out of place


def reds(curves: Curves, shortest_s: float) -> np.ndarray:
    """The start and end of each red."""
    seen = _waits(curves, shortest_s)
    planned = _fixed_plan(curves, seen)
    return seen if planned is None else planned


def planned_reds(curves: Curves, shortest_s: float) -> np.ndarray:
    """Without arrivals a gap may be an empty road, so only a fixed cycle can be read."""
    planned = _fixed_plan(curves, _waits(curves, shortest_s))
    return np.empty((0, 2)) if planned is None else planned


def _waits(curves: Curves, shortest_s: float) -> np.ndarray:
    """The times when vehicles waited and none went."""
    rank = np.flatnonzero(curves.obeys_signal)
    went = curves.departures[rank]
    waiting_since = np.maximum(went[:-1], curves.virtual[rank[1:]])
    # A run of turning vehicles on green holds up the next one too, but for no longer than this.
    turning_s = 1.25 * _HEADWAY_S * (np.diff(rank) - 1)
    was_idle = np.diff(went) - turning_s >= shortest_s
    held = np.flatnonzero(was_idle & (went[1:] - waiting_since >= shortest_s))
    # Red began after the last vehicle went, and before the next one was stopped.
    start = (went[held] + np.maximum(curves.virtual[rank[held] + 1], went[held] + _HEADWAY_S)) / 2
    return np.column_stack([start, went[held + 1] - _START_UP_S])


def _fixed_plan(curves: Curves, waits: np.ndarray) -> np.ndarray | None:
    """The reds of a fixed cycle, if there is one in part of which nobody ever departs.

    That finds the reds at which nobody waited, and passes over waits for a gap to turn in.
    """
    went, span = curves.departures[curves.obeys_signal], curves.end - curves.start
    longest = min(_CYCLES_S[1], span / _FEWEST_CYCLES)
    if len(waits) < _FEWEST_CYCLES - 1 or longest <= _CYCLES_S[0] or span > _LONGEST_PLAN_S:
        return None
    # Steps so fine that the last cycle is within a second of its place.
    cycles = np.exp(np.arange(np.log(_CYCLES_S[0]), np.log(longest), 1 / span))
    cycle = max(cycles, key=lambda each: _idle(went, each)[1] / each)
    start, length = _idle(went, cycle)
    if length < 0.85 * np.median(np.diff(waits)) + _START_UP_S or length < 0.15 * cycle:
        return None
    starts = start + cycle * np.arange(
        np.ceil((curves.start - start) / cycle), (curves.end - start - length) / cycle
    )
    return np.column_stack([starts + _HEADWAY_S / 2, starts + length - _START_UP_S])


def _idle(went: np.ndarray, cycle: float) -> tuple[float, float]:
    """The start and length of the longest part of the cycle with next to no departures."""
    phase, skipped = np.sort(went % cycle), int(_RUN_THE_RED * len(went)) + 1
    gaps = np.append(phase[skipped:], phase[:skipped] + cycle) - phase
    return float(phase[gaps.argmax()]), float(gaps.max())
