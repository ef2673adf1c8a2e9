"""The cumulative curves of one approach (Coifman, section 3.1)."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...arrays import runs

_ALONE_S = 4  # twice the headway of a queue that is moving off
_TOO_OFTEN = 6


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
    reds: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))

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


def unseen_vehicles(arrivals: np.ndarray, departures: np.ndarray) -> int:
    """The fewest that must have been between the lines at the start."""
    ahead = np.arange(1, len(departures) + 1) - np.searchsorted(arrivals, departures + 1e-9)
    return int(ahead.max(initial=0))


def phantom_waits(curves: Curves, free_s: float) -> list[tuple[float, float]]:
    """The spans in which one vehicle seems to wait throughout, as after a missed departure.

    The point queue never clears in them. Yet it falls to that one vehicle again and again, just as
    another passes alone and undelayed, which a real queue does only by chance.
    """
    arrivals, leaves = curves.arrivals, curves.departures[curves.unseen :]
    count = min(len(leaves), len(arrivals) - 1)
    if count < 1:
        return []
    # Each departure's delay, were it the next vehicle's.
    delay, slack = leaves[:count] - arrivals[1 : count + 1] - free_s, max(1, 0.15 * free_s)
    passes = (delay <= slack) & (np.diff(leaves[:count], prepend=-np.inf) > _ALONE_S)
    clears = delay < -slack
    return [
        (float(leaves[rows[0]]), float(leaves[rows[-1]]))
        for rows in (np.arange(count)[run] for run in runs(clears))
        if not clears[rows[0]] and passes[rows].sum() >= _TOO_OFTEN
    ]


def free_flow_time(periods: list[Curves]) -> float:
    """The usual time of the quickest vehicles, which are taken to be undelayed."""
    times = np.concatenate([each.travel_times() for each in periods])
    if not len(times):
        return np.nan
    return float(np.median(times[times <= 1.25 * np.percentile(times, 5)]))
