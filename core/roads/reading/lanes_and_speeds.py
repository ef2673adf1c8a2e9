"""Lanes and speed limits."""

from __future__ import annotations

import re

import numpy as np

from ...language import tr
from ...log import Log
from ...tables.table import Table, is_blank
from ...units import KMH_PER_MPH as KMH_PER_MPH
from ._columns import each_value

SPEED_RANGE_KMH = (1, 250)
_MOST_LANES = 30
_SPEED = re.compile(r"(\d{1,3}(?:[.,]\d+)?)\s?(mph|mi/h|km/h|kmh|kph)?")


def unit_in_name(field: str) -> float | None:
    """Kilometres an hour in one unit of a speed field, if its name tells."""
    name = field.casefold()
    if "mph" in name:
        return KMH_PER_MPH
    return 1.0 if re.search("kmh|kph|km_h|km/h|^maxspeed$", name) else None


def read_speeds(table: Table, name: str, kmh_per_unit: float, log: Log) -> np.ndarray:
    """In km/h. A value such as "55 mph" goes by its own unit. NaN where there is none."""

    def kmh(text: str) -> float:
        found = _SPEED.fullmatch(text.casefold().lstrip("'"))
        if not found:
            return np.nan
        unit = kmh_per_unit if not found[2] else KMH_PER_MPH if found[2][0] == "m" else 1
        speed = float(found[1].replace(",", ".")) * unit
        return speed if SPEED_RANGE_KMH[0] <= speed <= SPEED_RANGE_KMH[1] else np.nan

    texts = table.texts(table.require(name))
    known = {text: kmh(text) for text in set(texts)}
    speeds = np.array([known[text] for text in texts], float)
    given = np.array([not is_blank(text) for text in texts], bool)
    table.warn(
        log,
        given & np.isnan(speeds),
        name,
        tr("These are not speeds, and are not used. Write a number, such as 55 mph:"),
    )
    return speeds


def read_lanes(table: Table, name: str) -> np.ndarray:
    """NaN for anything but one number of lanes, such as OpenStreetMap's "2;3", or 0 or 99."""
    plain = re.compile(r"[1-9]\d?(\.\d+)?")
    lanes = each_value(table, name, lambda text: float(text if plain.fullmatch(text) else "nan"))
    return np.where(lanes <= _MOST_LANES, lanes, np.nan)
