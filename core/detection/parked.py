"""Which vehicles are parked, and so are no part of the traffic."""

from __future__ import annotations

from enum import IntEnum

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ._curb import surroundings
from .carriageway import Seats
from .photo import Photo
from .vehicles import pairs_within, places

KERB_LANE_M = 2.5
_NEIGHBOURS_M = 60.0
IN_LINE_M, _NEXT_LANE_M = 1.3, (1.8, 4.4)
PARKED_GAP_M, _FEWEST_IN_A_ROW = 3.0, 3
# A kerb lane leaves room for traffic inside it, and no street is wider than this.
_KERB_OFFSETS_M = (3.2, 15.0)
_STREET_OFFSETS_M = (1.0, 12.0)  # of a lone car; the centerline may be off the middle
_MAIN_ROAD_OFFSET_M, _SAME_CURB_M = 8.5, 0.7


class KerbLane(IntEnum):
    ROWS = 0
    ALWAYS = 1
    NEVER = 2


def stays_while_others_pass(vehicles: np.ndarray) -> np.ndarray:
    return vehicles["stays"] & vehicles["moves"].any()


def parked_on_road(
    vehicles: np.ndarray, seats: Seats, kerb_lane: KerbLane, photo: Photo | None = None
) -> np.ndarray:
    """With the `photo` that the vehicles' places are on, lone cars at the curb are found too."""
    outward, offset = seats.outward, seats.offset
    one, other = pairs_within(vehicles, _NEIGHBOURS_M)

    def count(pairs: np.ndarray) -> np.ndarray:
        return np.bincount(one[pairs], minlength=len(vehicles))

    step = places(vehicles)[other] - places(vehicles)[one]
    along = np.abs(step[:, 0] * outward[one, 1] - step[:, 1] * outward[one, 0])
    gap = along - (vehicles["length"][one] + vehicles["length"][other]) / 2
    sideways = (step * outward[one]).sum(axis=1)
    # Offsets follow a bend. The other test keeps out a parallel road.
    same_side = ((outward[one] * outward[other]).sum(axis=1) > 0.8) & (
        np.abs(sideways - offset[other] + offset[one]) < 2 + 0.1 * along
    )
    further_out = np.where(same_side, offset[other] - offset[one], np.nan)
    beside = (np.abs(further_out) > _NEXT_LANE_M[0]) & (np.abs(further_out) < _NEXT_LANE_M[1])
    # With a vehicle between it and the kerb, a standing one is in a queue.
    outermost = count(beside & (further_out > 0) & (gap < 10)) == 0
    parked = vehicles["stays"] & outermost & (count(vehicles["moves"][other]) > 0)
    if kerb_lane == KerbLane.ALWAYS:
        parked |= seats.to_edge <= KERB_LANE_M
    elif kerb_lane == KerbLane.ROWS:
        in_line = np.abs(further_out) < IN_LINE_M
        row = linked_groups(len(vehicles), one, other, in_line & (gap < PARKED_GAP_M))
        in_row = np.bincount(row)[row] >= _FEWEST_IN_A_ROW
        # In a jam the next lane in is as full as the outer one.
        fuller = count(in_line) + 1 > 1.5 * count(beside & (further_out < 0))
        kerbside = outermost & (offset > _KERB_OFFSETS_M[0]) & (offset < _KERB_OFFSETS_M[1])
        seeds = in_row & kerbside & fuller & ~vehicles["moves"]
        for _ in range(2):  # the lone cars further along the same kerb
            seeds |= kerbside & (count(in_line & seeds[other]) > 0)
        parked |= seeds
        if photo is not None:
            lone, outer = _against_curb(photo, vehicles, seats)
            same_curb = count((np.abs(further_out) < _SAME_CURB_M) & lone[other]) > 0
            parked |= lone | (outer & same_curb)
    return parked & ~vehicles["moves"]


def _against_curb(
    photo: Photo, vehicles: np.ndarray, seats: Seats
) -> tuple[np.ndarray, np.ndarray]:
    """Which vehicles stand in a parking place, and which have no lane beyond them."""
    parked, outer = np.zeros((2, len(vehicles)), bool)
    on_street = (seats.offset > _STREET_OFFSETS_M[0]) & (seats.offset < _STREET_OFFSETS_M[1])
    for at in np.flatnonzero(on_street & ~vehicles["moves"]):
        around = surroundings(photo, vehicles, at, seats.outward[at])
        outer[at] = around is None or not around.lane_beyond
        is_main = seats.offset[at] > _MAIN_ROAD_OFFSET_M
        parked[at] = around is not None and around.is_parking_place(on_main_road=is_main)
    return parked, outer


def linked_groups(count: int, one: np.ndarray, other: np.ndarray, linked: np.ndarray) -> np.ndarray:
    """A number for each of `count` vehicles, shared by those that `linked` pairs connect."""
    links = coo_matrix((np.ones(linked.sum()), (one[linked], other[linked])), (count, count))
    return connected_components(links, directed=False)[1]
