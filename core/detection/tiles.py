"""Cutting a photo into tiles, so that memory does not grow with it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from .carriageway import Carriageways
from .network import PIXEL_M, REACH
from .photo import Photo
from .window import Window

TILE = 512
_GRAIN = 8  # windows start and end on the network's coarsest grid, so that all tiles agree
# Both tiles report a vehicle this near their border, and `distinct` keeps one.
_SHARED_M = 2.0


def tile_count(photo: Photo) -> int:
    return -(-photo.whole.columns // TILE) * -(-photo.whole.rows // TILE)


def all_tiles(photo: Photo) -> Iterator[Window]:
    size = np.array([photo.whole.columns, photo.whole.rows])
    for top, left in product(range(0, size[1], TILE), range(0, size[0], TILE)):
        first = np.array([left, top])
        yield _window(first, np.minimum(first + TILE, size))


def road_tiles(photo: Photo, roads: Carriageways) -> list[Window]:
    """The tiles that a road crosses, each trimmed to it."""
    size = np.array([photo.whole.columns, photo.whole.rows])
    boxes: dict[tuple[int, int], tuple[np.ndarray, np.ndarray]] = {}
    for low, high in roads.boxes():
        first, last = (np.clip(each / PIXEL_M, 0, size).astype(int) for each in (low, high))
        if (last <= first).any():
            continue
        for row, column in product(
            *(range(first[k] // TILE, (last[k] - 1) // TILE + 1) for k in (1, 0))
        ):
            corner = np.array([column, row]) * TILE
            own = np.maximum(first, corner), np.minimum(last, corner + TILE)
            known = boxes.get((row, column), own)
            boxes[row, column] = np.minimum(own[0], known[0]), np.maximum(own[1], known[1])
    return [_window(*boxes[key]) for key in sorted(boxes)]


def reported(window: Window, places: np.ndarray) -> np.ndarray:
    """Which places, from the window's corner, are its own rather than its surroundings."""
    margin = REACH * PIXEL_M - _SHARED_M
    size = np.array([window.columns, window.rows]) * PIXEL_M
    return ((places >= margin) & (places <= size - margin)).all(axis=1)


def _window(first: np.ndarray, last: np.ndarray) -> Window:
    first, last = first // _GRAIN * _GRAIN - REACH, -(-last // _GRAIN) * _GRAIN + REACH
    return Window(int(first[0]), int(first[1]), int(last[0] - first[0]), int(last[1] - first[1]))
