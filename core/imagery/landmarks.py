"""Corners in a grey image, described so that they can be found again, turned or rescaled."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

_SCALES = (1.0, 1.3, 1.7, 2.2)
_CORNERS_A_SCALE = 700
_PATCH_STEPS = (np.arange(9) - 4) * 2.5
_SECOND_BEST_RATIO = 0.85


def sample(image: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """Values between pixels, NaN outside. (0, 0) is the top left corner of the first pixel."""
    places = [xy[..., 1] - 0.5, xy[..., 0] - 0.5]
    return ndimage.map_coordinates(image, places, order=1, cval=np.nan)


def standardised(patches: np.ndarray) -> np.ndarray:
    """Rows of mean 0 and length 1, so that their products are correlations."""
    centred = patches - patches.mean(axis=1, keepdims=True)
    return centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-9)


def corners(image: np.ndarray, most: int, scale: float = 1.0) -> np.ndarray:
    """Places that cannot slide along an edge, spread over the image: x and y, a row each."""
    down, across = np.gradient(ndimage.gaussian_filter(image, scale))
    xx, yy, xy = (
        ndimage.gaussian_filter(each, 1.5 * scale) for each in (across**2, down**2, across * down)
    )
    strength = np.nan_to_num((xx * yy - xy**2) / (xx + yy + 1e-12))
    peaks = strength == ndimage.maximum_filter(strength, int(5 * scale) | 1)
    rows, columns = np.nonzero(peaks & (strength > 1e-6))
    # The best of each cell first, so that one bright car park does not take them all.
    side = max(int(np.sqrt(8 * image.size / most)), 1)
    cell = rows // side * image.shape[1] + columns // side
    order = np.lexsort((-strength[rows, columns], cell))
    rank = np.arange(len(order)) - np.searchsorted(cell[order], cell[order])
    chosen = order[np.argsort(rank, kind="stable")[:most]]
    return np.column_stack([columns[chosen], rows[chosen]]) + 0.5


def look_alikes(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Corners of two images that look alike, and like nothing else. Many pairs are wrong."""
    (here, looks), (there, other_looks) = _described(first), _described(second)
    if not len(here) or not len(there):
        return here[:0], there[:0]
    likeness = looks @ other_looks.T
    best = likeness.argmax(axis=1)
    nearest = 1 - likeness[np.arange(len(here)), best]
    # The same corner at another scale is no rival.
    x, y = there.astype(np.float32).T
    likeness[(np.abs(x[best, None] - x) < 6) & (np.abs(y[best, None] - y) < 6)] = -1
    distinct = nearest < _SECOND_BEST_RATIO**2 * (1 - likeness.max(axis=1))
    return here[distinct], there[best[distinct]]


def _described(image: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    places, looks = [], []
    grid = (_PATCH_STEPS + 1j * _PATCH_STEPS[:, None]).ravel()
    for scale in _SCALES:
        found = corners(image, int(_CORNERS_A_SCALE / scale), scale)
        down, across = np.gradient(ndimage.gaussian_filter(image, 4 * scale))
        turn = np.nan_to_num(np.arctan2(sample(down, found), sample(across, found)))
        offsets = scale * np.exp(1j * turn)[:, None] * grid
        xy = found[:, None] + np.stack([offsets.real, offsets.imag], axis=-1)
        patches = sample(ndimage.gaussian_filter(image, 1.3 * scale), xy)
        whole = np.isfinite(patches).all(axis=1)
        places.append(found[whole])
        looks.append(standardised(patches[whole]))
    return np.concatenate(places), np.concatenate(looks).astype(np.float32)
