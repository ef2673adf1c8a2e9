"""A road's snapshots, joined into photos."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from ..directions import BOTH_WAYS, is_total_of_others
from .snapshots import Snapshot

SAME_PASS = timedelta(minutes=5)


@dataclass
class PhotoOfRoad:
    """One road in one photo: as if a counter saw `vehicles` in `hours`."""

    time: datetime
    vehicles: float
    hours: float
    trucks: np.ndarray
    one_direction: bool
    undirected: bool
    rows: list[Snapshot]

    @property
    def duration(self) -> timedelta:
        return timedelta(seconds=max(row.duration_s for row in self.rows))

    def mean_of(self, value: Callable[[Snapshot], float]) -> float:
        """Over its rows, each by how much it saw."""
        return sum(value(row) * row.hours for row in self.rows) / sum(r.hours for r in self.rows)

    def repeats(self, other: PhotoOfRoad) -> bool:
        return (self.time, self.vehicles, self.hours) == (other.time, other.vehicles, other.hours)


def with_rows(photo: PhotoOfRoad, rows: list[Snapshot]) -> PhotoOfRoad:
    """The photo with its rows changed, and its directions as they were judged."""
    return replace(_photo(rows), one_direction=photo.one_direction, undirected=photo.undirected)


def photos_of(snapshots: Iterable[Snapshot]) -> list[PhotoOfRoad]:
    """One road's rows, joined by photo and in order of time."""
    shots: dict[tuple[datetime, str, float], list[Snapshot]] = defaultdict(list)
    for snapshot in snapshots:
        shots[snapshot.time, snapshot.photo, snapshot.duration_s].append(snapshot)
    return [_photo(shots[key]) for key in sorted(shots)]


def _photo(rows: list[Snapshot]) -> PhotoOfRoad:
    """Stretches add their vehicles and hours, and the directions of a stretch add their flows.

    A total is never added to its directions.
    """
    whole = [row for row in rows if row.direction == BOTH_WAYS]
    parts = [row for row in rows if row.direction and not any(map(row.overlaps, whole))]
    seen: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(2))
    for row in parts:
        seen[row.direction] += row.vehicles, row.hours
    of_all = sum(row.vehicles for row in parts)
    totals = [each for each in seen if is_total_of_others(each, seen[each][0], of_all, len(seen))]
    if totals:
        del seen[totals[0]]
    used = whole + [row for row in parts if row.direction in seen]
    hours = sum(row.hours for row in whole)
    if seen:
        vehicles, observed = np.array(list(seen.values())).T
        flow = (vehicles / observed).sum()
        both = vehicles.sum() / flow if flow else observed.mean()
        hours += both / 2 if whole and len(seen) == 1 else both
    return PhotoOfRoad(
        time=rows[0].time,
        vehicles=sum(row.vehicles for row in used),
        hours=hours,
        trucks=np.sum([row.trucks for row in used], axis=0),
        one_direction=len(seen) == 1 and not whole,
        undirected=bool(whole),
        rows=used,
    )


def passes_of(photos: list[PhotoOfRoad]) -> list[list[int]]:
    """Photos in order of time, as runs that may show the same vehicles."""
    passes: list[list[int]] = []
    end = None
    for at, photo in enumerate(photos):
        if end is None or photo.time - end > SAME_PASS:
            passes.append([])
        passes[-1].append(at)
        end = max(end or photo.time, photo.time + photo.duration)
    return passes


def shares_in_pass(photos: list[PhotoOfRoad]) -> np.ndarray:
    """How much of each photo counts, so that no vehicle does twice.

    Stills together weigh as one. Where a flow was observed, each counts for the share of its
    time that it has to itself.
    """
    if not any(photo.duration for photo in photos):
        return np.full(len(photos), 1 / len(photos))
    middle = np.array([(p.time - photos[0].time + p.duration / 2).total_seconds() for p in photos])
    half = np.array([1800 * photo.hours for photo in photos])
    starts, ends = middle - half, middle + half
    overlaps = (
        np.minimum(ends, end) - np.maximum(starts, start) for start, end in zip(starts, ends)
    )
    return 2 * half / [np.maximum(each, 0).sum() for each in overlaps]


Photo = PhotoOfRoad  # its name in release 0.2.0
