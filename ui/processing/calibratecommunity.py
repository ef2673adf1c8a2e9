"""aadt:calibratecommunity"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
)

from ...core.errors import InputError
from ...core.language import tr
from .base import ANY_TABLE, POINT
from .shared.district import DistrictAlgorithm, open_inputs, read_district

if TYPE_CHECKING:
    from .run import Run


class CalibrateCommunityAlgorithm(DistrictAlgorithm):
    NAME = "calibratecommunity"
    TITLE = tr("Calibrate residential streets")
    TAGS = tr("AADT, local roads, subdivision, households, trip rate, fit, community")
    ADVANCED = ("HOUSEHOLD_FIELD", "TRIP_RATE")
    HELP = tr(
        "Fits the residential street models to your own counts: the <b>trip rate</b> to counted "
        "entrances, and <b>T</b> and <b>K</b> to counts on streets. Either kind alone will do.\n"
        "Each model is then scored on communities left out of the fit, beside the common method of "
        "giving every street the mean of the counts. If no model beats that, they do not apply to "
        "your streets.\n"
        "Give the same roads and homes as to Estimate residential streets, and carry the trip "
        "rate, T, K and error factor from the log over to it."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add_district()
        self.add(
            QgsProcessingParameterFeatureSource(
                "COUNTS", tr("Street counts"), [POINT], optional=True
            ),
            tr("Points on the local streets, best near the middle of a block."),
        )
        self.add_field(
            "COUNT_FIELD",
            tr("AADT field of the street counts"),
            "COUNTS",
            tr("Both directions together, already factored to AADT."),
        )
        self.add_district_settings()
        self.add(
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Model scores"), ANY_TABLE),
            tr("A row for each model: its constants, and its errors."),
        )
        self.add(
            QgsProcessingParameterFeatureSink(
                "CHECKS", tr("Counts left out"), POINT, optional=True
            ),
            tr("Each street count, beside what the models gave without it."),
        )
        self.add(
            QgsProcessingParameterFileDestination(
                "REPORT", tr("Report"), "HTML (*.html)", optional=True
            ),
            tr("The constants, the scores and a chart."),
        )
        for name, title in (
            ("TRIP_RATE", tr("Daily trips per household")),
            ("TURN_PENALTY", tr("Turn penalty T (meters)")),
            ("K", tr("Preference K for the nearest entrance")),
            ("ERROR_FACTOR", tr("Error factor")),
        ):
            self.addOutput(QgsProcessingOutputNumber(name, title))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.community import report
        from ...core.community.calibrate import SCORE_FIELDS, calibrate
        from ..layers.compat import storable
        from ..layers.results import NewLayer
        from ..layers.styles.community import round_figures, style_checks
        from ..layers.topics.community_inputs import read_counted_points
        from ..layers.topics.community_outputs import points_layer
        from .destination import Destination
        from .file_destination import FileDestination

        if run.is_given("COUNTS") != run.is_given("COUNT_FIELD"):
            raise InputError(tr("Give the street counts together with their AADT field."))
        if not run.is_given("COUNTS") and not run.is_given("ENTRANCE_FIELD"):
            raise InputError(tr("Give street counts, or entrances with their counted AADT field."))
        sources = open_inputs(run)
        counted = run.source("COUNTS") if run.is_given("COUNTS") else None
        scores = Destination(run, "OUTPUT")
        checks = Destination(run, "CHECKS") if run.is_given("CHECKS") else None
        page = FileDestination(run, "REPORT") if run.is_given("REPORT") else None
        counts = read_counted_points(counted, run.text("COUNT_FIELD"), run) if counted else None
        district, _ = read_district(run, sources)
        run.stage(tr("Fitting the models"), 98)
        rate, choices = run.number("TRIP_RATE"), run.whole_number("CHOICES")
        found = calibrate(district, counts, rate, choices, run.number("SNAP_DISTANCE"), run)
        report.tell(found, run)
        fit = found.fits[2]
        outputs = {
            "TRIP_RATE": fit.trip_rate,
            "TURN_PENALTY": float(fit.turn_m),
            "K": float(fit.k),
            "ERROR_FACTOR": storable(fit.error_factor, float),
        }
        if page:
            outputs["REPORT"] = page.write_text(report.page(found))
        table = NewLayer(SCORE_FIELDS, [each.scores() for each in found.fits])
        outputs["OUTPUT"] = scores.write(table, tr("Model scores"), round_figures)
        if checks:
            rows = report.checks(found, district.network.community)
            layer = points_layer(report.CHECK_FIELDS, rows, found.streets.space, sources["ROADS"])
            outputs["CHECKS"] = checks.write(layer, tr("Counts left out"), style_checks)
        return outputs
