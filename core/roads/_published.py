"""Whether a published AADT on a divided road is for both directions, or each line's own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..language import tr
from ..log import Log
from ._strokes import line_ends
from .network import RoadNetwork
from .role import Role

_OWN_FIGURES = 0.25  # the share of pairs with two different figures that shows a layer's habit
_AGREEMENT = 2 / 3


@dataclass
class PublishedAadt:
    """Each line's old AADT, its year, and whether it is `two_way`.

    An empty roadway has its twins' two-way figure. `unsettled` marks equal figures on both
    roadways that the layer does not explain.
    """

    aadt: np.ndarray
    year: np.ndarray
    two_way: np.ndarray
    unsettled: np.ndarray


def read_published(network: RoadNetwork, declared_two_way: bool, log: Log) -> PublishedAadt:
    """A layer shows it by leaving one roadway empty, or where a divided road turns undivided."""
    roads, pairs = network.roads, network.carriageways
    aadt, year = roads.old_aadt.copy(), roads.old_year.copy()
    paired, equal, differ, alone = np.zeros((4, len(roads)), bool)
    for line, pair in pairs.items():
        across = aadt[[each for each in pair.twins if each != line]]
        paired[line] = True
        if not np.isnan(aadt[line]) and len(across):
            equal[line], alone[line] = (across == aadt[line]).any(), np.isnan(across).all()
            differ[line] = not (equal[line] or alone[line])
    two_way = paired & declared_two_way
    unsettled = np.zeros(len(roads), bool)
    if not declared_two_way:
        own_habit = differ.sum() > _OWN_FIGURES * (differ.sum() + equal.sum() + 2 * alone.sum())
        says_alone, says_equal = (_votes(network, rows) for rows in (alone, equal))
        alone &= says_alone > 0 if own_habit else says_alone >= 0
        two_way = alone | (equal & (says_equal > 0))
        unsettled = equal & (says_equal == 0)
        _say(network, alone, two_way & equal, paired & ~np.isnan(aadt) & ~two_way, log)
    filed_opposite = (network.routes.side < 0) | (roads.set_role == Role.NON_INVENTORY)
    for line, pair in pairs.items():
        if np.isnan(aadt[line]) or (differ[line] and filed_opposite[line]):
            lenders = [at for at in pair.twins if two_way[at] and roads.old_aadt[at] > 0]
            if lenders:
                weights = [pair.shares.get(at, 1) for at in lenders]
                aadt[line] = np.average(roads.old_aadt[lenders], weights=weights)
                year[line], two_way[line] = roads.old_year[lenders[0]], True
    summary = tr(
        "These non-inventory roadways hold another two-way AADT than the inventory direction "
        "beside them, whose AADT is used for both. Check which is right:"
    )
    roads.table.warn(log, np.abs(aadt / roads.old_aadt - 1) > 0.1, roads.fields.aadt, summary)
    return PublishedAadt(aadt, year, two_way, unsettled)


def _votes(network: RoadNetwork, rows: np.ndarray) -> int:
    """1 if these figures carry on at their size into undivided road, -1 if they double, else 0."""
    roads = network.roads
    if not rows.any():
        return 0
    ends = line_ends(roads.lines, network.routes.family)
    own, met = np.repeat(ends.line, ends.met.shape[1]), ends.line[ends.met].ravel()
    straight = np.einsum("ij,ikj->ik", ends.inward, ends.inward[ends.met]).ravel() < -0.7
    undivided = (network.role[met] == Role.TWO_WAY) & (network.divided[met] == 0)
    joins = straight & rows[own] & (network.divided[own] == 1) & undivided
    steps = np.log2(roads.old_aadt[met[joins]] / roads.old_aadt[own[joins]])
    same, doubles = np.sum(np.abs(steps) < 0.35), np.sum(np.abs(steps - 1) < 0.35)
    return int(same > _AGREEMENT * (same + doubles)) - int(doubles > _AGREEMENT * (same + doubles))


def _say(
    network: RoadNetwork, alone: np.ndarray, repeated: np.ndarray, own: np.ndarray, log: Log
) -> None:
    for rows, message in (
        (
            alone,
            tr(
                "{count:,} roadways hold a prior-year AADT while the opposing one is empty. It is "
                "taken as the two-way AADT, and shared between them."
            ),
        ),
        (
            repeated,
            tr(
                "{count:,} roadways repeat the opposing one's prior-year AADT, and it carries on "
                "at that size where the road is undivided. It is taken as the two-way AADT."
            ),
        ),
        (
            own,
            tr(
                "On {count:,} roadways of divided highways, the prior-year AADT is taken as their "
                "own."
            ),
        ),
    ):
        if rows.any():
            log.info(message.format(count=rows.sum()))
