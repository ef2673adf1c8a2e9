"""Which stretch and direction each vehicle of one photo belongs to, and the counts that follow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import cos, radians

import numpy as np

from ..arrays import run_starts
from ..directions import compass_point
from ..roads.index import LineIndex
from ..roads.lines import in_space, lines_from
from .stretch import Stretch
from .vehicles import CLASSES, Vehicles

NO_STRETCH = -1
NEAR_MISS = 2  # widths
_PAST_THE_END_M = 0.05


@dataclass
class Tally:
    """For each vehicle: its `stretch`, whether it travels `backward` on it, and its position.

    A `near_miss` lies beside a stretch, a little outside its width. `counts` is by stretch,
    forward and backward, and class. `directions` names each stretch's two. A vehicle on a part
    that is not counted yet is `waiting`, and is not in `counts`.
    """

    stretch: np.ndarray
    backward: np.ndarray
    position_m: np.ndarray
    near_miss: np.ndarray
    counts: np.ndarray
    directions: list[tuple[str, str]]
    waiting: np.ndarray = field(default_factory=lambda: np.zeros(0, bool))


class Counter:
    """Counts vehicles on the stretches of one photo, of which there is at least one."""

    def __init__(self, stretches: Sequence[Stretch], *, left_hand: bool) -> None:
        self._stretches, self._left_hand = stretches, left_hand
        self._index = index = LineIndex(lines_from([each.parts for each in stretches]))
        self._half_width = np.array([each.counted_width_m / 2 for each in stretches])
        self._one_way = np.array([bool(each.one_way) for each in stretches])
        self._first = np.diff(index.part, prepend=-1) != 0
        self._last = np.diff(index.part, append=-1) != 0
        before = np.cumsum(index.metres) - index.metres
        part_starts = np.array([start for each in stretches for start, _ in each.visible])
        first_of_part = np.flatnonzero(self._first)[np.cumsum(self._first) - 1]
        self._middle_m = part_starts[index.part] + before - before[first_of_part] + index.metres / 2
        self._directions = direction_names(stretches)

    def tally(self, vehicles: Vehicles) -> Tally:
        """A vehicle belongs to the nearest stretch, if it is beside that and within its width."""
        index, count = self._index, len(vehicles)
        stretch, position = np.full(count, NO_STRETCH), np.full(count, np.nan)
        backward, near_miss, waiting = np.zeros((3, count), bool)
        counts = np.zeros((len(self._stretches), 2, len(CLASSES)))
        if count:
            places = in_space(vehicles.lon_lat)
            hits = index.near(places, NEAR_MISS * self._half_width.max())
            offset = places[hits.place] - index.middle[hits.piece]
            along = (offset * index.heading[hits.piece]).sum(axis=1)
            half = index.metres[hits.piece] / 2
            past = (self._first[hits.piece] & (along < -half - _PAST_THE_END_M)) | (
                self._last[hits.piece] & (along > half + _PAST_THE_END_M)
            )
            line = index.line[hits.piece]
            # Each stretch's nearest piece decides for it; then the nearest that takes the vehicle.
            order = np.lexsort((hits.distance, line, hits.place))
            best = order[run_starts(hits.place[order], line[order])]
            best = best[~past[best]]
            widths = hits.distance[best] / self._half_width[line[best]]
            near_miss[hits.place[best[widths <= NEAR_MISS]]] = True
            best = best[widths <= 1]
            best = best[np.lexsort((hits.distance[best], hits.place[best]))]
            best = best[run_starts(hits.place[best])]
            vehicle, piece = hits.place[best], hits.piece[best]
            on_left = (np.cross(index.heading[piece], offset[best]) * places[vehicle]).sum(1) > 0
            stretch[vehicle], near_miss[vehicle] = line[best], False
            backward[vehicle] = (on_left != self._left_hand) & ~self._one_way[line[best]]
            position[vehicle] = self._middle_m[piece] + np.clip(
                along[best], -half[best], half[best]
            )
            for at in np.unique(line[best]).tolist():
                own = stretch == at
                waiting[own] = ~self._stretches[at].was_looked_at(position[own])
                position[own] = self._stretches[at].road_position(position[own])
            seen = vehicles.moving & (stretch != NO_STRETCH) & ~waiting
            np.add.at(
                counts, (stretch[seen], backward[seen].astype(int), vehicles.classes[seen]), 1
            )
        return Tally(stretch, backward, position, near_miss, counts, self._directions, waiting)


def direction_names(stretches: Sequence[Stretch]) -> list[tuple[str, str]]:
    """A road has two directions however it bends: those of its longest stretch.

    With a third label, the flows of its successive stretches would be added up.
    """
    axis = {each.site: each.bearing for each in sorted(stretches, key=lambda each: each.length_m)}
    found = []
    for each in stretches:
        forward = 45 * round(axis[each.site] / 45)
        forward += 180 * (cos(radians(each.bearing - axis[each.site])) < 0)
        found.append((compass_point(forward), compass_point(forward + 180)))
    return found
