"""What differs between versions of QGIS and Qt."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsField
from qgis.PyQt.QtCore import QDate, QDateTime, QMetaType, Qt, QVariant


def new_field(name: str, kind: type) -> QgsField:
    """A text field for `str`, and a real one for `float`."""
    if Qgis.QGIS_VERSION_INT >= 33800:
        return QgsField(name, QMetaType.Type.QString if kind is str else QMetaType.Type.Double)
    return QgsField(name, QVariant.String if kind is str else QVariant.Double)


def plain_value(value: Any) -> Any:
    """An attribute without Qt types: None for NULL, and ISO text for dates as they were written."""
    if isinstance(value, (QVariant, QDate, QDateTime)) and value.isNull():
        return None
    if isinstance(value, QDateTime):
        zone = "Z" if value.timeSpec() == Qt.TimeSpec.UTC else ""
        return value.toString("yyyy-MM-dd HH:mm:ss") + zone
    if isinstance(value, QDate):
        return value.toString("yyyy-MM-dd")
    return value
