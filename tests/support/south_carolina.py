"""South Carolina DOT's recorders, read plainly and without the plugin's readers."""

import csv
import gzip
from datetime import date
from functools import cache

import numpy as np

from . import SHARED

FOLDER = SHARED / "counts" / "south_carolina"
YEARS = range(2013, 2018)


def _lines(year):
    with gzip.open(FOLDER / f"scdot_hourly_{year}.csv.gz", "rt") as file:
        return file.readlines()


def write_counts(path, years=YEARS):
    header = _lines(years[0])[:1]
    path.write_text("".join(header + [line for year in years for line in _lines(year)[1:]]))
    return path


@cache
def groups():
    """Each station's group: freeway or other, rural or urban."""
    with (FOLDER / "stations.csv").open() as file:
        codes = {row["station"]: row["f_system"] for row in csv.DictReader(file)}
    return {
        station: f"{'rural' if area == 'R' else 'urban'} {'freeway' if kind in '12' else 'other'}"
        for station, (kind, area) in codes.items()
    }


@cache
def positions():
    with (FOLDER / "stations.csv").open() as file:
        rows = csv.DictReader(file)
        return {row["station"]: (float(row["lon"]), float(row["lat"])) for row in rows}


def write_stations(path):
    path.write_text("station,grp\n" + "".join(f"{s},{group}\n" for s, group in groups().items()))
    return path


@cache
def whole_days(year):
    """By station and date, the hours of each day that has no zero."""
    days = {}
    for station, day, *hours in csv.reader(_lines(year)[1:]):
        if "0" not in hours:
            days.setdefault(station, {})[date.fromisoformat(day)] = np.array(hours, float)
    return days


@cache
def true_aadts(year):
    return aashto_aadts(whole_days(year))


def aashto_aadts(days_by_station):
    """The AASHTO AADT of each station that has all 84 cells."""
    aadts = {}
    for station, days in days_by_station.items():
        cells = {}
        for day, hours in days.items():
            cells.setdefault((day.month, day.weekday()), []).append(hours.sum())
        if len(cells) == 84:
            aadts[station] = np.mean([np.mean(volumes) for volumes in cells.values()])
    return aadts
