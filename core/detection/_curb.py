"""What lies on either side of a vehicle, by the ground ahead of it and behind it.

A centerline may be meters off, but the curb is on the photo.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..arrays import known_mean, known_median
from .photo import Photo
from .vehicles import covered, places

_STEP_M = 0.25
_ALONG = np.arange(-15.0, 15.1, 0.75)
# From the vehicle's middle, away from the centerline.
_ACROSS = np.arange(-6.5, 5.6, _STEP_M)
_NEXT_LANE = (_ACROSS >= -3.5) & (_ACROSS <= -1.75)
_LANE_LINE = (_ACROSS >= -2.75) & (_ACROSS <= -1.25)
_ROADSIDE = _ACROSS >= 2.25
_JUST_BEYOND = (_ACROSS >= 2) & (_ACROSS <= 3)
_ON_A_BAY_M = -1.6  # a car may stand partly or wholly on a gutter or a bay of another color
# A car in the middle of its half of a road has three times as much room inside as outside.
_ROOM_OVER_CURB, _LEAST_ROOM_M, _MOST_ROOM_M = 3.8, 4.75, 7.6
_TIGHT_M = (-0.25, 0.75)
_LINE_STEPS = 5  # a median over so many takes out a painted line
# In natural logarithms of brightness.
_HIDDEN, _FAINTEST_CURB, _FAINTEST_PAINT = 0.2, 0.12, 0.07
_SMOOTH_ROADSIDE = 0.08  # a shoulder or another lane varies less than this
_LIKE_THE_LANE, _OTHER_GROUND = 0.16, 0.35
_TINT = 2.5  # a change of color counts this much more, as shade makes little of it


class Surroundings(NamedTuple):
    """Meters are from the vehicle's middle, and infinite where the pavement has no end in sight.

    `roadside` is how much the ground beyond it varies along the road, and `paint` how bright a
    line on its inner side is. Both are in natural logarithms of brightness. `lane_beyond` is
    whether the pavement goes on past its outer side, so that any edge is only a patch or a stain.
    """

    to_curb_m: float
    room_m: float
    roadside: float
    paint: float
    lane_beyond: bool

    def is_parking_place(self, *, on_main_road: bool) -> bool:
        """Against a curb, with lawns, drives or trees beyond it and room for traffic to pass."""
        if self.lane_beyond:
            return False
        needed = max(_LEAST_ROOM_M, _ROOM_OVER_CURB * self.to_curb_m)
        if not self.roadside >= _SMOOTH_ROADSIDE or min(self.room_m, _MOST_ROOM_M) < needed:
            return False
        # A main road or a painted line means a traffic lane, unless it is too tight for one.
        is_unmarked_street = self.paint < _FAINTEST_PAINT and not on_main_road
        return is_unmarked_street or _TIGHT_M[0] <= self.to_curb_m <= _TIGHT_M[1]


def surroundings(
    photo: Photo, vehicles: np.ndarray, at: int, outward: np.ndarray
) -> Surroundings | None:
    """Of vehicle number `at`. `outward` points away from its centerline. None if it is hidden."""
    ahead, middle = np.array([-outward[1], outward[0]]), places(vehicles[at : at + 1])
    points = middle + _ACROSS[:, None, None] * outward + _ALONG[:, None] * ahead
    colors = np.maximum(photo.sample(points), 0)
    colors[covered(vehicles, points, 0.6) | ~(colors.sum(axis=2) > 0)] = np.nan
    lane = known_median(colors[_NEXT_LANE]).mean(axis=1)
    if np.isfinite(lane).sum() < 6:
        return None
    logs, lane = (np.log(each / np.nanmean(lane) + 0.15) for each in (colors, lane))
    beyond = logs[_ROADSIDE]
    varies = _size(beyond - known_median(beyond, axis=1)[:, None]).ravel()
    roadside = known_mean(np.minimum(varies, 0.3))  # so that one post or shadow is not enough
    # Trees and their shadows say nothing of the curb. Both are darker than open pavement.
    logs = logs[:, np.abs(lane - np.nanpercentile(lane, 70)) < _HIDDEN]
    seen = np.isfinite(logs[..., 0]).sum(axis=1) >= 4
    if seen.mean() < 0.5:
        return None
    bands = known_median(logs[seen], axis=1).T
    section = np.column_stack([np.interp(_ACROSS, _ACROSS[seen], band) for band in bands])
    edges = _edges(section)
    pavement = section[_NEXT_LANE].mean(axis=0)
    unlike = _size(logs[_JUST_BEYOND] - pavement)
    # An edge on the inner side is a worn or mended lane, unless the car is on quite other ground.
    is_on_a_bay = _size(section[_ACROSS == 0][0] - pavement) > _OTHER_GROUND
    nearest = _ON_A_BAY_M if is_on_a_bay else _TIGHT_M[0]
    return Surroundings(
        float(edges[edges >= nearest].min(initial=np.inf)),
        float(-edges[edges < _ON_A_BAY_M].max(initial=-np.inf)),
        float(roadside),
        _paint(logs),
        bool(known_median(unlike.ravel()) < _LIKE_THE_LANE),
    )


def _size(change: np.ndarray) -> np.ndarray:
    tone = change.mean(axis=-1, keepdims=True)
    return np.abs(tone[..., 0]) + _TINT * np.abs(change - tone).max(axis=-1)


def _edges(section: np.ndarray) -> np.ndarray:
    """The offsets at which one kind of ground gives way to another."""
    section = ndimage.median_filter(section, (_LINE_STEPS, 1), mode="nearest")
    step = ndimage.correlate1d(section, [-0.5, -0.5, 0, 0, 0, 0.5, 0.5], axis=0, mode="nearest")
    change = _size(step)
    strong = max(_FAINTEST_CURB, 0.35 * change.max())
    return _ACROSS[(change >= strong) & (change == ndimage.maximum_filter1d(change, 3))]


def _paint(logs: np.ndarray) -> float:
    """A dashed line covers about a quarter of its length."""
    red = logs[..., 0]  # both white and yellow are bright in it
    ridge = red - np.maximum(np.roll(red, 3, axis=0), np.roll(red, -3, axis=0))
    return float(np.percentile(np.nan_to_num(ridge[_LANE_LINE]), 85, axis=1).max())
