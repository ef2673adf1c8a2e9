"""The vehicles marked on photos, and the photos' times and footprints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..counting.vehicles import CAR, CLASSES, IGNORE, SU_TRUCK, class_of
from ..errors import InputError
from ..ids import match_ids
from ..imagery.crs import Plane
from ..language import tr
from ..log import Log
from ..photos.flight_log import photo_key
from ..tables.dates import DateOrder
from ..tables.numbers import read_column
from ..tables.table import Layout, Table
from .clock import TIME_COLUMNS, Clock, read_seconds
from .columns import natural, read_choice, read_flags, subset, words
from .ground import plane_among
from .shapes import Shapes

FIRST_TRUCK = CLASSES.index(SU_TRUCK)
IGNORED = CLASSES.index(IGNORE)
_SAME_VEHICLE_M = 1.0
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
    given = words(table, "veh_class")
    names = {word: class_of(word or CAR) for word in set(given)}
    meanings = {word: CLASSES.index(name) for word, name in names.items() if name}
    return read_choice(table, "veh_class", meanings, ", ".join(CLASSES)).astype(int)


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
    vehicles = Vehicles(
        kept,
        plane,
        plane.to_metres(table.lon_lat[rows]),
        np.array(kept.texts(name), object),
        read_classes(kept),
        read_flags(kept, "parked"),
        np.where(length > 0, length, np.nan),
    )
    apart = 1e3 * np.unique(vehicles.photo, return_inverse=True)[1]
    places = np.column_stack([vehicles.xy, apart])
    distance, nearest = cKDTree(places).query(places, 2)
    twice = (distance[:, 1] < _SAME_VEHICLE_M) & (nearest.min(axis=1) < np.arange(len(rows)))
    summary = tr("These lie on another vehicle of their photo. Both count, so delete any repeat:")
    kept.warn(log, twice, None, summary)
    return vehicles


def read_photos(photos: Shapes | None, vehicles: Vehicles, order: DateOrder, log: Log) -> Photos:
    """Times come from the photos table, or else from the vehicles. Names are the vehicles'."""
    table, names, footprints = vehicles.table, vehicles.photo, {}
    if photos is not None:
        given = photos.table.texts(photos.table.require("photo"))
        same = same_photos(given, vehicles.photo)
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
