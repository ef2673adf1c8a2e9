"""aadt:parking"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSource,
)

from ...core.language import tr
from .base import LINE, POLYGON
from .shared.study_algorithm import StudyAlgorithm
from .shared.vehicle_parameters import add_vehicle_classes

if TYPE_CHECKING:
    from .run import Run


class ParkingAlgorithm(StudyAlgorithm):
    NAME = "parking"
    TITLE = tr("Parking use")
    TAGS = tr("parking lot, occupancy, utilization, spaces, accumulation")
    HELP = tr(
        "Counts the vehicles in each lot on each photo, and gives the occupied and free spaces "
        "and the share in use.\n"
        "Give the <b>photos</b> with their footprints, so that a lot that is out of view is not "
        "taken for an empty one. The map shows each lot as it was last seen."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add_vehicles()
        self.add_layer("LOTS", tr("Lots"), [POLYGON], tr("Polygons with one name make one lot."))
        self.add_field("LOT_FIELD", tr("Lot name field"), "LOTS", tr("Without it, lot is used."))
        help_text = tr("The lot's capacity. Without it, spaces is used.")
        self.add_field("SPACES_FIELD", tr("Spaces field"), "LOTS", help_text)
        self.add_photos(tr("photo and time, with footprints if they are polygons."))
        self.add(
            QgsProcessingParameterBoolean("PARKED_ONLY", tr("Only those marked as parked"), False),
            tr("Otherwise every vehicle in a lot takes a space."),
        )
        self.add_result("OUTPUT", tr("Parking use"), tr("By lot and photo."), POLYGON)
        self.add_page()
        add_vehicle_classes(self)
        self.add(
            QgsProcessingParameterFeatureSource(
                "STRETCHES", tr("Photographed segments"), [LINE], optional=True
            ),
            tr("A lot along a segment that is not counted yet is not taken for an empty one."),
            advanced=True,
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.flow.density.stretches import road_left_to_count
        from ...core.flow.parking import LOTS_LAYOUT, measure, parking_page, read_lots
        from ..layers.styles.flow import style_parking
        from .shared.study_run import StudyRun

        study, fields = StudyRun(run), (run.text("LOT_FIELD"), run.text("SPACES_FIELD"))
        vehicles, photos = study.vehicles()
        lots = read_lots(study.shapes("LOTS", LOTS_LAYOUT, *fields), *fields, vehicles.plane, run)
        run.stage(tr("Counting"), 75)
        waiting = (
            road_left_to_count(study.stretches(), vehicles) if run.is_given("STRETCHES") else {}
        )
        rows = measure(lots, vehicles, photos, run.flag("PARKED_ONLY"), run, waiting)
        study.keep("OUTPUT", rows, "LOTS", style_parking)
        return study.finish(lambda: parking_page(rows))
