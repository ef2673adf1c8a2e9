"""The list of a photo's control points with their residuals. Unticking one leaves it out."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QKeyEvent
from qgis.PyQt.QtWidgets import QListWidget, QListWidgetItem

from ...core.language import tr
from ...core.units import units
from ..study.rows import Row
from ..study.workbench import Workbench

_WORST = tr("The others fit best without this point, even where its own residual is small.")


class PointsTable(QListWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._rows: list[Row] = []
        self.setMinimumHeight(50)
        self.setToolTip(
            tr("Turn off a point to leave it out. Delete, or a right-click on it, removes it.")
        )
        self.itemChanged.connect(self._ticked)

    def show_points(self, rows: list[Row], worst: Row | None) -> None:
        """Items are reused, as one of them may be in the middle of its click."""
        self._rows = rows
        self.blockSignals(True)
        while self.count() > len(rows):
            self.takeItem(len(rows))
        for at, point in enumerate(rows):
            item = self.item(at) or QListWidgetItem(self)
            text = (
                tr("Point {number}")
                if point["residual_m"] is None
                else tr("Point {number}: {distance} off")
            )
            item.setText(
                text.format(number=at + 1, distance=units().short.text(point["residual_m"], 2))
                + tr(", worst") * (point is worst)
            )
            item.setData(
                Qt.ItemDataRole.ForegroundRole, QColor("#e53935") if point is worst else None
            )
            item.setToolTip(_WORST if point is worst else "")
            item.setCheckState(
                Qt.CheckState.Checked if point["enabled"] else Qt.CheckState.Unchecked
            )
        self.blockSignals(False)

    def delete_nearest(self, distance: Callable[[Row], float | np.floating], within: float) -> None:
        point = min(self._rows, key=distance, default=None)
        if point and distance(point) <= within:
            self._delete(point)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Delete and self.currentRow() >= 0:
            with self._bench.reporting():
                self._delete(self._rows[self.currentRow()])
        else:
            super().keyPressEvent(event)

    def _delete(self, point: Row) -> None:
        with self._bench.need_study().gesture(tr("Delete a control point")) as edit:
            edit.delete(point)

    def _ticked(self, item: QListWidgetItem) -> None:
        enabled = item.checkState() == Qt.CheckState.Checked
        with (
            self._bench.reporting(),
            self._bench.need_study().gesture(tr("Switch a control point")) as edit,
        ):
            edit.update(self._rows[self.row(item)], {"enabled": enabled})
