"""aadt:report"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ...core.language import tr
from . import estimate, vmt
from .base import LINE, POINT

if TYPE_CHECKING:
    from .run import Run


class ReportAlgorithm(estimate.EstimateAlgorithm):
    NAME = "report"
    TITLE = tr("Report for a manager")
    GROUP = "reports"
    TAGS = tr("HTML, PDF, summary, AADT, VMT, map, print")
    ADVANCED = (
        *estimate.EstimateAlgorithm.ADVANCED,
        "YEAR",
        "AADT_FIELD",
        "AADT_YEAR_FIELD",
        "STREETS",
        "UNIT",
    )
    HELP = tr(
        "Writes one HTML page that needs no other file, and prints well: daily and annual VMT, a "
        "map, the busiest roads, the roads to recount, and each photographed road.\n"
        "Give as <b>Roads</b> the output of Estimate AADT, whose estimates are then shown as they "
        "stand. Name the <b>prior-year AADT</b> field for the change since then, and add the "
        "<b>Factors</b> for their charts. For the photographed roads, add the <b>Photo counts</b> "
        "and everything else that the estimate had, and the <b>Study</b> for their pictures. The "
        "study and the prior-year AADT are under <b>Advanced</b>.\n"
        "Roads that have no field aadt_est are estimated first."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add_inputs()
        vmt.add_totals_parameters(self)
        self.add(
            QgsProcessingParameterString("TITLE", tr("Title"), optional=True),
            tr("At the top of the page."),
        )
        help_text = tr("Without it, a field with a usual name is used, or else the route.")
        self.add_field("NAME_FIELD", tr("Road name field"), "ROADS", help_text, advanced=True)
        self._add_photos()
        self.add(
            QgsProcessingParameterFileDestination("OUTPUT", tr("Report"), "HTML (*.html)"),
            tr("It opens in any browser, and prints from there."),
        )

    def _add_photos(self) -> None:
        source = QgsProcessingParameterFeatureSource
        for parameter, help_text in (
            (
                QgsProcessingParameterFile("STUDY", tr("Study"), extension="gpkg", optional=True),
                tr("The workbench's GeoPackage, for a picture of each photographed road."),
            ),
            (
                QgsProcessingParameterRasterLayer("IMAGE", tr("Counted imagery"), optional=True),
                tr("What Count vehicles on imagery was given, for pictures. Add its two layers."),
            ),
            (
                source("VEHICLES", tr("Vehicles on that imagery"), [POINT], optional=True),
                tr("From Count vehicles on imagery."),
            ),
            (
                source("COVERAGE", tr("Coverage of that imagery"), [LINE], optional=True),
                tr("From Count vehicles on imagery."),
            ),
        ):
            self.add(parameter, help_text, advanced=True)

    def execute(self, run: Run) -> dict[str, Any]:
        from .shared.report_run import write_report

        return {"OUTPUT": write_report(run)}
