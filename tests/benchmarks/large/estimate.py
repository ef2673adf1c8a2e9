"""Ten times the sizes of benchmarks/estimate.py. Time should grow 13-fold at most, within 4 GB."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from support import SHARED, south_carolina
from support.headless import start_qgis

from ..estimate import OLD_AADT, ROADS, peak_gigabytes, seconds, write_roads


def measured(algorithm, parameters):
    start_qgis()
    return seconds(algorithm, **parameters), peak_gigabytes()


def grown(label, algorithm, sizes):
    """Each size runs in a process of its own, so that its peak memory is its own."""
    found = []
    for parameters in sizes:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            found.append(pool.submit(measured, algorithm, parameters).result())
    (small, _), (large, memory) = found
    print(f"{label:52}{large:6.1f} s, {large / small:4.1f}-fold, {memory:.1f} GB", flush=True)


def copies(source, path, times):
    """Every station so many times over, under new ids."""
    header, *lines = source.read_text().splitlines(keepends=True)
    with path.open("w") as file:
        file.write(header)
        for copy in range(times):
            file.writelines(f"{copy}-{line}" for line in lines)
    return path


def report(folder):
    sizes = [
        {"ROADS": write_roads(folder / f"{n}.gpkg", n), "OUTPUT": folder / "out.gpkg", **OLD_AADT}
        for n in (ROADS, 10 * ROADS)
    ]
    grown(f"estimate, {10 * ROADS:,} roads, old AADT", "aadt:estimate", sizes)
    if SHARED.is_dir():
        counts = south_carolina.write_counts(folder / "counts.csv")
        stations = south_carolina.write_stations(folder / "stations.csv")
        sizes = [
            {
                "COUNTS": copies(counts, folder / f"counts{n}.csv", n),
                "STATIONS": copies(stations, folder / f"stations{n}.csv", n),
                "GROUP_FIELD": "grp",
                "OUTPUT": folder / f"factors{n}.gpkg",
            }
            for n in (1, 10)
        ]
        grown("factors, South Carolina's stations ten times over", "aadt:factors", sizes)
