"""Which lines the household model takes as local streets, as main roads, and as no road at all."""

from __future__ import annotations

import numpy as np

from ..language import tr
from ..log import Log
from ..roads.attributes import LineMarks
from ..roads.road_classes import RoadClass
from ..roads.role import Role


def sort_lines(
    marks: LineMarks, picked: np.ndarray | None, log: Log
) -> tuple[np.ndarray, np.ndarray]:
    """Masks of the local streets and of the lines to leave out. `picked` is the user's choice.

    Without one, the class decides. A footway is never a way out, nor is a driveway unless it is
    picked as a street.
    """
    kind, role = marks.road_class, marks.role
    driveway, no_road = role == Role.DRIVEWAY, role == Role.NO_VEHICLES
    if picked is None:
        picked = np.isin(kind, (RoadClass.LOCAL, RoadClass.UNKNOWN)) & (role != Role.RAMP)
        if not (kind == RoadClass.LOCAL).any():
            picked = np.ones(len(kind), bool)
        elif not picked.all():
            log.info(tr("The local streets are those of a local or unknown class."))
        picked &= ~driveway
    left_out = no_road | (driveway & ~picked)
    if left_out.any():
        message = tr(
            "Footpaths, driveways and other lines that are no street are left out: {count:,}."
        )
        log.info(message.format(count=left_out.sum()))
    return picked & ~left_out, left_out
