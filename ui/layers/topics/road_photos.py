"""The photos behind the report's pictures: those of a study, or an orthophoto that was counted."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsCsException, QgsGeometry, QgsRasterLayer

from ....core._geopackage import open_to_read, read_tables
from ....core.counting._progress import DONE, PARTLY
from ....core.counting.vehicles import CU_TRUCK, SU_TRUCK, TRUCK, class_of
from ....core.language import tr
from ....core.log import Log
from ....core.mosaic._rows import APPROACH, COUNTED
from ....core.reports._pictures import RoadPhoto
from ..geometry.degrees import line_parts, wkt_of
from ..sources import Source, degrees_transform, read_centres, read_features
from ..study_format import STUDY

_Part = tuple[str, np.ndarray]  # a road's id, and one of its lines


class _Mark(NamedTuple):
    site: str
    veh_class: str
    lon_lat: tuple[float, float]


def photos_of_study(path: Path, log: Log) -> dict[str, list[RoadPhoto]]:
    """By road id. A photo that is a tile or WMS layer has no file, and gives none."""
    read_tables(path, STUDY, {})  # refuses another kind of file, or a newer format
    photos, stretches, vehicles = (
        _rows(path, name) for name in ("photos", "stretches", "vehicles")
    )
    parts: dict[str, list[_Part]] = defaultdict(list)
    marks: dict[str, list[_Mark]] = defaultdict(list)
    site_of = {}
    for fid, row, shape in stretches:
        if row.get("cnt_state", DONE) in (PARTLY, DONE):  # format 1 has no states
            site_of[fid] = row["site"] or ""
            parts[row["photo"]] += [(site_of[fid], part) for part in line_parts(shape)]
    for _, row, shape in vehicles:
        if row["counted"] and row["stretch"] in site_of and not shape.isEmpty():
            point = shape.boundingBox().center()
            mark = _Mark(site_of[row["stretch"]], row["veh_class"] or "", (point.x(), point.y()))
            marks[row["photo"]].append(mark)
    found: dict[str, list[RoadPhoto]] = defaultdict(list)
    online = []
    for _, row, _ in photos:
        name = row["photo"]
        if row["raster"]:
            for site, shot in _shots(
                name, str(path.parent / row["raster"]), parts[name], marks[name]
            ):
                found[site].append(shot)
        elif parts[name]:
            online.append(name)
    log.warn_about(tr("These photos are not files, so the report has no picture of them:"), online)
    return found


def photos_of_imagery(
    image: QgsRasterLayer, coverage: Source, vehicles: Source, log: Log
) -> dict[str, list[RoadPhoto]]:
    """By road id, from the input and the outputs of aadt:countimagery."""
    if image.providerType() != "gdal":
        message = tr("“{name}” is not a raster file, so the report has no pictures of it.")
        log.warn(message.format(name=image.name()))
        return {}
    table, features = read_features(coverage, ("site", "state"), log)
    to_degrees, parts = degrees_transform(coverage, table), []
    sites, states = (table.texts(table.require(name)) for name in ("site", "state"))
    for feature, site, state in zip(features, sites, states):
        shape = feature.geometry()
        try:
            shape.transform(to_degrees)
        except QgsCsException:
            continue
        parts += [(site, part) for part in line_parts(shape) if state in (COUNTED, APPROACH)]
    table, places = read_centres(vehicles, ("site", "veh_class", "parked"), log)
    columns = table.texts(table.require("site")), table.texts("veh_class"), table.texts("parked")
    marks = [
        _Mark(site, kind, place)
        for site, kind, parked, place in zip(*columns, places)
        if parked != "1" and not np.isnan(place).any()
    ]
    shots = _shots(image.name(), image.source(), parts, marks, wkt_of(image.crs()))
    return {site: [shot] for site, shot in shots}


def _rows(path: Path, table: str) -> list[tuple[int, dict[str, Any], QgsGeometry]]:
    file, rows = open_to_read(path), []
    for feature in file.GetLayerByName(table) or ():
        shape = QgsGeometry()
        if (stored := feature.GetGeometryRef()) is not None:
            shape.fromWkb(bytes(stored.ExportToIsoWkb()))
        rows.append((feature.GetFID(), feature.items(), shape))
    return rows


def _shots(
    name: str, path: str, parts: Iterable[_Part], marks: list[_Mark], crs: str = ""
) -> Iterator[tuple[str, RoadPhoto]]:
    by_site = defaultdict(list)
    for site, part in parts:
        by_site[site].append(part)
    places = np.reshape([each.lon_lat for each in marks], (-1, 2))
    is_truck = np.array([class_of(x.veh_class) in (SU_TRUCK, CU_TRUCK, TRUCK) for x in marks], bool)
    own = defaultdict(list)
    for at, each in enumerate(marks):
        own[each.site].append(at)
    for site, lines in by_site.items():
        yield site, RoadPhoto(name, path, lines, places, is_truck, own[site], crs)
