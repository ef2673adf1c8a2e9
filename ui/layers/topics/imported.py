"""The layers that an import of counts writes."""

from __future__ import annotations

from collections.abc import Iterator
from math import isnan
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsPointXY, QgsWkbTypes

from ....core.counts.rows import HOURS, TOTAL
from ....core.importing.assembly.counts import Imported
from ....core.importing.found import WHOLE_FILE, Station, take
from ..results import NewLayer

_CHUNK_ROWS = 5_000


class CountsLayer(NewLayer):
    """Rows are made as they are written. Counts that came with positions are points."""

    def __init__(self, imported: Imported) -> None:
        self._imported = imported
        volumes = imported.days.volumes
        self._whole = not any((column % 1 > 0).any() for column in volumes.T)
        self._has_totals = not np.isnan(volumes[:, TOTAL]).all()
        self._has_units = any(stream.axle_pairs for stream in imported.streams)
        self._points = {each.site: _point(each) for each in imported.stations if each.on_counts}
        fields: dict[str, type] = dict.fromkeys(("site", "date", "direction", "veh_class"), str)
        fields.update({"unit": str} if self._has_units else {})
        names = [*HOURS, *["total"] * self._has_totals]
        fields.update(dict.fromkeys(names, int if self._whole else float))
        if any(point is not None for point in self._points.values()):
            super().__init__(fields, [], (), QgsWkbTypes.Type.Point, _degrees())
        else:
            super().__init__(fields, [])
        self.size = len(volumes)

    def rows(self) -> Iterator[tuple[QgsGeometry | None, list[Any]]]:
        for start in range(0, self.size, _CHUNK_ROWS):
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
                yield self._points.get(stream.site), row + hours


def stations_layer(stations: list[Station]) -> NewLayer:
    fields = {
        "site": str,
        "state": str,
        "f_system": str,
        "location": str,
        "lat": float,
        "lon": float,
    }
    rows = [
        (
            each.site,
            each.state or None,
            each.f_system or None,
            each.location or None,
            each.lat,
            each.lon,
        )
        for each in stations
    ]
    return NewLayer(fields, rows, map(_point, stations), QgsWkbTypes.Type.Point, _degrees())


class RejectedLayer(NewLayer):
    def __init__(self, imported: Imported) -> None:
        super().__init__({"file": str, "line": int, "reason": str}, [])
        self._imported = imported
        self.size = sum(len(each.lines) for each in imported.rejections)

    def rows(self) -> Iterator[tuple[QgsGeometry | None, list[Any]]]:
        for file, line, reason in self._imported.rejected():
            yield None, [file, None if line == WHOLE_FILE else line, reason]


def _point(station: Station) -> QgsGeometry | None:
    if isnan(station.lon):
        return None
    return QgsGeometry.fromPointXY(QgsPointXY(station.lon, station.lat))


def _degrees() -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem("EPSG:4326")
