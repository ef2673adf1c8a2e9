"""The places along a strip where a vehicle could not be seen, and why."""

from __future__ import annotations

from enum import IntEnum

import numpy as np
from scipy import ndimage

from ..arrays import known_median, ratio
from ._strip import ACROSS_STEP_M


class Cover(IntEnum):
    """What lies over a place on the road. The coverage layer has the names in lower case."""

    NONE = 0
    NO_DATA = 1
    CLOUD = 2
    CANOPY = 3
    SHADOW = 4
    OVERPASS = 5
    TUNNEL = 6
    REPEAT = 7  # another line counts this pavement


# Lengths along the road are in the strip's steps of a metre.
_CAR_STEPS, _SHORTEST_CLEAR_STEPS, _WIDEST_BRIDGE_STEPS = 4, 10, 60
_HIDES_A_LANE_M, _HIDDEN_SHARE = 2.5, 0.15
# As shares of the brightest value that the pixels can have.
_BLACK, _DARKEST_USABLE, _BRIGHT, _CLOUD_WHITE, _WHITE = 0.015, 0.15, 0.6, 0.8, 0.98
_DEEP_SHADOW, _LEAF_SHADE = 0.45, 0.7  # of the pavement's brightness in the sun
# In natural logarithms of brightness.
_GREENER, _USUAL_TINT, _GREENEST_ROAD = 0.045, 0.02, 0.05
_ONE_COLOR, _FEATURELESS, _SHARP_EDGE = 0.0003, 0.012, 0.1
_SKEWS = np.tan(np.radians(np.arange(-48, 49, 6)))


def find_cover(
    view: np.ndarray, lanes: np.ndarray, occupied: np.ndarray, white: float
) -> np.ndarray:
    """The Cover of each step along a straightened road.

    `lanes` and `occupied` mark the traffic lanes and the vehicles in `view`. A vehicle is never
    taken for cover, as cutting it out would lower the count. `white` is the brightest value that
    a pixel can have, or NaN if that is not known.
    """
    cover = np.zeros(view.shape[1], int)
    blank = _blank(view, occupied, white)
    unseen = (blank & lanes).any(axis=0)
    if not unseen.all():
        ground = ~blank & ~occupied
        scale = np.abs(view[~blank]).mean() * 0.25
        light = np.where(ground, view.mean(axis=2), np.nan)
        logs = np.log(np.maximum(np.nan_to_num(view), 0) + scale)
        grey = np.where(ground, logs.mean(axis=2), np.nan)
        lines = _lengthwise_lines(grey)
        detail = np.sqrt(_mean_across(lines**2, _with_verges(lanes)))
        is_white = _mean_across(light, lanes) > _CLOUD_WHITE * white
        is_filled = _lasting((detail < _ONE_COLOR) & ~unseen, _SHORTEST_CLEAR_STEPS) & ~is_white
        unseen |= ndimage.binary_dilation(is_filled, iterations=_CAR_STEPS)
        cloud = _cloud(light, detail, lanes, white)
        canopy = _canopy(logs, light, lanes & ground)
        shadow = _shadow(np.where(cloud, np.nan, light), lanes, white)
        hides = np.maximum(_HIDES_A_LANE_M / ACROSS_STEP_M, _HIDDEN_SHARE * lanes.sum(axis=0))
        hidden = _lasting((canopy | shadow).sum(axis=0) >= hides, _CAR_STEPS)
        greener = ndimage.uniform_filter1d((2.0 * canopy - (canopy | shadow)).sum(axis=0), 15) > 0
        cover[hidden] = np.where(greener, Cover.CANOPY, Cover.SHADOW)[hidden]
        cover[cloud] = Cover.CLOUD
        bridged = _overpasses(grey, lines, lanes, ~unseen)
        cover[bridged & ~(cloud & is_white) & (cover != Cover.CANOPY)] = Cover.OVERPASS
    cover[unseen] = Cover.NO_DATA
    return _without_glimpses(cover)


def _blank(view: np.ndarray, occupied: np.ndarray, white: float) -> np.ndarray:
    """No-data, or a black or white collar that nobody marked as such."""
    red, green, blue = np.moveaxis(np.nan_to_num(view), -1, 0)
    darkest, brightest = (
        np.minimum(np.minimum(red, green), blue),
        np.maximum(np.maximum(red, green), blue),
    )
    if np.isnan(white):
        collar = (brightest <= 0) | (darkest >= 0.999 * brightest.max())
    else:
        collar = (brightest <= _BLACK * white) | (darkest >= _WHITE * white)
    if collar.any():
        # A trailer's roof can be pure white too, but it is narrower than this.
        collar = ndimage.maximum_filter(ndimage.minimum_filter(collar, (9, 3)), (11, 5))
    return collar | np.isnan(view[..., 0])


def _smoothed(values: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """The mean of the known values around each place, and NaN where few are known."""
    known = np.isfinite(values)
    share = ndimage.uniform_filter(known.astype(np.float32), size)
    total = ndimage.uniform_filter(np.where(known, values, 0), size)
    return ratio(total, np.where(share > 0.2, share, 0))


def _lengthwise_lines(grey: np.ndarray) -> np.ndarray:
    """What runs along a road and shows that it is in view: edges, markings and wheel tracks."""
    along = _smoothed(grey, (1, 7))
    return along - _smoothed(along, (13, 1))


def _mean_across(values: np.ndarray, where: np.ndarray) -> np.ndarray:
    known = where & np.isfinite(values)
    return np.where(known, values, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)


def _with_verges(lanes: np.ndarray) -> np.ndarray:
    return ndimage.maximum_filter1d(lanes, int(10 / ACROSS_STEP_M) + 1, axis=0)


def _cloud(light: np.ndarray, detail: np.ndarray, lanes: np.ndarray, white: float) -> np.ndarray:
    """Bright, with no trace of the road or its edges. The haze around such a core goes with it."""
    level, is_plain = _mean_across(light, lanes), detail < _FEATURELESS
    clear = ~is_plain & (level > 0)
    usual = np.percentile(level[clear], 30) if clear.any() else 0
    is_hazy = level > 1.2 * usual if usual or np.isnan(white) else level > _BRIGHT * white
    is_faint = detail < 0.35 * np.median(detail[clear]) if clear.any() else is_plain
    core = _lasting((is_plain | is_faint) & (is_hazy | (is_plain & (level > _BRIGHT * white))), 6)
    if not core.any():
        return core
    return ndimage.binary_dilation(core, iterations=20, mask=is_hazy | core)


def _canopy(logs: np.ndarray, light: np.ndarray, ground: np.ndarray) -> np.ndarray:
    """Plainly green, or both darker and greener than the road, whose own tint may be purple."""
    green = logs[..., 1] - (logs[..., 0] + logs[..., 2]) / 2
    if not ground.any():
        return ground
    tint = min(np.percentile(green[ground], 25), _GREENEST_ROAD)
    is_dark = light < _LEAF_SHADE * np.percentile(light[ground], 75)
    is_dull = is_dark & (green > tint + 0.8 * _GREENER)
    return ground & (is_dull | (green > max(tint, _USUAL_TINT) + _GREENER))


def _shadow(light: np.ndarray, lanes: np.ndarray, white: float) -> np.ndarray:
    """Each lane is compared with itself, as fresh asphalt is as dark as a shadow.

    A shadow that covers most of the strip shows in that the roadside is dark too.
    """
    is_dark = light < _DEEP_SHADOW * _quantile(light, 0.7, axis=1)
    levels = np.vstack([_quantile(light, 0.9, axis=0), _mean_across(light, lanes)])
    is_unlit = (levels < _DEEP_SHADOW * _quantile(levels, 0.9, axis=1)).all(axis=0)
    is_unlit |= levels[0] < _DARKEST_USABLE * white
    return lanes & (is_dark | _lasting(is_unlit, _WIDEST_BRIDGE_STEPS // 2))


def _quantile(values: np.ndarray, share: float, axis: int) -> np.ndarray:
    """Of the known values, keeping the axis. It is NaN where there are none."""
    below = (share * np.isfinite(values).sum(axis=axis, keepdims=True)).astype(int)
    return np.take_along_axis(np.sort(values, axis=axis), below, axis=axis)  # NaN sorts last


def _overpasses(
    grey: np.ndarray, lines: np.ndarray, lanes: np.ndarray, seen: np.ndarray
) -> np.ndarray:
    """Between straight edges that cross the whole road, its lengthwise lines are gone."""
    found, wide = np.zeros(len(seen), bool), _with_verges(lanes)
    is_narrow = lanes.sum(axis=0).max() * ACROSS_STEP_M < 12  # a tree's shadow crosses such a road
    edges, slants = _crosswise_edges(grey, wide if is_narrow else lanes)
    if not len(edges) or not seen.any():
        return found
    usual = known_median(lines[:, seen], axis=1)[:, None] * np.ones_like(lines)
    usual[np.isnan(lines)] = np.nan
    # A line may wander a metre from side to side.
    shared = [_mean_across(np.roll(lines, by, axis=0) * usual, wide) for by in range(-2, 3)]
    whole = _mean_across(usual**2, wide)
    ends = np.flatnonzero(np.diff(seen, prepend=False, append=False))
    slant = dict(zip(edges.tolist(), slants.tolist()))
    stops = np.union1d(edges, ends).tolist()
    for first, end in zip(stops, stops[1:]):
        if end - first <= _WIDEST_BRIDGE_STEPS and (first in slant or end in slant):
            likeness = max(each[first:end].sum() for each in shared) / (
                whole[first:end].sum() + 1e-12
            )
            if likeness < 0.45:
                found[max(first - slant.get(first, 0), 0) : end + slant.get(end, 0)] = True
    return _lasting(found & seen, _CAR_STEPS)


def _crosswise_edges(grey: np.ndarray, lanes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The steps at which a straight edge crosses every lane, and how many steps it slants over."""
    change = np.zeros_like(grey)
    change[:, 1:-1] = np.clip((grey[:, 2:] - grey[:, :-2]) / _SHARP_EDGE, -1, 1)
    rows = np.flatnonzero(lanes.any(axis=1))
    change, known = np.nan_to_num(change[rows]), np.isfinite(change[rows]) & lanes[rows]
    change, steps = change * known, grey.shape[1]
    aside = (rows - rows.mean()) * ACROSS_STEP_M
    scores = []
    for skew in _SKEWS:
        at = (np.arange(steps) + np.round(skew * aside).astype(int)[:, None]).clip(0, steps - 1)
        total = np.take_along_axis(change, at, axis=1).sum(axis=0)
        scores.append(np.abs(total) / np.maximum(lanes.sum(axis=0), 8))
    best = np.max(scores, axis=0)
    edges = np.flatnonzero((best > 0.6) & (best == ndimage.maximum_filter1d(best, 5)))
    slants = np.abs(_SKEWS[np.argmax(scores, axis=0)[edges]]) * np.abs(aside).max()
    return edges, np.ceil(slants).astype(int) + 1


def _lasting(flags: np.ndarray, steps: int) -> np.ndarray:
    return ndimage.binary_opening(flags, np.ones(steps))


def _without_glimpses(cover: np.ndarray) -> np.ndarray:
    """A gap between two covers that is too short to show a whole vehicle joins the nearer."""
    covered = cover != Cover.NONE
    if not covered.any():
        return cover
    closed = ndimage.binary_closing(covered, np.ones(_SHORTEST_CLEAR_STEPS)) | covered
    nearest = ndimage.distance_transform_edt(~covered, return_distances=False, return_indices=True)
    return np.where(closed, cover[nearest[0]], cover)
