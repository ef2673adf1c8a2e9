"""The three tables that an import gives: counts, stations and rejected rows."""

from __future__ import annotations

from collections.abc import Iterator
from math import isnan
from typing import Any

import numpy as np

from ..counts.rows import HOURS, TOTAL
from .assembly.counts import Imported
from .found import WHOLE_FILE, ImportedStation, take

STATION_FIELDS: dict[str, type] = {
    **dict.fromkeys(("site", "state", "f_system", "location"), str),
    **dict.fromkeys(("lat", "lon"), float),
}
REJECTED_FIELDS: dict[str, type] = {"file": str, "line": int, "reason": str}
_CHUNK_ROWS = 5_000


class CountsOutput:
    """`stations` has, by site, those whose position came with their counts."""

    def __init__(self, imported: Imported) -> None:
        self._imported = imported
        volumes = imported.days.volumes
        self._whole = not any((column % 1 > 0).any() for column in volumes.T)
        self._has_totals = not np.isnan(volumes[:, TOTAL]).all()
        self._has_units = any(stream.axle_pairs for stream in imported.streams)
        self.stations = {
            each.site: each for each in imported.stations if each.on_counts and not isnan(each.lon)
        }
        texts = ["site", "date", "direction", "veh_class", *["unit"] * self._has_units]
        numbers = [*HOURS, *["total"] * self._has_totals]
        self.fields: dict[str, type] = {
            **dict.fromkeys(texts, str),
            **dict.fromkeys(numbers, int if self._whole else float),
        }

    def rows(self) -> Iterator[list[Any]]:
        for start in range(0, len(self._imported.days.volumes), _CHUNK_ROWS):
            days = take(self._imported.days, slice(start, start + _CHUNK_ROWS))
            volumes = days.volumes[:, : TOTAL + self._has_totals].astype(float).round(2)
            cells = (np.nan_to_num(volumes).astype(int) if self._whole else volumes).astype(object)
            cells[np.isnan(volumes)] = None
            dates = days.day.astype("datetime64[D]").astype(str).tolist()
            for code, date, hours in zip(days.stream.tolist(), dates, cells.tolist()):
                stream = self._imported.streams[code]
                row = [stream.site, date, stream.direction or None, stream.kind or None]
                if self._has_units:
                    row.append("axle_pairs" if stream.axle_pairs else None)
                yield row + hours


def station_row(station: ImportedStation) -> list[Any]:
    texts = station.state, station.f_system, station.location
    return [station.site, *(text or None for text in texts), station.lat, station.lon]


def rejected_rows(imported: Imported) -> Iterator[list[Any]]:
    for file, line, reason in imported.rejected():
        yield [file, None if line == WHOLE_FILE else line, reason]
