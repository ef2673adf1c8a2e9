"""Short cuts into the engine from rows given as dicts."""

import numpy as np

from aerial_aadt.core.counts.rows import read_counts, read_sites
from aerial_aadt.core.factors.build import build_factors
from aerial_aadt.core.factors.stations import Station
from aerial_aadt.core.log import Log
from aerial_aadt.core.roads.attributes import RoadFields, read_roads
from aerial_aadt.core.roads.lines import lines_from
from aerial_aadt.core.tables.dates import DateOrder
from aerial_aadt.core.tables.table import read_body


def table(rows):
    names = list(dict.fromkeys(key for row in rows for key in row))
    numbered = ((at, [row.get(name) for name in names]) for at, row in enumerate(rows, 1))
    return read_body("table", names, numbered, names, "line")


def column(*values):
    return table([{"x": value} for value in values])


def counts(rows, log=None):
    source = table(rows)
    return read_counts(source, read_sites(source), DateOrder.DETECT, log or Log())


def factors(rows, groups=None, calendar="United States", log=None):
    stations = groups and {site: Station(group) for site, group in groups.items()}
    return build_factors(counts(rows), stations, calendar, log or Log())


def only(records, **wanted):
    (found,) = [each for each in records if wanted.items() <= each.items()]
    return found


def road_set(rows):
    """Roads 1 km long, 1 km apart unless a row gives its `north` in metres."""
    norths = [row.get("north", 1000 * at) / 111_000 for at, row in enumerate(rows)]
    lines = lines_from([[np.array([[0, north], [0.009, north]])] for north in norths])
    source = table(rows)
    optional = {"group": "grp", "aadt": "old", "aadt_year": "year", "recorder": "atr"}
    fields = RoadFields("id", **{key: name for key, name in optional.items() if source.find(name)})
    return read_roads(source, lines, fields, Log())
