"""What the traffic studies' algorithms share: their kinds of parameter, and their page."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
)

from ....core.language import tr
from ..base import ANY_TABLE, POINT, POLYGON, REAL, Algorithm


class StudyAlgorithm(Algorithm):
    GROUP = "studies"

    def add_layer(
        self, name: str, title: str, kinds: list[Any], help_text: str, *, optional: bool = False
    ) -> None:
        self.add(QgsProcessingParameterFeatureSource(name, title, kinds, None, optional), help_text)

    def add_vehicles(self, *, optional: bool = False) -> None:
        self.add_layer(
            "VEHICLES",
            tr("Vehicles"),
            [POINT, POLYGON],
            tr("A point or box for each vehicle in each photo, with photo and veh_class."),
            optional=optional,
        )

    def add_photos(self, help_text: str) -> None:
        self.add_table("PHOTOS", tr("Photos"), help_text)

    def add_number(
        self,
        name: str,
        title: str,
        default: float | None,
        limits: tuple[float, float],
        help_text: str,
        *,
        advanced: bool = True,
    ) -> None:
        """With no default it is optional."""
        number = QgsProcessingParameterNumber(name, title, REAL, default, default is None, *limits)
        self.add(number, help_text, advanced=advanced)

    def add_half_width(self) -> None:
        help_text = tr("Vehicles further than this from the road's line are not on it.")
        self.add_number("HALF_WIDTH", tr("Road's half-width (meters)"), 20, (1, 200), help_text)

    def add_result(
        self, name: str, title: str, help_text: str, kind: Any = ANY_TABLE, *, usual: bool = True
    ) -> None:
        """All but OUTPUT may be skipped, and are unless they are `usual`."""
        sink = QgsProcessingParameterFeatureSink(name, title, kind, None, name != "OUTPUT", usual)
        self.add(sink, help_text)

    def add_page(self) -> None:
        """The last parameters of every study."""
        self.add_date_order()
        title = tr("Charts: {study}").format(study=self.TITLE)  # its name in the Results Viewer
        page = QgsProcessingParameterFileDestination(
            "HTML", title, tr("HTML files (*.html)"), None, True
        )
        self.add(page, tr("A page with the results, the charts and the warnings."))
