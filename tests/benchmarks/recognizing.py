"""A table whose columns must be told from their contents, against pandas' reader on it."""

import time

import numpy as np
import pandas as pd

from aerial_aadt.core.importing.count_files import import_counts
from aerial_aadt.core.importing.found import ImportOptions
from aerial_aadt.core.log import Log
from support.count_tables import times, traffic

SITES, DAYS = 100, 30


def seconds_of(job):
    start = time.process_time()
    result = job()
    return time.process_time() - start, result


def report(folder):
    bins, stamps = traffic(20_000, DAYS, 15), list(map(str, times(DAYS, 15)))
    seconds = []
    for header in ("site,time,speed,volume", "xa,xb,xc,xd"):
        path = folder / "bins.csv"
        rows = (f"S{n:03},{at},55,{v + n}\n" for n in range(SITES) for at, v in zip(stamps, bins))
        path.write_text(header + "\n" + "".join(rows))
        ours, result = seconds_of(lambda p=path: import_counts({p.name: p}, ImportOptions(), Log()))
        assert np.nansum(result.days.volumes, dtype=float) == SITES * sum(bins) + len(bins) * sum(
            range(SITES)
        )
        seconds.append(ours)
    peer, _ = seconds_of(lambda: pd.read_csv(path, parse_dates=["xb"]))
    print(
        f"{SITES * len(bins):,} bins: {seconds[0]:.1f} s under known headings, {seconds[1]:.1f} s "
        f"under unknown ones; {seconds[1] / peer:.1f} times pandas' {peer:.2f} s",
        flush=True,
    )
