"""Cumulative curves of one approach, and what they say of its signal (Coifman, section 3.1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

_START_UP_S = 2.0
_USUAL_HEADWAY_S = 2.0


@dataclass
class Curves:
    """One unbroken period. The `unseen` vehicles were past the arrival line when it began."""

    arrivals: np.ndarray
    departures: np.ndarray
    obeys_signal: np.ndarray
    start: float
    end: float
    unseen: int
    free_s: float = 0

    @property
    def virtual(self) -> np.ndarray:
        """When each vehicle would have reached the stop line with nothing in its way."""
        return np.append(np.full(self.unseen, self.start), self.arrivals + self.free_s)

    def travel_times(self) -> np.ndarray:
        """First in, first out. Overtaking changes single times, but not their sum."""
        left = self.departures[self.unseen :]
        return left - self.arrivals[: len(left)]

    def at(self, seconds: np.ndarray) -> np.ndarray:
        """A(t), V(t), D(t) and equation 8's Q(t), which a fast driver cannot make negative."""
        a, v, d = (
            np.searchsorted(each, seconds + 1e-9)
            for each in (self.arrivals, self.virtual, self.departures)
        )
        return np.array([a + self.unseen, v, d, np.maximum(v - d, 0)])

    def changes(self) -> np.ndarray:
        times = np.concatenate(
            [[self.start, self.end], self.arrivals, self.virtual, self.departures]
        )
        return np.unique(times[times <= self.end])

    def reds(self, shortest_s: float) -> np.ndarray:
        """The start and end of each time that vehicles waited and none went."""
        rank = np.flatnonzero(self.obeys_signal)
        went, virtual = self.departures[rank], self.virtual
        # Of the vehicles that came since, as many as turned on red may not have waited.
        waiting_since = np.maximum(went[:-1], virtual[rank[1:]])
        held = np.flatnonzero(went[1:] - waiting_since >= shortest_s)
        # Red began after the last vehicle went, and before the next one was stopped.
        start = (went[held] + np.maximum(waiting_since[held], went[held] + _USUAL_HEADWAY_S)) / 2
        return np.column_stack([start, went[held + 1] - _START_UP_S])


def unseen_vehicles(arrivals: np.ndarray, departures: np.ndarray) -> int:
    """The fewest that must have been between the lines at the start."""
    ahead = np.arange(1, len(departures) + 1) - np.searchsorted(arrivals, departures + 1e-9)
    return int(ahead.max(initial=0))


def free_flow_time(periods: list[Curves]) -> float:
    """The usual time of the quickest vehicles, which are taken to be undelayed."""
    times = np.concatenate([each.travel_times() for each in periods])
    if not len(times):
        return np.nan
    return float(np.median(times[times <= 1.25 * np.percentile(times, 5)]))
