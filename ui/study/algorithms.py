"""Running the toolbox's algorithms on the study, in the background."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from qgis.core import (
    QgsApplication,
    QgsCoordinateTransform,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import Qt

from ...core.counting.carriageways import ONE_WAY_WORDS
from ...core.counting.snapshots import SNAPSHOT_FIELDS, is_usable
from ...core.counting.stretch import Stretch
from ...core.detection.segments import RoadSegments
from ...core.errors import Cancelled, InputError
from ...core.language import tr
from ...core.log import Log
from ...core.mosaic._limits import UNASKED_TILES
from ...core.roads.lines import lines_from
from ..layers.compat import plain_value
from ..layers.geometry.degrees import DEGREES, lines_geometry
from ..layers.results import NewLayer, in_memory
from ..layers.topics.web_imagery import WebImagery, is_web
from . import vehicles
from .jobs import ALGORITHM, Jobs
from .workbench import Workbench

Done = Callable[[QgsVectorLayer, dict[str, Any], list[str]], None]


class _Feedback(QgsProcessingFeedback):
    def __init__(self, log: Log) -> None:
        super().__init__(False)
        self._log = log
        self.progressChanged.connect(self._progress, Qt.ConnectionType.DirectConnection)

    def pushWarning(self, text: str) -> None:
        self._log.warn(text)

    def _progress(self, percent: float) -> None:
        try:
            self._log.progress(percent / 100)
        except Cancelled:
            self.cancel()


def run_algorithm(bench: Workbench, name: str, parameters: dict[str, Any], done: Done) -> None:
    """`done` gets the output layer, all the outputs, and the warnings."""

    def finish(context: QgsProcessingContext, outputs: dict[str, Any], warnings: list[str]) -> None:
        done(context.takeResultLayer(outputs["OUTPUT"]), outputs, warnings)

    start_algorithm(bench.project, bench.jobs, name, parameters, finish)


def start_algorithm(
    project: QgsProject,
    jobs: Jobs,
    name: str,
    parameters: dict[str, Any],
    done: Callable[[QgsProcessingContext, dict[str, Any], list[str]], None],
) -> None:
    """As `run_algorithm`, outside a study. The temporary layers are taken from the context."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"aadt:{name}")
    context = QgsProcessingContext()
    context.setProject(project)
    given, feedback = (
        {"OUTPUT": QgsProcessing.TEMPORARY_OUTPUT, **parameters},
        QgsProcessingFeedback(),
    )
    if not algorithm.prepare(given, context, feedback):
        raise InputError(feedback.textLog().strip())

    def work(log: Log) -> dict[str, Any]:
        try:
            return algorithm.runPrepared(given, context, _Feedback(log))
        except QgsProcessingException as error:
            raise InputError(str(error)) from None

    def finish(outputs: dict[str, Any], warnings: list[str]) -> None:
        algorithm.postProcess(context, QgsProcessingFeedback())
        done(context, outputs, warnings)

    jobs.start(ALGORITHM, algorithm.displayName(), work, finish, commits="OUTPUT" in parameters)


def snapshots_layer(bench: Workbench) -> QgsVectorLayer:
    rows = list(filter(is_usable, bench.snapshots()))
    return in_memory(NewLayer(SNAPSHOT_FIELDS, rows), tr("Photo counts"))


def road_parameters(bench: Workbench) -> dict[str, Any]:
    """As every algorithm that reads roads names them. Without a layer, the segments stand in."""
    inputs = bench.inputs
    if not inputs.roads:
        stand_in = _stretch_layer(bench.stand_in_roads())
        return {"ROADS": stand_in, "ID_FIELD": "site", "GROUP_FIELD": "road_class"}
    return {
        "ROADS": bench.layer("roads"),
        "ID_FIELD": inputs.id_field,
        "GROUP_FIELD": inputs.class_field,
        "CLASS_FIELD": bench.road_class_field,
        "ROUTE_FIELD": inputs.route_field,
        "ONE_WAY_FIELD": inputs.one_way_field,
        "FACILITY_FIELD": inputs.facility_field,
        "LANES_FIELD": inputs.lanes_field,
        "AADT_FIELD": inputs.aadt_field,
        "AADT_YEAR_FIELD": inputs.aadt_year_field,
        "AADT_TWO_WAY": bool(inputs.aadt_two_way),
    }


def estimate_parameters(bench: Workbench) -> dict[str, Any]:
    snapshots = snapshots_layer(bench)
    return {
        **road_parameters(bench),
        "YEAR": bench.year,
        "SNAPSHOTS": snapshots if snapshots.featureCount() else None,
        "FACTORS": bench.layer("factors"),
        "COUNTS": bench.layer("counts"),
        "HOMES": bench.layer("homes"),
        "HOMES_FIELD": bench.inputs.homes_field if bench.inputs.homes else "",
    }


def tiles_to_detect(bench: Workbench) -> int:
    """How many tiles `detect` would download: 0 unless the photo in hand is a web layer."""
    stretches, raster = list(bench.count.stretches.values()), bench.raster()
    if not stretches or raster is None or not is_web(raster):
        return 0
    lines = lines_from([each.parts for each in stretches])
    roads = RoadSegments.of(lines, np.array([each.width_m for each in stretches]))
    return len(WebImagery(raster, roads, 0, Log()).tiles)


def detect(bench: Workbench, most_tiles: int = UNASKED_TILES) -> None:
    """Proposes the vehicles on the stretches of the photo in hand."""
    _, photo = bench.need_photo()
    stretches, raster = list(bench.count.stretches.values()), bench.raster()
    if not stretches or raster is None:
        raise InputError(tr("Mark a photographed segment first: only the road is searched."))
    crs, searched = raster.crs(), list(bench.count.stretches)

    def done(layer: QgsVectorLayer, outputs: dict[str, Any], warnings: list[str]) -> None:
        to_degrees = QgsCoordinateTransform(crs, DEGREES, bench.project)
        if not to_degrees.isValid():
            raise InputError(tr("The photo's CRS does not place it on the Earth."))
        found = []
        for feature in layer.getFeatures():
            at = to_degrees.transform(feature.geometry().asPoint())
            values = {
                name: plain_value(feature[name])
                for name in ("veh_class", "score", "length_m", "parked")
            }
            found.append((values, np.array([at.x(), at.y()])))
        now = bench.need_study().row("photos", photo.fid)
        if now and now["raster"] == photo["raster"]:
            errors = outputs["COUNT_CV"], outputs["FALSE_KM"]
            vehicles.propose(bench, photo["photo"], found, *errors, searched)
        bench.warn_of(warnings)

    given = {"IMAGE": raster, "ROADS": _stretch_layer(stretches), "MAX_TILES": most_tiles}
    run_algorithm(bench, "detect", given, done)


def _stretch_layer(stretches: Sequence[Stretch]) -> QgsVectorLayer:
    fields = {"site": str, "road_class": str, "oneway": str, "width_m": float}
    values = [
        (each.site, each.road_class, ONE_WAY_WORDS[each.one_way], each.width_m)
        for each in stretches
    ]
    shapes = [lines_geometry(each.parts) for each in stretches]
    return in_memory(
        NewLayer(fields, values, shapes, QgsWkbTypes.Type.MultiLineString, DEGREES),
        tr("Photographed segments"),
    )
