"""A real 48-hour count and an emulated photo, at stations left out of their own factors."""

from collections import defaultdict

import numpy as np

from aerial_aadt.core.estimate.validation.scores import BANDS, standard_error
from aerial_aadt.core.log import Log
from support import south_carolina
from support.engine import table
from support.hidden import factors_without, network_at, recorded_in_south_carolina, scored
from support.inputs import count_row

PAIRS = ((2013, 2016), (2014, 2017))
SEEDS, DRAWS = range(1, 11), 8
PHOTO_MILES, PHOTO_MPH = 0.7, 65
USUAL, COUNT, BOTH = (
    "count × group factors × growth",
    "method 0, count",
    "method 0, count and photo",
)


def scored_stations(count_year, photo_year):
    both = (
        south_carolina.true_aadts(count_year).keys() & south_carolina.true_aadts(photo_year).keys()
    )
    return sorted(both, key=int)


def draw_count(site, station, count_year, random):
    """Two whole days in a row, from a Tuesday or a Wednesday."""
    days = south_carolina.whole_days(count_year)[station]
    pairs = [
        (a, b) for a, b in zip(days, list(days)[1:]) if a.weekday() in (1, 2) and (b - a).days == 1
    ]
    return [count_row(site, day, days[day]) for day in pairs[random.integers(len(pairs))]]


def draw_photo(site, station, photo_year, random):
    """Each vehicle of a weekday hour from 10:00 to 14:59 is on the stretch with chance L / U."""
    days = south_carolina.whole_days(photo_year)[station]
    day, hour = random.choice([day for day in days if day.weekday() < 5]), random.integers(10, 15)
    return {
        "site": site,
        "time": f"{day} {hour}:30",
        "cars": random.binomial(int(days[day][hour]), PHOTO_MILES / PHOTO_MPH),
        "trucks": 0,
        "length_m": PHOTO_MILES * 1609.344,
        "speed_kmh": PHOTO_MPH * 1.609344,
    }


def trial(folder, stations, count_year, photo_year):
    """By estimate, each draw's error and whether its interval holds; and each draw's station."""
    recorded = recorded_in_south_carolina(folder, (count_year, photo_year))
    found, sites = defaultdict(list), []
    for station in stations:
        counts, photos = [], []
        for seed in SEEDS:
            random = np.random.default_rng([seed, int(station), count_year])
            for site in range(len(photos), len(photos) + DRAWS):
                counts += draw_count(site, station, count_year, random)
                photos.append(draw_photo(site, station, photo_year, random))
        truth = south_carolina.true_aadts(photo_year)[station]
        place = recorded.stations[station], len(photos), factors_without(recorded, [station])
        for method, alone in ((1, USUAL), (2, None), (0, COUNT)):
            network = network_at(*place, counts, photo_year, method)
            if alone:
                found[alone] += scored(network.estimate(None, Log()), truth)
            with_photo = network.estimate(table(photos), Log())
            found[f"method {method}, count and photo"] += scored(with_photo, truth)
        network = network_at(*place, [], photo_year, 0)
        found["method 0, photo alone"] += scored(network.estimate(table(photos), Log()), truth)
        sites += [(int(station), truth)] * len(photos)
    return {label: np.array(rows) for label, rows in found.items()}, np.array(sites)


def print_estimates(title, found, sites):
    print(f"\n{title}, {len(set(sites[:, 0]))} stations, {len(sites):,} draws")
    print(f"{'':34}{'error':>7}{'ratio':>7}{'bias':>8}{'in 90% interval':>17}")
    for label, rows in found.items():
        error, (bias, held) = np.abs(rows[:, 0]).mean(), rows.mean(axis=0)
        ratio = error / np.abs(found[USUAL][:, 0]).mean()
        print(f"{label:34}{error:7.2%}{ratio:7.3f}{bias:+8.2%}{held:17.1%}")


def print_bands(found, sites):
    print(
        f"\n{'Method 0 by AADT':18}{'stations':>9}{'count':>8}{'+ photo':>9}{'change':>16}", end=""
    )
    print(f"{'bias':>8}{'in 90% interval':>17}")
    for band, (least, most) in BANDS.items():
        rows = (sites[:, 1] >= least) & (sites[:, 1] < most)
        count, both = (np.abs(found[label][rows, 0]) for label in (COUNT, BOTH))
        change, noise = np.mean(both - count), standard_error(both - count, sites[rows, 0])
        bias, held = found[BOTH][rows].mean(axis=0)
        print(f"{band:18}{len(set(sites[rows, 0])):9}{count.mean():8.2%}{both.mean():9.2%}", end="")
        print(f"{change:+8.2%} ± {noise:.2%}{bias:+8.2%}{held:17.1%}")


def report(folder):
    print(f"South Carolina, each station left out in turn, {len(SEEDS)} seeds of {DRAWS} draws.")
    print("The 48-hour counts are real. The photos are emulated from real hours.")
    trials = [trial(folder, scored_stations(*pair), *pair) for pair in PAIRS]
    for pair, each in zip(PAIRS, trials):
        print_estimates("Count of {}, photo of {}".format(*pair), *each)
    found = {label: np.concatenate([each[label] for each, _ in trials]) for label in trials[0][0]}
    sites = np.concatenate([each for _, each in trials])
    print_estimates("Pooled", found, sites)
    print("Targets for count and photo: ratio 0.78, aim 0.65; bias under 1.5%; 86 to 94% held.")
    print_bands(found, sites)
