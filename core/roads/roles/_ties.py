"""How strongly the fields of two parallel lines say that they are one road."""

from __future__ import annotations

import numpy as np

from ...arrays import ratio
from ..attributes import BACKWARD, TWO_WAY, Roads
from ..road_classes import RoadClass
from ..role import DIVIDED, Role
from ._routes import RouteCodes

# From the strongest. SHAPE_ALONE needs the two lines to begin and end together.
SAME_ID, SAME_ROUTE, ALIKE, BOTH_ONE_WAY, SHAPE_ALONE, NO_TIE = range(6)
LEAST_APART_M = 2.0  # any closer, and it is one line drawn twice
UNNAMED_APART_M = 40.0  # the limit for lines that share neither id nor route
_STREET_APART_M = 30.0  # the two legs of a residential loop share a name too
_NO_STREET = 5000  # a figure that two nameless lines side by side will hardly share by chance
_MOST_UNEVEN = 4  # times, between the figures of a road's two directions


class Ties:
    """`role` is what is settled so far. Only OPEN, TWO_WAY and the DIVIDED roles can pair."""

    def __init__(self, roads: Roads, role: np.ndarray, codes: RouteCodes) -> None:
        self._roads, self._role, self._codes = roads, role, codes
        self.travel = np.where(roads.one_way == BACKWARD, -1, 1)
        self.stated = np.isin(role, DIVIDED)
        is_open = (role == Role.OPEN) & (roads.one_way != TWO_WAY)
        self.may_pair = is_open | self.stated | (role == Role.TWO_WAY)
        self._group, self._label, self._name = map(
            _coded, (roads.groups, roads.classes or [""] * len(roads), roads.names)
        )

    def between(
        self, a: np.ndarray, b: np.ndarray, distance: np.ndarray, cosine: np.ndarray
    ) -> np.ndarray:
        """The tie of each pair of lines, which lie at this distance and angle."""
        roads, codes = self._roads, self._codes
        kind, road, aadt = roads.road_class, roads.road_of_line, roads.old_aadt
        opposed = cosine * self.travel[a] * self.travel[b] < 0
        both_one_way = roads.is_one_way[a] & roads.is_one_way[b]
        # Route systems often draw both roadways in the direction of the mileposts.
        may_oppose = opposed | ~both_one_way | self._are_two_sides(a, b)
        same_class = (kind[a] == kind[b]) & (kind[a] != RoadClass.UNKNOWN)
        narrow = distance <= UNNAMED_APART_M
        close = opposed & narrow & (self._group[a] == self._group[b])
        close &= (codes.route[a] == codes.route[b]) | (both_one_way & same_class)
        alike = (same_class & (kind[a] == RoadClass.FREEWAY)) | self.stated[a] | self.stated[b]
        asks = np.flatnonzero((narrow | (aadt[a] == aadt[b])) & (codes.route[a] != codes.route[b]))
        alike[asks] |= codes.differ_by_a_character(a[asks], b[asks])
        alike |= (
            (aadt[a] == aadt[b]) & (aadt[a] > _NO_STREET) & (codes.route[a] + codes.route[b] == 0)
        )
        same_route = _same(codes.family, a, b) | _same(self._name, a, b)
        ties = [road[a] == road[b], same_route & may_oppose, alike & may_oppose]
        tie = np.select([*ties, close & both_one_way, close], range(NO_TIE), NO_TIE)
        directed = both_one_way & opposed  # a travel model's links lie on one centerline
        fits = self.can_be_one_road(a, b) & ((distance >= LEAST_APART_M) | directed)
        is_street = (kind[a] == RoadClass.LOCAL) & ~(both_one_way | self.stated[a] | self.stated[b])
        return np.where(fits & ~(is_street & (distance > _STREET_APART_M)), tie, NO_TIE)

    def can_be_one_road(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        roads, role, kind = self._roads, self._role, self._roads.road_class
        understood = (kind[a] != RoadClass.UNKNOWN) & (kind[b] != RoadClass.UNKNOWN)
        one_freeway = (kind[a] == RoadClass.FREEWAY) != (kind[b] == RoadClass.FREEWAY)
        other_label = (self._label[a] != self._label[b]) & (self._label[a] * self._label[b] > 0)
        other_label &= roads.road_of_line[a] != roads.road_of_line[b]
        differ = np.where(understood, one_freeway | (np.abs(kind[a] - kind[b]) > 1), other_label)
        differ |= np.abs(np.log(ratio(roads.old_aadt[a], roads.old_aadt[b]))) > np.log(_MOST_UNEVEN)
        fits = self.may_pair[a] & self.may_pair[b] & (~differ | self._are_two_sides(a, b))
        # HPMS calls the inventory side of a divided road two-way, and the other side type 6.
        for one, other in ((a, b), (b, a)):
            fits &= (role[one] != Role.TWO_WAY) | (role[other] == Role.NON_INVENTORY)
        return fits & ~((role[a] == Role.NON_INVENTORY) & (role[b] == Role.NON_INVENTORY))

    def _are_two_sides(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Their route ids or stated roles name them as the two directions."""
        codes = self._codes
        by_route = _same(codes.family, a, b) & (codes.side[a] * codes.side[b] < 0)
        return by_route | (self.stated[a] & self.stated[b] & (self._role[a] != self._role[b]))


def _coded(texts: list[str]) -> np.ndarray:
    codes = {"": 0}
    return np.array([codes.setdefault(text.casefold(), len(codes)) for text in texts], np.int64)


def _same(codes: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return (codes[a] == codes[b]) & (codes[a] > 0)
