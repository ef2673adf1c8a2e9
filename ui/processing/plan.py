"""aadt:plan"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterNumber,
)

from ...core.language import tr
from .base import LINE
from .estimate import EstimateAlgorithm, read_network

if TYPE_CHECKING:
    from .run import Run

_MOST_COUNTS = 100_000
_SHOWN = ("aadt_est", "aadt_lo", "aadt_hi", "aadt_src")


class PlanAlgorithm(EstimateAlgorithm):
    NAME = "plan"
    TITLE = tr("Plan the next counts")
    GROUP = "reports"
    TAGS = tr("count program, coverage, short-duration, sampling, priority, budget, recount")
    ADVANCED = (*EstimateAlgorithm.ADVANCED, "YEAR", "GOAL")
    HELP = tr(
        "Says which roads to count next to cut the error most, for the number of counts that you "
        "can afford. A count is worth more where the estimate is unsure, and where it also tells "
        "about the roads around it.\n"
        "Give the inputs of Estimate AADT. With a selection, the plan is for those roads alone.\n"
        "The order is in <b>rank</b>. With photo counts, the log says how many counts they replace."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        budget = QgsProcessingParameterNumber(
            "BUDGET", tr("Number of counts"), defaultValue=25, minValue=1, maxValue=_MOST_COUNTS
        )
        self.add_inputs()
        self.add(budget, tr("How many short-duration counts can be taken."))
        goals = [tr("The AADT of every road"), tr("VMT")]
        self.add(
            QgsProcessingParameterEnum("GOAL", tr("Reduce the error of"), goals, defaultValue=0),
            tr("For VMT, a road matters as much as its vehicle-miles."),
        )
        self.add(
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Roads to count"), LINE),
            tr("The chosen roads, best first, with their present estimates."),
        )
        self.addOutput(QgsProcessingOutputNumber("ERROR_CUT", tr("Error removed, in percent")))
        self.addOutput(QgsProcessingOutputNumber("REPLACED", tr("Counts that the photos replace")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.estimate.plan import PLAN_FIELDS, PlanGoal, plan_counts
        from ...core.estimate.results import RESULT_FIELDS
        from ..layers.results import ResultLayer
        from ..layers.styles.roads import style_plan
        from .destination import Destination

        source, budget = run.whole_source("ROADS"), run.whole_number("BUDGET")
        destination = Destination(run, "OUTPUT")
        network, snapshots, features = read_network(run, source)
        run.stage(tr("Choosing the roads"), 98)
        goal, among = PlanGoal(run.choice("GOAL")), source.is_written(features)
        plan = plan_counts(network, snapshots, budget, run, goal=goal, among=among)
        if len(plan.lines) < budget:
            message = tr("Only {count:,} roads would gain from a count.")
            run.info(message.format(count=len(plan.lines)))
        cut = sum(each.err_cut for each in plan.counts)
        message = tr("These {count:,} counts are expected to remove {cut:.1f}% of the error.")
        run.info(message.format(count=len(plan.lines), cut=cut))
        if snapshots:
            message = tr("Without the photos, it would take {count:,} more counts to be as sure.")
            run.info(message.format(count=plan.replaced))
        run.stage(tr("Writing the roads"), 100)
        fields = {**PLAN_FIELDS, **{name: RESULT_FIELDS[name] for name in _SHOWN}}
        rows = [
            (*count, *(plan.results[name][at] for name in _SHOWN))
            for at, count in zip(plan.lines, plan.counts)
        ]
        layer = ResultLayer(source.features, [features[at] for at in plan.lines], fields, rows)
        output = destination.write(layer, tr("Roads to count"), style_plan)
        return {"OUTPUT": output, "ERROR_CUT": cut, "REPLACED": plan.replaced}
