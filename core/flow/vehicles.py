"""The vehicles marked on photos, and the photos' times and footprints."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..counting.vehicles import CAR, CLASSES, IGNORE, SU_TRUCK, class_of
from ..errors import InputError
from ..ids import match_ids
from ..imagery.crs import Plane
from ..language import tr
from ..log import Log
from ..tables.dates import DateOrder
from ..tables.numbers import read_column
from ..tables.table import Column, Layout, Table, is_blank
from .clock import TIME_COLUMNS, Clock, read_seconds
from .ground import plane_among
from .shapes import Shapes

FIRST_TRUCK = CLASSES.index(SU_TRUCK)
IGNORED = CLASSES.index(IGNORE)
_YES, _NO = ("1", "true", "yes", "y", "t"), ("", "0", "false", "no", "n", "f")
_DESCRIBING = ("veh_class", "parked", "status", "length_m", "direction", "lane")
VEHICLES_LAYOUT = Layout(("photo", *TIME_COLUMNS, *_DESCRIBING), marks=())
PHOTOS_LAYOUT = Layout(("photo", *TIME_COLUMNS), marks=("photo",))


@dataclass
class Vehicles:
    """Rejected ones are left out."""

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
    clock: Clock
    footprints: dict[str, Any]

    def time(self, photo: str) -> str | None:
        return self.clock.label(self.seconds[photo]) if photo in self.seconds else None

    def in_order(self, names: Any) -> list[str]:
        return sorted(names, key=lambda name: (self.seconds.get(name, np.inf), natural(name)))


def natural(name: str) -> list[Any]:
    """A key that sorts frame 9 before frame 10."""
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(part) if at % 2 else part for at, part in enumerate(parts)]


def subset(table: Table, rows: np.ndarray) -> Table:
    columns = {}
    for key, column in table.columns.items():
        used, codes = np.unique(column.codes[rows], return_inverse=True)
        columns[key] = Column(column.name, [column.values[at] for at in used], codes)
    lon_lat = None if table.lon_lat is None else table.lon_lat[rows]
    marks = table.marks[rows]
    return Table(table.name, columns, marks, table.mark_name, table.header, None, lon_lat)


def words(table: Table, name: str | None) -> np.ndarray:
    """A column in one spelling, with "" for every kind of blank."""

    def tidy(text: str) -> str:
        return "" if is_blank(text) else re.sub(r"[\s_-]+", "_", text.casefold())

    return np.array(table.texts(name, tidy), object)


def read_choice(table: Table, name: str | None, meanings: dict[str, Any], shown: str) -> np.ndarray:
    """What each row's word means. Any other word is refused, with `shown` as the choices."""
    given = words(table, name)
    unknown = np.array([word not in meanings for word in given], bool)
    table.refuse(unknown, name, tr("These values are not known. Write {x}.").format(x=shown))
    return np.array([meanings[word] for word in given])


def read_classes(table: Table) -> np.ndarray:
    """Indexes into CLASSES. A vehicle with no class is a car."""
    given = words(table, "veh_class")
    names = {word: class_of(word or CAR) for word in set(given)}
    meanings = {word: CLASSES.index(name) for word, name in names.items() if name}
    return read_choice(table, "veh_class", meanings, ", ".join(CLASSES)).astype(int)


def read_flags(table: Table, name: str) -> np.ndarray:
    meanings = {**dict.fromkeys(_YES, True), **dict.fromkeys(_NO, False)}
    return read_choice(table, name, meanings, tr("0 or 1")).astype(bool)


def read_vehicles(table: Table, log: Log) -> Vehicles:
    if table.lon_lat is None:
        raise InputError(tr("{layer} is not a point layer.").format(layer=table.name))
    known = {word: word for word in ("", "confirmed", "proposed", "rejected")}
    status = read_choice(table, "status", known, "confirmed, proposed, rejected").astype(object)
    counts = (status != "rejected") & (read_classes(table) != IGNORED)
    unplaced = np.isnan(table.lon_lat[:, 0]) & counts
    table.warn(log, unplaced, None, tr("These vehicles have no point, and are left out:"))
    if proposed := int(np.sum(status == "proposed")):
        message = tr("{n:,} vehicles are proposals that nobody has reviewed. They are counted.")
        log.warn(message.format(n=proposed))
    rows = np.flatnonzero(counts & ~unplaced)
    plane, kept = plane_among(table.lon_lat[rows]), subset(table, rows)
    name = table.find("photo", *TIME_COLUMNS)
    length = read_column(kept, "length_m", plausible=(1, 60))
    return Vehicles(
        kept,
        plane,
        plane.to_metres(table.lon_lat[rows]),
        np.array(kept.texts(name), object),
        read_classes(kept),
        read_flags(kept, "parked"),
        np.where(length > 0, length, np.nan),
    )


def read_photos(photos: Shapes | None, vehicles: Vehicles, order: DateOrder, log: Log) -> Photos:
    """Times come from the photos table, or else from the vehicles. Names are the vehicles'."""
    table, names, footprints = vehicles.table, vehicles.photo, {}
    if photos is not None:
        given = photos.table.texts(photos.table.require("photo"))
        same = match_ids(given, vehicles.photo)
        listed = np.array([same.get(name, name) for name in given], object)
        uses = np.unique(listed, return_inverse=True, return_counts=True)
        advice = tr("These photos are listed more than once. Give each its own name.")
        photos.table.refuse(uses[2][uses[1]] > 1, "photo", advice)
        missing = set(vehicles.photo) - set(listed)
        vehicles.table.refuse(
            np.array([name in missing for name in vehicles.photo], bool),
            vehicles.table.require("photo"),
            tr("These vehicles' photos are not in {layer}.").format(layer=photos.table.name),
        )
        areas = {name: photos.area(row, vehicles.plane) for row, name in enumerate(listed)}
        footprints = {name: area for name, area in areas.items() if not area.is_empty}
        if photos.table.find(*TIME_COLUMNS):
            table, names = photos.table, listed
    timed = np.flatnonzero(words(table, table.find(*TIME_COLUMNS)) != "")
    if not len(timed):
        return Photos({}, Clock(), footprints)
    table = subset(table, timed)
    seconds, clock = read_seconds(table, order, log)
    by_name = dict(zip(names[timed], seconds.tolist()))
    table.refuse(
        np.array([by_name[name] for name in names[timed]]) != seconds,
        table.find(*TIME_COLUMNS),
        tr("These times differ from others of the same photo. A photo has one time."),
    )
    return Photos(by_name, clock, footprints)
