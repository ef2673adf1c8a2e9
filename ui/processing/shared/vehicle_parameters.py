"""How to read another tool's vehicles, as every tool that counts them asks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterNumber, QgsProcessingParameterString

from ....core.language import tr
from ..base import REAL, Algorithm

if TYPE_CHECKING:
    from ....core.counting.tables import VehicleColumns
    from ..run import Run


def add_vehicle_classes(algorithm: Algorithm) -> None:
    algorithm.add_field(
        "CLASS_FIELD",
        tr("Vehicle class field"),
        "VEHICLES",
        tr("Without it, veh_class, class or label is used."),
        advanced=True,
    )
    algorithm.add(
        QgsProcessingParameterString("CLASS_NAMES", tr("Class names"), optional=True),
        tr("Another tool's labels, like 0=car, 1=truck, 2=su_truck, person=ignore."),
        advanced=True,
    )
    algorithm.add(
        QgsProcessingParameterNumber("MIN_SCORE", tr("Minimum score"), REAL, 0, False, 0),
        tr("Vehicles with a lower value in their field score are not counted."),
        advanced=True,
    )


def given_vehicle_columns(run: Run) -> VehicleColumns:
    from ....core.counting.tables import VehicleColumns
    from ....core.counting.vehicles import read_class_names

    words = read_class_names(run.text("CLASS_NAMES"))
    return VehicleColumns(run.text("CLASS_FIELD"), words, run.number("MIN_SCORE"))
