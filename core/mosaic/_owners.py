"""Gives each vehicle to one line, where the strips of several lines show the same pavement."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import first_known
from ..counting.chain import Span, joined
from ..detection.vehicles import distinct, no_vehicles
from ..imagery.crs import Plane
from ..log import Log
from ..roads.attributes import BACKWARD
from ..roads.index import LineIndex
from ..roads.lines import in_space, lines_from
from ._counted_roads import CountedRoads
from ._sections import SearchedSection

_AT_ONCE = 5_000
_SAME_PAVEMENT_M = 2.5  # between two middles. Two real roadways are at least a lane apart
_CLEARLY_NEARER_M, _OWN_SIDE_M = 0.5, 1.0
_WIDEST_REACH_M = 40.0
_ALONGSIDE, _PARALLEL = np.cos(np.radians(40)), np.cos(np.radians(10))

# A row for each detection. `along` is its measure on its part, and `offset` its distance to the
# right of the pavement's middle.
SIGHTING = np.dtype(
    [(name, float) for name in ("lon", "lat", "score", "length_m", "along", "offset")]
    + [(name, np.int32) for name in ("veh_class", "parked", "section", "part")]
)


class Measured(NamedTuple):
    """A section, and its pavement's middle at even steps, as the search returns it."""

    section: SearchedSection
    middle: np.ndarray


class Pavements:
    """The middles of all searched pavement, in short straight pieces."""

    def __init__(
        self, counted: CountedRoads, measured: Sequence[Measured], *, left_hand: bool
    ) -> None:
        self._index = index = LineIndex(lines_from([[each.middle[:, :2]] for each in measured]))
        self._plane = Plane(*measured[len(measured) // 2].middle[0, :2])
        sizes = np.concatenate([(each.middle[1:] + each.middle[:-1]) / 2 for each in measured])
        self._shift, self._reach = sizes[:, 2], sizes[:, 3:]
        cuts = [np.linspace(*each.section[1:], len(each.middle)) for each in measured]
        self._spans = np.concatenate([np.column_stack([each[:-1], each[1:]]) for each in cuts])
        self._part = np.array([each.section.part for each in measured])[index.line]
        roads, line = counted.roads, counted.roads.lines.line_of_part[self._part]
        self._travel = (roads.is_one_way * np.where(roads.one_way == BACKWARD, -1, 1))[line]
        self._keeps_to = self._travel * (-1 if left_hand else 1)
        # As the network ranks them: the line that it leaves whole, then the higher class.
        lost = (roads.lines.lengths - counted.network.counted_m > 1)[line]
        kind = first_known(np.where(counted.kind > 0, counted.kind, np.nan), np.array(6.0))[line]
        order = np.lexsort((self._part, -roads.lines.lengths[line].round(1), kind, lost))
        self._rank = np.argsort(order)
        self._is_covered = roads.is_covered[line]
        self._is_out = np.zeros(len(line), bool)

    def repeats(self, log: Log) -> dict[int, list[Span]]:
        """The spans, by part, that lie on the pavement of a line that goes before them."""
        index, found = self._index, defaultdict(list)
        for first in range(0, len(index.line), _AT_ONCE):
            log.progress(0)
            hits = index.near(index.middle[first : first + _AT_ONCE], _SAME_PAVEMENT_M)
            own, other = hits.place + first, hits.piece
            cosine = (index.heading[own] * index.heading[other]).sum(axis=1)
            gives_way = hits.beside & (self._part[own] != self._part[other])
            gives_way &= (np.abs(cosine) > _PARALLEL) & (self._rank[other] < self._rank[own])
            gives_way &= cosine * self._travel[own] * self._travel[other] >= 0
            gives_way &= ~self._is_covered[own] & ~self._is_covered[other]
            self._is_out[own[gives_way]] = True
        for part, span in zip(
            self._part[self._is_out].tolist(), self._spans[self._is_out].tolist()
        ):
            found[part].append(tuple(span))
        return {part: joined(spans) for part, spans in found.items()}

    def leave_out(self, spans: Mapping[int, Sequence[Span]]) -> None:
        """Road under a bridge claims no vehicle."""
        middles = self._spans.mean(axis=1)
        order = np.argsort(self._part, kind="stable")
        parts = self._part[order]
        for part, own in spans.items():
            rows = order[slice(*np.searchsorted(parts, [part, part + 1]))]
            self._is_out[rows] |= within(middles[rows], own)

    def once_each(self, sightings: np.ndarray, log: Log) -> np.ndarray:
        """The sightings on the nearest pavement that takes them in, each vehicle once."""
        if not len(sightings):
            return sightings
        chunks = []
        for first in range(0, len(sightings), _AT_ONCE):
            log.progress(first / len(sightings))
            chunks.append(self._misfits(sightings[first : first + _AT_ONCE]))
        own, rival, piece = (np.concatenate(each) for each in zip(*chunks))
        rows = np.flatnonzero(own <= rival + _CLEARLY_NEARER_M)
        lines = self._index.lines
        start, end = (self._plane.to_metres(each[piece[rows]]) for each in (lines.start, lines.end))
        plain = no_vehicles(len(rows))
        vehicles = np.zeros(len(rows), [*plain.dtype.descr, ("row", np.int64)])
        vehicles["x"], vehicles["y"] = self._plane.to_metres(lon_lat_of(sightings[rows])).T
        vehicles["axis"] = np.arctan2(*(end - start).T[::-1])
        vehicles["length"], vehicles["row"] = sightings["length_m"][rows], rows
        vehicles["score"] = -own[rows]  # of two sightings, that which fits its road better stays
        return sightings[distinct(vehicles)["row"]]

    def _misfits(self, sightings: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """How far each lies from its own middle and from the best other one; and its own piece."""
        index, places = self._index, in_space(lon_lat_of(sightings))
        first, end = (np.searchsorted(index.line, sightings["section"] + n) for n in (0, 1))
        steps = (sightings["along"] - self._spans[first, 0]) // np.diff(self._spans[first])[:, 0]
        own = np.clip(first + steps.astype(int), first, end - 1)
        hits = index.near(places, _WIDEST_REACH_M)
        at, other = hits.place, hits.piece
        turn = np.cross(index.heading[other], places[at] - index.middle[other])
        offset = -np.copysign(hits.distance, (turn * places[at]).sum(axis=1))
        claims = hits.beside & ~self._is_out[other] & (self._part[other] != sightings["part"][at])
        claims &= hits.distance <= self._reach[other, (offset > 0).astype(int)]
        claims &= np.abs((index.heading[other] * index.heading[own[at]]).sum(axis=1)) > _ALONGSIDE
        rival = np.full(len(sightings), np.inf)
        np.minimum.at(rival, at[claims], self._misfit(other, offset)[claims])
        return self._misfit(own, sightings["offset"]), rival, own

    def _misfit(self, piece: np.ndarray, offset: np.ndarray) -> np.ndarray:
        """Two opposite links on one centerline share its vehicles by their side of the road."""
        is_own_side = offset * self._keeps_to[piece] > 0
        return np.abs(offset) + 0.1 * np.abs(self._shift[piece]) - _OWN_SIDE_M * is_own_side


def lon_lat_of(sightings: np.ndarray) -> np.ndarray:
    """As rows of longitude and latitude."""
    return np.column_stack([sightings["lon"], sightings["lat"]])


def within(measures: np.ndarray, spans: Sequence[Span]) -> np.ndarray:
    """Which measures lie in any of the spans."""
    return np.searchsorted(np.ravel(joined(spans)), measures, "right") % 2 == 1
