"""What differs between versions of QGIS, Qt and GDAL."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsApplication, QgsField
from qgis.PyQt.QtCore import QDate, QDateTime, QMetaType, Qt, QTime, QVariant


def qgis_language() -> str:
    """Like pt_BR. Without a window, QGIS may have chosen no translation, and its locale decides."""
    application = QgsApplication.instance()
    chosen = application.translation() if isinstance(application, QgsApplication) else ""
    return chosen or QgsApplication.locale()


def new_field(name: str, kind: type) -> QgsField:
    """A field for `str`, `float` or `int`."""
    types = QMetaType.Type if Qgis.QGIS_VERSION_INT >= 33800 else QVariant
    text = QVariant.String if types is QVariant else types.QString
    return QgsField(name, {str: text, float: types.Double, int: types.LongLong}[kind])


def storable(value: Any, kind: type) -> Any:
    """Memory layers refuse numpy's numbers. NaN stands for NULL."""
    return None if value is None or value != value else kind(value)


def plain_value(value: Any) -> Any:
    """An attribute without Qt types: None for NULL, and ISO text for dates as they were written."""
    if isinstance(value, (QVariant, QDate, QDateTime, QTime)) and value.isNull():
        return None
    if isinstance(value, QDateTime):
        zone = "Z" if value.timeSpec() == Qt.TimeSpec.UTC else ""
        if value.timeSpec() == Qt.TimeSpec.OffsetFromUTC:
            zone = value.toString(Qt.DateFormat.ISODate)[-6:]
        return f"{plain_value(value.date())} {plain_value(value.time())}{zone}"
    if isinstance(value, QTime):
        return value.toString("HH:mm:ss.zzz" if value.msec() else "HH:mm:ss")
    if isinstance(value, QDate):
        return value.toString("yyyy-MM-dd")
    return value
