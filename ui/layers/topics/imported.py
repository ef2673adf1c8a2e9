"""The layers that an import of counts writes."""

from __future__ import annotations

from collections.abc import Iterator
from math import isnan
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsPointXY, QgsWkbTypes

from ....core.importing._outputs import (
    REJECTED_FIELDS,
    STATION_FIELDS,
    CountsOutput,
    rejected_rows,
    station_row,
)
from ....core.importing.assembly.counts import Imported
from ....core.importing.found import ImportedStation
from ..results import NewLayer


class CountsLayer(NewLayer):
    """Rows are made as they are written. Counts that came with positions are points."""

    def __init__(self, imported: Imported) -> None:
        self._counts = CountsOutput(imported)
        self._points = {site: _point(each) for site, each in self._counts.stations.items()}
        if self._points:
            super().__init__(self._counts.fields, [], (), QgsWkbTypes.Type.Point, _degrees())
        else:
            super().__init__(self._counts.fields, [])
        self.size = len(imported.days.volumes)

    def rows(self) -> Iterator[tuple[QgsGeometry | None, list[Any]]]:
        return ((self._points.get(row[0]), row) for row in self._counts.rows())


def stations_layer(stations: list[ImportedStation]) -> NewLayer:
    rows = list(map(station_row, stations))
    return NewLayer(STATION_FIELDS, rows, map(_point, stations), QgsWkbTypes.Type.Point, _degrees())


class RejectedLayer(NewLayer):
    def __init__(self, imported: Imported) -> None:
        super().__init__(REJECTED_FIELDS, [])
        self._imported = imported
        self.size = sum(len(each.lines) for each in imported.rejections)

    def rows(self) -> Iterator[tuple[QgsGeometry | None, list[Any]]]:
        return ((None, row) for row in rejected_rows(self._imported))


def _point(station: ImportedStation) -> QgsGeometry | None:
    if isnan(station.lon):
        return None
    return QgsGeometry.fromPointXY(QgsPointXY(station.lon, station.lat))


def _degrees() -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem("EPSG:4326")
