"""From lines that face each other to the roadways of divided roads, and one-way pairs."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ...arrays import pair_keys, ratio, runs, sum_by
from ...ids import match_ids
from ...language import tr
from ..attributes import Roads
from ..graph.graphs import linked
from ..reading._columns import ROUTES, SET_TWIN, labels
from ..road_classes import RoadClass
from ..role import DIVIDED, Role
from ._facing import NEXT_STREET, Facing
from ._routes import RouteCodes, route_codes
from ._ties import ALIKE, SAME_ID, SAME_ROUTE, SHAPE_ALONE

MOSTLY = 0.75  # roadways taper together at their ends, so never all
_TAPER_M = 100.0
_BLOCK_M = 60.0  # one-way streets further apart than this have buildings between them


@dataclass
class Carriageway:
    """A line that runs beside its `twins`, main one first, for the share `divided` of its length.

    `bearing` is its direction of travel, or None if the drawing does not tell. It is `certain`
    if its fields bear the pairing out. `shares` holds how much of it lies beside each twin, where
    that was measured.
    """

    twins: list[int]
    divided: float
    bearing: float | None
    certain: bool
    shares: dict[int, float] = field(default_factory=dict)


def real_pairs(roads: Roads, facing: Facing) -> Facing:
    """Those where either line has a twin for most of its length, and both look at each other."""
    facing = facing.take(facing.returned)
    lengths, line, other = roads.lines.lengths, facing.line, facing.other
    covered = ratio(sum_by(line, facing.metres, len(roads)), lengths)
    alone = facing.tie == SHAPE_ALONE
    whole = np.isin(
        pair_keys(other, line, len(roads)),
        pair_keys(line, other, len(roads))[facing.metres >= 0.9 * lengths[line]],
    )
    mostly = np.maximum(covered[line], covered[other]) >= MOSTLY
    # Long sections that are cut at different places overlap for a good way, though not mostly.
    staggered = (facing.tie <= SAME_ROUTE) & (facing.metres > 5 * _TAPER_M)
    keep = np.where(alone, whole & (facing.metres >= 0.9 * lengths[line]), mostly | staggered)
    return _both_ways(facing.take(keep), len(roads))


def _both_ways(facing: Facing, lines: int) -> Facing:
    """A long line's probes may miss a short twin, which has seen it."""
    seen = pair_keys(facing.line, facing.other, lines)
    missed = facing.take(~np.isin(pair_keys(facing.other, facing.line, lines), seen))
    missed.line, missed.other = missed.other, missed.line
    return Facing(*map(np.concatenate, zip(vars(facing).values(), vars(missed).values())))


def are_one_way_pairs(roads: Roads, facing: Facing, codes: RouteCodes) -> np.ndarray:
    """Which pairs are two streets, each with traffic of its own, and not one divided road."""
    a, b, kind, aadt = facing.line, facing.other, roads.road_class, roads.old_aadt
    stated = np.isin(roads.set_role, DIVIDED)
    name = route_codes(roads.names).family
    two_names = (name[a] != name[b]) & (name[a] * name[b] > 0) & (facing.apart_m > _BLOCK_M / 2)
    streets = (kind[a] > RoadClass.FREEWAY) & (facing.apart_m > _BLOCK_M)
    streets = (streets | (two_names & (kind[a] != RoadClass.FREEWAY))) & (facing.tie != SAME_ID)
    streets &= roads.is_one_way[a] & roads.is_one_way[b] & ~stated[a] & ~stated[b]
    streets &= codes.side[a] * codes.side[b] >= 0
    return (facing.tie == NEXT_STREET) | (streets & (aadt[a] != aadt[b]))


def carriageways_of(roads: Roads, facing: Facing, codes: RouteCodes) -> dict[int, Carriageway]:
    facing = facing.take(np.lexsort((-facing.metres, facing.line)))
    lengths, one_way, found = roads.lines.lengths, roads.is_one_way, {}
    one_side = one_way | (codes.side < 0) | (roads.set_role == Role.NON_INVENTORY)
    known = one_side | (codes.side > 0) | (roads.road_class == RoadClass.FREEWAY)
    facing = replace(facing, metres=_with_detours(facing, one_side, lengths))
    for rows in runs(facing.line):
        at, twins = rows.start, facing.other[rows].tolist()
        line, metres = int(facing.line[at]), facing.metres[rows]
        rest = lengths[line] - metres.sum()
        whole = one_side[line] or rest < min(_TAPER_M, (1 - MOSTLY) * lengths[line])
        classed = one_way[line] and roads.road_class[line] != RoadClass.UNKNOWN
        sure = known[line] or one_side[twins[0]]
        found[line] = Carriageway(
            twins,
            1.0 if whole else float(metres.sum() / lengths[line]),
            float(roads.bearings[line]) if facing.opposed[at] and line != twins[0] else None,
            bool(classed or (sure and facing.tie[at] <= ALIKE)),
            dict(zip(twins, (metres / lengths[line]).tolist())),
        )
    return found


def _with_detours(facing: Facing, one_side: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """A roadway that swings far off is still opposite its twin there, where no probe saw it."""
    size = len(lengths)
    seen = ratio(sum_by(facing.line, facing.metres, size), lengths)[facing.other]
    return facing.metres / np.where(one_side[facing.other] & (seen > 0.6), np.minimum(seen, 1), 1)


def set_twins(roads: Roads) -> dict[int, list[int]]:
    """The lines that the analyst has paired in the field `set_twin`, each with its twins."""
    named = labels(roads.table, SET_TWIN)
    if not any(named):
        return {}
    matches = match_ids(named, roads.ids)
    unknown = np.array([bool(name) and name not in matches for name in named])
    roads.table.refuse(unknown, SET_TWIN, tr("No line has this id. Write the opposing roadway's."))
    lines_of: dict[str, list[int]] = {name: [] for name in matches.values()}
    for line, name in enumerate(roads.ids):
        lines_of.get(name, []).append(line)
    found: dict[int, list[int]] = {}
    for line, name in enumerate(named):
        for twin in (each for each in lines_of.get(matches.get(name, ""), []) if each != line):
            for one, other in ((line, twin), (twin, line)):
                found[one] = [*dict.fromkeys([*found.get(one, []), other])]
    return found


def is_non_inventory(roads: Roads, pairs: dict[int, Carriageway], codes: RouteCodes) -> np.ndarray:
    """Which roadways are not the inventory direction. One side of a whole divided run is chosen.

    A stated facility type decides; then which side holds the published AADT; then the marks in the
    route ids; then which route goes on where the road is undivided; then north or east.
    """
    size, lengths = len(roads), roads.lines.lengths
    links = np.array(
        [
            (line, twin)
            for line, pair in pairs.items()
            for twin in pair.twins
            if twin == pair.twins[0] or pair.shares.get(twin, 1) > 0.2
        ],
        int,
    ).reshape(-1, 2)
    a, b = links[links[:, 0] != links[:, 1]].T
    # Each line has a node for either answer, and a link ties it to its twin's opposite one.
    group = linked(2 * size, np.concatenate([a, a + size]), np.concatenate([b + size, b]))
    own, opposite = group[:size], group[size:]
    filed = route_codes(labels(roads.table, roads.table.find(*ROUTES[:-1])))
    route_metres = sum_by(codes.route, lengths, len(codes.texts))[codes.route]
    undivided, northeast = np.zeros((2, size))
    for line, pair in pairs.items():
        undivided[line] = pair.divided < 1
        northeast[line] = 0 if pair.bearing is None else np.cos(np.radians(pair.bearing - 45))
    stated = np.isin(roads.set_role, (Role.INVENTORY, Role.TWO_WAY)) * 1.0
    stated -= roads.set_role == Role.NON_INVENTORY
    has_figure = ~np.isnan(roads.old_aadt)
    reasons = (stated, has_figure, codes.side + filed.side, undivided, np.log1p(route_metres))
    verdict = np.zeros(size)
    for reason in (*reasons, northeast, -np.arange(size)):
        score = sum_by(own[a], (reason[a] * 1.0 - reason[b]) * lengths[a], 2 * size)
        lead = ratio(score, sum_by(own[a], lengths[a], 2 * size))[own]
        verdict = np.where((verdict == 0) & (np.abs(lead) > 0.1), np.sign(lead), verdict)
    # Where three roadways meet, the sides cannot be told for the run, so each pair decides alone.
    tangled = a[own[a] == opposite[a]]
    for line in np.unique(tangled).tolist():
        twin = pairs[line].twins[0]
        leads = (each[line] * 1.0 - each[twin] for each in (*reasons, northeast))
        verdict[line] = np.sign(next((each for each in leads if abs(each) > 0.1), twin - line))
    return np.where(stated == 0, verdict, stated) < 0
