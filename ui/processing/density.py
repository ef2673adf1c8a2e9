"""aadt:density"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
)

from ...core.errors import InputError
from ...core.language import tr
from .base import LINE
from .shared.study_algorithm import StudyAlgorithm
from .shared.vehicle_parameters import add_vehicle_classes

if TYPE_CHECKING:
    from .run import Run

_TABLES = (tr("Highway Capacity Manual 2000, by the km"), tr("Current manual, by the mile"))


class DensityAlgorithm(StudyAlgorithm):
    NAME = "density"
    TITLE = tr("Density and level of service")
    TAGS = tr(
        "LOS, HCM, Highway Capacity Manual, freeway, passenger car equivalent, PCE, congestion"
    )
    HELP = tr(
        "Counts the vehicles of each photo in passenger-car units, by segment, section and lane, "
        "and gives the level of service of a basic freeway segment. A truck or bus is 1.5 cars by "
        "the 2000 manual, and 2 by the current one.\n"
        "<b>needed_m</b> is the length that must be measured for the density to be within the "
        "tolerance. Parked and rejected vehicles are left out."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add_vehicles()
        help_text = tr("The road that is in view, with photo, lanes and oneway if it has them.")
        self.add_layer("STRETCHES", tr("Photographed segments"), [LINE], help_text)
        self.add_field(
            "ID_FIELD", tr("Road id field"), "STRETCHES", tr("Without it, site is used.")
        )
        self.add_photos(tr("Their footprints cut lines that name no photo to what is in view."))
        help_text = tr("Of both directions together, for lines that have no field lanes.")
        self.add_number("LANES", tr("Lanes"), None, (1, 30), help_text, advanced=False)
        self.add(
            QgsProcessingParameterBoolean("ONE_WAY", tr("Lines are one-way, as drawn"), False),
            tr("For lines that have no field oneway. Otherwise each side is a direction."),
        )
        self.add(
            QgsProcessingParameterEnum("TABLE", tr("Levels of service"), _TABLES, False, 0),
            tr("A to E end at 7, 11, 16, 22 and 28 a km, or at 11, 18, 26, 35 and 45 a mile."),
        )
        help_text = tr(
            "In pcu for 20 m (66 ft) of four lanes: 0.5 is 6.25 pcu/km/lane, or 10 pcu/mi/lane."
        )
        title = tr("Tolerance (passenger-car units)")
        self.add_number("TOLERANCE", title, 0.5, (0.01, 10), help_text, advanced=False)
        self.add_number("CONFIDENCE", tr("Confidence (%)"), 95, (50, 99.9), tr("Of the tolerance."))
        self.add_number(
            "SECTION", tr("Section length (meters)"), 20, (5, 1000), tr("The unit counted.")
        )
        help_text = tr("Tells the lanes apart, unless the vehicles have a field lane.")
        self.add_number("LANE_WIDTH", tr("Lane width (meters)"), 3.6, (2, 6), help_text)
        help_text = tr("Curb to curb. Without it, as in Photo counts from vehicles.")
        self.add_number("WIDTH", tr("Road width (meters)"), None, (2, 300), help_text)
        self.add(
            QgsProcessingParameterBoolean("LEFT_HAND", tr("Traffic keeps to the left"), False),
            tr("Says which side of a two-way line goes which way."),
            advanced=True,
        )
        self.add(
            QgsProcessingParameterBoolean("ROLLING", tr("Rolling terrain"), False),
            tr("For the current manual, by which a heavy vehicle is then 3 cars."),
            advanced=True,
        )
        self.add_result("OUTPUT", tr("Density"), tr("By segment, photo and direction."), LINE)
        self.add_result("SECTIONS", tr("Density by section"), tr("Along each segment."), LINE)
        self.add_result("BY_LANE", tr("Density by lane"), tr("Lane 1 is next to the middle."))
        self.add_page()
        add_vehicle_classes(self)

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.flow.density.stretches import carriages, read_stretches
        from ...core.flow.density.study import DensityOptions, density_page, measure
        from ..layers.styles.flow import style_levels
        from .shared.study_run import StudyRun

        study, left_hand, id_field = StudyRun(run), run.flag("LEFT_HAND"), run.text("ID_FIELD")
        vehicles, photos = study.vehicles()
        lines = study.stretches(id_field)
        lanes, width = (study.number(name, float("nan")) for name in ("LANES", "WIDTH"))
        stretches = read_stretches(lines, id_field, lanes, width, run.flag("ONE_WAY"), run)
        options = DensityOptions(
            table=run.choice("TABLE"),
            section_m=run.number("SECTION"),
            tolerance=run.number("TOLERANCE"),
            confidence=run.number("CONFIDENCE") / 100,
            lane_m=run.number("LANE_WIDTH"),
            left_hand=left_hand,
            rolling=run.flag("ROLLING"),
        )
        if options.rolling and not options.table:
            raise InputError(tr("Rolling terrain needs the current manual's levels of service."))
        run.stage(tr("Counting"), 75)
        found = carriages(stretches, vehicles, photos, left_hand, run)
        result = measure(found, vehicles, photos, options, run)
        study.keep("SECTIONS", result.sections, "STRETCHES", style_levels)
        study.keep("BY_LANE", result.lanes)
        study.keep("OUTPUT", result.stretches, "STRETCHES", style_levels)
        return study.finish(lambda: density_page(result, options))
