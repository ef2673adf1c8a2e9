"""Putting homes on their streets: each at the nearest, or a census area's along all of its own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import sum_by
from ..language import tr
from ..log import Log
from ..roads.graph.globe import on_ground, unit
from ..roads.graph.nearby import StreetIndex
from ..roads.graph.streets import Streets
from ..units import units
from .points import HOME_ON_MAIN_ROAD, HOME_TOO_FAR, Points, Problems

_KERB_M = 12.0


@dataclass
class Homes(Points):
    """`values` are households. Census areas have the `rings` of each point's polygon."""

    rings: list[list[np.ndarray]] | None = None


def place_homes(
    homes: Homes, streets: Streets, index: StreetIndex, most_m: float, problems: Problems, log: Log
) -> np.ndarray:
    """The households of each street, main roads included."""
    households, left = np.zeros(len(streets)), homes.values > 0
    fronts_main = np.zeros(len(left), bool)
    if homes.rings is not None:
        frontage = _Frontage(streets, index)
        for at in np.flatnonzero(left):
            log.progress(at / len(left))
            street, metres = frontage.inside(homes.rings[at])
            if len(street):
                np.add.at(households, street, homes.values[at] * metres / metres.sum())
                left[at], fronts_main[at] = False, not streets.local[street[0]]
    points = np.flatnonzero(left)
    feet = index.nearest(homes.space[points], most_m, log)
    near = feet.distance <= most_m
    households += sum_by(feet.street[near], homes.values[points[near]], len(streets))
    fronts_main[points[near]] = ~streets.local[feet.street[near]]
    far = points[~near]
    problems.add(HOME_TOO_FAR, homes.space[far], households=homes.values[far])
    problems.add(HOME_ON_MAIN_ROAD, homes.space[fronts_main], households=homes.values[fronts_main])
    summary = tr("Households left out, as they are over {most} from every road: {count:,.0f}")
    homes.warn(
        log, far, summary.format(count=homes.values[far].sum(), most=units().short.text(most_m))
    )
    return households


class _Frontage:
    """Both kerbs of every piece of road, so that a street between two areas serves both."""

    def __init__(self, streets: Streets, index: StreetIndex) -> None:
        pieces = np.flatnonzero(index.metres > 0)
        middle = index.points[pieces] + index.ahead[pieces] / 2
        aside = _KERB_M * unit(np.cross(middle, index.ahead[pieces]))
        self._kerbs = np.vstack([middle + aside, middle - aside])
        self._street = np.tile(index.street[pieces], 2)
        self._metres = np.tile(index.metres[pieces], 2)
        self._local = streets.local[self._street]
        self._tree = cKDTree(self._kerbs, balanced_tree=False)

    def inside(self, rings: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The street and length of each kerb in an area: the local ones, if it has any."""
        from matplotlib.path import Path

        corners = np.vstack(rings)
        centre = on_ground(corners.min(axis=0) + corners.max(axis=0))
        up = unit(centre)
        reach = np.linalg.norm(corners - centre, axis=1).max()
        kerbs = np.array(self._tree.query_ball_point(centre, reach), int)
        east = unit(np.cross((0, 0, 1), up))
        plane = np.column_stack([east, np.cross(up, east)])
        flat = self._kerbs[kerbs] @ plane
        inside = np.zeros(len(kerbs), bool)
        for ring in rings:
            inside ^= Path(ring @ plane).contains_points(flat)
        kerbs = kerbs[inside]
        if self._local[kerbs].any():
            kerbs = kerbs[self._local[kerbs]]
        return self._street[kerbs], self._metres[kerbs]
