"""The factors that ship with the plugin, for users who have no recorder data."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import cache
from pathlib import Path

from ..counts.holidays import US_CALENDAR
from ..log import Log
from ..tables.delimited import read_delimited
from ..tables.table import Layout
from .factor_set import FactorSet, read_factor_set
from .schema import ALL_RECORDERS, FACTOR_TABLES, TABLES

FOLDER = Path(__file__).parents[2] / "resources" / "generic_factors"
GENERIC_NAME = "generic South Carolina factors"


@cache
def generic_factors() -> FactorSet:
    tables = {
        name: read_delimited(
            FOLDER / f"{name}.csv", name, Layout(tuple(TABLES[name]), ("factor_group",)), Log()
        )
        for name in FACTOR_TABLES
    }
    return replace(read_factor_set(tables, Log()), calendar=US_CALENDAR)


def generic_group(name: str) -> str:
    """The generic group for its own name or an FHWA class code such as 1R; else all recorders."""
    name = re.sub(r"[\s_-]+", " ", name.casefold())
    if code := re.fullmatch(r"([1-7])([ru])", name):
        area = "rural" if code[2] == "r" else "urban"
        return f"{area} {'freeway' if code[1] in '12' else 'other'}"
    return name if re.fullmatch(r"(rural|urban) (freeway|other)", name) else ALL_RECORDERS
