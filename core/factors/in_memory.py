"""Factors straight from their records, with no file between."""

from __future__ import annotations

import numpy as np

from ..log import Log
from ..tables.table import Column, Table
from .factor_set import FactorSet, read_factor_set
from .schema import TABLES, Record, Records


def factor_set_of(records: Records, log: Log) -> FactorSet:
    tables = {name: _table(name, records.get(name, [])) for name in TABLES}
    places = [each["xy"] or (np.nan, np.nan) for each in records.get("stations", [])]
    tables["stations"].lon_lat = np.array(places).reshape(-1, 2)
    return read_factor_set(tables, log)


def _table(name: str, records: list[Record]) -> Table:
    columns = {}
    for field, kind in TABLES[name].items():
        distinct: dict[object, int] = {}
        codes = [distinct.setdefault(each.get(field), len(distinct)) for each in records]
        values = [None if each is None else kind(each) for each in distinct]
        columns[field] = Column(field, values, np.array(codes, int))
    return Table(name, columns, np.arange(1, len(records) + 1))
