"""Simulated traffic with a daily rhythm, for tables whose layout has to be recognized."""

from datetime import datetime, time, timedelta

import numpy as np

from support.count_files import DAY

MIDNIGHT = datetime.combine(DAY, time())
PER_MILLE = (
    9,
    5,
    4,
    4,
    8,
    21,
    46,
    73,
    66,
    52,
    50,
    52,
    56,
    57,
    63,
    73,
    78,
    80,
    60,
    45,
    37,
    30,
    23,
    15,
)


def times(days=1, step=60):
    return [MIDNIGHT + timedelta(minutes=minute) for minute in range(0, days * 1440, step)]


def traffic(aadt=8000, days=1, step=60, seed=0):
    """Random arrivals in each bin."""
    means = [aadt * PER_MILLE[each.hour] / 1000 * step / 60 for each in times(days, step)]
    return np.random.default_rng([seed, aadt]).poisson(means).tolist()


def by_hour(bins, step=15):
    return np.reshape(bins, (-1, 60 // step)).sum(axis=1).tolist()


def added(*columns):
    return np.sum(columns, axis=0).tolist()


def table(header, *columns):
    """A column that is no list holds the same value in every row."""
    size = max(len(each) for each in columns if isinstance(each, list))
    full = (each if isinstance(each, list) else [each] * size for each in columns)
    return [*([header] if header else []), *map(list, zip(*full))]
