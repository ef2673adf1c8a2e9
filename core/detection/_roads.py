"""Which lines of a road layer are searched, and how wide."""

from __future__ import annotations

import numpy as np

from ..language import tr
from ..log import Log
from ..roads.attributes import RoadFields, read_roads
from ..roads.lines import Lines
from ..roads.role import Role
from ..tables.table import Table
from .segments import RoadSegments, read_widths


def segments_to_search(
    table: Table, lines: Lines, fields: RoadFields, width_field: str, width_m: float, log: Log
) -> RoadSegments:
    """Footpaths are left out, so that what stands beside one is not taken for its traffic."""
    is_footway = read_roads(table, lines, fields, Log()).stated_role == Role.NO_VEHICLES
    if is_footway.any():
        log.info(tr("Footpaths, which are not searched: {count:,}.").format(count=is_footway.sum()))
    segments = RoadSegments.of(lines, read_widths(table, width_field, width_m))
    return segments.take(np.flatnonzero(~is_footway[lines.line_of_part[lines.part]]))
