"""The factors GeoPackage."""

from __future__ import annotations

from pathlib import Path

from ...core.errors import InputError
from ...core.factors.factor_set import FactorSet, read_factor_set
from ...core.factors.schema import FACTOR_TABLES, FORMAT, FORMAT_VERSION, TABLES, Records
from ...core.log import Log
from .geopackage import Format, NewTable, read_tables, write_tables

FACTORS = Format(FORMAT, FORMAT_VERSION)


def write_factors(path: Path, records: Records, log: Log) -> None:
    tables = {
        name: NewTable(fields, records[name], "point" if name == "stations" else "")
        for name, fields in TABLES.items()
    }
    write_tables(path, FACTORS, tables, log)


def read_factors(path: Path, log: Log) -> FactorSet:
    wanted = {name: tuple(fields) for name, fields in TABLES.items() if name != "exclusions"}
    tables = read_tables(path, FACTORS, wanted)
    for name in FACTOR_TABLES:
        if name not in tables:
            raise InputError(f"{path.name} has lost its table {name}. Make the factors again.")
    return read_factor_set(tables, log)
