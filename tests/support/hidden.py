"""Estimating at a recorder that is hidden from the factors, from tables as a user gives them."""

from datetime import timedelta

import numpy as np

from aerial_aadt.core.counts.rows import COUNTS_LAYOUT, read_counts, read_sites
from aerial_aadt.core.estimate.network import EstimateOptions, Network
from aerial_aadt.core.estimate.setting import Method
from aerial_aadt.core.factors.build import check_recorders, factor_records
from aerial_aadt.core.factors.in_memory import factor_set_of
from aerial_aadt.core.factors.stations import Station
from aerial_aadt.core.log import Log
from aerial_aadt.core.roads.attributes import RoadFields, read_roads
from aerial_aadt.core.roads.lines import lines_from
from aerial_aadt.core.tables.dates import DateOrder
from aerial_aadt.core.tables.delimited import read_delimited

from . import south_carolina
from .engine import table
from .inputs import count_rows


def counts_in(path):
    source = read_delimited(path, "counts", COUNTS_LAYOUT, Log())
    return read_counts(source, read_sites(source), DateOrder.DETECT, Log())


def recorded_in(path, groups, positions, calendar):
    counts = counts_in(path)
    stations = {site: Station(groups.get(site, ""), positions.get(site)) for site in counts.sites}
    return check_recorders(counts, stations, calendar, Log())


def recorded_in_south_carolina(folder, years):
    path = south_carolina.write_counts(folder / "counts.csv", years)
    return recorded_in(path, south_carolina.groups(), south_carolina.positions(), "United States")


def factors_without(recorded, sites):
    return factor_set_of(factor_records(recorded, Log(), sites), Log())


def network_at(station, draws, factors, counts, year, method):
    """Roads 0 to `draws` - 1, side by side where the station is. No recorder snaps to them."""
    source = table([{"id": at, "grp": station.group or "(all)"} for at in range(draws)])
    line = np.add(station.lon_lat or (0, 0), [(0, 0.002), (0.001, 0.002)])
    lines = [[line + np.array([0, 2e-5 * at])] for at in range(draws)]  # or they would be repeats
    roads = read_roads(source, lines_from(lines), RoadFields("id", "grp"), Log())
    options = EstimateOptions(year, Method(method), snap_m=0, divided_m=0, fill=False)
    return Network(roads, factors, table(counts), options, Log())


def scored(results, truth):
    """For each result: its relative error, and whether its interval holds the truth."""
    return [(each.aadt_est / truth - 1, each.aadt_lo <= truth <= each.aadt_hi) for each in results]


def midweek_count(days, random):
    """Two whole days in a row from a Tuesday or a Wednesday, out of a station's days by date."""
    starts = [day for day in days if day.weekday() in (1, 2) and day + timedelta(1) in days]
    first = starts[random.integers(len(starts))]
    return {day: days[day] for day in (first, first + timedelta(1))}


def errors_at(roads, factors, year, method):
    """`scored` for many roads at once. Each is its station, its counted days and its true AADT."""
    stations, days, truths = zip(*roads)
    source = table([{"id": at, "grp": each.group or "(all)"} for at, each in enumerate(stations)])
    lines = [[np.add(each.lon_lat or (0, 0), [(0, 0.002), (0.001, 0.002)])] for each in stations]
    read = read_roads(source, lines_from(lines), RoadFields("id", "grp"), Log())
    counts = table([row for at, each in enumerate(days) for row in count_rows(at, each)])
    options = EstimateOptions(year, Method(method), snap_m=0, divided_m=0, fill=False)
    results = Network(read, factors, counts, options, Log()).estimate(None, Log())
    pairs = zip(results, truths)
    return [scored([each], truth)[0] for each, truth in pairs if each.aadt_est is not None]
