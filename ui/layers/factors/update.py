"""Changing some tables of a factors file."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from ....core._geopackage import NewTable, read_tables, write_tables
from ....core.log import Log
from ..factors_file import FACTORS

_STAMP = ("format", "format_version")


def read_settings(path: Path) -> dict[str, str]:
    about = read_tables(path, FACTORS, {"about": ("key", "value")})["about"]
    pairs = zip(about.texts("key"), about.texts("value"))
    return {key: value for key, value in pairs if key not in _STAMP}


def replace_tables(path: Path, tables: Mapping[str, NewTable], log: Log) -> None:
    """Its other tables and its settings stay as they are."""
    kept = [{"key": key, "value": value} for key, value in read_settings(path).items()]
    write_tables(path, FACTORS, {**tables, "about": NewTable({}, kept)}, log)
