"""Coordinates that cannot be longitudes and latitudes, which betray a wrong CRS."""

from __future__ import annotations

import numpy as np

from ..language import tr
from ..tables.table import Table
from .lines import Lines

_SET_THE_CRS = tr("Set the CRS that the coordinates are really in (Layer Properties ▸ Source).")
OFF_THE_GLOBE = tr("These lie outside the area of the layer's CRS. {advice}").format(
    advice=_SET_THE_CRS
)


def off_the_globe(lon_lat: np.ndarray) -> np.ndarray:
    return (np.abs(lon_lat) > (360, 90)).any(axis=1)


def checked_lines(table: Table, lines: Lines) -> Lines:
    off = np.isin(
        np.arange(lines.count), lines.line_of_part[lines.part[off_the_globe(lines.start)]]
    )
    table.refuse(off | np.isnan(lines.lengths), None, OFF_THE_GLOBE)
    if 0 < lines.lengths.max(initial=0) < 1:
        advice = tr("No road is even a meter long. {advice}").format(advice=_SET_THE_CRS)
        table.refuse(lines.lengths > 0, None, advice)
    return lines
