"""How far the pavement reaches on each side of a centreline, where no width is given."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..arrays import known_median
from .photo import Photo
from .vehicles import covered

LEAST_REACH_M, MOST_REACH_M = 6.0, 34.0
_STEP_M = 0.5
_ALONG = np.arange(-24.0, 25)
_ACROSS = np.arange(-MOST_REACH_M, MOST_REACH_M + _STEP_M, _STEP_M)
_VERGE_M = 1.5  # anything narrower is a line or a barrier
_WIDEST_HALF_MEDIAN_M = 15.0
_UNMARKED_M = 9.0  # so much pavement without a lengthwise line is a yard or a square
_YARD_RIM_M = 3.5  # of which this much may be the road's outer lane
# In natural logarithms of brightness.
_GREEN, _BROWN, _ROUGH, _FAINTEST_LINE = 0.04, 0.13, 0.045, 0.012


def reach(
    photo: Photo, middle: np.ndarray, heading: np.ndarray, vehicles: np.ndarray
) -> np.ndarray:
    """Metres of pavement to the left and to the right of a piece of road; NaN if it is unseen."""
    right = np.array([-heading[1], heading[0]])
    points = middle + _ACROSS[:, None, None] * right + _ALONG[:, None] * heading
    colours = photo.sample(points, _STEP_M)
    profile = _profile(colours, _ACROSS, covered(vehicles, points, 0.7))
    if profile is None:
        return np.full(2, np.nan)
    paved, marked = profile
    centre = len(_ACROSS) // 2
    sides = (slice(centre, None, -1), slice(centre, None))
    return np.array([_edge(paved[side], marked[side]) for side in sides])


def paved_offsets(
    colours: np.ndarray, offsets: np.ndarray, occupied: np.ndarray, yards_from_m: float
) -> np.ndarray:
    """Which offsets from a line, half a metre apart, hold the pavement of a road.

    `colours` is a straight piece of ground as (offsets, metres along, 3). Markings and barriers
    count as pavement, and the inside of an unmarked yard beyond `yards_from_m` does not.
    """
    profile = _profile(colours, offsets, occupied)
    if profile is None:
        return np.zeros(len(offsets), bool)
    paved, marked = profile
    verges = ndimage.binary_opening(~paved, np.ones(round(_VERGE_M / _STEP_M)))
    yards = ndimage.binary_opening(~marked, np.ones(round(_UNMARKED_M / _STEP_M)))
    inside = ndimage.binary_erosion(yards, np.ones(round(2 * _YARD_RIM_M / _STEP_M)))
    return ~verges & ~(inside & (np.abs(offsets) > yards_from_m))


def _profile(
    colours: np.ndarray, offsets: np.ndarray, occupied: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | None:
    """At each offset: whether it is smooth and grey, and whether a line runs along it."""
    hidden = ~(colours.sum(axis=2) > 0) | occupied
    if hidden.all():
        return None
    # The addition keeps noise in deep shadow from passing for colour or roughness.
    logs = np.log(np.maximum(np.nan_to_num(colours), 0) / np.abs(colours[~hidden]).mean() + 0.25)
    grey = logs.mean(axis=2)
    red, green, blue = np.moveaxis(logs, -1, 0)
    rough = _medians(np.abs(np.diff(grey, axis=1)), hidden[:, 1:] | hidden[:, :-1])
    greenness, warmth = _medians(green - (red + blue) / 2, hidden), _medians(red - blue, hidden)
    # Where vehicles or the photo's edge hide the ground, it may well be road.
    busy = (~hidden).sum(axis=1) < max(0.3 * (~hidden).sum(axis=1).max(), 2)
    # The road's own tint and grain are those of its smoother, less green parts near the line.
    near = (np.abs(offsets) <= _WIDEST_HALF_MEDIAN_M) & ~busy
    if not near.any():
        return busy, busy
    unlike = rough + np.abs(greenness) + 0.3 * np.abs(warmth) + 0.002 * np.abs(offsets)
    own = near & (unlike <= np.percentile(unlike[near], 35))
    paved = (
        (greenness < np.median(greenness[own]) + _GREEN)
        & (warmth < max(np.median(warmth[own]), 0) + _BROWN)
        & (rough < np.median(rough[own]) * 1.5 + _ROUGH)
    )
    means = (grey * ~hidden).sum(axis=1) / np.maximum((~hidden).sum(axis=1), 1)
    lines = np.abs(ndimage.convolve1d(means, [-0.5, 0, 1, 0, -0.5], mode="nearest"))
    return paved | busy, busy | (lines > np.maximum(_FAINTEST_LINE, 0.7 * rough))


def _medians(values: np.ndarray, hidden: np.ndarray) -> np.ndarray:
    return np.nan_to_num(known_median(np.where(hidden, np.nan, values), axis=1))


def _edge(paved: np.ndarray, marked: np.ndarray) -> float:
    """Outwards from the line, over a median if it starts on one, to the first verge."""
    lanes = _runs(paved, 3.0)
    if not len(lanes) or lanes[0] * _STEP_M > _WIDEST_HALF_MEDIAN_M:
        return LEAST_REACH_M
    verges, yards = _runs(~paved[lanes[0] :], _VERGE_M), _runs(~marked[lanes[0] :], _UNMARKED_M)
    steps = min([len(paved), *verges[:1], *(yards[:1] + _YARD_RIM_M / _STEP_M)]) + lanes[0]
    return float(np.clip(steps * _STEP_M, LEAST_REACH_M, MOST_REACH_M))


def _runs(flags: np.ndarray, metres: float) -> np.ndarray:
    """Where so many metres of True begin."""
    steps = round(metres / _STEP_M)
    return np.flatnonzero(np.convolve(flags, np.ones(steps))[steps - 1 :] == steps)
