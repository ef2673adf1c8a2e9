"""Montana's hidden count sites, each photographed whole. The photos are emulated."""

from dataclasses import replace

import numpy as np

from accuracy.local_streets import figures
from accuracy.road_levels import unseen
from accuracy.uncounted import AGENCIES, Hider
from aerial_aadt.core.factors.generic import generic_factors
from support.headless import run
from support.inputs import write_csv

MONTANA = replace(AGENCIES[0], seeds=12)
FLIGHTS = ("2023-07-12", "2023-07-19", "2023-07-26")  # Wednesdays, at half past twelve
SCATTER, SHORT_M = 0.2, 1500
BANDS = (0, 500, 2000, 10_000, np.inf)


def emulated_photos(rows, truth, metres, lines, flights, random):
    """Poisson about the hour's usual share, scattered for the day and road. A row a site."""
    factors, photos = generic_factors(), []
    share = 1 / (
        24 * factors.hours["(all)"][None].factor[2, 12] * factors.days["(all)"][None][6, 2]
    )
    site = np.array([row["SITE_ID"] for row in rows])
    for name in sorted(set(site[lines])):
        own = site == name
        length = min(metres[own].sum(), 100_000)
        speed = 55 if length < SHORT_M else 100
        for day in FLIGHTS[:flights] * int(length >= 5):
            due = (
                truth[own][0]
                * share
                * length
                / 1000
                / speed
                * random.lognormal(-(SCATTER**2) / 2, SCATTER)
            )
            seen = {
                "cars": random.poisson(due),
                "trucks": 0,
                "length_m": length,
                "speed_kmh": speed,
            }
            photos.append({"site": name, "time": f"{day} 12:30", **seen})
    return photos


def report(folder):
    found, random = {0: [], 1: [], 3: []}, np.random.default_rng(1)
    with unseen("Montana"):
        hider = Hider(MONTANA)
        for hidden in map(hider.hidden, range(MONTANA.seeds)):
            rows, truth, given = hider.rows, hider.truth, hider.inputs(hidden)
            scored, metres = hidden & np.array(list(map(MONTANA.is_count, rows))), None
            for flights, results in found.items():
                if flights:
                    photos = emulated_photos(rows, truth, metres, hidden, flights, random)
                    given["SNAPSHOTS"] = write_csv(
                        folder / f"photos{random.integers(1e9)}.csv", photos
                    )
                estimated = figures(run("aadt:estimate", **given).output)
                metres = np.nan_to_num(estimated[:, 4])
                results.append(np.column_stack([estimated, truth])[scored])
    print(f"Montana, {MONTANA.seeds} seeds, emulated photos; median error on hidden actual counts.")
    print("| Flights | All | Under 500 | To 2,000 | To 10,000 | Above | Hold | VMT | At 0 |")
    print("|---|---|---|---|---|---|---|---|---|")
    for flights, results in found.items():
        aadt, low, high, miles, metres, truth = np.concatenate(results).T
        error = np.abs(aadt / truth - 1)
        bands = [error[(truth >= a) & (truth < b)] for a, b in zip(BANDS, BANDS[1:])]
        errors = " | ".join(f"{np.nanmedian(each):.1%}" for each in (error, *bands))
        vmt = np.nansum(miles) / np.nansum(truth * metres / 1609.344) - 1
        holds = np.mean((low <= truth) & (truth <= high))
        print(f"| {flights} | {errors} | {holds:.1%} | {vmt:+.1%} | {np.sum(~(aadt > 0))} |")
    print("\nThe mean absolute log error in the same bands, which varies less than a median.")
    for flights, results in found.items():
        aadt, *_, truth = np.concatenate(results).T
        error = np.abs(np.log(aadt / truth))
        bands = [error[(truth >= a) & (truth < b)] for a, b in zip(BANDS, BANDS[1:])]
        print(f"| {flights} | {' | '.join(f'{np.nanmean(x):.3f}' for x in (error, *bands))} |")
