"""Factors as a script holds them: the tables of the factors file, by name."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._geopackage import check_format
from ..factors._file import FACTORS, factors_in
from ..factors.factor_set import FactorSet
from ..factors.schema import TABLES, Records
from ..language import tr
from ..log import Log
from . import checks
from .features import Features, new_features
from .files import layer_names
from .layers import input_layer
from .shapes import point_at

_NEEDED = [name for name in TABLES if name != "exclusions"]


def tables_of(records: Records) -> dict[str, Features]:
    tables = {}
    for name, fields in TABLES.items():
        own = records.get(name, [])
        rows = ([None if each.get(key) == "" else each.get(key) for key in fields] for each in own)
        places = [point_at(each["xy"]) for each in own] if name == "stations" else None
        tables[name] = new_features(fields, rows, places)
    return tables


def tables_in_file(argument: str, given: Any, log: Log) -> dict[str, Features]:
    path = checks.existing(argument, given)
    is_geopackage = path.is_file() and path.suffix.lower() == ".gpkg"
    names = layer_names(path, f"“{path.name}”") if is_geopackage else []

    def table(name: str) -> Features:
        return input_layer(argument, f"{path}|layername={name}", log).rows

    about = table("about") if "about" in names else []
    check_format(path, {str(row.get("key")): str(row.get("value")) for row in about}, FACTORS)
    return {name: table(name) for name in names}


def factor_set(given: Any, log: Log) -> FactorSet | None:
    if given is None:
        return None
    title = "factors"
    if checks.is_path(given):
        title, given = checks.path(title, given).name, tables_in_file(title, given, log)
    if not isinstance(given, Mapping):
        checks.refuse(title, given, tr("a path, or what compute_factors gives"))
    tables = {
        name: input_layer(f"{title} ▸ {name}", given[name], log).point_table(TABLES[name])
        for name in _NEEDED
        if name in given
    }
    return factors_in(tables, title, log)
