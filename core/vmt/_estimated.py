"""Reading back the roads that the estimate or the household model wrote."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..roads.attributes import RoadFields, Roads
from ..tables.table import column_key
from .figures import COLUMNS, not_an_aadt_layer


def estimated_roads(
    name: str,
    header: Sequence[str],
    fields: RoadFields,
    read: Callable[[RoadFields, Sequence[str]], Roads],
) -> Roads:
    """Their table holds the results. The lines that rest on the same evidence make a road.

    `read` reads the layer with those fields, and with more columns.
    """
    keys = set(map(column_key, header))
    if "aadt_est" not in keys:
        raise not_an_aadt_layer(name)
    has_roads = "err_road" in keys
    roads = read(replace(fields, id="err_road" if has_roads else "aadt_est"), COLUMNS)
    roads.table.id_column = fields.route or None
    return roads if has_roads else replace(roads, ids=[""] * len(roads))
