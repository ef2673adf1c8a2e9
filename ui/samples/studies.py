"""The simulated sample for the traffic studies."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsFillSymbol, QgsLineSymbol, QgsMapLayer, QgsMarkerSymbol, QgsVectorLayer

from ...core._geopackage import Format, NewTable, write_tables
from ...core.files import drafted
from ...core.imagery.crs import Plane
from ...core.language import tr
from ...core.log import Log
from ...core.sample import studies

_FORMAT = Format("aerial_aadt studies sample", 1)
_FILE, _LOTS_FILE = "studies.gpkg", "lots.geojson"
_PLANE = Plane(-98.65, 39.52)
_TABLES: dict[str, tuple[str, str, dict[str, type]]] = {
    "vehicles": (
        tr("Freeway vehicles (simulated)"),
        "point",
        {"photo": str, "veh_class": str, "length_m": float},
    ),
    "photos": (tr("Freeway photos (simulated)"), "", {"photo": str, "time": str}),
    "road": (tr("Freeway (simulated)"), "line", {"site": str, "lanes": int}),
    "recorder": (
        tr("Freeway counter (simulated)"),
        "",
        {"time": str, "veh_class": str, "direction": str},
    ),
    "tracks": (
        tr("Freeway tracks (simulated)"),
        "point",
        {"track": int, "time": str, "veh_class": str},
    ),
    "events": (
        tr("Intersection events (simulated)"),
        "point",
        {"time": str, "event": str, "place": str, "lane": int, "movement": str, "vehicles": int},
    ),
    "parked": (tr("Parked vehicles (simulated)"), "point", {"photo": str, "time": str}),
}


def write(folder: Path) -> None:
    records = {**studies.freeway(), **studies.parking(), "events": studies.intersection()}
    for record in (each for table in records.values() for each in table if "xy" in each):
        shape = np.shape(record["xy"])
        record["xy"] = _PLANE.to_degrees(np.array(record["xy"], float)).reshape(shape).tolist()
    tables = {
        name: NewTable(fields, [{**dict.fromkeys(fields), **row} for row in records[name]], shape)
        for name, (_, shape, fields) in _TABLES.items()
    }
    write_tables(folder / _FILE, _FORMAT, tables, Log())
    lots = [
        {
            "type": "Feature",
            "geometry": {"type": "Polygon", "coordinates": [lot.pop("xy")]},
            "properties": lot,
        }
        for lot in records["lots"]
    ]
    with drafted(folder / _LOTS_FILE) as draft:
        draft.write_text(json.dumps({"type": "FeatureCollection", "features": lots}), "utf-8")


def layers(folder: Path) -> dict[str, QgsMapLayer]:
    found = {
        name: QgsVectorLayer(f"{folder / _FILE}|layername={name}", title, "ogr")
        for name, (title, _, _) in _TABLES.items()
    }
    found["lots"] = QgsVectorLayer(str(folder / _LOTS_FILE), tr("Lots (simulated)"), "ogr")
    dot = {"color": "#555555", "outline_style": "no", "size": "1"}
    for name in ("vehicles", "tracks", "events", "parked"):
        found[name].renderer().setSymbol(QgsMarkerSymbol.createSimple(dot))
    found["road"].renderer().setSymbol(QgsLineSymbol.createSimple({"color": "#555555"}))
    found["lots"].renderer().setSymbol(QgsFillSymbol.createSimple({"color": "#e4e4e4"}))
    return found


def parameters(layers: dict[str, QgsMapLayer]) -> dict[str, dict[str, Any]]:
    seen = {"VEHICLES": layers["vehicles"], "PHOTOS": layers["photos"]}
    recorder = {"RECORDER": layers["recorder"], "POINT": f"{_PLANE.lon},{_PLANE.lat} [EPSG:4326]"}
    return {
        "aadt:speeds": {**seen, "ROADS": layers["road"], **recorder, "OFFSET": 0},
        "aadt:density": {**seen, "STRETCHES": layers["road"]},
        "aadt:edie": {"TRACKS": layers["tracks"], "ROAD": layers["road"]},
        "aadt:queues": {"EVENTS": layers["events"], "FREE_FLOW": studies.FREE_S},
        "aadt:od": {"EVENTS": layers["events"]},
        "aadt:parking": {"VEHICLES": layers["parked"], "LOTS": layers["lots"]},
    }
