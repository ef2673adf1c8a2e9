"""Where roads meet or cross: junctions to keep apart, and bridges that hide a road."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import run_of_row, run_starts, sum_by
from ..counting.chain import Span
from ..log import Log
from ..roads.index import PIECE_M
from ..roads.road_classes import RoadClass, is_through_class
from ..roads.role import Role
from ._counted_roads import CountedRoads
from ._roadway import LANE_M

_AT_ONCE = 2_000
_LEAST_SINE = 0.17  # lines that meet at under 10° merge, and do not cross
_AT_THE_END_M, _ON_THE_LINE_M = 1.0, 4.0
_PARAPET_M, _MOST_HIDDEN_M = 4.0, 60.0  # to each side of the crossing


class Meetings:
    """Measures along each of `parts`, by part.

    `junctions` are where traffic may have to stop, and `bridged` the spans that another road
    may hide. The layer shows the side streets of the parts that are `connected`.
    """

    def __init__(self, counted: CountedRoads, parts: Sequence[int], log: Log) -> None:
        self.junctions: dict[int, list[float]] = defaultdict(list)
        self.bridged: dict[int, list[Span]] = defaultdict(list)
        self.connected: set[int] = set()
        self._counted = counted
        self._is_minor = counted.kind == RoadClass.LOCAL
        signals = counted.roads.signals or [None] * len(counted.roads)
        # A main road does not stop for a local street, unless the layer says that it has signals.
        self._has_priority = is_through_class(counted.kind) & ~np.array([*map(bool, signals)])
        self._add_nodes(parts, log)
        self._add_crossings(parts, log)

    def _add_nodes(self, parts: Sequence[int], log: Log) -> None:
        counted, streets = self._counted, self._counted.network.streets
        node, line = streets.node.ravel(), streets.line.repeat(2)
        size, lon_lat = node.max() + 1, streets.track.xy_at(streets.span.ravel())
        arms, main_arms, freeway_arms = (
            sum_by(node, each, size)[node]
            for each in (np.ones(len(node)), ~self._is_minor[line], counted.is_freeway[line])
        )
        stops = (freeway_arms == 0) & ((main_arms >= 3) | ~self._has_priority[line])
        ends_of = defaultdict(list)
        for end in np.flatnonzero(arms >= 3).tolist():
            ends_of[int(line[end])].append(end)
        for part in parts:
            log.progress(0)
            for end in ends_of[counted.map.line_of(part)]:
                foot = counted.map.chain(part).foot(lon_lat[end])
                if foot.distance <= _ON_THE_LINE_M:
                    self.connected.add(part)
                    self.junctions[part] += [foot.along] * bool(stops[end])

    def _add_crossings(self, parts: Sequence[int], log: Log) -> None:
        counted, level = self._counted, np.nan_to_num(self._counted.roads.level)
        is_road, is_freeway = counted.network.carries_vehicles, counted.is_freeway
        is_street = ~is_freeway & (counted.network.role != Role.RAMP) & is_road
        lanes_m = np.nan_to_num(counted.lanes, nan=1) * LANE_M
        half = np.where(np.isnan(counted.widths_m), lanes_m, counted.widths_m) / 2
        for part, along, own, other, sine, at_an_end in _crossings(counted, parts, log):
            if level[own] != level[other]:
                is_hidden = level[own] < level[other] and not at_an_end
            elif not is_road[other]:
                continue
            elif is_freeway[own] or is_freeway[other]:
                # Nothing says which is on top, so both lose the place.
                is_hidden = not at_an_end or is_street[own] or is_street[other]
            else:
                is_hidden = False
                if not at_an_end:
                    self.connected.add(part)
                    is_passed = self._has_priority[own] and self._is_minor[other]
                    self.junctions[part] += [along] * (not is_passed)
            if is_hidden:
                slant = half[own] * np.sqrt(1 - sine**2)
                reach = min((half[other] + _PARAPET_M + slant) / sine, _MOST_HIDDEN_M)
                self.bridged[part].append((along - reach, along + reach))


def _crossings(
    counted: CountedRoads, parts: Sequence[int], log: Log
) -> Iterator[tuple[int, float, int, int, float, bool]]:
    """A part, a measure on it, its line, the line that it touches there, and their angle's sine.

    The last value says whether either of the two ends at that place.
    """
    index = counted.roads.index
    before, starts = np.cumsum(index.metres) - index.metres, run_starts(index.part)
    middle_m = before - before[starts][run_of_row(starts, len(before))] + index.metres / 2
    lengths = counted.roads.lines.part_lengths[index.part]
    wanted = np.flatnonzero(np.isin(index.part, parts))
    for first in range(0, len(wanted), _AT_ONCE):
        log.progress(first / len(wanted))
        some = wanted[first : first + _AT_ONCE]
        hits = index.near(index.middle[some], PIECE_M / 2 + 1)
        a, b = some[hits.place], hits.piece
        cosine = (index.heading[a] * index.heading[b]).sum(axis=1)
        apart = (index.part[a] != index.part[b]) & (1 - cosine**2 > _LEAST_SINE**2)
        a, b, cosine = a[apart], b[apart], cosine[apart]
        step, sine = index.middle[b] - index.middle[a], np.sqrt(1 - cosine**2)
        on_a, on_b = ((step * index.heading[each]).sum(axis=1) for each in (a, b))
        s, t = (on_a - cosine * on_b) / sine**2, (cosine * on_a - on_b) / sine**2
        meet = (np.abs(s) <= index.metres[a] / 2 + 0.5) & (np.abs(t) <= index.metres[b] / 2 + 0.5)
        along, other = middle_m[a] + s, middle_m[b] + t
        to_an_end = np.min([along, lengths[a] - along, other, lengths[b] - other], axis=0)
        found = (
            index.part[a],
            along,
            index.line[a],
            index.line[b],
            sine,
            to_an_end < _AT_THE_END_M,
        )
        yield from zip(*(each[meet].tolist() for each in found))
