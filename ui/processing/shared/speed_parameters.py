"""Where the speed of the traffic on a photo comes from: a field, or one figure."""

from __future__ import annotations

from math import nan
from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterEnum, QgsProcessingParameterNumber

from ....core.language import tr
from ..base import REAL, Algorithm

if TYPE_CHECKING:
    from ....core.counting.from_tables import Given
    from ..run import Run


_MPH = 2


def add_speed(algorithm: Algorithm, lines: str) -> None:
    algorithm.add_field(
        "SPEED_FIELD",
        tr("Speed field"),
        lines,
        tr("The traffic's speed. Without it, speed_kmh is used."),
    )
    units = [tr("As the field's name says"), tr("km/h"), tr("mph")]
    algorithm.add(
        QgsProcessingParameterEnum(
            "SPEED_UNIT", tr("Unit of the speed field"), units, defaultValue=0
        ),
        tr("Needed unless the field's name has kmh or mph in it."),
    )
    algorithm.add(
        QgsProcessingParameterNumber("SPEED", tr("Speed (km/h)"), REAL, None, True, 1, 250),
        tr(
            "For lines that have none. Scripts give km/h, or mph if that is the unit and no field "
            "is named."
        ),
    )


def is_speed_in_mph(field: str, unit: int) -> bool:
    """With no speed field, SPEED_UNIT can only be meant for SPEED."""
    return not field and unit == _MPH


def given_speed(run: Run) -> Given:
    from ....core.counting.from_tables import Given
    from ....core.counting.tables import KMH_PER_MPH

    field, choice = run.text("SPEED_FIELD"), run.choice("SPEED_UNIT")
    unit = (None, 1.0, KMH_PER_MPH)[choice]
    speed = run.number("SPEED") if run.is_given("SPEED") else nan
    if is_speed_in_mph(field, choice):
        speed *= KMH_PER_MPH
    elif choice == _MPH and speed.is_integer():  # what the dialog converts from mph is not whole
        message = tr("The speed field is read in mph, but the speed of {speed:g} is in km/h.")
        run.warn(message.format(speed=speed))
    return Given(speed_field=field, kmh_per_unit=unit, speed_kmh=speed)
