"""Short counts that have a position: each row's place, and what it says of its road."""

from __future__ import annotations

import numpy as np

from ..arrays import mean_by, sum_by
from ..counts.rows import COUNTS_LAYOUT, HOURS, SITE_COLUMNS
from ..directions import BEARINGS, direction_label
from ..language import tr
from ..log import Log
from ..roads.reading._classes import read_classes
from ..roads.reading._columns import NAMES, labels
from ..tables._positions import POSITION_COLUMNS, read_positions
from ..tables.numbers import read_counts_of_vehicles
from ..tables.table import Layout, Table
from ..units import units
from ._matching import CountClues
from .placing import NO_ROAD, PlaceOnRoad, Placer

_STREETS = (*NAMES, "road", "route", "location")
_CLASSES = ("road_class", "f_system", "func_class")
SHORT_COUNTS_LAYOUT = Layout(
    (*COUNTS_LAYOUT.columns, *POSITION_COLUMNS, *_STREETS, *_CLASSES), COUNTS_LAYOUT.marks
)
_LEAST_HOURS = 6  # of a day, to guess its volume from
_ROUGHLY_PLACED_M = 500.0


def positions_of(table: Table, log: Log) -> np.ndarray | None:
    """Of a point layer, or from latitude and longitude columns. None if no row has one."""
    found = table.lon_lat if table.lon_lat is not None else read_positions(table, log)
    return None if found is None or (table.lon_lat is None and np.isnan(found).all()) else found


def place_points(
    placer: Placer, table: Table, lon_lat: np.ndarray
) -> tuple[list[str], list[PlaceOnRoad]]:
    """Each row's site and place. A row without a position goes by its id."""
    log, snap_m = placer.log, placer.snap_m
    table.id_column = table.find(*SITE_COLUMNS)
    names, located = table.texts(table.id_column), ~np.isnan(lon_lat).any(axis=1)
    places = placer.by_id(table, names, log, ~located)
    rows = np.flatnonzero(located)
    keys = np.column_stack([np.unique(names, return_inverse=True)[1], lon_lat])[rows]
    _, first, point = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    order = np.argsort(first)
    first, point = rows[first[order]], np.argsort(order)[point.ravel()]
    named = [places[row] for row in first.tolist()]
    labelled = [table.where(row) for row in first.tolist()]
    found = placer.by_position(lon_lat[first], labelled, named, _clues(table, rows, point, first))
    too_far = np.array([not each.by_position for each in found], bool)
    # A position that was typed roughly does not overrule an id that names a road close by.
    for at in np.flatnonzero(too_far).tolist():
        if placer.lies_within(lon_lat[first[at]], named[at].road, _ROUGHLY_PLACED_M):
            found[at], too_far[at] = named[at], False
    for row, at in zip(rows.tolist(), point.tolist()):
        places[row] = found[at]
    message = tr("Count points go to the road that fits them best within {distance}.")
    log.info(message.format(distance=units().short.text(snap_m)))
    summary = tr(
        "These count points are more than {distance} from any road, and are not used. Move them, "
        "or raise the snapping distance:"
    )
    lost = np.isin(np.arange(len(table)), rows[too_far[point]])
    table.warn(log, lost, None, summary.format(distance=units().short.text(snap_m)))
    for at in np.flatnonzero(too_far).tolist():
        placer.doubts.append((lon_lat[first[at]], "count off the roads", labelled[at]))
    spots = map(str, lon_lat.tolist())
    sites = [
        f"{place.road} {place.side} {name or spot}" if place.road != NO_ROAD else ""
        for place, name, spot in zip(places, names, spots)
    ]
    return sites, places


def _clues(table: Table, rows: np.ndarray, point: np.ndarray, first: np.ndarray) -> CountClues:
    size = len(first)
    volumes = read_counts_of_vehicles(table, [*HOURS, "total"])[rows]
    hours = np.sum(~np.isnan(volumes[:, :-1]), axis=1)
    by_hours = np.nansum(volumes[:, :-1], axis=1) * np.maximum(18 / np.maximum(hours, 1), 1)
    daily = np.where(hours >= _LEAST_HOURS, by_hours, np.where(hours, np.nan, volumes[:, -1]))
    days = np.column_stack([point, table.column("date").codes[rows]])
    days, day = np.unique(days, axis=0, return_inverse=True)
    # Rows by direction or class add up to a day. Beside their total they double it, which is borne.
    by_day = sum_by(day.ravel(), daily, len(days))
    directions = table.texts(table.find("direction", "dir"), direction_label)
    bearing = np.array([BEARINGS.get(directions[row], np.nan) for row in rows.tolist()], float)
    one_bearing = np.full(size, np.nan)
    one_bearing[point[~np.isnan(bearing)]] = bearing[~np.isnan(bearing)]
    streets = labels(table, table.find(*_STREETS))
    return CountClues(
        daily=mean_by(days[:, 0], np.where(by_day > 0, by_day, np.nan), size),
        bearing=one_bearing,
        one_direction=sum_by(point, bearing != one_bearing[point], size) == 0,
        road_class=read_classes(table, table.find(*_CLASSES) or "")[first],
        names=[streets[row] for row in first.tolist()],
    )
