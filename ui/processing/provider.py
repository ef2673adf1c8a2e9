"""The `aadt` provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..icon import ICON_PATH, plugin_icon
from .base import Algorithm
from .calibratecommunity import CalibrateCommunityAlgorithm
from .checkroads import CheckRoadsAlgorithm
from .community import CommunityAlgorithm
from .countimagery import CountImageryAlgorithm
from .density import DensityAlgorithm
from .detect import DetectAlgorithm
from .detectbatch import DetectBatchAlgorithm
from .edie import EdieAlgorithm
from .estimate import EstimateAlgorithm
from .factors import FactorsAlgorithm
from .georeference import GeoreferenceAlgorithm
from .hpms import HpmsAlgorithm
from .importcounts import ImportCountsAlgorithm
from .importfactors import ImportFactorsAlgorithm
from .od import OriginDestinationAlgorithm
from .parking import ParkingAlgorithm
from .plan import PlanAlgorithm
from .queues import QueuesAlgorithm
from .report import ReportAlgorithm
from .simulate import SimulateAlgorithm
from .snapshots import SnapshotsAlgorithm
from .speeds import SpeedsAlgorithm
from .validate import ValidateAlgorithm
from .vmt import VmtAlgorithm


def algorithm_classes() -> list[type[Algorithm]]:
    """In the order of the work.

    They are imported by name, as QGIS unloads only the modules that an import statement loaded.
    """
    return [
        CheckRoadsAlgorithm,
        ImportCountsAlgorithm,
        FactorsAlgorithm,
        ImportFactorsAlgorithm,
        GeoreferenceAlgorithm,
        CountImageryAlgorithm,
        DetectAlgorithm,
        DetectBatchAlgorithm,
        SnapshotsAlgorithm,
        EstimateAlgorithm,
        CommunityAlgorithm,
        CalibrateCommunityAlgorithm,
        VmtAlgorithm,
        ReportAlgorithm,
        HpmsAlgorithm,
        PlanAlgorithm,
        ValidateAlgorithm,
        SimulateAlgorithm,
        SpeedsAlgorithm,
        DensityAlgorithm,
        EdieAlgorithm,
        QueuesAlgorithm,
        OriginDestinationAlgorithm,
        ParkingAlgorithm,
    ]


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
        for algorithm in algorithm_classes():
            self.addAlgorithm(algorithm())
