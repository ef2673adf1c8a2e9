"""Small array idioms that the street network is built from."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from ...arrays import run_starts


def spread(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`counts[i]` rows for each i: every row's i, and its place among that i's rows."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def linked(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The group of each of `count` things when these pairs are tied, numbered as they come."""
    ties = csr_matrix((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(ties, directed=False)[1].astype(np.int64)


def best_of_each(group: np.ndarray, *ranks: np.ndarray) -> np.ndarray:
    """The row of each group that ranks lowest. Later ranks break ties, and then the row."""
    order = np.lexsort((*ranks[::-1], group))
    return order[run_starts(group[order])]


def most_by(group: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """The greatest value of each group, and 0 for one that has none."""
    most = np.zeros(size, values.dtype)
    rows = best_of_each(group, -values.astype(float))
    most[group[rows]] = values[rows]
    return most
