"""Each study's algorithm, filled in from the open study."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsVectorLayer, QgsWkbTypes

from ....core.counting.stretch import Stretch
from ....core.errors import InputError
from ....core.flow.speeds.results import track_rows
from ....core.language import tr
from ...layers.geometry.degrees import DEGREES
from ...layers.results import NewLayer, in_memory
from ...layers.styles.flow import style_speeds
from ...layers.topics.shapes import shape_geometry
from ...study.project_layers import show_table
from ...study.workbench import Workbench
from .speeds import Speeds

TITLES = {
    "speeds": tr("Speeds"),
    "density": tr("Density"),
    "edie": tr("Flow (Edie)"),
    "queues": tr("Queues"),
    "od": tr("O-D flows"),
    "parking": tr("Parking"),
}
_IS_TRACKS = "aerial_aadt/tracks"


def parameters(name: str, bench: Workbench, speeds: Speeds) -> dict[str, Any]:
    study = bench.need_study()

    def layer(table: str, lacking: str = "") -> QgsVectorLayer:
        # A dialog offers only the project's layers.
        show_table(study.path, table, study.layers[table], bench.project)
        if lacking and not study.rows(table):
            raise InputError(lacking)
        return study.layers[table]

    if name in ("queues", "od"):
        return {"EVENTS": layer("events", tr("Log some events first."))}
    if name == "parking":
        advice = tr("Draw the lots in the layer “Parking lots”, with lot and spaces, and save it.")
        return {
            "LOTS": layer("lots", advice),
            "VEHICLES": layer("vehicles"),
            "PHOTOS": layer("photos"),
            "STRETCHES": layer("stretches"),
        }
    roads = layer("stretches", tr("Mark a photographed segment first, in the Workbench tab."))
    if name == "edie":
        has_events = any(row["event"] == "enter" for row in study.rows("events"))
        given = {"EVENTS": layer("events")} if has_events else {"TRACKS": _tracks(bench, speeds)}
        site = (bench.stretch or study.rows("stretches")[0].stretch or Stretch([])).site
        along = {"ROAD": roads, "SITE": site, "HALF_WIDTH": speeds.half_width_m}
        return {**given, **along, "VIEW": layer("photos")}
    seen = {
        "VEHICLES": layer("vehicles", tr("Mark some vehicles first.")),
        "PHOTOS": layer("photos"),
    }
    if name == "density":
        return {**seen, "STRETCHES": roads, "LEFT_HAND": bench.left_hand}
    corrections = {"CORRECTIONS": layer("matches")} if study.rows("matches") else {}
    return {**seen, **corrections, "ROADS": roads, "HALF_WIDTH": speeds.half_width_m}


def _tracks(bench: Workbench, speeds: Speeds) -> QgsVectorLayer:
    """The matched vehicles as a layer, in place of any that an earlier press made."""
    marked = set(speeds.need_tracks().vehicles.photo)
    unfinished = bench.counts.unfinished() if bench.counts else []
    if left := [each.photo for each in unfinished if each.photo in marked]:
        message = tr("{photo} is not done, so the flow would be too low. Press Frame done on it.")
        raise InputError(message.format(photo=left[0]))
    rows, project = track_rows(speeds.need_tracks()), bench.project
    values = [[row[name] for name in rows.fields] for row in rows.rows]
    shapes = [shape_geometry(row["shape"]) for row in rows.rows]
    content = NewLayer(rows.fields, values, shapes, QgsWkbTypes.Type.Point, DEGREES)
    layer = in_memory(content, tr("Vehicle speeds"))
    layer.setCustomProperty(_IS_TRACKS, True)
    style_speeds(layer)
    earlier = [key for key, each in project.mapLayers().items() if each.customProperty(_IS_TRACKS)]
    project.removeMapLayers(earlier)
    project.layerTreeRoot().insertLayer(
        0, project.addMapLayer(layer, False)
    ).setItemVisibilityChecked(False)
    return layer
