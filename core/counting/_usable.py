"""Which lines of a layer of photographed segments are counted on, by every tool."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..language import tr
from ..log import Log
from ..roads.attributes import Roads
from ..roads.role import Role
from ..tables.table import Table
from ..units import units
from ._progress import DONE
from .stretch import SHORTEST_M, Stretch


def usable_stretches(lines: Roads, read: list[Stretch | None], log: Log) -> np.ndarray:
    """A mask. One that is not counted yet stays in, to keep its vehicles from its neighbors."""
    table = lines.table
    usable = np.array([each is not None and each.length_m >= SHORTEST_M for each in read])
    summary = tr("These photographed segments are under {least} long, and are not used:")
    table.warn(log, ~usable, None, summary.format(least=units().short.text(SHORTEST_M)))
    is_footway = lines.stated_role == Role.NO_VEHICLES
    table.warn(log, is_footway, None, tr("These lines carry no vehicles, and are not used:"))
    usable &= ~is_footway
    _judge_progress(table, read, usable, log)
    return usable


def _judge_progress(table: Table, read: list[Stretch | None], usable: np.ndarray, log: Log) -> None:
    has_part = usable & np.array([bool(each and each.counted_part) for each in read])
    is_done = np.array([bool(each and each.state == DONE) for each in read])
    if usable.any() and not has_part.any():
        message = tr(
            "No segment of {name} is counted yet. Finish one in the workbench, or set its "
            "cnt_state to done."
        )
        raise InputError(message.format(name=table.name))
    summary = tr("These segments are not counted yet (see cnt_state), and are left out:")
    table.warn(log, usable & ~has_part, None, summary)
    summary = tr("These segments are partly counted, so only that part is used:")
    table.warn(log, has_part & ~is_done, None, summary)
