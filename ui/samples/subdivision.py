"""The sample subdivision as a GeoPackage, as layers, and as the parameters of its two tools."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsLineSymbol, QgsMapLayer, QgsMarkerSymbol, QgsVectorLayer

from ...core._geopackage import Format, NewTable, write_tables
from ...core.language import tr
from ...core.log import Log
from ...core.sample.network import EPSG
from ...core.sample.subdivision import TABLES, simulate_subdivision

FILE_NAME = "subdivision.gpkg"
_FORMAT = Format("aerial_aadt sample subdivision", 1)


def write(folder: Path) -> None:
    records = simulate_subdivision()
    tables = {
        name: NewTable(fields, records[name], "line" if name == "streets" else "point", EPSG)
        for name, fields in TABLES.items()
    }
    note = {"key": "source", "value": "Simulated. No street, home or count is real."}
    write_tables(folder / FILE_NAME, _FORMAT, {**tables, "about": NewTable({}, [note])}, Log())


def layers(folder: Path) -> dict[str, QgsMapLayer]:
    looks = {
        "entrance_counts": (tr("Entrance counts"), _marker("triangle", "#0072b2", 3)),
        "street_counts": (tr("Street counts"), _marker("diamond", "#0072b2", 2.2)),
        "homes": (tr("Homes"), _marker("square", "#b5a18a", 1.1)),
        "streets": (tr("Subdivision streets"), QgsLineSymbol.createSimple({"color": "#777777"})),
    }
    found = {}
    for name, (title, symbol) in looks.items():
        found[name] = QgsVectorLayer(f"{folder / FILE_NAME}|layername={name}", title, "ogr")
        found[name].renderer().setSymbol(symbol)
    return found


def parameters(layers: dict[str, Any]) -> dict[str, dict[str, Any]]:
    district = {"ROADS": layers["streets"], "LOCAL": "\"kind\" = 'local'", "HOMES": layers["homes"]}
    counts = {
        "ENTRANCES": layers["entrance_counts"],
        "ENTRANCE_FIELD": "aadt",
        "COUNTS": layers["street_counts"],
        "COUNT_FIELD": "aadt",
    }
    return {"aadt:community": district, "aadt:calibratecommunity": {**district, **counts}}


def _marker(shape: str, colour: str, size_mm: float) -> QgsMarkerSymbol:
    return QgsMarkerSymbol.createSimple(
        {"name": shape, "color": colour, "outline_style": "no", "size": str(size_mm)}
    )
