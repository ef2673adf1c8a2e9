"""Putting measured speeds in place of the snapshots' assumed ones."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...directions import BEARINGS, direction_label
from ...ids import match_ids
from ...language import tr
from ...log import Log
from ...tables.numbers import read_column, read_numbers
from ...tables.table import Table, column_key
from ..roads import compass_senses
from ..shapes import Rows
from ..vehicles import same_photos
from .means import Measures

SLOWEST_KMH = 1.0  # the least that a snapshot may have


def with_measured_speeds(table: Table, sources: list[Measures], log: Log) -> Rows:
    """A copy of the table. Text stays text, so that it is read again as it was the first time."""
    measured = snapshot_speeds(table, sources, log)
    kept = np.isnan(measured)
    rows, columns = Rows({}), {}
    fields: dict[str, type] = {}
    for name in filter(table.find, table.header):
        column = table.column(name)
        types = set(map(type, column.values)) - {type(None)}
        if column_key(name) not in ("fid", "speed_kmh", "speed_src"):
            fields[name] = int if types == {int} else float if types <= {int, float} else str
            columns[name] = [column.values[code] for code in column.codes]
    columns["speed_kmh"] = list(np.where(kept, read_column(table, "speed_kmh"), measured))
    origins = zip(kept, table.texts("speed_src"))
    columns["speed_src"] = [(text or "assumed") if old else "measured" for old, text in origins]
    rows.fields = {**fields, "speed_kmh": float, "speed_src": str}
    rows.rows = [dict(zip(columns, values)) for values in zip(*columns.values())]
    return rows


def snapshot_speeds(table: Table, sources: list[Measures], log: Log) -> np.ndarray:
    """The measured speed for each row, and NaN where too few of its vehicles were measured."""
    sites, photos = table.texts(table.require("site", "station")), table.texts("photo")
    directions = table.texts("direction", direction_label)
    counted = np.nansum(read_numbers(table, ("cars", "trucks")), axis=1)
    speeds = np.full(len(table), np.nan)
    for each in sources:
        site_ids, photo_ids = match_ids(sites, each.site), same_photos(photos, each.photos.ravel())
        groups = defaultdict(list)
        for at, (site, seen_in) in enumerate(zip(each.site, each.photos)):
            for photo in set(seen_in):
                groups[site, photo].append(at)
        for row in np.flatnonzero(np.isnan(speeds)):
            site = site_ids.get(sites[row])
            rows = np.array(groups[site, photo_ids.get(photos[row])] or groups[site, ""], int)
            rows = rows[_going(each, rows, directions[row])]
            if len(rows) and (each.source != "photos" or each.count(rows) >= counted[row] / 3):
                speeds[row] = each.mean(rows)
    summary = tr(
        "These photo counts keep the speed they had: under a third of their vehicles were measured "
        "on that site, photo and direction."
    )
    table.warn(log, np.isnan(speeds), None, summary)
    summary = tr(
        "Traffic stands still in these photo counts. Their speed_kmh is set to 1, and they say "
        "little of AADT:"
    )
    table.warn(log, speeds < SLOWEST_KMH, None, summary)
    return np.maximum(speeds, SLOWEST_KMH)


def _going(measures: Measures, rows: np.ndarray, direction: str) -> np.ndarray:
    """Where a road bends, one photo's N is another's NE."""
    labels = measures.direction[rows]
    if direction in BEARINGS and measures.heading[rows].any():
        return compass_senses(np.full(len(rows), direction), measures.heading[rows]) > 0
    return (labels == direction) | (labels == "") | (direction == "")
