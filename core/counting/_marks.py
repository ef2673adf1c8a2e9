"""What the fields of a vehicle layer mean. Every tool that counts vehicles reads them here."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..language import tr
from ..log import Log
from ..roads.lines import in_space
from ..tables._flags import read_yes_or_no
from ..tables.numbers import read_column
from ..tables.table import Table, is_blank
from .vehicles import CAR, CLASSES, CONFIRMED, IGNORE, PROPOSED, REJECTED, class_of

PHOTO_FIELDS = ("photo", "image", "image_path", "image_name", "file", "filename")
CLASS_COLUMNS = ("veh_class", "class", "class_name", "label", "category")
MARK_COLUMNS = (*CLASS_COLUMNS, *PHOTO_FIELDS, "parked", "status", "score")
SAME_VEHICLE_M = 0.8  # even motorcycles ride further apart


@dataclass(frozen=True)
class VehicleColumns:
    """`words` holds the user's own class names. Vehicles under `least_score` do not count."""

    veh_class: str = ""
    words: Mapping[str, str] | None = None
    least_score: float = 0


@dataclass
class VehicleMarks:
    """One entry a row. `classes` index CLASSES, and an `unclassed` one is taken as a car.

    A mark is no `vehicle` if it is rejected, scores too low, or is of a person or bicycle.
    """

    classes: np.ndarray
    unclassed: np.ndarray
    vehicle: np.ndarray
    parked: np.ndarray
    proposed: np.ndarray

    @property
    def moving(self) -> np.ndarray:
        return self.vehicle & ~self.parked


def read_vehicle_marks(
    table: Table, columns: VehicleColumns, log: Log, *, strict: bool = True
) -> VehicleMarks:
    """Unless `strict`, unknown words in a field such as label only get a warning."""
    classes, unclassed = read_vehicle_classes(table, columns, log, strict=strict)
    advice = tr("Write 1 for a parked vehicle, and 0 for a moving one.")
    parked = read_yes_or_no(table, "parked", advice, also_yes="parked")
    status = np.array(table.texts("status", _word), object)
    summary = tr("These vehicles count, as their status is not known. Write rejected if not:")
    table.warn(log, ~np.isin(status, ("", CONFIRMED, PROPOSED, REJECTED)), "status", summary)
    left_out = {
        tr("rejected"): status == REJECTED,
        tr("not motor vehicles"): classes == CLASSES.index(IGNORE),
    }
    if columns.least_score:
        scores = read_column(table, table.require("score"))
        left_out[tr("under the least score")] = scores < columns.least_score
    for reason, rows in left_out.items():
        if rows.any():
            message = tr("Not counted, as {reason}: {count:,}.")
            log.info(message.format(reason=reason, count=rows.sum()))
    vehicle = ~np.any(list(left_out.values()), axis=0)
    return VehicleMarks(classes, unclassed, vehicle, parked, status == PROPOSED)


def read_vehicle_classes(
    table: Table, columns: VehicleColumns, log: Log, *, strict: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's index into CLASSES, and a mask of those with no class."""
    name = table.require(columns.veh_class) if columns.veh_class else table.find(*CLASS_COLUMNS)
    labels = table.texts(name, _word)
    classes = {label: class_of(label, columns.words) if label else CAR for label in set(labels)}
    unknown = np.array([classes[label] is None for label in labels], bool)
    if strict or name in (columns.veh_class, CLASS_COLUMNS[0]):
        advice = tr(
            "These classes are not known. Write {classes}, or name them under “Class names”, like "
            "0=car, 1=truck, person=ignore."
        )
        table.refuse(unknown, name, advice.format(classes=", ".join(CLASSES)))
    summary = tr(
        "These classes are not known, and are taken as cars. Name them under “Class names”, like "
        "0=car, 1=truck, person=ignore:"
    )
    table.warn(log, unknown, name, summary)
    codes = np.array([CLASSES.index(classes[label] or CAR) for label in labels], int)
    return codes, np.array([not label for label in labels], bool)


def warn_of_unclassed(table: Table, columns: VehicleColumns, rows: np.ndarray, log: Log) -> None:
    if columns.veh_class or table.find(*CLASS_COLUMNS):
        table.warn(log, rows, None, tr("These vehicles have no class, and are taken as cars:"))
    elif len(table):
        message = tr("{name} has no class field, so every vehicle is taken as a car.")
        log.warn(message.format(name=table.name))


def marked_twice(lon_lat: np.ndarray, photos: Sequence[str], rows: np.ndarray) -> np.ndarray:
    """A mask of those `rows` that share their ground with one before them of the same photo."""
    repeated = np.zeros(len(lon_lat), bool)
    if len(rows):
        photo = np.unique(photos, return_inverse=True)[1][rows]
        places = np.column_stack([in_space(lon_lat[rows]), 2 * SAME_VEHICLE_M * photo])
        # Marks in one place are compared once, so that thousands of them make no more pairs.
        first = np.sort(np.unique(places.round(1), axis=0, return_index=True)[1])
        pairs = cKDTree(places[first]).query_pairs(SAME_VEHICLE_M, output_type="ndarray")
        repeated[rows] = True
        repeated[rows[np.delete(first, pairs.max(axis=1))]] = False
    return repeated


def warn_of_repeats(table: Table, repeated: np.ndarray, log: Log) -> None:
    table.warn(log, repeated, None, tr("These vehicles lie on an earlier one, and count once:"))


def _word(text: str) -> str:
    return "" if is_blank(text) else text.casefold()
