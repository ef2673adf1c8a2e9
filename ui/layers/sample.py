"""The sample study as a GeoPackage, as layers, and as the parameters of the two tools."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsLineSymbol, QgsMarkerSymbol, QgsVectorLayer

from ...core._geopackage import Format, NewTable, write_tables
from ...core.language import tr
from ...core.log import Log
from ...core.sample.network import EPSG
from ...core.sample.study import GEOMETRY, TABLES, YEAR, simulate_study

SAMPLE = Format("aerial_aadt sample", 1)
GROUP_NAME = tr("Aerial AADT sample (simulated)")
_TITLES = {
    "stations": tr("Stations"),
    "roads": tr("Roads"),
    "recorder_counts": tr("Continuous counts"),
    "short_counts": tr("Short-duration counts"),
    "snapshots": tr("Photo counts"),
}


def write_sample(path: Path) -> None:
    study = simulate_study()
    tables = {
        name: NewTable(fields, study[name], GEOMETRY.get(name, ""), EPSG)
        for name, fields in TABLES.items()
    }
    note = {"key": "source", "value": "Simulated. No road, recorder, count or photo is real."}
    write_tables(path, SAMPLE, {**tables, "about": NewTable({}, [note])}, Log())


def sample_layers(path: Path) -> dict[str, QgsVectorLayer]:
    layers = {
        name: QgsVectorLayer(f"{path}|layername={name}", title, "ogr")
        for name, title in _TITLES.items()
    }
    layers["roads"].renderer().setSymbol(QgsLineSymbol.createSimple({"color": "#777777"}))
    marker = {"name": "diamond", "color": "#e66101", "outline_color": "white", "size": "3.6"}
    layers["stations"].renderer().setSymbol(QgsMarkerSymbol.createSimple(marker))
    return layers


def factors_parameters(layers: dict[str, Any]) -> dict[str, Any]:
    return {
        "COUNTS": layers["recorder_counts"],
        "STATIONS": layers["stations"],
        "STATION_FIELD": "site",
        "GROUP_FIELD": "factor_group",
    }


def estimate_parameters(layers: dict[str, Any]) -> dict[str, Any]:
    """All but FACTORS, which the first tool makes."""
    return {
        "ROADS": layers["roads"],
        "ID_FIELD": "road_id",
        "YEAR": YEAR,
        "GROUP_FIELD": "factor_group",
        "ROUTE_FIELD": "route",
        "COUNTS": layers["short_counts"],
        "SNAPSHOTS": layers["snapshots"],
        "AADT_FIELD": "old_aadt",
        "AADT_YEAR_FIELD": "old_year",
    }
