"""What each column of volumes, and each label in the class column, stands for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from ....core.directions import BEARINGS
from ....core.importing.profile import ProfileColumn
from ....core.language import tr
from ..widgets import ChoiceBox
from .roles import CLASS_NAMES, VOLUME_ROLES

_MOST_COLUMNS = 60
_LANES = 8


class ClassTable(QTableWidget):
    """Tells of what the user picks, and changes nothing itself."""

    column_changed = pyqtSignal(object)
    class_mapped = pyqtSignal(str, str)

    def __init__(self) -> None:
        super().__init__(0, 4)
        self._shown: object = None
        self.setHorizontalHeaderLabels(
            [tr("In the file"), tr("Class"), tr("Direction"), tr("Lane")]
        )
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for at, letters in ((1, 29), (2, 11), (3, 9)):
            self.setColumnWidth(at, letters * self.fontMetrics().averageCharWidth())

    def show_classes(
        self, columns: Sequence[ProfileColumn], labels: Mapping[str, str | None]
    ) -> None:
        """A label whose class is None has not been mapped yet."""
        volumes = [each for each in columns if each.role in VOLUME_ROLES][:_MOST_COLUMNS]
        if self._shown == (volumes, labels):
            return
        self._shown, place = (volumes, dict(labels)), self.verticalScrollBar().value()
        self.setRowCount(0)
        classes = [(name, kind) for kind, name in CLASS_NAMES.items()]
        for label, kind in labels.items():
            choice = ChoiceBox(partial(self.class_mapped.emit, label))
            choice.setPlaceholderText(tr("Choose…"))
            choice.offer(classes, kind)
            self._add_row(label, [choice])
        for column in volumes:
            ways = dict.fromkeys(filter(None, [*BEARINGS, "1", "2", column.direction]))
            lanes = dict.fromkeys(filter(None, [*map(str, range(1, _LANES + 1)), column.lane]))
            options = {
                "kind": classes,
                "direction": [(tr("Any"), ""), *zip(ways, ways)],
                "lane": [(tr("All"), ""), *zip(lanes, lanes)],
            }
            choices = [ChoiceBox(partial(self._change, column, part)) for part in options]
            for choice, (part, offered) in zip(choices, options.items()):
                choice.offer(offered, getattr(column, part))
            self._add_row(column.heading or str(column.position), choices)
        self.updateGeometries()
        self.verticalScrollBar().setValue(place)

    def _add_row(self, name: str, choices: list[ChoiceBox]) -> None:
        row = self.rowCount()
        self.insertRow(row)
        self.setItem(row, 0, QTableWidgetItem(name))
        for at, choice in enumerate(choices, 1):
            choice.setMinimumWidth(1)
            self.setCellWidget(row, at, choice)

    def _change(self, column: ProfileColumn, part: str, value: str) -> None:
        changes: dict = {part: value}
        self.column_changed.emit(replace(column, **changes))
