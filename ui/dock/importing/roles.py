"""What the dialog calls each role and class, and the colors of the roles."""

from __future__ import annotations

from qgis.PyQt.QtGui import QColor

from ....core.importing.kinds import ALL, CAR, CU_TRUCK, NOT_MOTOR, SU_TRUCK, TRUCK, UNCLASSIFIED
from ....core.language import tr

UNUSED = ""
VOLUME_ROLES = ("volume", "site volume")
MAIN_ROLES = {
    UNUSED: tr("Not used"),
    "site": tr("Site"),
    "date": tr("Date or timestamp"),
    "time": tr("Time"),
    "direction": tr("Direction"),
    "lane": tr("Lane"),
    "class": tr("Vehicle class"),
    "volume": tr("Volume"),
    "hour": tr("Hours of the day"),
    "site volume": tr("A site's volume"),
}
MORE_ROLES = {
    "year": tr("Year"),
    "month": tr("Month"),
    "day": tr("Day of month"),
    "minute": tr("Minute"),
    "weekday": tr("Weekday"),
    "end": tr("End time"),
    "half": tr("AM or PM"),
    "part": tr("FHWA time increment"),
    "duration": tr("Duration"),
    "total": tr("Total of the hours"),
    "coverage": tr("Coverage"),
    "status": tr("Status or validity"),
    "unit": tr("Unit"),
    "number": tr("Vehicle number"),
    "lat": tr("Latitude"),
    "lon": tr("Longitude"),
    "county": tr("County"),
    "state": tr("State code"),
    "f_system": tr("Functional class"),
    "description": tr("Description"),
}
ROLE_NAMES = {**MAIN_ROLES, **MORE_ROLES}
CLASS_NAMES = {
    ALL: tr("All vehicles"),
    CAR: tr("Cars"),
    TRUCK: tr("Trucks"),
    SU_TRUCK: tr("Single-unit trucks, buses"),
    CU_TRUCK: tr("Combination trucks"),
    UNCLASSIFIED: tr("Other motor vehicles"),
    NOT_MOTOR: tr("Leave out"),
}
# Roles that several columns may share. Any other passes to the column that was chosen last.
SHARED_ROLES = ("site", "direction", "lane", "class", "hour", *VOLUME_ROLES)
_WHEN = ("date", "time", "year", "month", "day", "minute", "weekday", "end", "half", "part")


def tint_of(role: str) -> QColor:
    """Faint, so that it suits a light or a dark theme."""
    if role in ("hour", *VOLUME_ROLES):
        return QColor(0, 158, 115, 45)
    return QColor(0, 114, 178, 45) if role in _WHEN else QColor(230, 159, 0, 50)
