"""Counts of several lengths with factors from other recorders, and the generic factors abroad."""

import csv
import gzip
from datetime import date, timedelta

import numpy as np

from support import SHARED, south_carolina
from support.headless import run
from support.inputs import count_row, count_rows, roads, straight, write_csv

YEAR, FOLDS, DRAWS = 2015, 5, 20
# Each: the first hour and the number of hours, from a Tuesday or a Wednesday.
LENGTHS = {"48 hours": (0, 48), "24 hours": (0, 24), "07:00-19:00": (7, 12), "16:00-18:00": (16, 2)}


def trial(folder, days, truth, groups, length, random, **parameters):
    """Each draw's relative error, and whether its interval holds the truth."""
    first, hours = length
    lines, counts = [], []
    for site, aadt in truth.items():
        whole = days[site]
        starts = [day for day in whole if day.weekday() in (1, 2) and day + timedelta(1) in whole]
        for day in random.choice(starts, DRAWS):
            at, span = len(lines), np.full(48, np.nan)
            both = np.concatenate([whole[day], whole[day + timedelta(1)]])
            span[first : first + hours] = both[first : first + hours]
            lines.append(
                {"id": at, "grp": groups.get(site), "truth": aadt, "wkt": straight(200 * at)}
            )
            counts += [count_row(at, day, span[:24]), count_row(at, day + timedelta(1), span[24:])]
    inputs = {"ROADS": roads(lines), "COUNTS": write_csv(folder / "short.csv", counts)}
    rows = run("aadt:estimate", **inputs, ID_FIELD="id", GROUP_FIELD="grp", **parameters).rows
    return [
        (row["aadt_est"] / row["truth"] - 1, row["aadt_lo"] <= row["truth"] <= row["aadt_hi"])
        for row in rows
    ]


def berlin_days():
    """By site and date, the hours of each day of 2023 that has all 24, none of them zero."""
    days = {}
    for path in sorted((SHARED / "counts/berlin").glob("*.csv.gz")):
        with gzip.open(path, "rt") as file:
            for row in csv.DictReader(file, delimiter=";"):
                day = date(*map(int, reversed(row["tag"].split("."))))
                hours = days.setdefault(row["mq_name"], {}).setdefault(day, np.zeros(24))
                hours[int(row["stunde"])] = float(row["q_kfz_mq_hr"])
    return {
        site: {day: hours for day, hours in each.items() if hours.min() > 0}
        for site, each in days.items()
    }


def line(label, results):
    error, held = np.array(results).T
    print(f"{label:48}{np.abs(error).mean():7.1%}{error.mean():+8.1%}{held.mean():17.1%}")


def report(folder):
    random = np.random.default_rng(1)
    days, truth = south_carolina.whole_days(YEAR), south_carolina.true_aadts(YEAR)
    stations = south_carolina.write_stations(folder / "stations.csv")
    results = {label: [] for label in LENGTHS}
    for fold in range(FOLDS):
        hidden = dict(list(truth.items())[fold::FOLDS])
        rows = [row for site in days if site not in hidden for row in count_rows(site, days[site])]
        counts = write_csv(folder / "counts.csv", rows)
        factors = run("aadt:factors", COUNTS=counts, STATIONS=stations, GROUP_FIELD="grp").output
        for label, length in LENGTHS.items():
            groups = south_carolina.groups()
            results[label] += trial(
                folder, days, hidden, groups, length, random, YEAR=YEAR, FACTORS=factors
            )
    print(f"Same-year midweek counts, {DRAWS} a station.")
    print(f"{'':48}{'error':>7}{'bias':>8}{'in 90% interval':>17}")
    for label, found in results.items():
        line(f"South Carolina {YEAR}, {len(truth)} stations, {label}", found)
    days = berlin_days()
    truth = south_carolina.aashto_aadts(days)
    found = trial(folder, days, truth, {}, LENGTHS["48 hours"], random, YEAR=2023)
    line(f"Berlin, {len(truth)} sites, generic factors, 48 hours", found)
