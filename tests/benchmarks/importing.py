"""A million synthetic FHWA volume records, against pandas' readers on the same files."""

import json
import os
import resource
import subprocess
import sys
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from support.count_files import PIPED_HEADER, volume_record

RECORDS = 1_000_000
WIDTHS = [1, 2, 2, 6, 1, 1, 4, 2, 2, 1, *[5] * 24, 1]


def write_records(path, layout):
    """Two lanes each way at 685 stations, for a year. Returns the vehicles in it."""
    pool = np.random.default_rng(0).poisson(np.linspace(20, 1800, 24), (997, 24))
    days = [date(2023, 1, 1) + timedelta(n) for n in range(365)]
    lists = pool.tolist()
    with path.open("w") as file:
        if layout == "piped":
            print(PIPED_HEADER, file=file)
        for at in range(RECORDS):
            site, day, way, lane = f"{at // 1460:06}", days[at // 4 % 365], at // 2 % 2, at % 2
            record = volume_record(lists[at % 997], site, day, 1 + 4 * way, 1 + lane, layout=layout)
            print(record, file=file)
    return int(pool.sum(axis=1)[np.arange(RECORDS) % 997].sum())


def with_pandas(path):
    import pandas as pd

    start = time.process_time()
    if path.suffix == ".piped":
        pd.read_csv(path, sep="|")
    else:
        # In chunks, since it needs several GB for the whole file.
        for _ in pd.read_fwf(path, widths=WIDTHS, header=None, chunksize=50_000):
            pass
    return {"seconds": time.process_time() - start}


def with_engine(path):
    from aerial_aadt.core.importing.count_files import import_counts
    from aerial_aadt.core.importing.found import ImportOptions
    from aerial_aadt.core.log import Log

    start = time.process_time()
    days = import_counts({path.name: path}, ImportOptions(), Log()).days
    seconds = time.process_time() - start
    return {"seconds": seconds, "vehicles": float(np.nansum(days.volumes, dtype=float))}


def with_qgis(path):
    from support.headless import run, start_qgis

    start_qgis()
    start = time.process_time()
    run("aadt:importcounts", INPUT=path, OUTPUT=path.with_suffix(".gpkg"))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return {"seconds": time.process_time() - start, "peak": peak}


def alone(job, path):
    """In a process of its own, so that its memory is its own."""
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[1])}
    command = [sys.executable, "-m", "benchmarks.importing", job.__name__, str(path)]
    output = subprocess.run(command, env=environment, capture_output=True, check=True).stdout
    return json.loads(output.splitlines()[-1])


def report(folder):
    for layout in ("piped", 2013):
        path = folder / f"records.{layout}"
        vehicles = write_records(path, layout)
        peer, ours, whole = (alone(job, path) for job in (with_pandas, with_engine, with_qgis))
        assert ours["vehicles"] == vehicles
        print(
            f"{RECORDS:,} records, {'pipes' if layout == 'piped' else 'fixed width'}: parsed and "
            f"added up in {ours['seconds']:.1f} s, {ours['seconds'] / peer['seconds']:.2f} times "
            f"pandas' {peer['seconds']:.1f} s. To a GeoPackage in {whole['seconds']:.0f} s, "
            f"peak {whole['peak']:.2f} GB",
            flush=True,
        )
        path.unlink()


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](Path(sys.argv[2]))), flush=True)
    os._exit(0)
