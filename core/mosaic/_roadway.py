"""Where the pavement really lies across a strip, as centerlines are often metres off it."""

from __future__ import annotations

from math import isnan
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..arrays import known_median
from ..detection import pavement
from ._strip import ACROSS_STEP_M, ALONG_STEP_M

LANE_M = 3.7
MOST_SHIFT_M = 7.0
_NARROW_LANE_M = 3.0
_VERGE_M = 1.5  # looked at beyond the furthest that the pavement may reach
_PIECE_M = 50.0
_UNSEEN = (np.nan, np.nan, np.nan, np.nan)
_NARROWEST_SHARE = 0.8  # of its lanes. Less pavement than that is a road that is partly hidden
_WIDEST_MEDIAN_M = 30.0
_SHOULDER_M = 1.0  # past the measured edge, as a parked car's middle can be
_PATCHY, _SIDEWALK_BRIGHTER = 0.05, 0.35  # in natural logarithms of brightness


class CrossSection(NamedTuple):
    """What the road layer says of a line. `width_m` is from curb to curb, and NaN if unknown.

    `lanes` are its through lanes, which are only usual ones unless `lanes_known`. No vehicle
    further than `most_reach_m` from the middle of the pavement is on the road. A line
    `is_street` if it is known not to be a freeway.
    """

    width_m: float
    lanes: float
    lanes_known: bool
    one_way: bool
    most_reach_m: float
    is_street: bool
    may_park: bool = True

    @property
    def looked_at_m(self) -> float:
        """How far to each side of the line the pavement may lie."""
        return min(self.most_reach_m + MOST_SHIFT_M, max(self.most_reach_m, 36)) + _VERGE_M

    @property
    def least_width_m(self) -> float:
        """The width that traffic surely uses."""
        lanes = self.lanes if self.lanes_known else min(self.lanes, 2)
        return float(np.fmin(lanes * _NARROW_LANE_M, self.width_m))


class Roadway(NamedTuple):
    """At each step along a strip, the offsets of the road's `middle` and its two edges.

    An unpaved median lies between `median_from` and `median_to`. `lanes` marks, by offset and
    step, the ground that must be seen for a count to be whole.
    """

    middle: np.ndarray
    left: np.ndarray
    right: np.ndarray
    median_from: np.ndarray
    median_to: np.ndarray
    lanes: np.ndarray


def find_roadway(
    view: np.ndarray, offsets: np.ndarray, occupied: np.ndarray, road: CrossSection
) -> Roadway:
    """`view` is the straightened road, and `occupied` the places in it that vehicles cover."""
    steps = view.shape[1]
    shown = np.flatnonzero(view[len(offsets) // 2, :, 1] > 0)
    start, stop = (shown[0], shown[-1] + 1) if len(shown) > 1 else (0, steps)
    pieces = max(round((stop - start) * ALONG_STEP_M / _PIECE_M), 1)
    cuts = np.linspace(start, stop, pieces + 1).astype(int)
    found = np.array(
        [
            _across(view[:, first:end], offsets, occupied[:, first:end], road)
            for first, end in zip(cuts, cuts[1:])
        ]
    )
    # A bridge, a junction or a shadow misleads one piece, but not both of its neighbors.
    threes = np.clip(np.arange(len(found)) - 1, 0, max(len(found) - 3, 0))
    steady = np.array([known_median(found[first : first + 3]) for first in threes])
    middles = (cuts[:-1] + cuts[1:]) / 2
    left, right, median_from, median_to = _along(steady, middles, steps, road)
    reach = road.most_reach_m
    # Pavement wider than the road moves the line only as far as it takes to lie on it.
    room = np.minimum((right - left) / 2, reach)
    middle = np.clip(0, left + room, right - room)
    is_shared = (right - left > 2 * reach) | (np.abs(middle) > MOST_SHIFT_M)
    half = np.minimum(room, _lanes_width(road) / 2)
    middle = np.where(is_shared, np.clip(0, left + half, right - half), middle)
    middle = middle.clip(-MOST_SHIFT_M, MOST_SHIFT_M)
    least = road.least_width_m / 2
    to_left, to_right = (np.clip(each, least, reach) for each in (middle - left, right - middle))
    across = offsets[:, None] - middle
    driven = np.minimum(
        np.minimum(to_left, to_right) - _SHOULDER_M, half + (median_to - median_from) / 2
    )
    lanes = np.abs(across) <= np.maximum(driven, least - ACROSS_STEP_M)
    lanes &= ~((offsets[:, None] > median_from) & (offsets[:, None] < median_to))
    if isnan(road.width_m):
        to_left, to_right = (np.minimum(each + _SHOULDER_M, reach) for each in (to_left, to_right))
    else:
        to_left = to_right = np.full(steps, reach)
    return Roadway(middle, middle - to_left, middle + to_right, median_from, median_to, lanes)


def _along(pieces: np.ndarray, middles: np.ndarray, steps: int, road: CrossSection) -> np.ndarray:
    """The pieces' edges at every step. With no pavement to be seen, the line is trusted."""
    seen = ~np.isnan(pieces[:, 0])
    if not seen.any():
        half = _lanes_width(road) / 2 + _SHOULDER_M
        return np.tile([[-half], [half], [0], [0]], steps)
    return np.array([np.interp(np.arange(steps), middles[seen], each) for each in pieces[seen].T])


def _lanes_width(road: CrossSection) -> float:
    if isnan(road.width_m) or road.lanes_known:
        return float(np.fmin(road.lanes * LANE_M, road.width_m))
    return road.width_m


def _across(
    colors: np.ndarray, offsets: np.ndarray, occupied: np.ndarray, road: CrossSection
) -> tuple[float, float, float, float]:
    """The pavement's two edges, then those of an unpaved median. NaN if no pavement is seen."""
    runs = _paved_runs(colors, offsets, occupied, road)
    away = [max(start, -end, 0) for start, end in runs]
    if not runs or min(away) > (MOST_SHIFT_M if road.one_way else _WIDEST_MEDIAN_M / 2):
        return _UNSEEN
    own = runs[int(np.argmin(away))]
    others = [each for each in runs if each != own and each[1] - each[0] >= 2 * _NARROW_LANE_M]
    if others and not road.one_way:
        other = min(others, key=lambda each: abs(sum(each)))
        (left, median_from), (median_to, right) = sorted((own, other))
        is_on_median = median_from < 0 < median_to and abs(median_from + median_to) < 4
        is_half = road.lanes_known and road.lanes > 2 and own[1] - own[0] < road.least_width_m
        is_wide = isnan(road.width_m) or median_to - median_from < road.width_m / 2
        if (is_on_median or is_half) and is_wide and median_to - median_from <= _WIDEST_MEDIAN_M:
            return left, right, median_from, median_to
    if min(away) > MOST_SHIFT_M or own[1] - own[0] < _NARROWEST_SHARE * road.least_width_m:
        return _UNSEEN
    left, right = own
    # Where the picture ends before the pavement does, the line is trusted to be its middle.
    shown = offsets[(colors[..., 1] > 0).mean(axis=1) > 0.1]
    if len(shown) and offsets[0] < shown[0] > left:
        left = min(-right, shown[0])
    if len(shown) and offsets[-1] > shown[-1] < right:
        right = max(-left, shown[-1])
    return left, right, (left + right) / 2, (left + right) / 2


def _paved_runs(
    colors: np.ndarray, offsets: np.ndarray, occupied: np.ndarray, road: CrossSection
) -> list[tuple[float, float]]:
    """The offsets between which pavement at least a lane wide lies."""
    yards_from_m = _lanes_width(road) / 2 + MOST_SHIFT_M
    paved = pavement.paved_offsets(colors, offsets, occupied, yards_from_m)
    light = colors.sum(axis=2)
    grey = np.log(np.where(occupied | ~(light > 0), np.nan, light))
    tone = known_median(grey, axis=1)
    # A lane keeps its tone from end to end. Scrub, front yards and parking stalls do not.
    patchiness = known_median(np.abs(grey - tone[:, None]), axis=1)
    near = paved & np.isfinite(tone) & (np.abs(offsets) <= road.least_width_m / 2 + 3)
    if near.any():
        own_patchiness, own_tone = (np.percentile(each[near], 30) for each in (patchiness, tone))
        unlike = [patchiness > _PATCHY + 2 * own_patchiness]
        if road.is_street:  # a freeway may have lanes of both concrete and asphalt
            unlike.append(tone > own_tone + _SIDEWALK_BRIGHTER)
        for flags in unlike:
            left = paved & ~ndimage.binary_opening(flags, np.ones(3))
            is_near = np.abs(offsets) <= road.most_reach_m + MOST_SHIFT_M / 2
            kept = ndimage.binary_opening(left & is_near, np.ones(6)).sum() * ACROSS_STEP_M
            paved = left if kept >= road.least_width_m else paved
    spans = [each[0] for each in ndimage.find_objects(ndimage.label(paved)[0])]
    return [
        (offsets[each.start] - ACROSS_STEP_M / 2, offsets[each.stop - 1] + ACROSS_STEP_M / 2)
        for each in spans
        if (each.stop - each.start) * ACROSS_STEP_M >= _NARROW_LANE_M
    ]
