"""Filling in, VMT, the report and HPMS on a large grid of streets, in processor time."""

import time

import numpy as np

from support.headless import run
from support.inputs import EAST, NORTH, layer, roads, save

SIDE, BLOCK_M = 224, 400


def seconds(algorithm, **parameters):
    start = time.process_time()
    run(algorithm, **parameters)
    return time.process_time() - start


def grid():
    """A fifth of the lines have an AADT."""
    random = np.random.default_rng(1)
    for street in range(2 * SIDE):
        level = random.normal(8, 1)
        for block in range(SIDE):
            ends = [(block + step, street // 2)[:: 1 if street % 2 else -1] for step in (0, 1)]
            points = ", ".join(f"{EAST + x * BLOCK_M} {NORTH + y * BLOCK_M}" for x, y in ends)
            yield {
                "id": street * SIDE + block,
                "route": f"R{street}",
                "kind": street % 5,
                "bmp": block / 4,
                "emp": (block + 1) / 4,
                "old": np.exp(random.normal(level, 0.3)) if random.random() < 0.2 else None,
                "wkt": f"LineString({points})",
            }


def districts():
    size = SIDE * BLOCK_M / 10
    for x, y in np.ndindex(10, 10):
        corners = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1), (x, y)]
        ring = ", ".join(f"{EAST + a * size} {NORTH + b * size}" for a, b in corners)
        yield {"name": f"{x}-{y}", "wkt": f"Polygon(({ring}))"}


def report(folder):
    path, result = save(roads(list(grid())), folder / "roads.gpkg"), folder / "aadt.gpkg"
    common = {"ID_FIELD": "id", "YEAR": 2016, "CLASS_FIELD": "kind"}
    estimate = {**common, "ROADS": path, "AADT_FIELD": "old", "ROUTE_FIELD": "route"}
    plain = seconds("aadt:estimate", **estimate, FILL=False, OUTPUT=folder / "plain.gpkg")
    filled = seconds("aadt:estimate", **estimate, OUTPUT=result)
    print(f"{2 * SIDE**2:,} lines. Filling in four fifths: {filled - plain:.1f} s, ", end="")
    print(f"{filled / plain:.2f} times the estimate without it")
    copy = seconds("native:savefeatures", INPUT=result, OUTPUT=folder / "copy.gpkg")
    areas = layer("Polygon", list(districts()))
    for label, algorithm, parameters in (
        ("vmt by class", "vmt", {"CLASS_FIELD": "kind"}),
        ("vmt by class in 100 areas", "vmt", {"CLASS_FIELD": "kind", "AREAS": areas}),
        ("report", "report", common),
        ("hpms", "hpms", {"ROUTE_FIELD": "route", "BEGIN_FIELD": "bmp", "END_FIELD": "emp"}),
    ):
        ours = seconds(f"aadt:{algorithm}", ROADS=result, **parameters)
        print(f"{label:30}{ours:6.1f} s, {ours / copy:4.1f} times a copy", flush=True)
