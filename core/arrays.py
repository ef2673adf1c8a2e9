"""Grouping and averaging that numpy lacks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np


def run_starts(*keys: np.ndarray) -> np.ndarray:
    """Where each run of rows with equal keys starts."""
    changes = np.zeros(len(keys[0]), bool)
    changes[:1] = True
    for key in keys:
        changes[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(changes)


def run_lengths(starts: np.ndarray, rows: int) -> np.ndarray:
    return np.diff(starts, append=rows)


def run_of_row(starts: np.ndarray, rows: int) -> np.ndarray:
    return np.repeat(np.arange(len(starts)), run_lengths(starts, rows))


def runs(*keys: np.ndarray) -> Iterator[slice]:
    """Each run of rows with equal keys."""
    starts = run_starts(*keys).tolist()
    return map(slice, starts, [*starts[1:], len(keys[0])])


def groups_of(*keys: np.ndarray) -> list[np.ndarray]:
    """The rows of each set of equal keys, in any order of the rows."""
    order = np.lexsort(keys)
    return [order[rows] for rows in runs(*(key[order] for key in keys))]


def repeats_earlier(rows: np.ndarray) -> np.ndarray:
    """Which rows equal one before them."""
    repeated = np.ones(len(rows), bool)
    repeated[np.unique(rows, axis=0, return_index=True)[1]] = False
    return repeated


def pair_keys(first: np.ndarray, second: np.ndarray, size: int) -> np.ndarray:
    """One number a pair, for `second` below `size`. numpy 1's integers on Windows have 32 bits."""
    return first.astype(np.int64) * size + second


def ratio(top: Any, bottom: Any) -> Any:
    """top / bottom, and NaN where bottom is 0."""
    return top / np.where(bottom == 0, np.nan, bottom)


def first_known(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(first), second, first)


def known_mean(values: Any, axis: int | None = None) -> Any:
    """The mean of the values that are not NaN, and NaN if there are none."""
    return ratio(np.nansum(values, axis), np.sum(~np.isnan(values), axis))


def known_median(values: np.ndarray, axis: int = 0) -> Any:
    """The median of the values that are not NaN, and NaN if there are none."""
    if values.shape[axis] == 0:
        return known_mean(values, axis)
    ordered = np.sort(values, axis)  # NaN sorts last
    known = np.sum(~np.isnan(values), axis, keepdims=True)
    low, high = (np.take_along_axis(ordered, at, axis) for at in ((known - 1) // 2, known // 2))
    return np.squeeze(low + high, axis) / 2


def sum_by(labels: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """The sum of the rows of `values` under each label from 0 to size - 1, skipping NaN."""
    columns = values.shape[1] if values.ndim == 2 else 1
    places = (labels[:, None] * columns + np.arange(columns)).ravel()
    sums = np.bincount(places, np.where(np.isnan(values), 0, values).ravel(), size * columns)
    return sums.reshape(size, *values.shape[1:])


def mean_by(labels: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """As `sum_by`, but the mean, and NaN for a label with no values."""
    return ratio(sum_by(labels, values, size), sum_by(labels, ~np.isnan(values), size))
