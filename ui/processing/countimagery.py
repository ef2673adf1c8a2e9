"""aadt:countimagery"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ...core.language import tr
from .base import ANY_TABLE, LINE, POINT, POLYGON, REAL, Algorithm
from .detect import add_search_options
from .shared.road_parameters import (
    add_class_field,
    add_facility_field,
    add_lanes_field,
    add_one_way_field,
)
from .shared.search_parameters import add_most_tiles, add_progress_file, add_workers
from .shared.speed_parameters import add_speed

if TYPE_CHECKING:
    from .run import Run


class CountImageryAlgorithm(Algorithm):
    NAME = "countimagery"
    TITLE = tr("Count vehicles on imagery")
    GROUP = "photos"
    TAGS = tr(
        "NAIP, orthophoto, aerial, satellite, mosaic, WMS, tiles, detect, cars, photo count, "
        "snapshot"
    )
    ADVANCED = ("FRAMES", "FLIGHT_LOG", "TIME_ZONE")
    HELP = tr(
        "Counts the vehicles on every road that an orthophoto, a mosaic, or a tile or WMS layer "
        "shows, and writes the photo counts that <i>Estimate AADT</i> takes. Nothing needs "
        "clipping, and the <b>date</b> of the flight is enough.\n"
        "Road under no-data, an overpass, trees, cloud or deep shadow is cut out, and the approach "
        "to an intersection gets a row of its own. <b>Coverage</b> shows both.\n"
        "Speeds and lanes come from the road layer, or else from each road's class.\n"
        "If the run is stopped or killed, run it again: finished roads are not searched twice."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add(
            QgsProcessingParameterRasterLayer("IMAGE", tr("Imagery")),
            tr("A raster, a virtual mosaic, or a web layer, of 0.6 m a pixel or finer."),
        )
        self.add(
            QgsProcessingParameterFeatureSource("ROADS", tr("Roads"), [LINE]),
            tr("Centerlines, in any CRS. They may reach far past the imagery."),
        )
        self.add_field(
            "ID_FIELD",
            tr("Road id field"),
            "ROADS",
            tr("It becomes the photo counts' site."),
            optional=False,
        )
        self._add_times()
        self._add_road_fields()
        add_search_options(self)
        self.add(
            QgsProcessingParameterNumber(
                "PIXEL_SIZE", tr("Pixel size to download (meters)"), REAL, None, True, 0.1, 0.65
            ),
            tr("For a web layer. Without it, about 0.3 m. Give the imagery's own, if coarser."),
            advanced=True,
        )
        add_most_tiles(self)
        add_workers(self, tr("Blocks of road at a time (0: one per core)"))
        self.add(
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Photo counts"), ANY_TABLE),
            tr("A row for each segment of road and direction."),
        )
        self.add(
            QgsProcessingParameterFeatureSink("VEHICLES", tr("Vehicles"), POINT, optional=True),
            tr("A point for each vehicle on the road that was counted, in WGS 84."),
        )
        self.add(
            QgsProcessingParameterFeatureSink("COVERAGE", tr("Coverage"), LINE, optional=True),
            tr("The road that was counted, and the road that was cut out, with the reason."),
        )
        add_progress_file(self)

    def _add_times(self) -> None:
        self.add(
            QgsProcessingParameterString("TIME", tr("Date of the flight"), optional=True),
            tr(
                "Like 2025-05-13, 2025-05-13 11:40, or 2025-05-13 to 2025-06-02. Without it, the "
                "files' own tags or names are read."
            ),
        )
        self.add(
            QgsProcessingParameterString("TIME_END", tr("Last date of the flight"), optional=True),
            tr("Another way to give a range."),
            advanced=True,
        )
        self.add(
            QgsProcessingParameterFeatureSource(
                "FRAMES", tr("Frame footprints"), [POLYGON], optional=True
            ),
            tr("Polygons with a date or time each, such as a mosaic's seamlines."),
        )
        self.add_field(
            "TIME_FIELD",
            tr("Footprints' time field"),
            "FRAMES",
            tr("Without it, time or date is used."),
            advanced=True,
        )
        self.add_table(
            "FLIGHT_LOG",
            tr("Flight log"),
            tr("photo and time or date, for the file, the files of a mosaic, or the footprints."),
        )
        self.add_time_zone()
        self.add_date_order()

    def _add_road_fields(self) -> None:
        add_speed(self, "ROADS")
        add_class_field(self)
        add_lanes_field(self)
        add_facility_field(self)
        add_one_way_field(self)
        for name, title, help_text in (
            ("GROUP_FIELD", tr("Factor group field"), tr("It serves if it names the class.")),
            ("ROUTE_FIELD", tr("Route field"), tr("It helps to pair a divided highway's lines.")),
            ("SIGNAL_FIELD", tr("Signals field"), tr("Yes, no, or the number of signals.")),
        ):
            self.add_field(name, title, "ROADS", help_text, advanced=True)
        self.add(
            QgsProcessingParameterBoolean("LEFT_HAND", tr("Traffic keeps to the left"), False),
            tr("A vehicle's side of the pavement gives its direction."),
            advanced=True,
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from .shared.imagery_run import count_imagery

        return count_imagery(run)
