"""Speeds from travel times or from lane marks passed (Coifman and others, equations 3 and 4)."""

from __future__ import annotations

import numpy as np

from ...directions import direction_label
from ...language import tr
from ...tables.numbers import read_numbers
from ...tables.table import Layout, Table
from ...units import units
from ..vehicles import FIRST_TRUCK, IGNORED, read_classes
from .means import Measures

TIMINGS_LAYOUT = Layout(
    ("travel_s", "length_m", "marks", "site", "direction", "veh_class", "photo"),
    marks=("travel_s",),
)
_FASTEST_KMH = 250


def timed_measures(table: Table, mark_m: float) -> list[Measures]:
    table.require("length_m", "marks")
    names = (table.require("travel_s"), "length_m", "marks")
    seconds, length, marks = read_numbers(table, names, plausible=(0, 5_000)).T
    table.refuse(~(seconds > 0), "travel_s", tr("Each row needs its travel time, above 0 s."))
    by_length = ~np.isnan(length)
    table.refuse(
        (by_length == ~np.isnan(marks)) | (length <= 0) | (marks < 0),
        None,
        tr("Each row needs either length_m, above 0, or the number of marks passed."),
    )
    speed = 3.6 * np.where(by_length, length, marks * mark_m) / seconds
    advice = tr("These give over {n}. Check the units.").format(n=units().speed.text(_FASTEST_KMH))
    table.refuse(speed > _FASTEST_KMH, "travel_s", advice)
    site, photo = (np.array(table.texts(name), object) for name in ("site", "photo"))
    direction = np.array(table.texts("direction", direction_label), object)
    classes = read_classes(table)
    is_truck, is_vehicle = classes >= FIRST_TRUCK, classes != IGNORED
    # Fast vehicles pass a fixed stretch more often than a photo shows them: the harmonic mean.
    weight = np.where(by_length, seconds / np.where(by_length, length, 1), 1)
    return [
        Measures(
            source,
            site[rows],
            direction[rows],
            np.zeros((rows.sum(), 2)),
            is_truck[rows],
            np.flatnonzero(rows),
            photo[rows, None],
            speed[rows],
            weight[rows],
        )
        for source, timed in (("travel times", by_length), ("lane marks", ~by_length))
        if (rows := timed & is_vehicle).any()
    ]
