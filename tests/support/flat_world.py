"""Roads on the equator whose traffic is the same in every hour, for sums worked by hand."""

import warnings
from datetime import date, timedelta
from functools import cache
from math import expm1, log

import numpy as np

from aerial_aadt.core import api
from aerial_aadt.core._scripts.layers import input_layer
from aerial_aadt.core.counts.calendar import WEEKDAYS
from aerial_aadt.core.counts.clean import clean_counts
from aerial_aadt.core.counts.rows import HOURS
from aerial_aadt.core.detection.carriageway import Seats
from aerial_aadt.core.detection.vehicles import no_vehicles
from aerial_aadt.core.estimate.network import EstimateOptions, Network
from aerial_aadt.core.log import Log
from aerial_aadt.core.roads.attributes import RoadFields
from aerial_aadt.core.roads.network import resolve_network
from support import engine

Z_90 = 1.644854
DEGREES_M = (111_319.49, 110_574.27)


def line(*corners):
    """From meters east and north."""
    places = [[x / DEGREES_M[0], y / DEGREES_M[1]] for x, y in corners]
    return {"type": "LineString", "coordinates": places}


def drawn(key, *corners, **fields):
    return {"id": key, "geometry": line(*corners), **fields}


def point(east, north):
    return {"type": "Point", "coordinates": [east / DEGREES_M[0], north / DEGREES_M[1]]}


def road(key=1, north=0, **fields):
    return {"id": key, "geometry": line((0, north), (1000, north)), **fields}


def road_network(*rows):
    fields = RoadFields("id", aadt="old" * ("old" in rows[0]))
    return resolve_network(input_layer("roads", rows, Log()).roads(fields, Log()), 100, Log())


def estimated_network(*rows):
    """With the generic factors."""
    fields = RoadFields("id", aadt="old" * ("old" in rows[0]))
    roads = input_layer("roads", rows, Log()).roads(fields, Log())
    return Network(roads, None, None, EstimateOptions(2016), Log())


@cache
def flat_factors(sigma_g=0.06, daytime=1.0):
    """σ^C is 0.08, σ_D 0.10, and σ_H and a holiday's σ 0.12, from three stations. Nothing grows.

    `daytime` is the hour-of-day factor from 9:00 to 16:00.
    """
    years = [{"factor_group": "(all)", "year": year, "stations": 3} for year in (2015, 2016)]
    sigmas = {"sigma_c": 0.08, "sigma_d": 0.10, "sigma_holiday": 0.12}
    days = [{"month": month, "weekday": day} for month in range(1, 13) for day in WEEKDAYS]
    hours = [
        {"weekday": day, "hour": hour, "factor": daytime if 9 <= hour < 16 else 1, "sigma_h": 0.12}
        for day in WEEKDAYS
        for hour in range(24)
    ]
    return {
        "group_years": [{**year, **sigmas} for year in years],
        "day_factors": [{**year, **day, "factor": 1} for year in years for day in days],
        "hour_factors": [{**year, **hour} for year in years for hour in hours],
        "growth_factors": [{**years[1], "factor": 1, "sigma_g": sigma_g}],
        "holidays": [{"date": "2015-07-07"}],
    }


def quietly(function, *given, **more):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", api.AadtWarning)
        return function(*given, **more)


def warned(words, function, *given, **more):
    """Whether a function of the api gives a warning with these words."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", api.AadtWarning)
        function(*given, **more)
    return any(words in str(each.message) for each in caught)


def estimates(roads, **given):
    """For 2016. The fields old, year, signals and group are used if the first road has them."""
    fields = {"aadt": "old", "aadt_year": "year", "signal": "signals", "group": "group"}
    named = {f"{role}_field": name for role, name in fields.items() if name in roads[0]}
    given = {"factors": flat_factors(), "year": 2016, **named, **given}
    return quietly(api.estimate_aadt, roads, id_field="id", **given)


def count(volume, first="2016-05-17", days=2, site=1, **more):
    """Day totals from a Tuesday on."""
    dates = (date.fromisoformat(first) + timedelta(each) for each in range(days))
    return [{"site": site, "date": day, "total": volume, **more} for day in dates]


def day_rows(days, level=1000, first=date(2016, 1, 1), site="A"):
    """Hours of `level` vehicles, and a few more so that no value repeats."""
    return [
        {"site": site, "date": str(first + timedelta(day))}
        | {
            name: level + (hour + day) % 3 + day % 5 * (hour == 3)
            for hour, name in enumerate(HOURS)
        }
        for day in range(days)
    ]


def cleaned(rows, *, continuous=True):
    return clean_counts(engine.counts(rows), Log(), continuous=continuous)


def photo(cars=5, time="2016-05-17 12:30", **more):
    """A kilometer at 100 km/h is 0.01 hours, so each vehicle stands for an AADT of 2,400."""
    seen = {"site": 1, "time": time, "cars": cars, "trucks": 0, "length_m": 1000}
    return {**seen, "speed_kmh": 100, "speed_src": "measured", **more}


def in_a_row(count, gap_m, offset_m, to_edge_m=5, score=0.9):
    """Cars of 5 m along a road that runs east."""
    cars = no_vehicles(count)
    cars["x"], cars["y"] = (5 + gap_m) * np.arange(count), offset_m
    cars["length"], cars["score"] = 5, score
    outward = np.tile([0.0, 1], (count, 1))
    return cars, Seats(outward, np.full(count, offset_m), np.full(count, to_edge_m))


def log_sigma(row):
    return log(row["aadt_hi"] / row["aadt_est"]) / Z_90


def variance(row):
    """The relative variance behind a log-normal 90% interval."""
    return expm1(log_sigma(row) ** 2)
