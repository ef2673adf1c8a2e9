"""Berlin's detectors of 2023 (Berlin VIZ, CC BY 4.0), read without the plugin's readers."""

import csv
import gzip
from datetime import date
from functools import cache

import numpy as np
from osgeo import ogr

from . import SHARED

FOLDER = SHARED / "counts" / "berlin"
YEAR = 2023


@cache
def days():
    """By site and date, the hours of all vehicles and of trucks, with NaN where not counted."""
    found = {}
    for path in sorted(FOLDER.glob("*.csv.gz")):
        with gzip.open(path, "rt") as file:
            rows = csv.reader(file, delimiter=";")
            next(rows)
            for site, day, hour, _, vehicles, _, _, _, trucks, _ in rows:
                if (site, day) not in found:
                    found[site, day] = np.full((2, 24), np.nan)
                found[site, day][:, int(hour)] = float(vehicles), float(trucks)
    by_site = {}
    for (site, day), hours in found.items():
        by_site.setdefault(site, {})[date(*map(int, reversed(day.split("."))))] = hours
    return by_site


def whole_days(kind=0):
    """The days that have traffic in all 24 hours. `kind` is 0 for all vehicles and 1 for trucks."""
    return {
        site: {day: hours[kind] for day, hours in each.items() if hours[0].min() > 0}
        for site, each in days().items()
    }


def positions():
    file = ogr.Open(str(FOLDER / "stations.xlsx"))
    return {
        row["MQ_KURZNAME"]: (row["LÄNGE (WGS84)"], row["BREITE (WGS84)"])
        for row in file.GetLayer(0)
    }
