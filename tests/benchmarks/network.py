"""The estimate with evidence on every road, and on a county with its homes. Times are CPU time."""

import numpy as np

from support import SHARED, south_carolina
from support.headless import run
from support.inputs import snapshot_row, write_csv
from support.real_streets import LOUDOUN

from .community import make_graph, peak_gb, side_by_side, timed
from .estimate import compare, old_aadt, seconds, write_roads, write_short_counts

ROADS = 40_000


def write_photos(path, roads):
    """Simulated: each road whole, at some second of a midday flight."""
    random = np.random.default_rng(1)
    rows = [
        snapshot_row(
            at,
            random.poisson(old_aadt(at) / 4000),
            f"2016-05-17 {11 + at % 3}:{at % 60:02}:{at % 59:02}",
            length_m=400,
        )
        for at in roads
    ]
    return write_csv(path, rows)


def report(folder):
    path = write_roads(folder / "roads.gpkg", ROADS)
    estimate, given = (
        (folder, path, "aadt:estimate", 2),
        {"ROADS": path, "ID_FIELD": "id", "YEAR": 2016},
    )
    counts = write_short_counts(folder / "counts.csv", ROADS)
    compare(f"{ROADS:,} roads, a count on each", *estimate, **given, COUNTS=counts)
    if SHARED.is_dir():
        recorders = {"COUNTS": south_carolina.write_counts(folder / "recorders.csv", [2016])}
        factors = run("aadt:factors", **recorders, OUTPUT=folder / "factors.gpkg").output
        compare(
            "The same, scaled by similar recorders",
            *estimate,
            **given,
            COUNTS=counts,
            FACTORS=factors,
        )
    photos = write_photos(folder / "photos.csv", range(ROADS))
    compare(f"{ROADS:,} roads, a photo on each", *estimate, **given, SNAPSHOTS=photos)
    counts = write_short_counts(folder / "half.csv", ROADS // 2)
    photos = write_photos(folder / "rest.csv", range(ROADS // 2, ROADS))
    compare(
        f"{ROADS:,} roads, counts on half and photos on the rest",
        *estimate,
        **given,
        COUNTS=counts,
        SNAPSHOTS=photos,
    )
    if not SHARED.is_dir():
        return
    county = {"ID_FIELD": "LINEARID", "YEAR": 2020, "OUTPUT": folder / "county.gpkg"}
    peer = timed(make_graph, 2)[0]
    ours = seconds("aadt:estimate", **county, ROADS=LOUDOUN["ROADS"], HOMES=LOUDOUN["HOMES"])
    print(
        f"Loudoun and homes: {ours:.1f} s, {ours / peer:.1f} times makeGraph, {peak_gb():.2f} GB",
        flush=True,
    )
    larger = {name: side_by_side(name, 10, folder) for name in ("ROADS", "HOMES")}
    tenfold = seconds("aadt:estimate", **county, **larger)
    print(f"Ten Loudouns: {tenfold:.0f} s, {tenfold / ours:.1f} times one, {peak_gb():.2f} GB")
