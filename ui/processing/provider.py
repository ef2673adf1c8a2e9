"""The `aadt` provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..icon import ICON_PATH, plugin_icon
from .estimate import EstimateAlgorithm
from .factors import FactorsAlgorithm


class AadtProvider(QgsProcessingProvider):
    ID = "aadt"

    def id(self) -> str:
        return self.ID

    def name(self) -> str:
        return "Aerial AADT"

    def icon(self) -> QIcon:
        return plugin_icon()

    def svgIconPath(self) -> str:
        return ICON_PATH

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(FactorsAlgorithm())
        self.addAlgorithm(EstimateAlgorithm())
