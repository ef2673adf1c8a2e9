"""Positions of sites, from a list of stations or from the columns of a table of counts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...ids import as_text
from ...language import tr
from ...tables.grid import each_cell
from ..fhwa.codes import degrees
from ..found import ImportedStation, Stream
from .block import Block


def read_station_list(block: Block) -> None:
    sites = each_cell(block.use("site"), as_text, object)
    block.reject(sites == "", "no site")
    states = [text and text.zfill(2) for text in _texts(block, "state")]
    streams = [Stream(site, state) for site, state in zip(sites, states)]
    add_stations(block, streams, np.arange(len(block)), on_counts=False)
    block.tell(tr("A list of stations."))


def add_stations(
    block: Block, streams: Sequence[Stream], of_row: np.ndarray, *, on_counts: bool
) -> None:
    lon, lat = block.numbers("lon", 180), block.numbers("lat", 90)
    if "state" in block.roles:
        lon, lat = degrees(lon, lat, np.array([each.state for each in streams])[of_row])
    placed = (np.abs(lon) <= 180) & (np.abs(lat) <= 90) & ((lon != 0) | (lat != 0))
    lon, lat = np.where(placed, lon, np.nan), np.where(placed, lat, np.nan)
    classes, locations = _texts(block, "f_system"), _texts(block, "description")
    good = np.flatnonzero(block.good)
    places = np.nan_to_num(np.column_stack([of_row, lon, lat])[good])
    for row in good[np.sort(np.unique(places, axis=0, return_index=True)[1])].tolist():
        site, state = streams[of_row[row]][:2]
        block.found.stations.append(
            ImportedStation(
                site, state, lon[row], lat[row], classes[row], locations[row], on_counts
            )
        )


def _texts(block: Block, role: str) -> Sequence[str]:
    if role not in block.roles:
        return [""] * len(block)
    return each_cell(block.use(role), as_text, object).tolist()
