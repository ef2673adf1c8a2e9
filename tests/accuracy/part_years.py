"""Counts of a year that the recorders cover only in part, at stations hidden a fifth at a time."""

import numpy as np

from aerial_aadt.core.counts.calendar import day_number
from aerial_aadt.core.factors.build import check_recorders
from aerial_aadt.core.factors.stations import Station
from aerial_aadt.core.log import Log
from support import south_carolina
from support.hidden import counts_in, errors_at, factors_without, midweek_count

YEARS, FOLDS, DRAWS = (2014, 2016), 5, 6
# Each: the month of the year before in which the recorders start, and this year's last month.
SPANS = {
    "last year, and 3 months": (1, 3),
    "last year, and 6 months": (1, 6),
    "last year, and 9 months": (1, 9),
    "July to June": (7, 6),
}


def recorded_between(counts, first, stop):
    groups, places = south_carolina.groups(), south_carolina.positions()
    stations = {site: Station(groups.get(site, ""), places.get(site)) for site in counts.sites}
    own = counts.take((counts.day >= day_number(first)) & (counts.day < day_number(stop)))
    return check_recorders(own, stations, "United States", Log())


def scores(recorded, counted, truth, year):
    found = []
    for fold in range(FOLDS):
        hidden = sorted(truth)[fold::FOLDS]
        roads = [(recorded.stations[s], days, truth[s]) for s in hidden for days in counted[s]]
        found += errors_at(roads, factors_without(recorded, hidden), year, 0)
    return found


def report(folder):
    random, found = np.random.default_rng(1), {}
    for year in YEARS:
        counts = counts_in(south_carolina.write_counts(folder / "counts.csv", (year - 1, year)))
        truth, days = south_carolina.true_aadts(year), south_carolina.whole_days(year)
        last_year = recorded_between(counts, f"{year - 1}-01-01", f"{year}-01-01")
        for label, (first, last) in SPANS.items():
            recorded = recorded_between(
                counts, f"{year - 1}-{first:02}-01", f"{year}-{last + 1:02}-01"
            )
            so_far = {s: {d: v for d, v in days[s].items() if d.month <= last} for s in truth}
            counted = {s: [midweek_count(so_far[s], random) for _ in range(DRAWS)] for s in truth}
            now, before, own = found.setdefault(label, ([], [], []))
            now += scores(recorded, counted, truth, year)
            before += scores(last_year, counted, truth, year)
            for each in recorded.years:
                if each.borrowed and each.year == year and each.site in truth:
                    error = each.aadt / truth[each.site] - 1
                    own.append((error, abs(error) < 1.645 * each.sigma))
    print(f"South Carolina {YEARS}: 48-hour counts of this year so far, by method 0.")
    titles = ("with the part-year", "last year's alone", "a recorder's own AADT")
    print(f"{'Recorders':26}" + "".join(f"{title:>24}" for title in titles))
    print(f"{'':26}" + f"{'error':>8}{'bias':>8}{'held':>8}" * 3)
    for label, columns in found.items():
        print(f"{label:26}", end="")
        for error, held in (np.array(each).T for each in columns):
            print(f"{np.abs(error).mean():8.1%}{error.mean():+8.1%}{held.mean():8.1%}", end="")
        print()
