"""Same-year counts of several lengths, at stations hidden from the factors a tenth at a time."""

from collections import defaultdict
from datetime import timedelta

import numpy as np

from aerial_aadt.core.log import Log
from support import berlin, south_carolina
from support.hidden import (
    factors_without,
    network_at,
    recorded_in,
    recorded_in_south_carolina,
    scored,
)
from support.inputs import HOURS, count_row, write_csv

FOLDS, DRAWS = 10, 20
# Each: the first hour and the number of hours, from a Tuesday or a Wednesday.
LENGTHS = {
    "48 hours": (0, 48),
    "7 days": (0, 168),
    "24 hours": (0, 24),
    "07:00-19:00": (7, 12),
    "16:00-18:00": (16, 2),
}
SOME_YEARS = (2014, 2016)  # for lengths other than 48 hours
QUIET = 300


def draw_counts(days, length, random, trucks=None):
    first, hours = length
    spanned = [timedelta(at) for at in range(-(-(first + hours) // 24))]
    starts = [d for d in days if d.weekday() in (1, 2) and all(d + at in days for at in spanned)]
    counted = np.isin(range(24 * len(spanned)), range(first, first + hours)).reshape(-1, 24)
    rows = []
    for site, start in enumerate(random.choice(starts, DRAWS)):
        for day, kept in zip((start + at for at in spanned), counted):
            rows.append(count_row(site, day, np.where(kept, days[day], np.nan)))
            if trucks:
                hourly = np.where(kept, trucks[day], np.nan)
                rows.append(count_row(site, day, hourly, veh_class="truck"))
    return rows


def folds(recorded, sites):
    for fold in range(FOLDS):
        hidden = sorted(sites)[fold::FOLDS]
        factors = factors_without(recorded, hidden)
        for site in hidden:
            yield site, (recorded.stations[site], DRAWS, factors)


def in_south_carolina(folder, random):
    found = defaultdict(list)
    for year in south_carolina.YEARS:
        truth, days = south_carolina.true_aadts(year), south_carolina.whole_days(year)
        for site, place in folds(recorded_in_south_carolina(folder, [year]), truth):
            for label in LENGTHS if year in SOME_YEARS else ["48 hours"]:
                counts = draw_counts(days[site], LENGTHS[label], random)
                for method in (0, 1):
                    results = network_at(*place, counts, year, method).estimate(None, Log())
                    found[f"South Carolina, {label}", method] += scored(results, truth[site])
            if year in SOME_YEARS and truth[site] > QUIET:
                counts = thinned(
                    draw_counts(days[site], (0, 48), random), QUIET / truth[site], random
                )
                for method in (0, 1):
                    results = network_at(*place, counts, year, method).estimate(None, Log())
                    found[f"48 hours, thinned to {QUIET} a day", method] += scored(results, QUIET)
    return found


def thinned(rows, share, random):
    """A simulated quiet road: each vehicle is kept with this chance."""
    return [{**row, **{h: int(random.binomial(int(row[h]), share)) for h in HOURS}} for row in rows]


def in_berlin(folder, random):
    rows = [
        count_row(site, day, volumes, veh_class=name)
        for site, days in berlin.days().items()
        for day, hours in days.items()
        for name, volumes in zip(("", "truck"), hours)
    ]
    recorded = recorded_in(write_csv(folder / "berlin.csv", rows), {}, berlin.positions(), "none")
    days, trucks = berlin.whole_days(), berlin.whole_days(1)
    truth, true_trucks = map(south_carolina.aashto_aadts, (days, trucks))
    found = defaultdict(list)
    for site, place in folds(recorded, truth):
        for label in ("48 hours", "07:00-19:00"):
            counts = draw_counts(days[site], LENGTHS[label], random, trucks[site])
            for method in (0, 1):
                results = network_at(*place, counts, berlin.YEAR, method).estimate(None, Log())
                found[f"Berlin, {label}", method] += scored(results, truth[site])
                errors = [(each.aadt_trk / true_trucks[site] - 1, np.nan) for each in results]
                found[f"Berlin, {label}, trucks", method] += errors
                if label == "48 hours":
                    network = network_at(*place[:2], None, counts, berlin.YEAR, method)
                    results = scored(network.estimate(None, Log()), truth[site])
                    found["Berlin, 48 hours, generic factors", method] += results
    return found


def report(folder):
    random = np.random.default_rng(1)
    print(f"Same-year midweek counts, {DRAWS} a station and year.")
    print("Targets for 48 hours: 5.5% in South Carolina; below group factors in Berlin.")
    print(f"{'':42}{'method 0':^23}{'group factors':^23}")
    print(f"{'':35}{'draws':>7}" + f"{'error':>7}{'bias':>8}{'held':>8}" * 2)
    for found in (in_south_carolina(folder, random), in_berlin(folder, random)):
        for label in dict.fromkeys(label for label, _ in found):
            print(f"{label:35}{len(found[label, 0]):7,}", end="")
            for error, held in (np.array(found[label, method]).T for method in (0, 1)):
                holds = "" if np.isnan(held[0]) else f"{held.mean():.1%}"
                print(f"{np.abs(error).mean():7.1%}{error.mean():+8.1%}{holds:>8}", end="")
            print(flush=True)
