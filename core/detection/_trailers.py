"""The network often sees a cab and its trailer as two vehicles. On a road, they are joined."""

from __future__ import annotations

import numpy as np

from .carriageway import Seats
from .parked import IN_LINE_M, KERB_LANE_M, PARKED_GAP_M, KerbLane, linked_groups
from .quality import DOUBTFUL_SCORE
from .vehicles import LONGEST_M, along_and_across, pairs_within

_DRAWBAR_M = 1.5  # nobody drives this close to the vehicle ahead
_MOST_UNITS = 3


def joined_to_trailers(
    vehicles: np.ndarray, seats: Seats, kerb_lane: KerbLane
) -> tuple[np.ndarray, np.ndarray]:
    """The vehicles, each as long as all that it tows, and a mask that is False for trailers.

    Parked and queuing cars stand as close. So a unit must be doubtful, the lane clear ahead and
    behind, and the place none where cars park.
    """
    one, other = pairs_within(vehicles, LONGEST_M / 2 + PARKED_GAP_M)
    along, across = along_and_across(vehicles[one], vehicles[other])
    gap = np.abs(along) - (vehicles["length"][one] + vehicles["length"][other]) / 2
    in_row = (np.abs(across) < IN_LINE_M) & (gap < PARKED_GAP_M)
    is_doubtful = vehicles["score"] < DOUBTFUL_SCORE
    drives = ~vehicles["parked"] & ((seats.to_edge > KERB_LANE_M) | (kerb_lane == KerbLane.NEVER))
    hitched = (gap < _DRAWBAR_M) & (is_doubtful[one] | is_doubtful[other])
    hitched &= drives[one] & drives[other]
    row = linked_groups(len(vehicles), one, other, in_row)
    result, kept = vehicles.copy(), np.ones(len(vehicles), bool)
    for each in np.setdiff1d(row[one[in_row]], row[one[in_row & ~hitched]]):
        units = np.flatnonzero(row == each)
        best = units[vehicles["score"][units].argmax()]
        middles = along_and_across(vehicles[best], vehicles[units])[0]
        ends = middles + np.outer([-0.5, 0.5], vehicles["length"][units])
        if len(units) <= _MOST_UNITS and np.ptp(ends) <= LONGEST_M:
            shift = (ends.min() + ends.max()) / 2 * np.exp(1j * vehicles["axis"][best])
            result["x"][best] += shift.real
            result["y"][best] += shift.imag
            result["length"][best], kept[units] = np.ptp(ends), units == best
    return result, kept
