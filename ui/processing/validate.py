"""aadt:validate"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
)

from ...core.language import tr
from .base import ANY_TABLE, Algorithm
from .factors import add_recorder_inputs, read_recorders

if TYPE_CHECKING:
    from .run import Run


class ValidateAlgorithm(Algorithm):
    NAME = "validate"
    TITLE = tr("Test the methods on your continuous counts")
    GROUP = "accuracy"
    TAGS = tr("accuracy, error, validation, ATR, CCS, recorder, FHWA, benchmark, AADT")
    HELP = tr(
        "Shows how accurate each method is on your own roads. Each continuous count station is "
        "hidden from the factors in turn, and its AADT is estimated from 48 of its hours and from "
        "a photo that is emulated from a later hour.\n"
        "Give the same inputs as for <i>Factors from continuous counts</i>, with at least four "
        "stations. For each method and volume band you get the mean absolute error, the share "
        "within 10%, the share of wins, the bias, and how often the 90% interval holds the truth. "
        "FHWA's volume bands are scored too, against its benchmarks for the median error and for "
        "the error that 95% stay within."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        add_recorder_inputs(self)
        kinds = QgsProcessingParameterNumber.Type
        for name, title, (default, least, most), help_text in (
            ("AGE", tr("Age of the count (years)"), (3, 0, 20), tr("From the count to the photo.")),
            (
                "DRAWS",
                tr("Trials at each station"),
                (30, 1, 1000),
                tr("For each station and pair of years."),
            ),
            ("LENGTH", tr("Road in a photo (meters)"), (1127.0, 5, 20_000), tr("The length seen.")),
            ("SPEED", tr("Speed (km/h)"), (105.0, 30, 200), tr("Of the traffic in the photos.")),
            ("SEED", tr("Random seed"), (1, 0, 2**31 - 1), tr("One seed gives one result.")),
        ):
            kind = kinds.Double if isinstance(default, float) else kinds.Integer
            number = QgsProcessingParameterNumber(name, title, kind, default, False, least, most)
            self.add(number, help_text, advanced=name != "AGE")
        self.add(
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Accuracy by method"), ANY_TABLE),
            tr("A row for each estimate and volume band."),
        )
        self.add(
            QgsProcessingParameterFileDestination(
                "REPORT", tr("Report"), "HTML (*.html)", optional=True
            ),
            tr("The same scores with a chart."),
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.estimate.validation.emulation import Design
        from ...core.estimate.validation.page import page_of, verdict
        from ...core.estimate.validation.scores import SCORE_FIELDS, scores_of
        from ...core.estimate.validation.trial import run_trial
        from ...core.factors.build import check_recorders
        from ..layers.results import NewLayer
        from .destination import Destination
        from .file_destination import FileDestination

        table = Destination(run, "OUTPUT")
        report = FileDestination(run, "REPORT") if run.is_given("REPORT") else None
        design = Design(
            age=run.whole_number("AGE"),
            draws=run.whole_number("DRAWS"),
            length_m=run.number("LENGTH"),
            speed_kmh=run.number("SPEED"),
            seed=run.whole_number("SEED"),
        )
        counts, stations, calendar, overrides = read_recorders(run, 5)
        run.stage(tr("Checking the counts"), 10)
        recorded = check_recorders(counts, stations, calendar, run, overrides)
        run.stage(tr("Hiding each station in turn"), 98)
        trial = run_trial(recorded, design, run)
        run.stage(tr("Writing the results"), 100)
        scores = list(scores_of(trial))
        html = page_of(trial, scores) if report else ""
        outputs = {"OUTPUT": table.write(NewLayer(SCORE_FIELDS, scores), tr("Accuracy by method"))}
        if report:
            outputs["REPORT"] = report.write_text(html)
        run.info(verdict(scores))
        return outputs
