"""The snapshots table, checked and turned into one record a row."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from math import nan

import numpy as np

from .._snapshot_table import SNAPSHOT_COLUMNS, VEHICLE_COUNTS
from ..arrays import repeats_earlier
from ..counts.rows import SITE_COLUMNS
from ..directions import direction_label
from ..language import tr
from ..log import Log
from ..roads.attributes import read_yes_or_number
from ..roads.reading.lanes_and_speeds import SPEED_RANGE_KMH
from ..tables.dates import DateOrder
from ..tables.numbers import read_column, read_counts_of_vehicles, read_numbers
from ..tables.table import Layout, Table
from ._photo_times import read_photo_times
from .equations import hours_observed, hours_with_duration

LENGTH_RANGE_M = (5, 100_000)
DAYLIGHT = range(5, 22)
SNAPSHOTS_LAYOUT = Layout((*SITE_COLUMNS, *SNAPSHOT_COLUMNS), marks=("cars", "length_m"))


@dataclass
class Snapshot:
    """`on_stretch` is the vehicles there at one moment, or their mean over `duration_s`.

    `trucks_on_stretch` holds all, single-unit and combination trucks; the last two may be NaN.
    `queued_from` is the speed that the table gave, if a queue's own has replaced it.
    `waiting` is the share of its vehicles that are expected to stand at a junction. A photo with a
    `time_end` was taken at some unknown moment from `time` until then.
    """

    row: int
    time: datetime
    photo: str
    direction: str
    measured: bool
    on_stretch: float
    trucks_on_stretch: np.ndarray
    length_m: float
    speed_kmh: float
    from_m: float = nan
    to_m: float = nan
    lanes: float = nan
    duration_s: float = 0.0
    count_cv: float = 0.0
    queued_from: float = 0.0
    time_end: datetime | None = None
    false_km: float = 0.0
    junction: bool | None = None
    waiting: float = 0.0

    @property
    def hours(self) -> float:
        """How long a counter would have to stand to learn as much."""
        return hours_with_duration(hours_observed(self.length_m, self.speed_kmh), self.duration_s)

    @property
    def turnover(self) -> float:
        """The vehicles that such a counter would see, for each one on the stretch."""
        return self.hours / hours_observed(self.length_m, self.speed_kmh)

    @property
    def vehicles(self) -> float:
        return self.on_stretch * self.turnover

    @property
    def trucks(self) -> np.ndarray:
        return self.trucks_on_stretch * self.turnover

    def overlaps(self, other: Snapshot) -> bool:
        """True too if either does not say where it lies."""
        return not (self.to_m <= other.from_m or other.to_m <= self.from_m)


@dataclass
class SnapshotColumns:
    """The table's rows as arrays, named as in Snapshot. Only the `usable` rows are evidence."""

    usable: np.ndarray
    time: list[datetime | None]
    time_end: list[datetime | None]
    photo: list[str]
    direction: list[str]
    measured: np.ndarray
    junction: list[bool | None]
    on_stretch: np.ndarray
    trucks_on_stretch: np.ndarray
    numbers: dict[str, np.ndarray]

    def snapshots(self, rows: np.ndarray) -> list[Snapshot]:
        numbers = np.array([each[rows] for each in self.numbers.values()]).T.tolist()
        return [
            Snapshot(
                *(row, time, self.photo[row], self.direction[row], bool(self.measured[row])),
                float(self.on_stretch[row]),
                self.trucks_on_stretch[row],
                **dict(zip(self.numbers, values)),
                time_end=self.time_end[row],
                junction=self.junction[row],
            )
            for row, values in zip(rows.tolist(), numbers)
            if (time := self.time[row])
        ]


def read_snapshots(table: Table, order: DateOrder, log: Log) -> list[Snapshot]:
    columns = read_snapshot_columns(table, order, log)
    return columns.snapshots(np.flatnonzero(columns.usable))


def read_snapshot_columns(table: Table, order: DateOrder, log: Log) -> SnapshotColumns:
    length = _read_within(table, "length_m", LENGTH_RANGE_M, "meters")
    speed = _read_within(table, "speed_kmh", SPEED_RANGE_KMH, "km/h")
    cars, trucks = _read_vehicles(table)
    lanes, duration, count_cv = _read_options(table)
    times, ends = read_photo_times(table, duration > 0, order, log)
    untimed = np.array([time is None for time in times], bool)
    summary = tr(
        "These photo counts have no time, so no factor applies and they are not used. Give each at "
        "least a date:"
    )
    table.warn(log, untimed, None, summary)
    table.warn(
        log,
        np.array([time is not None and time.hour not in DAYLIGHT for time in times], bool),
        "time",
        tr(
            "These photos are dated at night. Check that the times are the road's local "
            "clock, and not UTC:"
        ),
    )
    repeated = repeats_earlier(np.column_stack([each.codes for each in table.columns.values()]))
    summary = tr(
        "These photo counts repeat an earlier row, and are counted once. Delete the copies:"
    )
    table.warn(log, repeated, None, summary)
    false_km = read_column(table, "false_km", plausible=(0, 100))
    advice = tr("false_km must be between 0 and 100 vehicles a kilometer.")
    table.refuse((false_km < 0) | (false_km > 100), "false_km", advice)
    directions = table.texts("direction", direction_label)
    from_m, to_m = np.sort(read_numbers(table, ("from_m", "to_m")), axis=1).T
    return SnapshotColumns(
        usable=~untimed & ~repeated,
        time=times,
        time_end=ends,
        photo=table.texts("photo"),
        direction=directions,
        measured=np.array(table.texts("speed_src", str.casefold)) == "measured",
        junction=read_yes_or_number(table, "junction"),
        on_stretch=cars + trucks[:, 0],
        trucks_on_stretch=trucks,
        numbers={
            "length_m": length,
            "speed_kmh": speed,
            "from_m": from_m,
            "to_m": to_m,
            "lanes": lanes,
            "duration_s": duration,
            "count_cv": count_cv,
            "false_km": np.nan_to_num(false_km),
        },
    )


def _read_options(table: Table) -> list[np.ndarray]:
    """lanes, duration_s and count_cv."""
    lanes = read_column(table, "lanes")
    only_usual = np.isin(table.texts("lanes_src", str.casefold), ("class", "default"))
    found = [np.where((lanes > 0) & ~only_usual, lanes, nan)]
    for name, most, advice in (
        ("duration_s", 86_400, tr("duration_s must be between 0 and a day's 86,400 seconds.")),
        ("count_cv", 2, tr("count_cv must be between 0 and 2: write 0.15 for 15%.")),
    ):
        found.append(np.nan_to_num(read_column(table, name, plausible=(0, most))))
        table.refuse((found[-1] < 0) | (found[-1] > most), name, advice)
    return found


def _read_within(table: Table, name: str, limits: tuple[int, int], unit: str) -> np.ndarray:
    values = read_column(table, table.require(name), plausible=limits)
    table.refuse(
        ~((values >= limits[0]) & (values <= limits[1])),
        name,
        tr("{name} must be between {least} and {most:,} {unit}. Correct these rows.").format(
            name=name, least=limits[0], most=limits[1], unit=unit
        ),
    )
    return values


def _read_vehicles(table: Table) -> tuple[np.ndarray, np.ndarray]:
    table.require("cars")
    table.require("trucks", "su_trucks")
    counts = read_counts_of_vehicles(table, VEHICLE_COUNTS)
    cars, trucks = counts[:, 0], counts[:, 1:]
    trucks[:, 0] = np.where(np.isnan(trucks[:, 0]), trucks[:, 1] + trucks[:, 2], trucks[:, 0])
    advice = tr("Each photo count needs its cars and its trucks. Write 0 where there were none.")
    table.refuse(np.isnan(cars), "cars", advice)
    table.refuse(np.isnan(trucks[:, 0]), table.find("trucks"), advice)
    table.refuse(
        np.nansum(trucks[:, 1:], axis=1) > trucks[:, 0] + 1e-6,
        table.find("trucks"),
        tr("su_trucks and cu_trucks are parts of trucks, and cannot add up to more."),
    )
    return cars, trucks
