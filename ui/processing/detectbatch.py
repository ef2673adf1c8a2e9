"""aadt:detectbatch"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterString,
)

from ...core.language import tr
from .base import ANY_TABLE, LINE, POINT, Algorithm
from .detect import add_search_options, given_width, road_fields, search_options, summary
from .shared.road_parameters import (
    add_class_field,
    add_facility_field,
    add_lanes_field,
    add_one_way_field,
)
from .shared.search_parameters import add_progress_file, add_workers, progress_file
from .shared.speed_parameters import add_speed, given_speed

if TYPE_CHECKING:
    from ...core.counting.road_map import RoadMap
    from ...core.detection.batch.folder import Job
    from ..layers.sources import Source
    from .run import Run


class DetectBatchAlgorithm(Algorithm):
    NAME = "detectbatch"
    TITLE = tr("Detect vehicles in a folder of photos")
    GROUP = "photos"
    TAGS = tr("cars, trucks, drone, UAV, flight, archive, batch, Dask, photo count, snapshot")
    ADVANCED = ("TIME_ZONE", "LEFT_HAND")
    HELP = tr(
        "Finds the vehicles on the roads of every photo in a folder, and writes the photo counts "
        "that <i>Estimate AADT</i> takes. The detector's measured error goes with them, and widens "
        "the intervals.\n"
        "Photos must be georeferenced, or be drone photos that have GPS and camera tags. A bad "
        "photo is reported, and the rest go on.\n"
        "Tunnels, and road under a bridge of the road layer, are left out. Road under trees is "
        "not: <i>Count vehicles on imagery</i> cuts that out too.\n"
        "If the run is stopped or killed, run it again: finished photos are not searched twice.\n"
        "It uses every core, or a Dask cluster if you give its scheduler."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        self.add(
            QgsProcessingParameterFile("FOLDER", tr("Folder of photos"), folder),
            tr("Subfolders are searched too."),
        )
        self.add_table(
            "FLIGHT_LOG",
            tr("Flight log"),
            tr("photo and time, or time_utc. A photo that it lacks goes by its EXIF time."),
        )
        self.add_time_zone()
        self._add_roads()
        add_search_options(self)
        self._add_running()
        self.add_date_order()
        self.add(
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Vehicles"), POINT),
            tr("A point for each vehicle of each photo, in WGS 84."),
        )
        self.add(
            QgsProcessingParameterFeatureSink(
                "SNAPSHOTS", tr("Photo counts"), ANY_TABLE, optional=True
            ),
            tr("A row for each photo, road segment and direction."),
        )
        self.add(
            QgsProcessingParameterFeatureSink("PROBLEMS", tr("Problems"), ANY_TABLE, optional=True),
            tr("A row for each photo that failed or needs a look, and why."),
        )
        self.add(
            QgsProcessingParameterString("TIME", tr("Date of the photos"), optional=True),
            tr("Like 2025-05-13. For photos with no time in the flight log or in their tags."),
        )
        add_class_field(self, advanced=True)
        add_one_way_field(self)
        add_facility_field(self)
        add_lanes_field(self)
        add_progress_file(self)

    def _add_roads(self) -> None:
        self.add(
            QgsProcessingParameterFeatureSource("ROADS", tr("Roads"), [LINE]),
            tr("Centerlines, in any CRS."),
        )
        self.add_field(
            "ID_FIELD",
            tr("Road id field"),
            "ROADS",
            tr("It becomes the photo counts' site."),
            optional=False,
        )
        add_speed(self, "ROADS")
        self.add(
            QgsProcessingParameterBoolean("LEFT_HAND", tr("Traffic keeps to the left"), False),
            tr("A vehicle's side of the centerline gives its direction."),
        )

    def _add_running(self) -> None:
        self.add(
            QgsProcessingParameterCrs("CRS", tr("CRS of photos that name none"), optional=True),
            tr("For photos with only a world file."),
            advanced=True,
        )
        add_workers(self, tr("Photos at a time (0: one per core)"))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.counting._photo_dates import DATED_LOG_LAYOUT, read_typed_taken
        from ...core.counting.snapshots import SNAPSHOT_FIELDS
        from ...core.detection.batch.survey import survey
        from ..layers.geometry.degrees import DEGREES
        from ..layers.results import NewLayer
        from ..layers.sources import read_table
        from ..layers.styles.detections import style_detections
        from ..layers.topics.detections import vehicle_layer
        from .destination import Destination

        source, flight_log = run.source("ROADS"), run.optional_table("FLIGHT_LOG")
        names = ["OUTPUT", *filter(run.is_given, ("SNAPSHOTS", "PROBLEMS"))]
        targets = {name: Destination(run, name) for name in names}
        run.stage(tr("Reading the roads and the flight log"), 3)
        road_map = _road_map(run, source)
        logged = read_table(flight_log, DATED_LOG_LAYOUT, run) if flight_log else None
        taken = read_typed_taken(run.text("TIME"), run.clock(), run)
        run.stage(tr("Searching the photos"), 97)
        job = _job(run, road_map)
        found = survey(
            job, road_map, logged, run.clock(), run, left_hand=run.flag("LEFT_HAND"), taken=taken
        )
        run.stage(tr("Writing the results"), 100)
        vehicles = vehicle_layer(found.vehicles, DEGREES, found.false_km)
        layers = {
            "OUTPUT": (vehicles, tr("Vehicles"), style_detections),
            "SNAPSHOTS": (NewLayer(SNAPSHOT_FIELDS, found.snapshots), tr("Photo counts"), None),
            "PROBLEMS": (
                NewLayer({"photo": str, "problem": str}, found.problems),
                tr("Problems"),
                None,
            ),
        }
        outputs = {name: target.write(*layers[name]) for name, target in targets.items()}
        counted = len({row.photo for row in found.snapshots})
        message = tr("{counted:,} of {all:,} photos gave photo counts.")
        run.info(f"{message.format(counted=counted, all=found.photos)} {summary(found.vehicles)}")
        return {**outputs, "PROGRESS": str(job.progress)}


def _road_map(run: Run, source: Source) -> RoadMap:
    import numpy as np

    from ...core.arrays import first_known
    from ...core.counting.carriageways import WIDEST_DIVIDED_M
    from ...core.counting.from_tables import layer_speeds
    from ...core.counting.road_map import RoadMap
    from ...core.detection.segments import WIDTH_COLUMN
    from ...core.roads.network import resolve_network
    from ..layers.sources import read_road_layer

    given = given_speed(run)
    more = (given.speed_field or "speed_kmh", run.text("WIDTH_FIELD") or WIDTH_COLUMN)
    roads, _ = read_road_layer(source, road_fields(run), run, more)
    own = layer_speeds(roads.table, given, run)
    # A speed limit that nobody chose comes after the speed that the user gave.
    speeds = first_known(own, first_known(np.full(len(own), given.speed_kmh), roads.speed_kmh))
    road_map = RoadMap.of(resolve_network(roads, WIDEST_DIVIDED_M, run), speeds, roads.lanes)
    is_used = ~np.isin(np.arange(len(roads)), list(road_map.passed_over))
    nameless = np.array([not site for site in roads.ids], bool)
    roads.table.refuse(nameless & is_used, roads.fields.id, tr("Each road needs an id."))
    advice = tr("These roads have no speed. Give a speed field, or one speed for them all.")
    roads.table.refuse(np.isnan(speeds) & is_used, None, advice)
    if road_map.passed_over:
        message = tr("Footpaths and repeated lines, which get no photo count: {count:,}.")
        run.info(message.format(count=len(road_map.passed_over)))
    return road_map


def _job(run: Run, road_map: RoadMap) -> Job:
    import numpy as np

    from ...core.detection.batch.folder import Job
    from ...core.detection.segments import RoadSegments, read_widths
    from ..layers.geometry.degrees import engine_crs

    folder, roads = Path(run.text("FOLDER")), road_map.roads
    widths = read_widths(roads.table, run.text("WIDTH_FIELD"), given_width(run))
    crs = run.algorithm.parameterAsCrs(run.parameters, "CRS", run.context)
    return Job(
        folder,
        RoadSegments.of(roads.lines, widths),
        progress_file(run, folder.resolve()),
        search_options(run),
        crs=engine_crs(crs).wkt if run.is_given("CRS") else "",
        scheduler=run.text("SCHEDULER").strip(),
        threads=run.whole_number("THREADS"),
        passed_over=np.isin(roads.lines.line_of_part[roads.lines.part], list(road_map.passed_over)),
    )
