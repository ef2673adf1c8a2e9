"""The snapshots table, checked and turned into one record a row."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from ..arrays import repeats_earlier
from ..counts.rows import SITE_COLUMNS
from ..directions import direction_label
from ..log import Log
from ..tables.dates import DateOrder, read_times
from ..tables.numbers import read_column, read_counts_of_vehicles, read_numbers
from ..tables.table import Layout, Table
from .equations import hours_observed

LENGTH_RANGE_M = (5, 100_000)
SPEED_RANGE_KMH = (1, 250)
QUEUE_VEHICLES_PER_LANE_KM = 28  # level of service F
MOST_VEHICLES_PER_HOUR = 25_000
DAYLIGHT = range(5, 22)
_VEHICLES = ("cars", "trucks", "su_trucks", "cu_trucks")
_DESCRIBING = ("time", "length_m", "speed_kmh", "direction", "photo", "from_m", "to_m")
SNAPSHOTS_LAYOUT = Layout(
    (*SITE_COLUMNS, *_VEHICLES, *_DESCRIBING, "lanes", "speed_src", "duration_s"),
    marks=("cars", "length_m"),
)


@dataclass
class Snapshot:
    """`trucks` holds all, single-unit and combination trucks, the last two NaN if not known."""

    row: int
    time: datetime
    photo: str
    direction: str
    vehicles: float
    trucks: np.ndarray
    hours: float
    from_m: float
    to_m: float

    def overlaps(self, other: Snapshot) -> bool:
        """True too if either does not say where it lies."""
        return not (self.to_m <= other.from_m or other.to_m <= self.from_m)


def read_snapshots(table: Table, order: DateOrder, log: Log) -> list[Snapshot]:
    length = _read_within(table, "length_m", LENGTH_RANGE_M, "metres")
    speed = _read_within(table, "speed_kmh", SPEED_RANGE_KMH, "km/h")
    cars, trucks = _read_vehicles(table)
    vehicles, times = cars + trucks[:, 0], read_times(table, "time", order, log)
    _warn_of_queues(table, vehicles / length * 1000, speed, log)
    untimed = np.array([time is None for time in times], bool)
    summary = "These snapshots have no time, so no factor applies and they are not used:"
    table.warn(log, untimed, None, summary)
    table.warn(
        log,
        np.array([time is not None and time.hour not in DAYLIGHT for time in times], bool),
        "time",
        "These photos are dated at night. Check that the times are the road's local clock, and "
        "not UTC or a date alone:",
    )
    table.warn(
        log,
        read_column(table, "duration_s") > 0,
        "duration_s",
        "The duration of these rows is not used. Each weighs as one photo, and its cars and "
        "trucks must be those on the stretch at one moment, not all that passed:",
    )
    repeated = repeats_earlier(np.column_stack([each.codes for each in table.columns.values()]))
    summary = "These snapshots repeat an earlier row, and are counted once:"
    table.warn(log, repeated, None, summary)
    photos, directions = table.texts("photo"), table.texts("direction", direction_label)
    ends = np.sort(read_numbers(table, ("from_m", "to_m")), axis=1).tolist()
    hours = map(hours_observed, length.tolist(), speed.tolist())
    return [
        Snapshot(
            row,
            time,
            photos[row],
            directions[row],
            vehicles[row],
            trucks[row],
            observed,
            *ends[row],
        )
        for row, (time, observed) in enumerate(zip(times, hours))
        if time and not repeated[row]
    ]


def _read_within(table: Table, name: str, limits: tuple[int, int], unit: str) -> np.ndarray:
    values = read_column(table, table.require(name), plausible=limits)
    table.refuse(
        ~((values >= limits[0]) & (values <= limits[1])),
        name,
        f"{name} must be between {limits[0]} and {limits[1]:,} {unit}. Correct these rows.",
    )
    return values


def _read_vehicles(table: Table) -> tuple[np.ndarray, np.ndarray]:
    table.require("cars")
    table.require("trucks", "su_trucks")
    counts = read_counts_of_vehicles(table, _VEHICLES)
    cars, trucks = counts[:, 0], counts[:, 1:]
    trucks[:, 0] = np.where(np.isnan(trucks[:, 0]), trucks[:, 1] + trucks[:, 2], trucks[:, 0])
    advice = "Each snapshot needs its cars and its trucks. Write 0 where there were none."
    table.refuse(np.isnan(cars), "cars", advice)
    table.refuse(np.isnan(trucks[:, 0]), table.find("trucks"), advice)
    table.refuse(
        np.nansum(trucks[:, 1:], axis=1) > trucks[:, 0] + 1e-6,
        table.find("trucks"),
        "su_trucks and cu_trucks are parts of trucks, and cannot add up to more.",
    )
    return cars, trucks


def _warn_of_queues(table: Table, per_km: np.ndarray, speed: np.ndarray, log: Log) -> None:
    assumed = np.array([text.casefold() != "measured" for text in table.texts("speed_src")], bool)
    dense = assumed & (per_km > QUEUE_VEHICLES_PER_LANE_KM * read_column(table, "lanes"))
    dense |= per_km * speed > MOST_VEHICLES_PER_HOUR
    summary = (
        "These snapshots are as dense as a queue. Unless speed_kmh is the speed of that "
        "queue, their AADT is far too high:"
    )
    table.warn(log, dense, "speed_kmh", summary)
