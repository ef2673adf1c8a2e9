"""Real NAIP photos with Caltrans' AADT, detected and unreviewed. No level was fitted on them."""

import csv

import numpy as np

from accuracy.imagery import DATA, pairs, prepared
from support.headless import records, run


def estimated(pair, road_class):
    snapshots, line = prepared({**pair, "group": road_class})
    given = {"ID_FIELD": "id", "CLASS_FIELD": "group", "SIGNAL_FIELD": "signals"}
    row = run("aadt:estimate", ROADS=line, YEAR=int(pair["year"]), SNAPSHOTS=snapshots, **given).row
    names = ("aadt_est", "aadt_net", "aadt_img", "aadt_lo", "aadt_hi")
    return [np.nan if row[name] is None else row[name] for name in names], records(snapshots)


def report(_):
    every = pairs()
    found = np.array([estimated(pair, pair["group"])[0] for pair in every])
    truth = np.array([float(pair["aadt"]) for pair in every])
    freeway, signals = (
        np.array([word in pair[key] for pair in every])
        for key, word in (("group", "free"), ("signals", "yes"))
    )
    print("Median error, and the estimates' sum over the truth's. Arterials have no class.")
    print("| Roads | Pairs | Estimate | Class and lanes alone | Photo alone | Intervals hold |")
    print("|---|---|---|---|---|---|")
    kinds = {
        "Freeway": freeway,
        "Arterial": ~freeway & ~signals,
        "At a signal": signals,
        "All": truth > 0,
    }
    for name, rows in kinds.items():
        *estimates, low, high = (found[rows] / truth[rows, None]).T
        cells = (
            f"{np.median(abs(each - 1)):.0%}; {each @ truth[rows] / truth[rows].sum():.2f}"
            for each in estimates
        )
        holds = np.mean((low <= 1) & (high >= 1))
        print(f"| {name} | {rows.sum()} | {' | '.join(cells)} | {holds:.0%} |")
    with (DATA / "residential.csv").open(encoding="utf-8") as file:
        streets = np.array([estimated(each, "urban local")[0] for each in csv.DictReader(file)])
    print(
        f"{len(streets)} side streets, with no known AADT: median {np.median(streets[:, 0]):,.0f}, "
        f"highest {streets[:, 0].max():,.0f}; by the photo alone, up to {streets[:, 2].max():,.0f}."
    )
