"""Section 3 of McCord, Merry and Goel (1998): subtracting a vehicle-free background.

Pictures are (rows, columns, bands) on one grid, with NaN for no data.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import linalg, ndimage, special

from ..arrays import known_median
from .network import PIXEL_M
from .vehicles import LONGEST_M, no_vehicles

_KNOTS, _STIFFNESS = 32, 0.02
_ROUNDS = 4
_MISFIT_PIXELS = 0.35  # what alignment leaves, and so how much an edge differs from itself
_LEAST_NOISE = 0.015  # of the usual brightness
_WIDTHS_M, _SHORTEST_M, _LEAST_FILL = (1.3, 4.5), 3.0, 0.55


def background_of(frames: Sequence[np.ndarray]) -> np.ndarray:
    """Each pixel's median, once the frames have the first one's overall brightness."""
    stack = np.empty((len(frames), *frames[0].shape), np.float32)
    for at, frame in enumerate(frames):
        both = np.isfinite(frame + frames[0])[::4, ::4]
        levels = [
            np.median(each[::4, ::4][both]) if both.any() else 0 for each in (frames[0], frame)
        ]
        stack[at] = frame * (levels[0] / levels[1] if min(levels) > 0 else np.nan)
    # Of two frames, nothing tells which one shows the pavement.
    return np.where(np.isfinite(stack).sum(axis=0) >= 3, known_median(stack), np.nan)


def brightness_curve(source: np.ndarray, target: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """`source` through the smoothing spline that best gives `target`. All are flat."""
    low, span = source.min(), max(float(np.ptp(source)), 1e-9)
    position = (source - low) / span * (_KNOTS - 1)
    knot = np.minimum(position.astype(int), _KNOTS - 2)
    upper = position - knot
    lower = 1 - upper

    def total(at: np.ndarray, values: np.ndarray) -> np.ndarray:
        return np.bincount(at, values * weights, _KNOTS) / max(weights.sum(), 1e-9)

    between = total(knot, lower * upper)[:-1]
    normal = np.diag(total(knot, lower**2) + total(knot + 1, upper**2))
    normal += np.diag(between, 1) + np.diag(between, -1)
    bending = np.diff(np.eye(_KNOTS), 2, axis=0)
    sums = total(knot, lower * target) + total(knot + 1, upper * target)
    curve = linalg.lstsq(normal + _STIFFNESS * bending.T @ bending, sums)[0]
    return curve[knot] * lower + curve[knot + 1] * upper


def subtract(
    photo: np.ndarray, background: np.ndarray, pavement: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each pixel's belief that it shows a vehicle, and the background in the photo's brightness.

    The mapping is fitted where `pavement` is true, with less weight on likely vehicles each round.
    """
    seen = np.isfinite(photo + background).all(axis=2)
    belief, mapped = np.zeros(seen.shape), np.full(photo.shape, np.nan)
    fitted = pavement[seen]
    if fitted.sum() < _KNOTS or not photo[seen].mean() > 0:
        return belief, mapped
    source, target = background[seen], photo[seen]
    weights = fitted.astype(float)
    for _ in range(_ROUNDS):
        curves = [brightness_curve(*band, weights) for band in zip(source.T, target.T)]
        mapped[seen] = np.column_stack(curves)
        difference = np.sqrt(np.mean((target - mapped[seen]) ** 2, axis=1))
        noise = max(1.48 * np.median(difference[fitted]), _LEAST_NOISE * target.mean())
        spread = np.hypot(noise, _MISFIT_PIXELS * _slopes(mapped)[seen])
        belief[seen] = special.expit(2 * (difference / spread - 3))
        weights = fitted * (1 - belief[seen])
    return belief, mapped


def clusters(belief: np.ndarray, photo: np.ndarray, mapped: np.ndarray) -> np.ndarray:
    """The groups of changed pixels that have a vehicle's shape, scored from 0 to 1."""
    changed = ndimage.binary_opening(belief > 0.5, np.ones((2, 2)))
    # Closing joins a roof to its bonnet, and a tractor to its trailer.
    changed = ndimage.binary_fill_holes(ndimage.binary_closing(changed, np.ones((4, 4))))
    labels, _ = ndimage.label(ndimage.binary_opening(changed, np.ones((4, 4))))
    over, under = _slopes(photo), _slopes(mapped)
    found = []
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        inside = labels[box] == label
        points = (np.argwhere(inside) + np.array([box[0].start, box[1].start]) + 0.5) * PIXEL_M
        variances, axes = np.linalg.eigh(np.cov(points.T))
        width, length = np.sqrt(12 * np.maximum(variances, 0))
        shaped = (
            _WIDTHS_M[0] <= width <= _WIDTHS_M[1]
            and max(_SHORTEST_M, 1.25 * width) <= length <= LONGEST_M
            and inside.sum() * PIXEL_M**2 >= _LEAST_FILL * width * length
        )
        # Pavement is smoother than a vehicle. This drops leaning roofs, and vehicles now gone.
        smoother = 1 - under[box][inside].sum() / max(over[box][inside].sum(), 1e-9)
        if shaped and smoother > 0:
            y, x = points.mean(axis=0)
            score = belief[box][inside].mean() * smoother
            found.append((x, y, length, np.arctan2(*axes[:, 1]), score))
    vehicles = no_vehicles(len(found))
    for name, values in zip(("x", "y", "length", "axis", "score"), zip(*found)):
        vehicles[name] = values
    return vehicles


def _slopes(picture: np.ndarray) -> np.ndarray:
    return np.nan_to_num(np.hypot(*np.gradient(picture.mean(axis=2))))
