"""What the analyst can say of a stretch: its road, speed, width and direction."""

from __future__ import annotations

from functools import partial
from math import isnan

from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QFocusEvent, QWheelEvent
from qgis.PyQt.QtWidgets import QCheckBox, QDoubleSpinBox, QLineEdit

from ...core.counting.tables import KMH_PER_MPH, WIDTH_RANGE_M
from ...core.errors import InputError
from ...core.estimate.snapshots import SPEED_RANGE_KMH
from ...core.language import tr
from ..study import stretches
from ..study.inputs import KMH, MPH
from ..study.rows import Row
from ..study.workbench import Workbench
from .widgets import Choice, Page, form, row


class StretchForm(Page):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._shown: tuple = ()
        self._typed: Row | None = None
        self.stretches = Choice(self.guarded(bench.choose_stretch))
        self.site, self.road_class = QLineEdit(), QLineEdit()
        self.road_class.setPlaceholderText(tr("class"))
        for field, box in (("site", self.site), ("road_class", self.road_class)):
            box.editingFinished.connect(self.guarded(partial(self._set_text, field, box)))
        self.speed = self._number("speed_kmh", SPEED_RANGE_KMH[1], "?")
        self.unit = Choice(self.guarded(self._set_unit))
        self.measured = QCheckBox(tr("measured"))
        self.measured.setToolTip(tr("Otherwise it is an assumed speed, and the interval is wider"))
        self.measured.clicked.connect(
            self.guarded(
                lambda on: stretches.describe(bench, {"speed_src": "measured" if on else "assumed"})
            )
        )
        self.width_m = self._number("width_m", WIDTH_RANGE_M[1], "")
        self.width_m.setSuffix(" m")
        self.width_m.setMinimum(WIDTH_RANGE_M[0])
        self.width_m.setToolTip(tr("Vehicles count between the dashed lines"))
        self.lanes = self._number("lanes", 30, tr("lanes?"))
        self.lanes.setSuffix(tr(" lanes"))
        self.lanes.setToolTip(tr("All lanes of this stretch. They tell a queue from a heavy flow"))
        self.one_way = QCheckBox(tr("One-way, or one carriageway"))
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
            ("", self.stretches),
            (tr("Speed"), row(self.speed, self.unit, self.measured)),
            (tr("Road id"), row(self.site, self.road_class)),
            (tr("Width"), row(self.width_m, self.lanes)),
            ("", row(self.one_way, self._reverse)),
        ]
        self.column.addWidget(form(rows, tr("Stretch")))

    def refresh(self) -> None:
        bench, stretch = self.bench, self.bench.stretch
        self.setVisible(stretch is not None)
        if stretch is None or self._shown == (stretch, self._kmh_per_unit):
            return
        self._shown = stretch, self._kmh_per_unit
        names = []
        for fid, each in bench.count.stretches.items():
            directions = "/".join(row.direction for row in bench.count.snapshots[fid])
            names.append((f"{each.site}, {directions}, {each.length_m:,.0f} m", fid))
        self.stretches.offer(names, bench.stretch_fid)
        self.unit.offer([(tr("km/h"), KMH), (tr("mph"), MPH)], self._unit)
        self.site.setText(stretch.site)
        self.road_class.setText(stretch.road_class)
        self.road_class.setEnabled(not bench.inputs.roads)
        values = (stretch.speed_kmh / self._kmh_per_unit, stretch.counted_width_m, stretch.lanes)
        for box, value in zip((self.speed, self.width_m, self.lanes), values):
            box.blockSignals(True)
            box.setValue(0 if isnan(value) else value)
            box.blockSignals(False)
        self.measured.setChecked(stretch.speed_src == "measured")
        self.one_way.setChecked(bool(stretch.one_way))
        self._reverse.setEnabled(bool(stretch.one_way))

    @property
    def _unit(self) -> str:
        return (
            (self.bench.study and self.bench.study.setting("speed_unit"))
            or self.bench.inputs.speed_unit
            or KMH
        )

    @property
    def _kmh_per_unit(self) -> float:
        return KMH_PER_MPH if self._unit == MPH else 1

    def _number(self, field: str, most: float, unknown: str) -> QDoubleSpinBox:
        """Zero stands for not known."""

        box = _Number()
        box.setRange(0, most)
        box.setDecimals(0)
        box.setSpecialValueText(unknown)
        box.setKeyboardTracking(False)
        box.valueChanged.connect(self.guarded(partial(self._store, field)))
        return box

    def _store(self, field: str, value: float) -> None:
        is_speed = field == "speed_kmh"
        value = value * self._kmh_per_unit if is_speed else value
        if is_speed and value > SPEED_RANGE_KMH[1]:
            self._shown = ()
            raise InputError(tr("No traffic is that fast. Check the speed and its unit."))
        stretches.describe(self.bench, {field: value or None})
        self._typed = (
            self.bench.need_study().row("stretches", self.bench.stretch_fid) if is_speed else None
        )

    def _set_text(self, field: str, box: QLineEdit) -> None:
        stretches.describe(self.bench, {field: box.text().strip()})

    def _set_unit(self, unit: str) -> None:
        """A speed that was typed just now was meant in this unit. Any other is converted."""
        study, typed = self.bench.need_study(), self.speed.value()
        was_typed = self._typed is not None and self._typed is study.row(
            "stretches", self.bench.stretch_fid
        )
        if was_typed and study.undo_text == stretches.DESCRIBE:
            study.undo()  # for the road's other stretches too
        study.set_setting("speed_unit", unit)
        if was_typed:
            self._store("speed_kmh", typed)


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
