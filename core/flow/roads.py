"""The roads of a study, each as one axis, and which of them each vehicle is on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..directions import BEARINGS
from ..errors import InputError
from ..imagery.crs import Plane
from ..language import tr
from ..log import Log
from ..tables.table import Layout
from ..units import units
from .ground import Axis, dot
from .shapes import Shapes


@dataclass
class Placed:
    """Each point's `road` as an index into `sites` and `axes`, and -1 if it is on none.

    `drawn` is 1 where the nearest line runs as the axis does, and else -1. `side` is 1 on the
    right of that line, and else -1.
    """

    sites: list[str]
    axes: list[Axis]
    road: np.ndarray
    position: np.ndarray
    offset: np.ndarray
    heading: np.ndarray
    drawn: np.ndarray
    side: np.ndarray


def roads_layout(id_field: str) -> Layout:
    return Layout((id_field or "site",), marks=())


def site_names(roads: Shapes, id_field: str) -> list[str]:
    return roads.table.texts(roads.table.require(id_field) if id_field else "site")


def near_box(line: np.ndarray, xy: np.ndarray, metres: float) -> np.ndarray:
    """The points that may be near the line."""
    low, high = line.min(axis=0) - metres, line.max(axis=0) + metres
    return np.flatnonzero(((xy >= low) & (xy <= high)).all(axis=1))


def nearest_lines(lines: list[np.ndarray], xy: np.ndarray, metres: float, log: Log) -> np.ndarray:
    """For each point the nearest line within a distance, or -1."""
    nearest, gap = np.full(len(xy), -1), np.full(len(xy), metres + 1e-9)
    for at, line in enumerate(lines):
        log.progress(at / len(lines))
        near = near_box(line, xy, metres)
        if len(near):
            distance = Axis(line).distance(xy[near])
            closer = distance < gap[near]
            nearest[near[closer]], gap[near[closer]] = at, distance[closer]
    return nearest


def place_on_roads(
    roads: Shapes, id_field: str, plane: Plane, xy: np.ndarray, width_m: float, log: Log
) -> Placed:
    """Lines with one id make one road. So do lines with none, if they follow each other."""
    if not len(xy):
        raise InputError(tr("There are no vehicles to measure."))
    names = site_names(roads, id_field)
    try:
        return _place(roads, names, plane, xy, width_m, log)
    except _NotOneRoad:
        if any(names):
            raise
        return _place(roads, [f"#{each}" for each in roads.table.marks], plane, xy, width_m, log)


class _NotOneRoad(InputError):
    pass


def _place(
    roads: Shapes, names: list[str], plane: Plane, xy: np.ndarray, width_m: float, log: Log
) -> Placed:
    parts = [(name, line) for row, name in enumerate(names) for line in roads.lines(row, plane)]
    nearest = nearest_lines([line for _, line in parts], xy, width_m, log)
    used = np.unique(nearest[nearest >= 0]).tolist()
    if not used:
        message = tr(
            "No vehicle is within {width} of a line of {layer}. Check both layers' CRS, or raise "
            "the road's half-width."
        )
        raise InputError(message.format(width=units().short.text(width_m), layer=roads.table.name))
    sites = list(dict.fromkeys(parts[at][0] for at in used))
    road = np.array([*(sites.index(name) if name in sites else -1 for name, _ in parts), -1])
    position, offset, drawn, side = np.full((4, len(xy)), np.nan)
    placed = Placed(sites, [], road[nearest], position, offset, np.zeros_like(xy), drawn, side)
    for at, site in enumerate(sites):
        lines = [parts[each][1] for each in used if parts[each][0] == site]
        axis, on = Axis.joined(lines), placed.road == at
        placed.axes.append(axis)
        placed.position[on], placed.offset[on] = axis.locate(xy[on])
        placed.heading[on] = axis.heading(placed.position[on])
        if np.abs(placed.offset[on]).max() > 3 * width_m + 20:
            message = tr(
                "The lines of {layer} that share the id “{site}” do not follow one road. Choose "
                "an id field that tells the roads apart, or select one road."
            )
            raise _NotOneRoad(message.format(layer=roads.table.name, site=site))
    for at in used:
        line, on = Axis(parts[at][1]), nearest == at
        along, across = line.locate(xy[on])
        drawn[on] = np.copysign(1, dot(line.heading(along), placed.heading[on]))
        side[on] = np.copysign(1, across)
    return placed


def compass_senses(labels: np.ndarray, heading: np.ndarray) -> np.ndarray:
    """1 where a compass point runs with the heading, -1 against it, and 0 if it does not say."""
    angle = np.radians([BEARINGS.get(label, np.nan) for label in labels])
    agreement = np.nan_to_num(dot(np.column_stack([np.sin(angle), np.cos(angle)]), heading))
    return np.sign(agreement) * (np.abs(agreement) > 0.35)


def fill_from_nearest(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Zeros take the value of the nearest row that has one."""
    known = values != 0
    if not known.any():
        return values
    filled = values.copy()
    filled[~known] = values[known][cKDTree(places[known]).query(places[~known])[1]]
    return filled
