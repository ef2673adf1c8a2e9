"""Remembers the choice of units. `core.units.units()` gives it, and formats in it."""

from __future__ import annotations

from qgis.core import QgsSettings
from qgis.PyQt.QtCore import QLocale, QObject, pyqtSignal

from ...core.units import METRIC, US, UnitSystem, units, use_units

SYSTEMS = (US, METRIC)
_KEY = "aerial_aadt/units"


class _UnitSignals(QObject):
    changed = pyqtSignal()


_signals = _UnitSignals()
units_changed = _signals.changed


def remembered_units() -> UnitSystem:
    """Until the analyst chooses, miles where the locale's roads are signed in miles."""
    is_metric = QLocale().measurementSystem() == QLocale.MeasurementSystem.MetricSystem
    key = QgsSettings().value(_KEY, "")
    return next((each for each in SYSTEMS if each.key == key), METRIC if is_metric else US)


def set_units(system: UnitSystem) -> None:
    QgsSettings().setValue(_KEY, system.key)
    if system != units():
        use_units(system)
        units_changed.emit()
