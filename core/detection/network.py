"""Runs the small convolutional network that tests/training fits, with numpy alone."""

from __future__ import annotations

from functools import lru_cache
from pathlib import Path

import numpy as np

WEIGHTS = Path(__file__).parents[2] / "resources" / "detector" / "weights.npz"
PIXEL_M = 0.25  # every photo is resampled to this
CELL = 4  # pixels to a cell of the output
# An answer depends on nothing further away than this many pixels.
REACH = 64
# Name: channels in, channels out, stride, dilation. All kernels are 3 × 3.
LAYERS = {
    "edges": (3, 16, 2, 1),
    "parts": (16, 16, 1, 1),
    "cells": (16, 32, 2, 1),
    "bodies": (32, 32, 1, 1),
    "coarse": (32, 64, 2, 1),
    "near": (64, 64, 1, 1),
    "far": (64, 64, 1, 2),
    "further": (64, 64, 1, 2),
    "merged": (32, 32, 1, 1),
}
# What a cell says of the vehicle over it. Offsets to its centre are in cells. The axis has no
# front or back, so it is given by twice its angle.
OUTPUTS = ("logit", "offset_x", "offset_y", "log_length", "cos_2_axis", "sin_2_axis")
TYPICAL_LENGTH_M = 5.0


def normalised(pixels: np.ndarray, usual: float) -> np.ndarray:
    """Log brightness relative to the `usual` one, so that bit depth and exposure drop out."""
    return np.log(np.maximum(pixels, 0) * np.float32(0.85 / usual) + np.float32(0.15))


def predict(pixels: np.ndarray, weights: Path = WEIGHTS) -> np.ndarray:
    """OUTPUTS for each cell of normalised pixels (rows, columns, 3); sides are multiples of 8."""
    arrays = _load(weights)

    def layer(name: str, values: np.ndarray) -> np.ndarray:
        result = _convolve(values, arrays[name], *LAYERS[name][2:])
        result += arrays[f"{name}_bias"]
        return np.maximum(result, 0, out=result)

    fine = layer("cells", layer("parts", layer("edges", pixels)))
    fine += layer("bodies", fine)
    context = layer("coarse", fine)
    for name in ("near", "far", "further"):
        context += layer(name, context)
    fine += _mix(context, arrays["context"]).repeat(2, axis=0).repeat(2, axis=1)
    return _mix(layer("merged", fine), arrays["head"]) + arrays["head_bias"]


@lru_cache(maxsize=4)
def _load(path: Path) -> dict[str, np.ndarray]:
    with np.load(path, allow_pickle=False) as stored:
        return {name: stored[name].astype(np.float32) for name in stored.files}


def _mix(values: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    return (values.reshape(-1, len(matrix)) @ matrix).reshape(*values.shape[:2], -1)


def _convolve(values: np.ndarray, kernel: np.ndarray, stride: int, dilation: int) -> np.ndarray:
    """A matrix product of each pixel's neighbours, in bands of rows that stay in the cache."""
    padded = np.pad(values, ((dilation, dilation), (dilation, dilation), (0, 0)))
    side = 2 * dilation + 1
    windows = np.lib.stride_tricks.sliding_window_view(padded, (side, side, values.shape[2]))
    windows = windows[::stride, ::stride, 0, ::dilation, ::dilation]
    matrix = kernel.reshape(-1, kernel.shape[-1])
    result = np.empty((*windows.shape[:2], matrix.shape[1]), np.float32)
    for top in range(0, len(result), 8):
        band = windows[top : top + 8]
        result[top : top + 8] = _mix(band.reshape(*band.shape[:2], -1), matrix)
    return result
