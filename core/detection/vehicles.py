"""Vehicles as rows of an array, from the network's cells to one row for each vehicle."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import ndimage, special
from scipy.spatial import cKDTree

from .._vehicle_classes import CAR, CU_TRUCK, SU_TRUCK
from .network import CELL, PIXEL_M, TYPICAL_LENGTH_M

# x and y are metres right of and below the photo's corner. `axis` is in radians from x towards y.
VEHICLE = np.dtype(
    [(name, float) for name in ("x", "y", "length", "axis", "score")]
    + [(name, bool) for name in ("stays", "moves", "parked")]
)
SINGLE_UNIT_FROM_M, COMBINATION_FROM_M, LONGEST_M = 7.0, 14.5, 30.0
_SAME_LANE_M = 1.5
# Anything centred this close to the end of a trailer is its tractor.
_TRAILER_M, _CAB_M = 12.0, 2.5


def no_vehicles(count: int = 0) -> np.ndarray:
    return np.zeros(count, VEHICLE)


def places(vehicles: np.ndarray) -> np.ndarray:
    return np.column_stack([vehicles["x"], vehicles["y"]])


def class_by_length(length_m: float) -> str:
    if length_m < SINGLE_UNIT_FROM_M:
        return CAR
    return SU_TRUCK if length_m < COMBINATION_FROM_M else CU_TRUCK


def from_cells(cells: np.ndarray, least_score: float) -> np.ndarray:
    """A vehicle at each peak of the network's output."""
    scores = special.expit(cells[..., 0])
    rows, columns = np.nonzero(
        (scores >= least_score) & (scores == ndimage.maximum_filter(scores, 3))
    )
    _, offset_x, offset_y, log_length, cos, sin = cells[rows, columns].T
    found = no_vehicles(len(rows))
    found["x"] = (columns + 0.5 + offset_x) * CELL * PIXEL_M
    found["y"] = (rows + 0.5 + offset_y) * CELL * PIXEL_M
    found["length"] = np.minimum(TYPICAL_LENGTH_M * np.exp(log_length), LONGEST_M)
    found["axis"] = np.arctan2(sin, cos) / 2
    found["score"] = scores[rows, columns]
    return found


def along_and_across(origins: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each of `others` lies, measured on the axis of its vehicle in `origins`."""
    dx, dy = others["x"] - origins["x"], others["y"] - origins["y"]
    cos, sin = np.cos(origins["axis"]), np.sin(origins["axis"])
    return dx * cos + dy * sin, dy * cos - dx * sin


def covered(vehicles: np.ndarray, points: np.ndarray, margin: float) -> np.ndarray:
    """Which points lie on a vehicle, or within `margin` metres of one."""
    result = np.zeros(points.shape[:-1], bool)
    low, high = points.reshape(-1, 2).min(axis=0), points.reshape(-1, 2).max(axis=0)
    near = ((places(vehicles) > low - LONGEST_M) & (places(vehicles) < high + LONGEST_M)).all(1)
    spots: Any = {"x": points[..., 0], "y": points[..., 1]}
    for vehicle in vehicles[near]:
        along, across = along_and_across(vehicle, spots)
        result |= (np.abs(along) < vehicle["length"] / 2 + margin) & (np.abs(across) < 1 + margin)
    return result


def pairs_within(vehicles: np.ndarray, metres: float) -> tuple[np.ndarray, np.ndarray]:
    """Indices of the vehicles that near each other. Each pair comes both ways round."""
    pairs = cKDTree(places(vehicles)).query_pairs(metres, output_type="ndarray")
    return pairs.ravel(), pairs[:, ::-1].ravel()


def distinct(vehicles: np.ndarray) -> np.ndarray:
    """Two vehicles cannot share ground: a tractor's cab is not a car, nor is a second sighting."""
    one, other = pairs_within(vehicles, LONGEST_M / 2 + _CAB_M)
    along, across = along_and_across(vehicles[one], vehicles[other])
    length = vehicles["length"][one]
    reach = np.maximum(length / 2, 2) + _CAB_M * (length > _TRAILER_M)
    covers = (np.abs(along) < reach) & (np.abs(across) < _SAME_LANE_M)
    one, other = np.append(one[covers], other[covers]), np.append(other[covers], one[covers])
    # A whole truck goes before a part of it that scores a little higher.
    merit = vehicles["score"] + 0.2 * (vehicles["length"] >= SINGLE_UNIT_FROM_M)
    rank = np.argsort(np.argsort(-merit, kind="stable"))
    kept = np.ones(len(vehicles), bool)
    for at in np.argsort(rank[one], kind="stable"):
        if kept[one[at]] and rank[one[at]] < rank[other[at]]:
            kept[other[at]] = False
    return vehicles[kept]
