"""aadt:snapshots"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ...core.language import tr
from .base import ANY_TABLE, LINE, POINT, POLYGON, REAL, Algorithm
from .shared.speed_parameters import add_speed, given_speed
from .shared.vehicle_parameters import add_vehicle_classes, given_vehicle_columns

if TYPE_CHECKING:
    from ...core.counting.from_tables import Given
    from .run import Run


class SnapshotsAlgorithm(Algorithm):
    NAME = "snapshots"
    TITLE = tr("Photo counts from vehicles")
    GROUP = "photos"
    TAGS = tr("snapshot, stretch, photographed segment, density, aerial, detections")
    ADVANCED = ("FLIGHT_LOG", "TIME_ZONE")
    HELP = tr(
        "Counts vehicles on photographed segments of road, and writes the table of photo counts "
        "that <i>Estimate AADT</i> takes: a row for each segment and direction.\n"
        "<b>Segments</b> are centerlines of just what the photo shows. A study's own layers need "
        "nothing else. For other layers, give the road's id, its speed and the photo's time.\n"
        "<b>Vehicles</b> are points or boxes, such as another tool's detections. Those marked "
        "<b>parked</b>, and those off the road, are not counted.\n"
        "With several photos, both layers need a field <b>photo</b>."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add(
            QgsProcessingParameterFeatureSource("STRETCHES", tr("Photographed segments"), [LINE]),
            tr("The road that each photo shows. Leave out what is hidden or beyond the photo."),
        )
        self.add(
            QgsProcessingParameterFeatureSource("VEHICLES", tr("Vehicles"), [POINT, POLYGON]),
            tr("Points or boxes, in any CRS."),
        )
        self.add_field(
            "ID_FIELD", tr("Road id field"), "STRETCHES", tr("Without it, site is used.")
        )
        add_speed(self, "STRETCHES")
        self.add(
            QgsProcessingParameterString("TIME", tr("Time of the photo"), optional=True),
            tr(
                "Like 2025-05-13 11:40, or the date alone. For photographed segments with no time "
                "of their own or in the flight log."
            ),
        )
        self.add_table(
            "FLIGHT_LOG", tr("Flight log"), tr("A row for each photo: photo and time, or time_utc.")
        )
        self.add_time_zone()
        self.add(
            QgsProcessingParameterBoolean("LEFT_HAND", tr("Traffic keeps to the left"), False),
            tr("A vehicle's side of the centerline gives its direction."),
        )
        self._add_advanced()
        self.add(
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Photo counts"), ANY_TABLE),
            tr("A row for each segment and direction, with its density."),
        )
        for name, title, help_text in (
            ("ONE_WAY_FIELD", tr("One-way field"), tr("Without it, oneway is used.")),
            ("FACILITY_FIELD", tr("Facility type field"), tr("HPMS's codes, or their words.")),
            ("LANES_FIELD", tr("Lanes field"), tr("Through lanes. Without it, lanes is used.")),
        ):
            self.add_field(name, title, "STRETCHES", help_text, advanced=True)

    def _add_advanced(self) -> None:
        self.add(
            QgsProcessingParameterNumber(
                "WIDTH", tr("Road width (meters)"), REAL, None, True, 2, 300
            ),
            tr(
                "Vehicles count within half of this from the line, unless the segment has a "
                "width_m. Without it: 24 m (79 ft), or 50 m (164 ft) on a two-way road of 80 km/h "
                "(50 mph) or more."
            ),
            advanced=True,
        )
        add_vehicle_classes(self)
        self.add(
            QgsProcessingParameterNumber("COUNT_CV", tr("Counting error"), REAL, None, True, 0, 2),
            tr(
                "For unreviewed detections: 0.15 if counts are off by about 15%. It widens "
                "intervals."
            ),
            advanced=True,
        )
        self.add_date_order()

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.counting._photo_dates import DATED_LOG_LAYOUT
        from ...core.counting.from_tables import snapshots_from_tables
        from ...core.counting.snapshots import SNAPSHOT_FIELDS
        from ...core.counting.tables import STRETCH_COLUMNS, VEHICLE_COLUMNS
        from ...core.roads.attributes import RoadFields
        from ..layers.results import NewLayer
        from ..layers.sources import read_centres, read_road_layer, read_table
        from .destination import Destination

        lines, marks, flight_log = (
            run.source("STRETCHES"),
            run.source("VEHICLES"),
            run.optional_table("FLIGHT_LOG"),
        )
        destination = Destination(run, "OUTPUT")
        given = _given(run)
        run.stage(tr("Reading the photographed segments and vehicles"), 50)
        fields = RoadFields(
            id=run.text("ID_FIELD") or "site",
            one_way=run.text("ONE_WAY_FIELD"),
            facility=run.text("FACILITY_FIELD"),
            lanes=run.text("LANES_FIELD"),
        )
        stretches, _ = read_road_layer(
            lines, fields, run, (*STRETCH_COLUMNS, given.speed_field or "speed_kmh")
        )
        vehicles, centres = read_centres(
            marks, (*VEHICLE_COLUMNS, *filter(None, [given.vehicles.veh_class])), run
        )
        logged = read_table(flight_log, DATED_LOG_LAYOUT, run) if flight_log else None
        run.stage(tr("Counting"), 90)
        rows = snapshots_from_tables(stretches, vehicles, centres, logged, given, run)
        run.stage(tr("Writing the photo counts"), 100)
        return {"OUTPUT": destination.write(NewLayer(SNAPSHOT_FIELDS, rows), tr("Photo counts"))}


def _given(run: Run) -> Given:
    def number(name: str) -> float:
        return run.number(name) if run.is_given(name) else float("nan")

    return replace(
        given_speed(run),
        time=run.text("TIME"),
        clock=run.clock(),
        width_m=number("WIDTH"),
        count_cv=number("COUNT_CV"),
        left_hand=run.flag("LEFT_HAND"),
        vehicles=given_vehicle_columns(run),
    )
