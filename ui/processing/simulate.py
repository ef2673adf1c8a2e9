"""aadt:simulate"""

from __future__ import annotations

from math import isinf
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
)

from ...core.language import tr
from .base import ANY_TABLE, Algorithm

if TYPE_CHECKING:
    from ...core.simulation.world import Scenario
    from .run import Run


class SimulateAlgorithm(Algorithm):
    NAME = "simulate"
    TITLE = tr("Simulate what photos add")
    GROUP = "accuracy"
    TAGS = tr("Monte Carlo, accuracy, error, count program, satellite, VMT")
    HELP = tr(
        "Simulates many years of a counting program on one class of roads, and compares the error "
        "of its VMT with and without photos. It shows how many short-duration counts the photos "
        "are worth, with the equal weights of McCord, Merry and Goel (1998) and with weights by "
        "variance.\n"
        "The defaults are the paper's, whose σ are large. For your own roads, take the σ of a day "
        "from <b>sigma_d</b> in the factors' table group_years."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        add = self._add_number
        add(
            "SEGMENTS",
            tr("Road segments in the class"),
            100,
            2,
            50_000,
            tr("The road sections in the class."),
        )
        add(
            "RECORDERS",
            tr("Continuous count stations"),
            1,
            1,
            1000,
            tr("They count all year, and give factors."),
        )
        add(
            "COUNTS",
            tr("Short-duration counts a year"),
            30,
            0,
            100_000,
            tr("48 hours each, at random."),
        )
        add("COVERAGE", tr("Coverage (%)"), 100.0, 0, 100, tr("The segments seen in one pass."))
        add("REVISIT", tr("Revisit period (days)"), 35.17, 1, 365, tr("From pass to pass."))
        day = tr("How far a day strays from its month and weekday: 0.1 is about 10%.")
        add("SIGMA_DAY", tr("σ of a counted day"), 0.447, 0.001, 2, day)
        photo = tr("The same for a day's volume as worked out from one photo.")
        add("SIGMA_PHOTO", tr("σ of a photo"), 0.632, 0.001, 2, photo)
        spread = tr("AADTs are spread evenly between the lowest and the highest.")
        add("AADT_MIN", tr("Lowest AADT"), 10_000, 1, 500_000, spread, advanced=True)
        add("AADT_MAX", tr("Highest AADT"), 90_000, 1, 500_000, spread, advanced=True)
        add("RUNS", tr("Runs"), 1000, 10, 100_000, tr("Years to simulate."), advanced=True)
        seed = tr("The same seed gives the same result.")
        add("SEED", tr("Random seed"), 1, 0, 2**31 - 1, seed, advanced=True)
        self.add(
            QgsProcessingParameterBoolean("UNSCALED", tr("Noise as the paper prints it"), False),
            tr("Its mean is then above 1, which biases counts up, and photos more."),
            advanced=True,
        )
        self.add(
            QgsProcessingParameterFileDestination("OUTPUT", tr("Findings"), "HTML (*.html)"),
            tr("A page with the errors, the R_pcd histograms and the counts replaced."),
        )
        self.add(
            QgsProcessingParameterFeatureSink(
                "RUN_TABLE", tr("Simulated runs"), ANY_TABLE, optional=True, createByDefault=False
            ),
            tr("Each run's errors, in percent, and its R_pcd."),
        )
        for name, title in (
            ("ERROR_GROUND", tr("VMT error without photos (%)")),
            ("ERROR_EQUAL", tr("VMT error with equal weights (%)")),
            ("ERROR_WEIGHTED", tr("VMT error with weights by variance (%)")),
            ("COUNTS_REPLACED", tr("Counts that the photos are worth")),
        ):
            self.addOutput(QgsProcessingOutputNumber(name, title))

    def _add_number(
        self,
        name: str,
        title: str,
        default: float,
        least: float,
        most: float,
        help_text: str,
        *,
        advanced: bool = False,
    ) -> None:
        types = QgsProcessingParameterNumber.Type
        kind = types.Integer if isinstance(default, int) else types.Double
        number = QgsProcessingParameterNumber(name, title, kind, default, False, least, most)
        self.add(number, help_text, advanced=advanced)

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.factors.generic import GENERIC_NAME, generic_factors
        from ...core.factors.schema import ALL_RECORDERS
        from ...core.simulation.page import study_page, verdict
        from ...core.simulation.study import RUN_FIELDS, rms, run_study
        from ...core.simulation.world import year_pattern
        from ..layers.results import NewLayer
        from .destination import Destination
        from .file_destination import FileDestination

        page = FileDestination(run, "OUTPUT")
        table = Destination(run, "RUN_TABLE") if run.is_given("RUN_TABLE") else None
        run.stage(tr("Simulating"), 90)
        pattern = year_pattern(generic_factors().days[ALL_RECORDERS][None])
        study = run_study(_scenario(run), pattern, run)
        run.stage(tr("Writing the findings"), 100)
        replaced = study.counts_replaced(study.weighted)
        outputs = {
            "OUTPUT": page.write_text(study_page(study, GENERIC_NAME)),
            "ERROR_GROUND": 100 * rms(study.ground),
            "ERROR_EQUAL": 100 * rms(study.equal),
            "ERROR_WEIGHTED": 100 * rms(study.weighted),
            "COUNTS_REPLACED": None if isinf(replaced) else replaced,
        }
        if table:
            rows = NewLayer(RUN_FIELDS, study.rows())
            outputs["RUN_TABLE"] = table.write(rows, tr("Simulated runs"))
        run.info(verdict(study))
        return outputs


def _scenario(run: Run) -> Scenario:
    from ...core.simulation.world import Scenario

    return Scenario(
        segments=run.whole_number("SEGMENTS"),
        recorders=run.whole_number("RECORDERS"),
        counts=run.whole_number("COUNTS"),
        coverage=run.number("COVERAGE") / 100,
        revisit_days=run.number("REVISIT"),
        aadt_range=(run.number("AADT_MIN"), run.number("AADT_MAX")),
        sigma_day=run.number("SIGMA_DAY"),
        sigma_photo=run.number("SIGMA_PHOTO"),
        unscaled_noise=run.flag("UNSCALED"),
        runs=run.whole_number("RUNS"),
        seed=run.whole_number("SEED"),
    )
