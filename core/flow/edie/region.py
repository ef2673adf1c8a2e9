"""A region of the time-space plane, and the distance and time that vehicles spend in it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

_INSTANT_S = 1e-4


@dataclass
class TrackSteps:
    """Straight pieces of tracks: `seconds` and `metres` each hold a start and an end a row."""

    seconds: np.ndarray
    metres: np.ndarray


@dataclass
class Region:
    """The road from `low` to `high` at each of these times, and straight between them.

    It has no width for the `unwatched_s` seconds of its breaks.
    """

    seconds: np.ndarray
    low: np.ndarray
    high: np.ndarray
    unwatched_s: float = 0

    @property
    def duration(self) -> float:
        return float(self.seconds[-1] - self.seconds[0] - self.unwatched_s)

    @property
    def area(self) -> float:
        """In metre-seconds."""
        width = self.high - self.low
        return float(np.diff(self.seconds) @ (width[1:] + width[:-1]) / 2)

    def edges(self, seconds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.interp(seconds, self.seconds, self.low), np.interp(
            seconds, self.seconds, self.high
        )

    def within(self, start: float, end: float, low: float, high: float) -> Region:
        """The part inside a rectangle, whose sides may be infinite."""
        times = [self.seconds]
        for edge in (self.low, self.high):
            for limit in filter(np.isfinite, (low, high)):
                past = edge - limit
                at = np.flatnonzero(past[:-1] * past[1:] < 0)
                share = past[at] / (past[at] - past[at + 1])
                times.append(self.seconds[at] + share * np.diff(self.seconds)[at])
        start, end = max(start, self.seconds[0]), min(end, self.seconds[-1])
        seconds = np.unique(np.clip(np.concatenate(times), start, end))
        return Region(seconds, *np.clip(self.edges(seconds), low, high))

    def without(self, start: float, end: float) -> Region:
        """With a break between these two times, which lie within it."""
        shut = np.array([start + _INSTANT_S, end - _INSTANT_S])
        watched = self.seconds[(self.seconds < start) | (self.seconds > end)]
        seconds = np.unique([*watched, start, *shut, end])
        edges = np.array(self.edges(seconds))
        edges[:, np.isin(seconds, shut)] = np.mean(self.edges(shut), axis=0)
        return Region(seconds, edges[0], edges[1], self.unwatched_s + end - start)

    def travel(self, steps: TrackSteps) -> tuple[np.ndarray, np.ndarray]:
        """Each step's signed metres and its seconds inside the region."""
        start, end = steps.seconds.T
        first = np.maximum(np.searchsorted(self.seconds, start, "right") - 1, 0)
        last = np.minimum(np.searchsorted(self.seconds, end), len(self.seconds) - 1)
        pieces = np.maximum(last - first, 0)
        step = np.repeat(np.arange(len(start)), pieces)
        knot = first[step] + np.arange(len(step)) - (np.cumsum(pieces) - pieces)[step]
        times = np.stack(
            [
                np.maximum(start[step], self.seconds[knot]),
                np.minimum(end[step], self.seconds[knot + 1]),
            ]
        )
        speed = np.diff(steps.metres)[:, 0] / (end - start)
        places = steps.metres[step, 0] + speed[step] * (times - start[step])
        low, high = self.edges(times)
        # No point lies both below and above the region, so the two shares never overlap.
        inside = 1 - _share_negative(places - low) - _share_negative(high - places)
        seconds = np.bincount(step, np.maximum(inside, 0) * (times[1] - times[0]), len(start))
        return speed * seconds, seconds


def _share_negative(ends: np.ndarray) -> np.ndarray:
    """How much of a straight line between two values lies below zero."""
    return np.maximum(-ends, 0).sum(axis=0) / np.maximum(np.abs(ends).sum(axis=0), 1e-300)


Steps = TrackSteps  # its name in release 0.2.0
