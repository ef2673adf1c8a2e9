"""The sample's roads: an invented town with a bypass, in metres east and north of its centre."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

FREEWAY, ARTERIAL, RURAL, LOCAL = "freeway", "arterial", "rural", "local"
SPEED_KMH = {FREEWAY: 110, ARTERIAL: 55, RURAL: 85, LOCAL: 40}
CARRIAGEWAY_OFFSET_M = 14
EPSG = 32614
_CENTRE = np.array([530_000, 4_380_000])

# Each route: its group, its junctions in kilometres, and the AADT of each section between them.
_ROUTES = {
    "Prairie Freeway": (
        FREEWAY,
        [(-7, 1.2), (-4, 2.1), (-1.6, 2.7), (0.2, 2.8), (2, 2.5), (4.4, 1.4), (7, 1)],
        [31000, 38000, 52000, 56000, 44000, 34000],
    ),
    "Main Street": (
        ARTERIAL,
        [(-4, 2.1), (-3.1, 0.7), (-1.5, 0.1), (0, 0), (1.6, -0.1), (3.2, 0.2), (4.4, 1.4)],
        [9500, 14000, 21000, 23000, 15000, 11000],
    ),
    "Central Avenue": (
        ARTERIAL,
        [(0.2, 2.8), (0.1, 1.3), (0, 0), (-0.1, -1.4), (0.3, -2.6)],
        [24000, 18000, 13000, 7500],
    ),
    "Mill Road": (
        ARTERIAL,
        [(-1.6, 2.7), (-1.4, 1.3), (-1.5, 0.1), (-1.3, -1.3)],
        [12000, 8800, 5600],
    ),
    "Depot Road": (ARTERIAL, [(2, 2.5), (1.7, 1.2), (1.6, -0.1), (1.4, -1.5)], [13500, 9200, 6100]),
    "Lake Highway": (
        RURAL,
        [(0.3, -2.6), (1.6, -3.6), (3.8, -3.7), (6.6, -4.4)],
        [5200, 4300, 3600],
    ),
    "River Road": (RURAL, [(0.3, -2.6), (-1.8, -3.5), (-4, -3.1), (-6.6, -4)], [2900, 2200, 1700]),
    "Ridge Road": (RURAL, [(-3.1, 0.7), (-4.4, -0.9), (-4, -3.1)], [1900, 1200]),
    "Quarry Road": (RURAL, [(3.2, 0.2), (4.2, -1.5), (3.8, -3.7)], [2600, 1500]),
    "North Highway": (RURAL, [(0.2, 2.8), (-0.2, 3.8), (0.6, 4.8)], [6400, 4800]),
    "School Street": (LOCAL, [(-1.4, 1.3), (0.1, 1.3), (1.7, 1.2)], [2400, 1800]),
    "Park Lane": (LOCAL, [(-1.3, -1.3), (-0.1, -1.4), (1.4, -1.5)], [1400, 900]),
    "Orchard Lane": (LOCAL, [(-1.3, -1.3), (-2.7, -1.5), (-4.4, -0.9)], [650, 380]),
    "Creek Lane": (LOCAL, [(1.4, -1.5), (2.8, -1.9), (4.2, -1.5)], [540, 310]),
}


@dataclass
class SampleSection:
    """`aadt` is the true two-way figure in the study's last year."""

    id: int
    route: str
    group: str
    aadt: float
    points: np.ndarray

    @property
    def drawn_lines(self) -> list[np.ndarray]:
        """The freeway is drawn as two carriageways, each in its direction of travel."""
        if self.group != FREEWAY:
            return [self.points]
        offset = np.array([0, CARRIAGEWAY_OFFSET_M])
        return [self.points - offset, (self.points + offset)[::-1]]


def sections(rng: np.random.Generator) -> list[SampleSection]:
    found: list[SampleSection] = []
    for route, (group, junctions, volumes) in _ROUTES.items():
        curve = CubicSpline(range(len(junctions)), 1000 * np.array(junctions), bc_type="natural")
        for at, volume in enumerate(volumes):
            along = np.linspace(0, 1, 25)
            bend = rng.normal(0, 90 if group in (RURAL, LOCAL) else 15, 2)
            points = curve(at + along) + np.outer(np.sin(2 * np.pi * along), bend)
            aadt = round(volume * rng.lognormal(0, 0.03))
            found.append(SampleSection(101 + len(found), route, group, aadt, points))
    return found


def on_the_map(points: np.ndarray) -> np.ndarray:
    return _CENTRE + points


Section = SampleSection  # its name in release 0.2.0
