import resource
import time

from support import SHARED, south_carolina
from support.headless import run
from support.inputs import day_count, roads, save, straight, write_csv

ROADS = 100_000


def seconds(algorithm, **parameters):
    start = time.perf_counter()
    run(algorithm, **parameters)
    return time.perf_counter() - start


def compare(label, folder, source, algorithm, **parameters):
    copy = seconds("native:savefeatures", INPUT=source, OUTPUT=folder / "copy.gpkg")
    ours = seconds(algorithm, **parameters, OUTPUT=folder / f"{algorithm[5:]}.gpkg")
    print(f"{label:56}{ours:6.1f} s, {ours / copy:5.1f} times a copy", flush=True)


def report(folder):
    lines = [
        {
            "id": at,
            "old": 100 + at % 9000,
            "year": 2015,
            "wkt": straight(at // 200 * 300, 400, east=at % 200 * 400),
        }
        for at in range(ROADS)
    ]
    path = save(roads(lines), folder / "roads.gpkg")
    estimate = (folder, path, "aadt:estimate")
    common = {"ROADS": path, "ID_FIELD": "id", "YEAR": 2016}
    compare(
        f"estimate, {ROADS:,} roads, old AADT",
        *estimate,
        **common,
        AADT_FIELD="old",
        AADT_YEAR_FIELD="year",
    )
    counts = write_csv(folder / "short.csv", [day_count(each["id"], each["old"]) for each in lines])
    compare(f"estimate, {ROADS:,} roads, a count on each", *estimate, **common, COUNTS=counts)
    if SHARED.is_dir():
        counts = south_carolina.write_counts(folder / "counts.csv")
        compare(
            "factors, five years of South Carolina", folder, counts, "aadt:factors", COUNTS=counts
        )
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.1f} GB")
