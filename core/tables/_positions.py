"""Latitude and longitude columns."""

from __future__ import annotations

import numpy as np

from ..language import tr
from ..log import Log
from .numbers import read_column
from .table import Table

_LONGITUDE, _LATITUDE = ("lon", "long", "lng", "longitude"), ("lat", "latitude")
POSITION_COLUMNS = (*_LONGITUDE, *_LATITUDE)


def read_positions(table: Table, log: Log) -> np.ndarray | None:
    """Each row's longitude and latitude in degrees, NaN if blank or 0, 0; None without columns."""
    lon, lat = table.find(*_LONGITUDE), table.find(*_LATITUDE)
    if not (lon and lat):
        return None
    message = tr("Positions are read from {lon} and {lat} in {table}, as WGS 84.")
    log.info(message.format(lon=lon, lat=lat, table=table.name))
    columns = []
    for name, limit in ((lon, 180), (lat, 90)):
        columns.append(read_column(table, name, plausible=(-limit, limit)))
        table.refuse(np.abs(columns[-1]) > limit, name, tr("Positions must be in decimal degrees."))
    found = np.column_stack(columns)
    found[(found == 0).all(axis=1) | np.isnan(found).any(axis=1)] = np.nan
    return found
