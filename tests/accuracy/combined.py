"""A real 48-hour count and an emulated photo, at stations left out of their own factors."""

import numpy as np

from aerial_aadt.core.counts.rows import COUNTS_LAYOUT, read_counts, read_sites
from aerial_aadt.core.factors.build import build_factors
from aerial_aadt.core.factors.stations import Station
from aerial_aadt.core.log import Log
from aerial_aadt.core.tables.dates import DateOrder
from aerial_aadt.core.tables.delimited import read_delimited
from aerial_aadt.ui.layers.factors_file import write_factors
from support import south_carolina
from support.headless import run
from support.inputs import count_row, roads, straight, write_csv

REFERENCE_YEARS = (2013, 2016)
DRAWS = 30
PHOTO_MILES, PHOTO_MPH = 0.7, 65
# Each: label, method, field, and the error that a plain script gave for the same design.
ESTIMATES = (
    ("photo alone", 2, "aadt_img", 0.289),
    ("count × group factors × growth", 2, "aadt_gnd", 0.104),
    ("combined, fixed σ = 0.20 (method 2)", 2, "aadt_est", 0.116),
    ("combined, σ from the photo (method 1)", 1, "aadt_est", 0.100),
    ("combined, σ from expected vehicles (method 0)", 0, "aadt_est", None),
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


def trial(folder, stations, count_year, photo_year, seed=1):
    """By method, the output rows of every draw, each with its station's `truth`."""
    random = np.random.default_rng(seed)
    path = south_carolina.write_counts(folder / "counts.csv", (count_year, photo_year))
    table = read_delimited(path, "counts", COUNTS_LAYOUT, Log())
    counts = read_counts(table, read_sites(table), DateOrder.DETECT, Log())
    groups = {site: Station(group) for site, group in south_carolina.groups().items()}
    results = {method: [] for method in (0, 1, 2)}
    for station in stations:
        others = counts.take(counts.site != counts.sites.index(station))
        factors = folder / f"without_{station}.gpkg"
        write_factors(factors, build_factors(others, groups, "United States", Log()), Log())
        attributes = {
            "grp": groups[station].group,
            "truth": south_carolina.true_aadts(photo_year)[station],
        }
        draws = range(DRAWS)
        inputs = {
            "ROADS": roads([{"id": at, "wkt": straight(1000 * at), **attributes} for at in draws]),
            "COUNTS": write_csv(
                folder / "short.csv",
                [row for at in draws for row in draw_count(at, station, count_year, random)],
            ),
            "SNAPSHOTS": write_csv(
                folder / "photos.csv", [draw_photo(at, station, photo_year, random) for at in draws]
            ),
        }
        for method, rows in results.items():
            rows += run(
                "aadt:estimate",
                **inputs,
                ID_FIELD="id",
                YEAR=photo_year,
                FACTORS=factors,
                GROUP_FIELD="grp",
                METHOD=method,
            ).rows
    return results


def errors(rows, field):
    return np.array([row[field] / row["truth"] - 1 for row in rows])


def report_years(folder, count_year, photo_year):
    stations = scored_stations(count_year, photo_year)
    results = trial(folder, stations, count_year, photo_year)
    has_reference = (count_year, photo_year) == REFERENCE_YEARS
    print(f"South Carolina: {len(stations)} stations left out in turn, {DRAWS} draws each.")
    print(f"Real 48-hour counts of {count_year}; photos of {photo_year} emulated from real hours.")
    print(f"{'':48}{'error':>7}{'reference':>11}{'bias':>8}{'in 90% interval':>17}")
    for label, method, field, reference in ESTIMATES:
        rows = results[method]
        error = errors(rows, field)
        held = np.mean([row["aadt_lo"] <= row["truth"] <= row["aadt_hi"] for row in rows])
        plain = f"{reference:.1%}" if reference and has_reference else ""
        holds = f"{held:.1%}" if field == "aadt_est" else ""
        print(f"{label:48}{np.abs(error).mean():7.1%}{plain:>11}{error.mean():+8.1%}{holds:>17}")


def report(folder):
    report_years(folder, 2013, 2016)
    report_years(folder, 2014, 2017)
