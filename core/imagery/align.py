"""Aligning one frame to another that overlaps it.

Look-alike corners give a first guess. Patches of the two frames are then slid onto each other,
and a projective transform is fitted to those that agree. Moving vehicles and tall roofs disagree,
and so drop out. Pixels are counted as GDAL does: (0, 0) is the top left corner of the image.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..errors import InputError
from ..language import tr
from .landmarks import corners, look_alikes, sample, standardised

_SEARCH_PIXELS, _FINE_PIXELS = 400_000, 2_500_000
_SMALLEST_SIDE = 64
_FEWEST_LOOK_ALIKES, _FEWEST_POINTS = 6, 20
_LEAST_AGREEMENT = 0.15
_PATCH = np.stack(np.meshgrid(np.arange(-8.0, 9), np.arange(-8.0, 9)), axis=-1).reshape(-1, 2)


class NotAligned(InputError):
    """The frames show too little of the same ground."""


@dataclass(frozen=True)
class Alignment:
    """`matrix` takes (column, row, 1) of the moving frame to the fixed frame.

    `points` are the pixels of the moving frame that the fit rests on, and `error_px` is their
    root mean square misfit in the fixed frame. `agreement` is their share of the points tried
    in the overlap, and `overlap` the share of the moving frame that lies on the fixed one.
    """

    matrix: np.ndarray
    error_px: float
    points: np.ndarray
    agreement: float
    overlap: float


def align(moving: np.ndarray, fixed: np.ndarray) -> Alignment:
    """From grey images of any size and brightness, with NaN for no data.

    They may be turned by any angle, and differ in scale by up to about two.
    """
    if min(*moving.shape, *fixed.shape) < _SMALLEST_SIDE:
        message = tr("A frame under {n} pixels across cannot be aligned.")
        raise NotAligned(message.format(n=_SMALLEST_SIDE))
    pixels = max(moving.size, fixed.size)
    coarse, fine = (int(np.ceil(np.sqrt(pixels / n))) for n in (_SEARCH_PIXELS, _FINE_PIXELS))
    shrunk = {step: (_shrink(moving, step), _shrink(fixed, step)) for step in {coarse, fine}}
    matrix = _rescaled(_first_guess(*look_alikes(*shrunk[coarse])), coarse)
    starts = {step: corners(images[0], 900) for step, images in shrunk.items()}
    # A real lens bends the picture, so the tolerance is no tighter in the fine pass.
    for step, tolerance in ((coarse, 2.0), (coarse, 1.0), (fine, coarse / fine)):
        guess = _rescaled(matrix, 1 / step)
        here, there, tried = _slide(*shrunk[step], starts[step], guess)
        fitted, agree = _consensus(here, there, tolerance)
        _require(agree.sum() >= _FEWEST_POINTS)
        matrix = _rescaled(fitted, step)
    _require(agree.sum() >= _LEAST_AGREEMENT * tried)
    misfit = _misses(fitted, here[agree], there[agree])
    return Alignment(
        matrix / matrix[2, 2],
        step * float(np.sqrt(np.mean(misfit**2))),
        step * here[agree],
        float(agree.sum() / tried),
        _overlap(matrix, moving.shape, fixed.shape),
    )


def apply(matrix: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """Points, with x and y along the last axis, through a 3×3 matrix."""
    moved = xy @ matrix[:, :2].T + matrix[:, 2]
    return moved[..., :2] / np.where(moved[..., 2:] == 0, 1e-12, moved[..., 2:])


def resample(moving: np.ndarray, matrix: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """The moving frame on the fixed frame's pixels, with NaN where it does not reach."""
    grid = np.stack(np.meshgrid(np.arange(shape[1]), np.arange(shape[0])), axis=-1) + 0.5
    return sample(moving.astype(np.float32), apply(np.linalg.inv(matrix), grid))


def _require(enough: bool | np.bool_) -> None:
    if not enough:
        raise NotAligned(
            tr(
                "The frames show too little of the same ground to be aligned. Use frames that "
                "overlap more, or give this one its own control points."
            )
        )


def _shrink(image: np.ndarray, step: int) -> np.ndarray:
    rows, columns = image.shape[0] // step, image.shape[1] // step
    blocks = image[: rows * step, : columns * step].reshape(rows, step, columns, step)
    small = blocks.mean(axis=(1, 3), dtype=np.float32)
    _require(min(small.shape) > 2 and np.isfinite(small).any() and np.nanstd(small) > 0)
    return (small - np.nanmean(small)) / np.nanstd(small)


def _rescaled(matrix: np.ndarray, factor: float) -> np.ndarray:
    return np.diag([factor, factor, 1]) @ matrix @ np.diag([1 / factor, 1 / factor, 1])


def _misses(matrix: np.ndarray, here: np.ndarray, there: np.ndarray) -> np.ndarray:
    return np.linalg.norm(apply(matrix, here) - there, axis=1)


def _first_guess(here: np.ndarray, there: np.ndarray) -> np.ndarray:
    """The shift, turn and scale that most pairs agree on."""
    _require(len(here) >= _FEWEST_LOOK_ALIKES)
    a, b = here @ [1, 1j], there @ [1, 1j]
    one, other = np.random.default_rng(0).integers(len(a), size=(2, 400_000))
    apart = np.abs(a[one] - a[other]) > 20
    one, other = one[apart], other[apart]
    factor = (b[one] - b[other]) / (a[one] - a[other])
    likely = np.flatnonzero(np.abs(np.log(np.abs(factor) + 1e-9)) < 1)[: 4_000_000 // len(a)]
    _require(len(likely) > 0)
    factor, one = factor[likely, None], one[likely, None]
    agree = np.abs(factor * (a - a[one]) + b[one] - b) < 4
    best = agree[agree.sum(axis=1).argmax()]
    _require(best.sum() >= _FEWEST_LOOK_ALIKES)
    k, shift = np.linalg.lstsq(np.column_stack([a, a**0])[best], b[best], rcond=None)[0]
    return np.array([[k.real, -k.imag, shift.real], [k.imag, k.real, shift.imag], [0, 0, 1]])


def _slide(
    moving: np.ndarray, fixed: np.ndarray, here: np.ndarray, matrix: np.ndarray
) -> tuple[np.ndarray, np.ndarray, int]:
    """Where the patches that can be found lie in both frames, and how many were looked for."""
    shift = np.zeros_like(here)
    for blur, spread in ((2.5, 2.0), (0.8, 1.0)):
        patch = here[:, None] + spread * _PATCH
        wanted = standardised(sample(ndimage.gaussian_filter(moving, blur), patch))
        slopes = np.stack(np.gradient(wanted.reshape(-1, 17, 17), axis=(2, 1)), axis=-1)
        solver = np.linalg.pinv(np.nan_to_num(slopes).reshape(len(here), len(_PATCH), 2))
        target = ndimage.gaussian_filter(fixed, blur)
        for _ in range(5):  # Lucas and Kanade's iteration
            seen = standardised(sample(target, apply(matrix, patch + shift[:, None])))
            move = np.einsum("pij,pj->pi", solver, np.nan_to_num(wanted - seen))
            shift += spread * np.clip(move, -1.5, 1.5)
    likeness = np.sum(wanted * seen, axis=1)
    found = np.nan_to_num(likeness) > 0.7
    return here[found], apply(matrix, (here + shift)[found]), int(np.isfinite(likeness).sum())


def _consensus(
    here: np.ndarray, there: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """The projective transform that fits most pairs closely, and which pairs those are."""
    _require(len(here) >= _FEWEST_POINTS)
    rng = np.random.default_rng(0)
    draws = (rng.choice(len(here), 4, replace=False) for _ in range(200))
    matrix = min(
        (_projective(here[four], there[four]) for four in draws),
        key=lambda each: np.sum(np.minimum(_misses(each, here, there), tolerance) ** 2),
    )
    for _ in range(4):
        agree = _misses(matrix, here, there) < tolerance
        _require(agree.sum() >= 4)
        matrix = _projective(here[agree], there[agree])
    return matrix, agree


def _projective(here: np.ndarray, there: np.ndarray) -> np.ndarray:
    unit = 500.0  # pixels: it keeps the equations' terms of one size
    (x, y), (u, v) = here.T / unit, there.T / unit
    one, nil = np.ones_like(x), np.zeros_like(x)
    across = np.column_stack([x, y, one, nil, nil, nil, -u * x, -u * y])
    down = np.column_stack([nil, nil, nil, x, y, one, -v * x, -v * y])
    terms = np.linalg.lstsq(np.vstack([across, down]), np.concatenate([u, v]), rcond=None)[0]
    return _rescaled(np.append(terms, 1).reshape(3, 3), unit)


def _overlap(matrix: np.ndarray, moving: tuple[int, ...], fixed: tuple[int, ...]) -> float:
    steps = (np.arange(50) + 0.5) / 50
    xy = apply(matrix, np.stack(np.meshgrid(steps * moving[1], steps * moving[0]), axis=-1))
    return float(np.mean(((xy >= 0) & (xy <= fixed[::-1])).all(axis=-1)))
