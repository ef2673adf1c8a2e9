"""The snapshots of any stretch and vehicle layers, with a word on all that is left out."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from datetime import date
from math import isnan, nan

import numpy as np

from ..errors import InputError
from ..ids import match_ids
from ..language import tr
from ..log import Log
from ..photos.flight_log import PhotoClock, photo_key
from ..roads.attributes import Roads
from ..tables.numbers import read_column
from ..tables.table import Table
from ._false_vehicles import false_km_on_road
from ._marks import marked_twice, warn_of_repeats
from ._photo_dates import read_taken, read_typed_taken, taken_of_photos
from ._usable import usable_stretches
from .snapshots import SnapshotRow, count_photos
from .stretch import Stretch
from .tables import (
    PHOTO_FIELDS,
    VehicleColumns,
    read_speeds,
    read_stretches,
    read_vehicles,
    unit_in_name,
)
from .vehicles import PROPOSED


@dataclass(frozen=True)
class Given:
    """What the user says of stretches that do not say it themselves. NaN and "" are not given."""

    speed_field: str = ""
    kmh_per_unit: float | None = None
    speed_kmh: float = nan
    time: str = ""
    clock: PhotoClock = field(default_factory=PhotoClock)
    width_m: float = nan
    count_cv: float = nan
    left_hand: bool = False
    vehicles: VehicleColumns = field(default_factory=VehicleColumns)


def snapshots_from_tables(
    lines: Roads,
    marks: Table,
    centres: np.ndarray,
    flight_log: Table | None,
    given: Given,
    log: Log,
) -> list[SnapshotRow]:
    table = lines.table
    if not len(table):
        raise InputError(tr("{name} has no rows.").format(name=table.name))
    table.refuse(
        np.array([not site for site in lines.ids]),
        lines.fields.id,
        tr("Each photographed segment needs its road's id."),
    )
    photos, vehicle_photos = _photos(table, marks, log)
    times = _times(table, photos, flight_log, given, log)
    speeds = stretch_speeds(table, given, log)
    read = read_stretches(lines, speeds, times, photos, given.width_m, with_progress=True)
    usable = usable_stretches(lines, read, log)
    error = given.count_cv if not isnan(given.count_cv) else _greatest(marks, "count_cv")
    false_km = _greatest(marks, "false_km")
    stretches = [
        _with_errors(each, error, false_km) for each, fits in zip(read, usable) if each and fits
    ]
    vehicles = read_vehicles(marks, centres, given.vehicles, log)
    repeated = marked_twice(centres, vehicle_photos, np.flatnonzero(vehicles.moving))
    warn_of_repeats(marks, repeated, log)
    vehicles.moving &= ~repeated
    if PROPOSED in marks.texts("status") and all(isnan(each.count_cv) for each in stretches):
        log.warn(
            tr(
                "Some vehicles are unreviewed proposals. Give the counting error, or the "
                "intervals will be too narrow."
            )
        )
    counted = count_photos(stretches, vehicles, vehicle_photos, log, left_hand=given.left_hand)
    for flags, summary in (
        (
            counted.overlapping,
            tr("These photographed segments lie on earlier ones. That road counts once:"),
        ),
        (
            counted.paired,
            tr(
                "These photographed segments run beside another, and are each taken as one roadway "
                "of a divided highway:"
            ),
        ),
    ):
        rows = np.zeros(len(table), bool)
        rows[usable] = flags
        table.warn(log, rows, None, summary)
    summary = tr(
        "These vehicles are just outside the road's width, and are not counted. If they are "
        "traffic, widen it:"
    )
    marks.warn(log, counted.near_miss & vehicles.moving, None, summary)
    on, moving = int((counted.on_stretch & vehicles.moving).sum()), int(vehicles.moving.sum())
    message = tr("{on:,} of {all:,} moving vehicles are on a photographed segment.").format(
        on=on, all=moving
    )
    if on:
        log.info(message)
    else:
        log.warn(message + tr(" Every row says that the road was empty: check the layers."))
    return counted.rows


def _photos(stretches: Table, vehicles: Table, log: Log) -> tuple[list[str], list[str]]:
    """Each stretch's photo, and each vehicle's as the stretches spell it."""
    own, marked = (each.texts(each.find(*PHOTO_FIELDS)) for each in (stretches, vehicles))
    if not any(own) or not any(marked):
        names = set(own) | set(marked)
        if len(names - {""}) > 1 and len(vehicles):
            lacking = vehicles if any(own) else stretches
            message = tr(
                "There are several photos, but {name} does not say which each row is of. Give it "
                "a field photo."
            )
            raise InputError(message.format(name=lacking.name))
        return (
            (own, [])
            if not len(vehicles)
            else ([max(names)] * len(own), [max(names)] * len(marked))
        )
    spelling = {photo_key(name): name for name in own}
    matches = match_ids(map(photo_key, set(marked)), spelling)
    known = set(own)
    found = [
        name if name in known else spelling.get(matches.get(photo_key(name), "?"), name)
        for name in marked
    ]
    vehicles.warn(
        log,
        np.array([name not in known for name in found]),
        vehicles.find(*PHOTO_FIELDS),
        tr("These vehicles' photos have no segment, so they are not counted:"),
    )
    seen = set(found)
    is_stated = bool(stretches.find("cnt_state"))  # then an empty road is the analyst's own word
    stretches.warn(
        log,
        np.array([name not in seen and not is_stated for name in own]),
        stretches.find(*PHOTO_FIELDS),
        tr("No vehicle is marked on these segments' photos, so the road is taken as empty:"),
    )
    return own, found


def _times(
    table: Table, photos: list[str], flight_log: Table | None, given: Given, log: Log
) -> list[date | None]:
    """A stretch's own time is local already: a study's layers hold no other."""
    times: list[date | None] = [None] * len(table)
    if table.find("time"):
        times = read_taken(table, replace(given.clock, is_utc=False), log, "time")
    logged = taken_of_photos(flight_log, photos, given.clock, log) if flight_log else {}
    last_resort = read_typed_taken(given.time, given.clock, log)
    times = [time or logged.get(photo) or last_resort for time, photo in zip(times, photos)]
    summary = tr("These photographed segments have no time, so they give a density but no AADT:")
    table.warn(log, np.array([time is None for time in times]), None, summary)
    return times


def layer_speeds(table: Table, given: Given, log: Log) -> np.ndarray:
    """In km/h, from the speed field alone. NaN where it has none."""
    name = given.speed_field or table.find("speed_kmh")
    if not name:
        return np.full(len(table), nan)
    unit = (given.speed_field and given.kmh_per_unit) or unit_in_name(name)
    if not unit:
        raise InputError(tr("Choose whether the field {name} is in km/h or mph.").format(name=name))
    return read_speeds(table, name, unit, log)


def stretch_speeds(table: Table, given: Given, log: Log) -> np.ndarray:
    own = layer_speeds(table, given, log)
    speeds = np.where(np.isnan(own), given.speed_kmh, own)
    table.refuse(
        np.isnan(speeds),
        None,
        tr(
            "These photographed segments have no speed. Give a speed field, or one speed for them "
            "all."
        ),
    )
    return speeds


def _with_errors(stretch: Stretch, count_cv: float, false_km: float) -> Stretch:
    """A stretch's own figures go first. A count with no error has no false vehicles either."""
    if isnan(stretch.count_cv):
        stretch = replace(stretch, count_cv=count_cv)
    is_unreviewed = isnan(stretch.false_km) and stretch.count_cv > 0
    on_road = false_km_on_road(false_km, stretch.speed_kmh)
    return replace(stretch, false_km=on_road) if is_unreviewed else stretch


def _greatest(marks: Table, name: str) -> float:
    errors = read_column(marks, name)
    return nan if np.isnan(errors).all() else float(np.nanmax(errors))
