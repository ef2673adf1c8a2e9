"""The sample's housing: three invented neighbourhoods south-east of the town's centre.

Their counts come from simulated households, each with its own number of trips and its own idea of
the best way out. They do not come from the models.
"""

from __future__ import annotations

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ..factors.schema import Records
from .network import on_the_map, sections

TRUE_TRIP_RATE = 9.4
TABLES: dict[str, dict[str, type]] = {
    "streets": {"name": str, "kind": str},
    "homes": {"dwellings": int},
    "entrance_counts": {"aadt": int},
    "street_counts": {"aadt": int},
}
_MAIN_ROADS = ("Main Street", "Central Avenue", "Depot Road", "Park Lane")
_CENTRE_OF_BLOCK = (750, -750)
_STEP_M, _LOT_STEPS, _SETBACK_M = 12, 2, 20
# Points that each street bends through, in metres. An end near an earlier road is put on it.
_STREETS = {
    "Cottonwood Drive": [
        (380, 0),
        (400, -230),
        (560, -440),
        (860, -470),
        (1080, -290),
        (1130, -80),
    ],
    "Elm Street": [(400, -230), (600, -215), (850, -250), (1080, -290)],
    "Aspen Court": [(600, -215), (620, -165), (680, -125)],
    "Birch Court": [(850, -250), (870, -195), (905, -140)],
    "Cedar Court": [(720, -230), (715, -300), (735, -375)],
    "Hazel Court": [(460, -350), (370, -410), (270, -430)],
    "Juniper Way": [(710, -475), (700, -590), (770, -690), (900, -710)],
    "Laurel Court": [(700, -590), (610, -610), (520, -590)],
    "Maple Court": [(990, -400), (1080, -480), (1200, -500)],
    "Meadowlark Drive": [(-60, -850), (150, -860), (340, -940), (520, -1090), (600, -1230)],
    "Finch Court": [(150, -860), (180, -750), (170, -630)],
    "Heron Court": [(250, -890), (200, -1020), (190, -1170)],
    "Plover Lane": [(340, -940), (440, -850), (600, -840)],
    "Wren Court": [(440, -850), (400, -770), (370, -700)],
    "Quail Court": [(480, -1050), (400, -1150), (370, -1260)],
    "Sunflower Drive": [(1480, -950), (1330, -940), (1150, -980), (960, -960), (800, -1010)],
    "Clover Loop": [(1240, -955), (1230, -1130), (1100, -1230), (970, -1140), (960, -960)],
    "Aster Court": [(1150, -980), (1140, -850), (1200, -720)],
    "Sage Court": [(1010, -1190), (920, -1260), (800, -1270)],
}
_JOINS_WITHIN_M = 70


def simulate_subdivision(seed: int = 1) -> Records:
    """Every table of TABLES. With the study's seed, the main roads are the study's own."""
    rng = np.random.default_rng(seed)
    main = [
        (each.route, each.points)
        for each in sections(rng)
        if each.route in _MAIN_ROADS and np.abs(each.points[12] - _CENTRE_OF_BLOCK).max() < 1000
    ]
    local: list[tuple[str, np.ndarray]] = []
    for name, bends in _STREETS.items():
        local.append((name, _street(np.array(bends, float), [line for _, line in main + local])))
    lines = [line for _, line in local]
    homes = _homes(lines, np.vstack([line for _, line in main + local]), rng)
    entrances, counts = _counts(lines, np.vstack([line for _, line in main]), homes, rng)
    return {
        "streets": [
            {"name": name, "kind": kind, "xy": on_the_map(line)}
            for kind, roads in (("main", main), ("local", local))
            for name, line in roads
        ],
        "homes": [{"dwellings": 1, "xy": on_the_map(home)} for home in homes],
        "entrance_counts": entrances,
        "street_counts": counts,
    }


def _street(bends: np.ndarray, earlier: list[np.ndarray]) -> np.ndarray:
    vertices = np.vstack(earlier)
    away, nearest = cKDTree(vertices).query(bends[[0, -1]])
    ends = np.where(away[:, None] < _JOINS_WITHIN_M, vertices[nearest], bends[[0, -1]])
    bends[[0, -1]] = ends
    along = np.append(0, np.cumsum(np.hypot(*np.diff(bends, axis=0).T)))
    line = CubicSpline(along, bends)(np.linspace(0, along[-1], int(along[-1] / _STEP_M)))
    line[[0, -1]] = ends
    return line


def _homes(lines: list[np.ndarray], roads: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    lots = []
    for line in lines:
        ahead = np.gradient(line, axis=0)
        aside = _SETBACK_M * ahead[:, ::-1] * (1, -1) / np.hypot(*ahead.T)[:, None]
        lots += [(line + side * aside)[3::_LOT_STEPS] for side in (1, -1)]
    homes = np.vstack(lots)
    homes = homes[cKDTree(roads).query(homes)[0] > _SETBACK_M - 1]
    return homes + rng.normal(0, 1, homes.shape)


def _counts(
    lines: list[np.ndarray], main: np.ndarray, homes: np.ndarray, rng: np.random.Generator
) -> tuple[list[dict], list[dict]]:
    """What counters at every entrance, and part-way along every street, would have given."""
    points, vertex = np.unique(np.vstack(lines), axis=0, return_inverse=True)
    paths = np.split(vertex.ravel(), np.cumsum([len(line) for line in lines])[:-1])
    start, end = np.hstack([[path[:-1], path[1:]] for path in paths])
    graph = csr_matrix(
        (np.hypot(*(points[start] - points[end]).T), (start, end)), (len(points),) * 2
    )
    exits = np.flatnonzero(cKDTree(main).query(points)[0] == 0)
    metres, onward = dijkstra(graph, directed=False, indices=exits, return_predecessors=True)
    volume = np.zeros(len(points))
    for at in cKDTree(points).query(homes)[1]:
        trips = rng.gamma(4, TRUE_TRIP_RATE / 4)
        way = np.argmin(metres[:, at] * rng.lognormal(0, 0.2, len(exits)))
        while at >= 0:
            volume[at] += trips
            at = onward[way, at]

    def counted(at: int) -> dict:
        return {"aadt": round(volume[at] * rng.lognormal(0, 0.06)), "xy": on_the_map(points[at])}

    junctions = cKDTree(points[np.bincount(vertex.ravel()) > 1])
    sites = []
    for path in paths:
        for half in np.array_split(path, 2) if len(path) > 35 else [path]:
            from_middle = half[np.argsort(np.abs(np.arange(len(half)) - len(half) / 2))]
            sites.append(from_middle[np.argmax(junctions.query(points[from_middle])[0] > 30)])
    return [counted(at) for at in exits], [counted(at) for at in sites]
