"""aadt:queues"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingParameterEnum,
)

from ...core.language import tr
from .base import POINT
from .shared.study_algorithm import StudyAlgorithm

if TYPE_CHECKING:
    from .run import Run

_ON_RED = {tr("Right"): "right", tr("Left"): "left", tr("None"): None}


class QueuesAlgorithm(StudyAlgorithm):
    NAME = "queues"
    TITLE = tr("Queues and delay")
    TAGS = tr("intersection, signal timing, turning movement, TMC, queue length, approach")
    HELP = tr(
        "For each approach to an intersection: arrival and departure curves, the point queue, "
        "delay, turning movements, and the signal's phases as the departures show them.\n"
        "<b>Events</b> need <b>time</b>, <b>place</b> (the approach) and <b>event</b>: "
        "<b>arrive</b> at a line behind the longest queue, or <b>depart</b> at the stop line, "
        "with its <b>movement</b>. A <b>queue</b> event counts the <b>vehicles</b> waiting in a "
        "<b>lane</b> of one frame. The workbench's Frames tab logs all of these."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add_table("EVENTS", tr("Events"), tr("A row for each event."), optional=False)
        help_text = tr(
            "From the arrival line to the stop line with no delay. A field free_s overrules it. "
            "Without either, it is taken from the quickest vehicles."
        )
        title = tr("Free-flow time (seconds)")
        self.add_number("FREE_FLOW", title, None, (0, 600), help_text, advanced=False)
        self.add(
            QgsProcessingParameterEnum(
                "ON_RED", tr("Turn allowed on red"), list(_ON_RED), False, 0
            ),
            tr("These departures do not show that the signal is green."),
        )
        help_text = tr("A shorter wait with no departure is not taken for a red.")
        self.add_number("SHORTEST_RED", tr("Shortest red (seconds)"), 8, (4, 120), help_text)
        self.add_result("OUTPUT", tr("Approaches"), tr("Delay, queues, turns and timing."), POINT)
        help_text = tr("The cumulative curves and the point queue, at each change.")
        self.add_result("CURVES", tr("Curves"), help_text, usual=False)
        self.add_result("PHASES", tr("Signal phases"), tr("Each red and green."), usual=False)
        self.add_result("SPATIAL", tr("Spatial queues"), tr("By frame and lane."), usual=False)
        self.add_page()

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.flow.queues.page import queues_page
        from ...core.flow.queues.study import KINDS, QueueOptions, measure
        from ..layers.styles.flow import style_delay
        from .shared.study_run import StudyRun

        study, on_red = StudyRun(run), list(_ON_RED.values())[run.choice("ON_RED")]
        events = study.events(KINDS)
        options = QueueOptions(study.number("FREE_FLOW"), on_red, run.number("SHORTEST_RED"))
        run.stage(tr("Measuring"), 75)
        result = measure(events, options, run)
        study.keep("OUTPUT", result.approaches, "EVENTS", style_delay)
        study.keep("CURVES", result.curves)
        study.keep("PHASES", result.phases)
        study.keep("SPATIAL", result.spatial)
        return study.finish(lambda: queues_page(result))
