"""How far a recorder's AADT is off when two months are missing and are filled in."""

import numpy as np

from support import south_carolina
from support.headless import run
from support.inputs import count_rows, write_csv

YEAR = 2015


def report(folder):
    random = np.random.default_rng(1)
    truth, days = south_carolina.true_aadts(YEAR), south_carolina.whole_days(YEAR)
    stations = south_carolina.write_stations(folder / "stations.csv")
    errors = []
    for fold in range(3):
        first_lost = {site: random.integers(1, 12) for site in list(truth)[fold::3]}
        rows = []
        for site in truth:
            lost = (first_lost[site], first_lost[site] + 1) if site in first_lost else ()
            rows += count_rows(site, {d: v for d, v in days[site].items() if d.month not in lost})
        counts = write_csv(folder / "counts.csv", rows)
        outcome = run("aadt:factors", COUNTS=counts, STATIONS=stations, GROUP_FIELD="grp")
        errors += [
            abs(row["aadt"] / truth[row["site"]] - 1)
            for row in outcome.table("station_years")
            if row["site"] in first_lost and row["aadt"]
        ]
    print(f"South Carolina {YEAR}, two months in a row removed at {len(errors)} recorders:")
    print(f"mean error {np.mean(errors):.1%}, worst {max(errors):.1%}.")
