"""The vehicles marked on photos, and the photos' times and footprints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..counting._marks import (
    MARK_COLUMNS,
    PHOTO_FIELDS,
    VehicleColumns,
    marked_twice,
    read_vehicle_classes,
    read_vehicle_marks,
    warn_of_repeats,
)
from ..counting.vehicles import CLASSES, IGNORE, SU_TRUCK
from ..errors import InputError
from ..ids import match_ids
from ..imagery.crs import Plane
from ..language import tr
from ..log import Log
from ..photos.flight_log import photo_key
from ..tables.dates import DateOrder
from ..tables.numbers import read_column
from ..tables.table import Layout, Table
from .clock import TIME_COLUMNS, StudyClock, read_seconds
from .columns import natural, subset, words
from .ground import plane_among
from .shapes import Shapes

FIRST_TRUCK = CLASSES.index(SU_TRUCK)
IGNORED = CLASSES.index(IGNORE)
VEHICLES_LAYOUT = Layout((*MARK_COLUMNS, *TIME_COLUMNS, "length_m", "direction", "lane"), marks=())
PHOTOS_LAYOUT = Layout((*PHOTO_FIELDS, *TIME_COLUMNS), marks=PHOTO_FIELDS)


@dataclass
class StudyVehicles:
    """Parked ones too, but no mark that is rejected or repeats another."""

    table: Table
    plane: Plane
    xy: np.ndarray
    photo: np.ndarray
    kind: np.ndarray
    parked: np.ndarray
    length_m: np.ndarray


@dataclass
class Photos:
    """Each photo's time in seconds and its footprint in metres, where they are known."""

    seconds: dict[str, float]
    clock: StudyClock
    footprints: dict[str, Any]

    def time(self, photo: str) -> str | None:
        return self.clock.label(self.seconds[photo]) if photo in self.seconds else None

    def in_order(self, names: Any) -> list[str]:
        return sorted(names, key=lambda name: (self.seconds.get(name, np.inf), natural(name)))


def same_photos(wanted: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """As `match_ids`, and also whatever a name's folder and file ending."""
    wanted, known = set(wanted), set(known)
    uses = Counter(map(photo_key, known))
    by_key = {photo_key(name): name for name in known if uses[photo_key(name)] == 1}
    keys = match_ids(map(photo_key, wanted), by_key)
    loose = {name: by_key[keys[photo_key(name)]] for name in wanted if photo_key(name) in keys}
    exact = {name: name for name in wanted & known}
    return {name: other for name, other in loose.items() if other not in exact} | exact


def read_classes(table: Table) -> np.ndarray:
    """Indexes into CLASSES. A vehicle with no class is a car."""
    return read_vehicle_classes(table, VehicleColumns(), Log())[0]


def read_vehicles(table: Table, log: Log, columns: VehicleColumns | None = None) -> StudyVehicles:
    if table.lon_lat is None:
        raise InputError(tr("{layer} is not a point layer.").format(layer=table.name))
    marks = read_vehicle_marks(table, columns or VehicleColumns(), log, strict=False)
    unplaced = np.isnan(table.lon_lat[:, 0]) & marks.vehicle
    table.warn(log, unplaced, None, tr("These vehicles have no point, and are left out:"))
    counts, photos = marks.vehicle & ~unplaced, table.texts(_photo_column(table))
    moving_first = [np.flatnonzero(counts & rows) for rows in (~marks.parked, marks.parked)]
    repeated = marked_twice(table.lon_lat, photos, np.concatenate(moving_first))
    warn_of_repeats(table, repeated, log)
    rows = np.flatnonzero(counts & ~repeated)
    if proposed := int(marks.proposed[rows].sum()):
        message = tr("{n:,} vehicles are proposals that nobody has reviewed. They are counted.")
        log.warn(message.format(n=proposed))
    plane, kept = plane_among(table.lon_lat[rows]), subset(table, rows)
    length = read_column(kept, "length_m", plausible=(1, 60))
    return StudyVehicles(
        kept,
        plane,
        plane.to_metres(table.lon_lat[rows]),
        np.array(photos, object)[rows],
        marks.classes[rows],
        marks.parked[rows],
        np.where(length > 0, length, np.nan),
    )


def _photo_column(vehicles: Table) -> str | None:
    return vehicles.find(*PHOTO_FIELDS, *TIME_COLUMNS)


def read_photos(
    photos: Shapes | None, vehicles: StudyVehicles, order: DateOrder, log: Log
) -> Photos:
    """Times come from the photos table, or else from the vehicles. Names are the vehicles'."""
    table, names, footprints = vehicles.table, vehicles.photo, {}
    if photos is not None:
        given = photos.table.texts(column := photos.table.require(*PHOTO_FIELDS))
        same = same_photos(given, vehicles.photo)
        listed = np.array([same.get(name, name) for name in given], object)
        uses = np.unique(listed, return_inverse=True, return_counts=True)
        advice = tr("These photos are listed more than once. Give each its own name.")
        photos.table.refuse(uses[2][uses[1]] > 1, column, advice)
        missing = set(vehicles.photo) - set(listed)
        vehicles.table.refuse(
            np.array([name in missing for name in vehicles.photo], bool),
            vehicles.table.find(*PHOTO_FIELDS) or vehicles.table.require("photo"),
            tr("These vehicles' photos are not in {layer}.").format(layer=photos.table.name),
        )
        areas = {name: photos.area(row, vehicles.plane) for row, name in enumerate(listed)}
        footprints = {name: area for name, area in areas.items() if not area.is_empty}
        if photos.table.find(*TIME_COLUMNS):
            table, names = photos.table, listed
    timed = np.flatnonzero(words(table, table.find(*TIME_COLUMNS)) != "")
    if not len(timed):
        return Photos({}, StudyClock(), footprints)
    table = subset(table, timed)
    seconds, clock = read_seconds(table, order, log)
    by_name = dict(zip(names[timed], seconds.tolist()))
    table.refuse(
        np.array([by_name[name] for name in names[timed]]) != seconds,
        table.find(*TIME_COLUMNS),
        tr("These times differ from others of the same photo. A photo has one time."),
    )
    return Photos(by_name, clock, footprints)


Vehicles = StudyVehicles  # its name in release 0.2.0
