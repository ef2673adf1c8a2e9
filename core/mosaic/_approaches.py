"""Divides a line into the approaches to its junctions and the open road between them."""

from __future__ import annotations

import numpy as np

from ..counting.chain import Span, common, joined, outside
from ..roads.road_classes import RoadClass
from ..roads.role import Role
from ._counted_roads import CountedRoads
from ._meetings import Meetings

_APPROACH_M = {
    RoadClass.PRINCIPAL_ARTERIAL: 100.0,
    RoadClass.MINOR_ARTERIAL: 100.0,
    RoadClass.LOCAL: 25.0,
}
_OTHER_APPROACH_M = 75.0  # about ten standing cars
_CROSSING_M = 15.0  # past the junction's center, where a one-way road has no queue
_QUEUE_SPACING_M = 11.0  # from one standing vehicle's middle to the next, with room to spare
_SHORTEST_OPEN_M = 20.0


def zones_of(
    counted: CountedRoads,
    meetings: Meetings,
    part: int,
    travel: int,
    moving: np.ndarray,
    crossed: list[Span],
) -> list[tuple[Span, bool | None]]:
    """The spans of a part in order, each with whether it is an approach. None is not known.

    `travel` is 1 or -1 if the part's traffic all runs along or against it, and else 0. `moving`
    are the sightings on it that are not parked, and `crossed` the spans where the imagery shows
    other pavement across it.
    """
    line, length = counted.map.line_of(part), counted.map.chain(part).length
    if counted.network.role[line] == Role.ROUNDABOUT:
        return [((0.0, length), True)]
    reach, spans = _APPROACH_M.get(counted.kind[line], _OTHER_APPROACH_M), []
    # Pavement that crosses is a junction if a queue stands at it, whatever the layer says.
    seen = (
        [] if counted.is_freeway[line] else [each for each in crossed if _has_queue(each, moving)]
    )
    for at in {*meetings.junctions[part], *(sum(each) / 2 for each in seen)}:
        before, after = (
            _CROSSING_M if travel == side else _past_the_queue(side * (moving["along"] - at), reach)
            for side in (-1, 1)
        )
        spans.append((at - before, at + after))
    open_road = outside(common(joined(spans), [(0, length)]), length)
    if spans:
        open_road = [span for span in open_road if span[1] - span[0] >= _SHORTEST_OPEN_M]
    signals = counted.roads.signals and counted.roads.signals[line]
    # A layer of main roads alone leaves out the streets at which they stop.
    is_known = counted.is_freeway[line] or signals is False or bool(meetings.junctions[part])
    is_known |= part in meetings.connected and not signals
    zones: list[tuple[Span, bool | None]] = [(span, True) for span in outside(open_road, length)]
    zones += [(span, False if is_known else None) for span in open_road]
    return sorted(zones, key=lambda zone: zone[0])


def _has_queue(crossing: Span, moving: np.ndarray) -> bool:
    """Whether three vehicles of one direction stand within three places before a crossing."""
    past = np.maximum(crossing[0] - moving["along"], moving["along"] - crossing[1])
    near = moving[(past > 0) & (past < 3 * _QUEUE_SPACING_M)]
    approach = 2 * (near["along"] > crossing[1]) + (near["offset"] > 0)
    return bool(np.bincount(approach, minlength=1).max() >= 3)


def _past_the_queue(distances: np.ndarray, reach: float) -> float:
    """The approach's length. A queue that stands across its usual end lengthens it."""
    standing = np.sort(distances[distances > reach - 3 * _QUEUE_SPACING_M])
    gaps = np.flatnonzero(np.diff(standing, append=np.inf) > _QUEUE_SPACING_M)
    if not len(standing) or (standing[: gaps[0] + 1] < reach).sum() < 3:
        return reach
    return max(reach, float(standing[gaps[0]]) + _QUEUE_SPACING_M / 2)
