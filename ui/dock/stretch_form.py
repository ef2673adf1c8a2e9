"""What the analyst can say of a stretch: its road, speed, width and direction."""

from __future__ import annotations

from functools import partial
from math import ceil, floor, isnan

from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QFocusEvent, QWheelEvent
from qgis.PyQt.QtWidgets import QCheckBox, QDoubleSpinBox, QLineEdit

from ...core.counting.tables import WIDTH_RANGE_M
from ...core.errors import InputError
from ...core.estimate.snapshots import SPEED_RANGE_KMH
from ...core.language import tr
from ...core.units import DisplayUnit, units
from ..study import stretches
from ..study.workbench import Workbench
from .widgets import DockPage, form, row

_LANES, _MOST_LANES = DisplayUnit(tr("lanes"), 1, 0), 30
_MOST_TYPED_KMH = 999  # a box with a lower limit would drop the last digit of 450 without a word


class StretchForm(DockPage):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._shown: tuple = ()
        self.site, self.road_class = QLineEdit(), QLineEdit()
        self.road_class.setPlaceholderText(tr("class"))
        for field, box in (("site", self.site), ("road_class", self.road_class)):
            box.editingFinished.connect(self.guarded(partial(self._set_text, field, box)))
        self.speed = self._number("speed_kmh", "?")
        self.speed.setToolTip(tr("The average speed of the traffic"))
        self.measured = QCheckBox(tr("measured"))
        self.measured.setToolTip(tr("Otherwise it is an assumed speed, and the interval is wider"))
        self.measured.clicked.connect(
            self.guarded(
                lambda on: stretches.describe(bench, {"speed_src": "measured" if on else "assumed"})
            )
        )
        self.width_m = self._number("width_m", "")
        self.width_m.setToolTip(tr("Vehicles count between the dashed lines"))
        self.lanes = self._number("lanes", tr("lanes?"))
        self.lanes.setToolTip(
            tr("All lanes of this photographed segment. They tell a queue from a heavy flow")
        )
        self.one_way = QCheckBox(tr("One-way, or one roadway"))
        self.one_way.clicked.connect(
            self.guarded(lambda on: stretches.describe(bench, {"oneway": "yes" if on else "no"}))
        )
        self._reverse = self.button(
            "",
            tr("Reverse the direction of travel"),
            partial(stretches.reverse, bench),
            "/mActionReverseLine.svg",
        )
        rows = [
            (tr("Speed"), row(self.speed, self.measured)),
            (tr("Road id"), row(self.site, self.road_class)),
            (tr("Width"), row(self.width_m, self.lanes)),
            ("", row(self.one_way, self._reverse)),
        ]
        self.column.addWidget(form(rows, tr("Photographed segment")))

    def refresh(self) -> None:
        bench, stretch = self.bench, self.bench.stretch
        self.setVisible(stretch is not None)
        if stretch is None or self._shown == (stretch, units()):
            return
        self._shown = stretch, units()
        self.site.setText(stretch.site)
        self.road_class.setText(stretch.road_class)
        self.road_class.setEnabled(not bench.inputs.roads)
        for field, box, value, (least, most) in (
            ("speed_kmh", self.speed, stretch.speed_kmh, (0, _MOST_TYPED_KMH)),
            ("width_m", self.width_m, stretch.counted_width_m, WIDTH_RANGE_M),
            ("lanes", self.lanes, stretch.lanes, (0, _MOST_LANES)),
        ):
            unit = _unit_of(field)
            box.blockSignals(True)
            box.setSuffix(f" {unit.symbol}")
            box.setRange(ceil(unit.shown(least)), floor(unit.shown(most)))
            box.setValue(0 if isnan(value) else unit.shown(value))
            box.blockSignals(False)
        self.measured.setChecked(stretch.speed_src == "measured")
        self.one_way.setChecked(bool(stretch.one_way))
        self._reverse.setEnabled(bool(stretch.one_way))

    def _number(self, field: str, unknown: str) -> QDoubleSpinBox:
        """Zero stands for not known."""
        box = _Number()
        box.setDecimals(0)
        box.setSpecialValueText(unknown)
        box.setKeyboardTracking(False)
        box.valueChanged.connect(self.guarded(partial(self._store, field)))
        return box

    def _store(self, field: str, value: float) -> None:
        self._shown = ()
        value = _unit_of(field).stored(value)
        if field == "speed_kmh" and value > SPEED_RANGE_KMH[1]:
            raise InputError(tr("No traffic is that fast. Check the speed and its unit."))
        stretches.describe(self.bench, {field: value or None})

    def _set_text(self, field: str, box: QLineEdit) -> None:
        stretches.describe(self.bench, {field: box.text().strip()})


def _unit_of(field: str) -> DisplayUnit:
    return {"speed_kmh": units().speed, "width_m": units().short, "lanes": _LANES}[field]


class _Number(QDoubleSpinBox):
    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumWidth(55)

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Typing replaces the question mark."""
        super().focusInEvent(event)
        QTimer.singleShot(0, self.selectAll)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling the dock must not change a speed."""
        super().wheelEvent(event) if self.hasFocus() else event.ignore()
