"""aadt:od"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingOutputNumber,
)

from ...core.language import tr
from .base import LINE
from .shared.study_algorithm import StudyAlgorithm

if TYPE_CHECKING:
    from .run import Run


class OriginDestinationAlgorithm(StudyAlgorithm):
    NAME = "od"
    TITLE = tr("Origin-destination flows")
    TAGS = tr("OD, matrix, platoon, desire lines, travel time, intersection")
    HELP = tr(
        "Matches the platoons that leave one intersection with those that reach the next, first "
        "in, first out, and counts the vehicles from each origin to each destination.\n"
        "<b>Events</b> need <b>time</b>, <b>place</b> and <b>event</b>: <b>origin</b> as a vehicle "
        "enters the link, and <b>destination</b> as it reaches the far end. A destination is its "
        "place and <b>movement</b> together. Run one link and direction at a time.\n"
        "Vehicles seen at one end only are reported, and put in no flow."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add_table("EVENTS", tr("Events"), tr("Points give desire lines."), optional=False)
        help_text = tr("Decides which vehicles have no partner. Without it, it is worked out.")
        title = tr("Usual travel time (seconds)")
        self.add_number("TRAVEL", title, None, (0, 3600), help_text, advanced=False)
        title = tr("Longest travel time (seconds)")
        self.add_number("LONGEST", title, 300, (1, 3600), tr("No slower pair is matched."))
        help_text = tr("A longer headway starts a new platoon.")
        self.add_number("PLATOON_GAP", tr("Gap between platoons (seconds)"), 6, (1, 120), help_text)
        help_text = tr("A row for each origin and destination, and for the unmatched of each.")
        self.add_result("OUTPUT", tr("Origin-destination flows"), help_text, LINE)
        self.add_result("PLATOONS", tr("Platoons"), tr("With their travel times."), usual=False)
        self.add_page()
        self.addOutput(QgsProcessingOutputNumber("UNMATCHED", tr("Events with no partner")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.flow.od.study import KINDS, OriginDestinationOptions, measure, od_page
        from ..layers.styles.flow import style_desire_lines
        from .shared.study_run import StudyRun

        study = StudyRun(run)
        events = study.events(KINDS)
        options = OriginDestinationOptions(
            study.number("TRAVEL"), run.number("LONGEST"), run.number("PLATOON_GAP")
        )
        run.stage(tr("Matching platoons"), 75)
        flows = measure(events, options, run)
        study.keep("OUTPUT", flows.lines, "EVENTS", style_desire_lines)
        study.keep("PLATOONS", flows.platoons)
        unmatched = int(flows.matrix[-1].sum() + flows.matrix[:, -1].sum())
        return {**study.finish(lambda: od_page(flows)), "UNMATCHED": unmatched}
