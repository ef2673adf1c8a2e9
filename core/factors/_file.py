"""The factors GeoPackage."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from .._geopackage import Format, NewTable, check_writable, has_content, read_tables, write_tables
from ..errors import InputError
from ..language import tr
from ..log import Log
from ..tables.table import Table
from .factor_set import FactorSet, read_factor_set
from .schema import FACTOR_TABLES, FORMAT, FORMAT_VERSION, TABLES, Records

FACTORS = Format(FORMAT, FORMAT_VERSION)


def check_output(path: Path) -> None:
    if path.suffix.lower() != ".gpkg":
        message = tr("The factors are a GeoPackage: end {name} with .gpkg.")
        raise InputError(message.format(name=path.name))
    check_writable(path, FACTORS)


def write_factors(
    path: Path, records: Records, log: Log, more: Mapping[str, NewTable] | None = None
) -> None:
    """A table that `records` lacks is written empty, but axle factors in the file are kept."""
    check_writable(path, FACTORS)
    is_new = not has_content(path)
    kept = {} if is_new or records.get("axle") else read_tables(path, FACTORS, {"axle": ()})
    tables = {
        name: NewTable(fields, records.get(name, []), "point" if name == "stations" else "")
        for name, fields in TABLES.items()
        if name not in kept
    }
    write_tables(path, FACTORS, {**tables, **(more or {})}, log)


def read_factors(path: Path, log: Log) -> FactorSet:
    return _read(path, [name for name in TABLES if name != "exclusions"], log)


def read_group_factors(path: Path, log: Log) -> FactorSet:
    """The groups' factors without the recorders, which take far longer to read."""
    return _read(path, FACTOR_TABLES, log)


def _read(path: Path, names: Sequence[str], log: Log) -> FactorSet:
    tables = read_tables(path, FACTORS, {name: tuple(TABLES[name]) for name in names})
    return factors_in(tables, path.name, log)


def factors_in(tables: Mapping[str, Table], file_name: str, log: Log) -> FactorSet:
    for name in FACTOR_TABLES:
        if name not in tables:
            raise InputError(
                tr("{path} has lost its table {name}. Make the factors again.").format(
                    path=file_name, name=name
                )
            )
    return read_factor_set(tables, log)
