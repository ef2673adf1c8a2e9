"""The study's vehicles matched from frame to frame, as aadt:speeds matches them."""

from __future__ import annotations

from collections.abc import Sequence
from math import isnan

import numpy as np
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ....core.errors import InputError
from ....core.flow.roads import place_on_roads
from ....core.flow.shapes import Shapes
from ....core.flow.speeds.frames import CORRECTIONS_LAYOUT
from ....core.flow.speeds.means import track_measures
from ....core.flow.speeds.snapshots import snapshot_speeds
from ....core.flow.speeds.tracks import SpeedOptions, Tracks, follow
from ....core.flow.vehicles import VEHICLES_LAYOUT, read_photos, read_vehicles
from ....core.language import tr
from ....core.log import Log
from ....core.tables.dates import DateOrder
from ....core.tables.table import Table, read_body
from ...layers.geometry.degrees import line_parts
from ...study.rows import Row
from ...study.schema import TABLES
from ...study.workbench import Workbench
from .sequence import flight

_JOB = "match frames"


class Speeds(QObject):
    """`tracks` is None until they are worked out, or if `fault` says why they cannot be."""

    changed = pyqtSignal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._made_from: list[list[Row]] = []
        self.tracks: Tracks | None = None
        self.fault = ""
        self.warnings: list[str] = []

    @property
    def half_width_m(self) -> float:
        """As wide as the count, or a car park beside the road would lower its speed."""
        rows = self._bench.need_study().rows("stretches")
        widths = (row.stretch.counted_width_m / 2 for row in rows if row.stretch)
        return max(widths, default=20)

    def update(self) -> None:
        """Matches again in the background if anything that it rests on has changed."""
        study, photos = self._bench.study, flight(self._bench)
        rows = [photos] + [
            [row for photo in photos for row in study.rows(table, photo["photo"])] if study else []
            for table in ("vehicles", "stretches", "matches")
        ]
        if rows == self._made_from:
            return
        self._made_from, self.tracks, self.fault = rows, None, ""
        _, vehicles, stretches, matches = rows
        if not stretches or len({row["photo"] for row in vehicles}) < 2:
            self._bench.jobs.cancel(_JOB)
            self.fault = tr("Speeds need a photographed segment, and vehicles on two timed frames.")
            return
        width = self.half_width_m

        def work(log: Log) -> Tracks:
            table = _table(tr("Vehicles"), vehicles, VEHICLES_LAYOUT.columns)
            table.lon_lat = np.array([row.lon_lat for row in vehicles])
            seen = read_vehicles(table, log)
            listed = Shapes(_table(tr("Photos"), photos, ("photo", "time")), [[]] * len(photos))
            timed = read_photos(listed, seen, DateOrder.YEAR_FIRST, log)
            roads = _lines(tr("Photographed segments"), stretches, ("site",))
            placed = place_on_roads(roads, "", seen.plane, seen.xy, width, log)
            corrections = _lines(tr("Matches"), matches, CORRECTIONS_LAYOUT.columns)
            return follow(
                seen, timed, placed, corrections if matches else None, SpeedOptions(), log
            )

        self._bench.jobs.start(_JOB, tr("Matching vehicles"), work, self._done, self._failed)

    def _done(self, tracks: Tracks, warnings: list[str]) -> None:
        self.tracks, self.warnings = tracks, warnings
        self.changed.emit()

    def _failed(self, fault: str) -> None:
        self.fault = fault
        self.changed.emit()

    def need_tracks(self) -> Tracks:
        self.update()
        if self.tracks is None:
            raise InputError(self.fault or tr("The vehicles are being matched. Try again shortly."))
        return self.tracks

    def use_in_stretches(self) -> None:
        """A two-way stretch has one speed, which is that of all its vehicles."""
        bench, measures, log = self._bench, track_measures(self.need_tracks()), Log()
        rows, values = [], []
        for row in self._made_from[2]:
            count = bench.counts.of(row["photo"]) if bench.counts else None
            if count and (vehicles := count.marked(row.fid)):
                direction = count.directions[row.fid] if count.stretches[row.fid].one_way else ""
                rows.append(row)
                values.append((row.fid, (row["site"], row["photo"], direction, vehicles)))
        header = ["site", "photo", "direction", "cars"]
        table = read_body(tr("Photographed segments"), header, iter(values), header, "feature id")
        with bench.need_study().gesture(tr("Use the measured speeds")) as edit:
            for row, speed in zip(rows, snapshot_speeds(table, [measures], log).tolist()):
                if not isnan(speed):
                    edit.update(row, {"speed_kmh": round(speed, 1), "speed_src": "measured"})
        bench.warn_of([*self.warnings, *log.warnings])


def _table(name: str, rows: Sequence[Row], columns: Sequence[str]) -> Table:
    header = [each for each in columns if not rows or each in TABLES[rows[0].table][1]]
    values = ((row.fid, [row[each] for each in header]) for row in rows)
    return read_body(name, header, values, header, "feature id")


def _lines(name: str, rows: Sequence[Row], columns: Sequence[str]) -> Shapes:
    # A standing vehicle's match has no length, which line_parts would pass over.
    parts = [line_parts(row.geometry) or [np.array([row.lon_lat] * 2)] for row in rows]
    return Shapes(_table(name, rows, columns), parts)
