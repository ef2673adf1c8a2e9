"""One run of aadt:countimagery: read the layers, search, count and write."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsRasterLayer, QgsWkbTypes

from ....core.counting._photo_dates import DATED_LOG_LAYOUT
from ....core.counting.carriageways import WIDEST_DIVIDED_M
from ....core.counting.from_tables import layer_speeds
from ....core.detection.segments import WIDTH_COLUMN, RoadSegments, read_widths
from ....core.language import tr
from ....core.mosaic._count import count_roads
from ....core.mosaic._counted_roads import CountedRoads
from ....core.mosaic._flight_times import FlightTimes, find_times, read_range
from ....core.mosaic._rows import (
    COVERAGE_FIELDS,
    IMAGERY_SNAPSHOT_FIELDS,
    SEEN_VEHICLE_FIELDS,
    ImageryCount,
)
from ....core.mosaic._search import SearchJob, search_roads
from ....core.mosaic._task import Imagery
from ....core.roads.network import resolve_network
from ...layers.geometry.degrees import DEGREES, lines_geometry, wkt_of
from ...layers.results import NewLayer
from ...layers.sources import read_road_layer, read_table
from ...layers.styles.detections import style_coverage, style_detections
from ...layers.topics.detections import read_frames
from ...layers.topics.web_imagery import WebImagery, is_web
from ..destination import Destination
from ..detect import given_width, raster_of, road_fields, search_options
from ..run import Run
from .search_parameters import progress_file
from .speed_parameters import given_speed


def count_imagery(run: Run) -> dict[str, Any]:
    """The algorithm's outputs. Every input is checked before anything is downloaded."""
    layer = raster_of(run, "IMAGE")
    names = ["OUTPUT", *filter(run.is_given, ("VEHICLES", "COVERAGE"))]
    targets = {name: Destination(run, name) for name in names}
    run.stage(tr("Reading the roads and the times"), 4)
    times, counted = _times(run, layer), _roads(run)
    progress = progress_file(run, layer.source())
    job = SearchJob(
        _imagery(run, layer, counted, progress.parent),
        progress,
        search_options(run),
        run.text("SCHEDULER").strip(),
        run.whole_number("THREADS"),
    )
    run.stage(tr("Searching the roads"), 94)
    found = search_roads(job, counted, run)
    run.stage(tr("Counting"), 98)
    left_hand = run.flag("LEFT_HAND")
    count = count_roads(found, counted, times, job.imagery.name, run, left_hand=left_hand)
    run.stage(tr("Writing the results"), 100)
    layers = {
        "OUTPUT": (NewLayer(IMAGERY_SNAPSHOT_FIELDS, count.snapshots), tr("Photo counts"), None),
        "VEHICLES": (_vehicle_layer(count), tr("Vehicles"), style_detections),
        "COVERAGE": (_coverage_layer(count), tr("Coverage"), style_coverage),
    }
    outputs = {name: target.write(*layers[name]) for name, target in targets.items()}
    return {**outputs, "PROGRESS": str(progress)}


def _times(run: Run, layer: QgsRasterLayer) -> FlightTimes:
    clock, flight_log = run.clock(), run.optional_table("FLIGHT_LOG")
    logged = read_table(flight_log, DATED_LOG_LAYOUT, run) if flight_log else None
    typed = read_range(run.text("TIME"), run.text("TIME_END"), clock, run)
    frames = []
    if run.is_given("FRAMES"):
        frames = read_frames(run.source("FRAMES"), run.text("TIME_FIELD"), clock, run, logged)
    given = FlightTimes(frames, *typed)
    if is_web(layer):
        times = given
    else:
        times = find_times(_file_of(layer), given, None if frames else logged, clock, run)
    if not (times.time or times.frames):
        run.info(tr("Nothing gives the date of {name}.").format(name=layer.name()))
    return times


def _roads(run: Run) -> CountedRoads:
    group, route, signals = map(run.text, ("GROUP_FIELD", "ROUTE_FIELD", "SIGNAL_FIELD"))
    fields = replace(road_fields(run), group=group, route=route, signals=signals)
    given, width = given_speed(run), run.text("WIDTH_FIELD")
    more = (given.speed_field or "speed_kmh", width or WIDTH_COLUMN)
    source = run.whole_source("ROADS")
    roads, features = read_road_layer(source, fields, run, more)
    speeds = layer_speeds(roads.table, given, run) if given.speed_field else roads.speed_kmh
    widths = read_widths(roads.table, width, given_width(run))
    network = resolve_network(roads, WIDEST_DIVIDED_M, run)
    counted = CountedRoads(network, speeds, given.speed_kmh, widths, source.is_written(features))
    nameless = np.array([not site for site in roads.ids], bool) & counted.is_counted
    roads.table.refuse(nameless, roads.fields.id, tr("Each road needs an id."))
    return counted


def _file_of(layer: QgsRasterLayer) -> Imagery:
    """The layer's CRS goes before the file's, as the user may have set it."""
    path = Path(layer.source())
    if path.is_file():
        return Imagery(str(path.absolute()), path.name, wkt_of(layer.crs()))
    return Imagery(layer.source(), layer.name(), wkt_of(layer.crs()))


def _imagery(run: Run, layer: QgsRasterLayer, counted: CountedRoads, folder: Path) -> Imagery:
    if not is_web(layer):
        return _file_of(layer)
    run.stage(tr("Downloading the tiles"), 40)
    lines, wanted = counted.roads.lines, np.flatnonzero(counted.is_counted)
    widths = np.zeros(lines.count)
    widths[wanted] = [2 * counted.cross_section(line).most_reach_m for line in wanted]
    segments = RoadSegments.of(lines, widths)
    corridors = segments.take(np.flatnonzero(segments.width_m > 0))
    web = WebImagery(layer, corridors, run.number("PIXEL_SIZE"), run)
    return Imagery(str(web.download(run.whole_number("MAX_TILES"), folder, run)), layer.name())


def _vehicle_layer(count: ImageryCount) -> NewLayer:
    points = (QgsGeometry.fromPointXY(QgsPointXY(*each[:2])) for each in count.vehicles)
    values = [each[2:] for each in count.vehicles]
    return NewLayer(SEEN_VEHICLE_FIELDS, values, points, QgsWkbTypes.Type.Point, DEGREES)


def _coverage_layer(count: ImageryCount) -> NewLayer:
    shapes = (lines_geometry([each.points]) for each in count.coverage)
    values = [each[:-1] for each in count.coverage]
    kind = QgsWkbTypes.Type.MultiLineString
    return NewLayer(COVERAGE_FIELDS, values, shapes, kind, DEGREES)
