"""How often intervals hold when the factors rest on a few recorders, drawn at random."""

import numpy as np

from aerial_aadt.core.factors.build import build_factors
from aerial_aadt.core.factors.in_memory import factor_set_of
from aerial_aadt.core.factors.stations import Station
from aerial_aadt.core.log import Log
from support import berlin, south_carolina
from support.hidden import counts_in, errors_at, midweek_count
from support.inputs import count_rows, write_csv

SIZES, SUBSETS, DRAWS = (3, 4, 6, 9), 80, 1


def trial(counts, calendar, positions, days, truth, year, random):
    """By size and method, the error and whether the interval holds, at all the other stations."""
    found = {}
    for size in SIZES:
        for _ in range(SUBSETS):
            chosen = random.choice(sorted(truth), size, replace=False).tolist()
            own = counts.take(np.isin(counts.site, [counts.sites.index(s) for s in chosen]))
            stations = {site: Station("", positions.get(site)) for site in chosen}
            factors = factor_set_of(build_factors(own, stations, calendar, Log()), Log())
            roads = [
                (Station("", positions.get(site)), midweek_count(days[site], random), truth[site])
                for site in sorted(truth.keys() - set(chosen)) * DRAWS
            ]
            for method in (0, 1):
                found.setdefault((size, method), []).extend(errors_at(roads, factors, year, method))
    return found


def trials(folder, random):
    for then, now in ((2014, 2014), (2016, 2016), (2014, 2017)):
        counts = counts_in(south_carolina.write_counts(folder / "counts.csv", sorted({then, now})))
        before = south_carolina.true_aadts(then)
        truth = {s: aadt for s, aadt in south_carolina.true_aadts(now).items() if s in before}
        places, days = south_carolina.positions(), south_carolina.whole_days(then)
        label = f"South Carolina {then}" + (f" to {now}" if now != then else "")
        yield label, trial(counts, "United States", places, days, truth, now, random)
    days = berlin.whole_days()
    truth = south_carolina.aashto_aadts(days)
    rows = [
        row
        for site in truth
        for row in count_rows(site, {day: each[0] for day, each in berlin.days()[site].items()})
    ]
    counts = counts_in(write_csv(folder / "berlin.csv", rows))
    yield "Berlin", trial(counts, "none", berlin.positions(), days, truth, berlin.YEAR, random)


def report(folder):
    print(f"48-hour counts, with factors from {SUBSETS} random subsets of each size, in one group.")
    print("Target: 87 to 94% of the 90% intervals hold.")
    print(f"{'':38}{'method 0':^16}{'group factors':^16}")
    print(f"{'':28}{'recorders':>10}" + f"{'error':>8}{'held':>8}" * 2)
    for label, found in trials(folder, np.random.default_rng(1)):
        for size in SIZES:
            print(f"{label:28}{size:10}", end="")
            for error, held in (np.array(found[size, method]).T for method in (0, 1)):
                print(f"{np.abs(error).mean():8.1%}{held.mean():8.1%}", end="")
            print(flush=True)
