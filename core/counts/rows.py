"""The counts table, checked and turned into arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._vehicle_classes import CLASS_NAMES, whole_class_named
from ..directions import BOTH_WAYS, direction_label
from ..errors import InputError
from ..language import tr
from ..log import Log
from ..tables.dates import DateOrder, read_days
from ..tables.numbers import read_counts_of_vehicles
from ..tables.table import Layout, Table, column_key, is_blank

HOURS = tuple(f"h{hour:02}" for hour in range(24))
TOTAL = 24
SITE_COLUMNS = ("site", "station")
_DIRECTION, _CLASS = ("direction", "dir"), ("veh_class", "vehicle_class")
COUNTS_LAYOUT = Layout(
    (*SITE_COLUMNS, "date", *HOURS, "h24", "total", *_DIRECTION, *_CLASS, "unit"),
    marks=("date",),
)
ALL, CAR, TRUCK, SU_TRUCK, CU_TRUCK = range(5)
_CLASSES = dict(zip(CLASS_NAMES, (CAR, TRUCK, SU_TRUCK, CU_TRUCK)))
_ALL_NAMES = ("", "all", "total", "totals")


@dataclass
class CountRows:
    """Counts, one entry of each array a row.

    `site` and `direction` index `sites` and `directions`; direction 0 is both ways. `volumes`
    has 24 hours and then TOTAL, the day's volume, which is NaN unless every hour is. `row` is
    the row of `table` that an entry came from.
    """

    table: Table
    sites: list[str]
    directions: list[str]
    site: np.ndarray
    direction: np.ndarray
    day: np.ndarray
    veh_class: np.ndarray
    volumes: np.ndarray
    row: np.ndarray

    def __len__(self) -> int:
        return len(self.day)

    def take(self, index: np.ndarray) -> CountRows:
        arrays = ("site", "direction", "day", "veh_class", "volumes", "row")
        return replace(self, **{name: getattr(self, name)[index] for name in arrays})

    def in_table(self, entries: np.ndarray) -> np.ndarray:
        """A mask of entries as a mask of the table's rows."""
        return np.isin(np.arange(len(self.table)), self.row[entries])


def day_volumes(volumes: np.ndarray) -> np.ndarray:
    """The volume of each whole day, and NaN for a part-day."""
    return np.fmax(volumes[:, :TOTAL].sum(axis=1), volumes[:, TOTAL])


def counted_hours(volumes: np.ndarray) -> np.ndarray:
    """Which of each day's 24 hours were counted. A day's total covers them all."""
    return ~np.isnan(volumes[:, :TOTAL]) | ~np.isnan(volumes[:, TOTAL:])


def prefer_hours(volumes: np.ndarray) -> None:
    """Where two rows gave a day both hours and a total, keep the hours if they are all there."""
    hours = volumes[:, :TOTAL]
    volumes[~np.isnan(hours).any(axis=1), TOTAL] = np.nan
    hours[~np.isnan(volumes[:, TOTAL])] = np.nan


def at_odds(added: np.ndarray, total: np.ndarray) -> np.ndarray:
    """Where a sum and its stated total are both known, and differ by more than rounding."""
    return np.abs(added - total) > 0.01 * total + 1


def read_sites(table: Table) -> list[str]:
    """Each row's site, which no row may lack."""
    table.id_column = table.require(*SITE_COLUMNS)
    sites = table.texts(table.id_column)
    table.refuse(
        np.array([not site for site in sites]), table.id_column, tr("Each row needs its site.")
    )
    return sites


def read_counts(table: Table, sites: list[str], order: DateOrder, log: Log) -> CountRows:
    """`sites` names each row's site."""
    site_names, site = _encode(sites)
    directions, direction = _encode(
        [BOTH_WAYS, *table.texts(table.find(*_DIRECTION), direction_label)]
    )
    day = read_days(table, "date", order, log)
    veh_class, volumes = _read_classes(table), _read_volumes(table, log)
    row = np.arange(len(table))
    return CountRows(
        table, site_names, directions, site, direction[1:], day, veh_class, volumes, row
    )


def in_axle_pairs(table: Table) -> np.ndarray:
    """Which rows are tube counts of axle pairs, and not of vehicles."""
    units = table.texts("unit", lambda text: "" if is_blank(text) else column_key(text))
    known = {"": False, "veh": False, "vehicle": False, "axle_pair": True}
    found = [known.get(unit.removesuffix("s")) for unit in units]
    advice = tr("Unknown unit. Write axle_pairs, or leave it empty for vehicles.")
    table.refuse(np.array([each is None for each in found]), "unit", advice)
    return np.array(found, bool)


def _encode(labels: list[str]) -> tuple[list[str], np.ndarray]:
    # Sorted, so that the order of the rows changes nothing.
    names = sorted(set(labels), key=lambda name: (len(name), name))
    codes = {name: code for code, name in enumerate(names)}
    return names, np.array([codes[label] for label in labels], np.int64)


def _read_classes(table: Table) -> np.ndarray:
    labels = table.texts(
        table.find(*_CLASS), lambda text: "" if is_blank(text) else column_key(text)
    )
    codes = {
        label: ALL if label in _ALL_NAMES else _CLASSES.get(whole_class_named(label) or "", -1)
        for label in set(labels)
    }
    classes = np.array([codes[label] for label in labels], int)
    table.refuse(
        classes < 0,
        table.find(*_CLASS),
        tr(
            "Unknown vehicle class. Use car, truck, su_truck or cu_truck, or leave it "
            "empty for all."
        ),
    )
    return classes


def _read_volumes(table: Table, log: Log) -> np.ndarray:
    if table.find("h24"):
        raise InputError(
            tr(
                "{table} has a column h24, so its hours seem to be numbered by their end. "
                "Rename them h00 to h23, by the hour at which each starts."
            ).format(table=table.name)
        )
    absent = [hour for hour in HOURS if not table.find(hour)]
    if len(absent) == 24:
        table.require("h00", "total")
    elif absent:
        log.warn(
            tr("{table} has no column for {names}: taken as not counted.").format(
                table=table.name, names=", ".join(absent)
            )
        )
    volumes = read_counts_of_vehicles(table, [*HOURS, "total"])
    hours, total = volumes[:, :TOTAL], volumes[:, TOTAL]
    has_hours = ~np.isnan(hours).all(axis=1)
    summary = tr("These totals are not the sum of their hours. The hours are used.")
    table.warn(log, has_hours & at_odds(np.nansum(hours, axis=1), total), "total", summary)
    total[has_hours] = np.nan
    return volumes
