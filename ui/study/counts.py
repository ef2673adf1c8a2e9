"""Each photo's tally, kept up to date, and the fields of the study that follow from it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from datetime import date, datetime
from math import isnan, nan

import numpy as np

from ...core.counting._false_vehicles import false_km_on_road
from ...core.counting._photo_dates import taken_from_text, taken_text
from ...core.counting._progress import DONE
from ...core.counting.snapshots import SnapshotRow, ready_to_count, rows_of_photo
from ...core.counting.stretch import Stretch
from ...core.counting.tally import NO_STRETCH, Counter, Tally
from ...core.counting.vehicles import CLASSES, REJECTED
from ...core.log import Log
from .rows import Row, vehicles_of
from .store import Gesture, Study

_PLACE_FIELDS = ("stretch", "direction", "position_m", "counted")
_NOWHERE = (None, None, None, 0)


@dataclass
class PhotoCount:
    """`stretches`, their `snapshots` and their `directions` are by fid. `astray` vehicles are
    moving but on none, and `near_misses` are those of them just outside a stretch's width.
    `waiting` holds the classes of the moving vehicles on parts that are not counted yet.
    """

    stretches: dict[int, Stretch] = field(default_factory=dict)
    snapshots: dict[int, list[SnapshotRow]] = field(default_factory=dict)
    directions: dict[int, str] = field(default_factory=dict)
    waiting: dict[int, list[str]] = field(default_factory=dict)
    astray: int = 0
    near_misses: int = 0
    parked: int = 0
    counter: Counter | None = None
    # What it was made from. Rows compare by identity, and an edit makes a new one.
    ground: tuple = ()
    vehicles: list[Row] = field(default_factory=list)

    def marked(self, fid: int) -> int:
        """The moving vehicles on a stretch."""
        counted = sum(row.cars + row.trucks for row in self.snapshots.get(fid, ()))
        return int(counted) + len(self.waiting.get(fid, ()))


def photo_time(photo: Row) -> date | None:
    """A picture that may be a mosaic has no time until the user confirms a single one.

    A date alone needs no such word: it claims no hour.
    """
    taken = taken_from_text(photo["time"])
    return taken if photo["single_time"] or not isinstance(taken, datetime) else None


class Counts:
    def __init__(self, study: Study) -> None:
        self._study = study
        self._counts: dict[str, PhotoCount] = {}

    def of(self, photo: str) -> PhotoCount:
        return self._counts.get(photo) or PhotoCount()

    def all(self) -> list[PhotoCount]:
        return list(self._counts.values())

    def snapshots(self, sites: set[str] | None = None) -> list[SnapshotRow]:
        rows = (row for count in self.all() for each in count.snapshots.values() for row in each)
        return [row for row in rows if sites is None or row.site in sites]

    def unfinished(self) -> list[Stretch]:
        stretches = (each for count in self.all() for each in count.stretches.values())
        return [each for each in stretches if each.state != DONE]

    def update(self) -> None:
        study, earlier = self._study, self._counts
        self._counts = {}
        left_hand = study.setting("left_hand") == "1"
        for photo in study.rows("photos"):
            name = photo["photo"] or ""
            count = self._counts[name] = earlier.get(name) or PhotoCount()
            if count.ground != self._ground(photo, left_hand):
                self._lay_stretches(count, photo, left_hand)
            elif count.vehicles == study.rows("vehicles", name):
                continue
            self._count_vehicles(count, name)

    def _ground(self, photo: Row, left_hand: bool) -> tuple:
        study, name = self._study, photo["photo"] or ""
        return photo, left_hand, *study.rows("stretches", name), *study.rows("frames", name)

    def _lay_stretches(self, count: PhotoCount, photo: Row, left_hand: bool) -> None:
        study, name = self._study, photo["photo"] or ""
        frames = {row["frame"]: taken_from_text(row["time"]) for row in study.rows("frames", name)}
        stretches = {}
        with study.derived() as edit:
            for row in study.rows("stretches", name):
                if row.stretch:
                    time = frames.get(row["frame"]) if frames else photo_time(photo)
                    false_km = _false_km(photo, row.stretch)
                    stretches[row.fid] = replace(row.stretch, time=time, false_km=false_km)
                    length = round(row.stretch.length_m, 2)
                    edit.update(
                        row, {"time": taken_text(time), "length_m": length, "false_km": false_km}
                    )
        fids = list(stretches)
        ready = ready_to_count(list(stretches.values()), Log(), left_hand=left_hand)
        count.stretches = {fids[at]: stretch for at, stretch in ready.items()}
        count.counter = Counter(list(ready.values()), left_hand=left_hand) if ready else None
        count.ground = self._ground(photo, left_hand)

    def _count_vehicles(self, count: PhotoCount, photo: str) -> None:
        rows = [row for row in self._study.rows("vehicles", photo) if not isnan(row.lon_lat[0])]
        vehicles = vehicles_of(rows)
        places: list[tuple] = [_NOWHERE] * len(rows)
        count.snapshots, count.astray = {}, int(vehicles.moving.sum())
        count.near_misses, count.waiting, count.directions = 0, {}, {}
        count.parked = sum(
            1 for row in rows if row.values.get("parked") and row.values.get("status") != REJECTED
        )
        if count.counter:
            tally = count.counter.tally(vehicles)
            snapshots = rows_of_photo(list(count.stretches.values()), tally)
            count.snapshots = dict(zip(count.stretches, snapshots))
            count.astray = int((vehicles.moving & (tally.stretch == NO_STRETCH)).sum())
            fids = list(count.stretches)
            for fid, names in zip(fids, tally.directions):
                count.directions[fid] = "/".join(names[: 1 if count.stretches[fid].one_way else 2])
            for at in np.flatnonzero(tally.waiting & vehicles.moving).tolist():
                waiting = count.waiting.setdefault(fids[tally.stretch[at]], [])
                waiting.append(CLASSES[vehicles.classes[at]])
            count.near_misses = int((tally.near_miss & vehicles.moving).sum())
            places = _places(fids, tally, vehicles.moving)
        with self._study.derived() as edit:
            _write_places(edit, rows, places)
        count.vehicles = self._study.rows("vehicles", photo)


def _false_km(photo: Row, stretch: Stretch) -> float:
    """The detector's false vehicles, for as long as the count is unreviewed."""
    if photo["false_km"] is None or not stretch.count_cv > 0:
        return nan
    return false_km_on_road(photo["false_km"], stretch.speed_kmh)


def _places(fids: list[int], tally: Tally, moving: np.ndarray) -> list[tuple]:
    columns = (tally.stretch, tally.backward, tally.position_m.round(1), moving.astype(int))
    return [
        _NOWHERE
        if at == NO_STRETCH
        else (fids[at], tally.directions[at][backward], metres, counted)
        for at, backward, metres, counted in zip(*(each.tolist() for each in columns))
    ]


def _write_places(edit: Gesture, rows: list[Row], places: list[tuple]) -> None:
    for row, place in zip(rows, places):
        if tuple(map(row.values.get, _PLACE_FIELDS)) != place:
            edit.update(row, dict(zip(_PLACE_FIELDS, place)))
