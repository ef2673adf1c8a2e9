"""Sums and searches over a forest, by pointer doubling: a few passes, however deep it is.

`parent` is each node's parent, and negative for a root.
"""

from __future__ import annotations

import numpy as np


def subtree_sums(parent: np.ndarray, *values: np.ndarray) -> list[np.ndarray]:
    """For each array of values, every node's own plus those of all nodes below it."""
    size = len(parent)
    sums, above = [each.astype(float) for each in values], parent.copy()
    below = np.flatnonzero(above >= 0)
    while len(below):
        reached = above[below]
        for each in sums:
            each += np.bincount(reached, each[below], size)
        above[below] = above[reached]
        below = below[above[below] >= 0]
    return sums


def nearest_marked(parent: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """The first marked node on each node's way to its root, itself included; or -1."""
    found = np.where(marked, np.arange(len(parent)), np.maximum(parent, -1))
    while len(going := np.flatnonzero((found >= 0) & ~marked[found])):
        found[going] = found[found[going]]
    return found
