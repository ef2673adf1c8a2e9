"""The stations table: each recorder's group and position."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import isnan

import numpy as np

from ..counts.rows import SITE_COLUMNS
from ..ids import match_ids
from ..language import tr
from ..log import Log
from ..tables._positions import POSITION_COLUMNS, read_positions
from ..tables.table import Layout, Table, is_blank
from .schema import ALL_RECORDERS


@dataclass(frozen=True)
class Station:
    group: str = ""
    lon_lat: tuple[float, float] | None = None


def stations_layout(id_field: str, group_field: str) -> Layout:
    ids = (id_field,) if id_field else SITE_COLUMNS
    groups = (group_field,) if group_field else ()
    return Layout((*ids, *groups, *POSITION_COLUMNS), marks=ids)


def read_stations(
    table: Table, sites: Sequence[str], id_field: str, group_field: str, log: Log
) -> dict[str, Station]:
    """The station of each of `sites` that the table lists."""
    table.id_column = table.require(*((id_field,) if id_field else SITE_COLUMNS))
    ids = table.texts(table.id_column)
    groups = _groups(table, group_field) if group_field else [""] * len(table)
    stations: dict[str, Station] = {}
    for name, group, (lon, lat) in zip(ids, groups, _positions(table, log).tolist()):
        stations.setdefault(name, Station(group, None if isnan(lon + lat) else (lon, lat)))
    matches = match_ids(sites, ids)
    used = set(matches.values())
    table.refuse(
        np.array([name in used and stations[name].group != g for name, g in zip(ids, groups)]),
        group_field,
        tr(
            "These continuous count stations are listed twice, in different groups. Keep one row "
            "for each."
        ),
    )
    found = {site: stations[name] for site, name in matches.items()}
    if group_field:
        log.warn_about(
            tr(
                "These continuous count stations have no group in {table}, so they count only in "
                "“(all)”:"
            ).format(table=table.name),
            [site for site, station in found.items() if not station.group],
        )
    if any(station.lon_lat for station in found.values()):
        log.warn_about(
            tr(
                "These continuous count stations have no position in {table}, so they snap to no "
                "road:"
            ).format(table=table.name),
            [site for site, station in found.items() if not station.lon_lat],
        )
    return found


def _groups(table: Table, field: str) -> list[str]:
    """Spellings of a group that differ only in letter case are one group."""
    spellings: dict[str, str] = {ALL_RECORDERS: ""}
    texts = table.texts(table.require(field), lambda text: "" if is_blank(text) else text)
    return [spellings.setdefault(text.casefold(), text) for text in texts]


def _positions(table: Table, log: Log) -> np.ndarray:
    if table.lon_lat is not None:
        return table.lon_lat
    found = read_positions(table, log)
    if found is None:
        message = tr(
            "{table} has no positions, so its continuous count stations cannot be snapped to roads."
        )
        log.info(message.format(table=table.name))
        return np.full((len(table), 2), np.nan)
    return found
