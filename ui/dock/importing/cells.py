"""The file's cells. A click on a column's top sets its role, and on a row's number the header."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QFont
from qgis.PyQt.QtWidgets import QAbstractItemView, QApplication, QMenu, QTableView

from ....core.ids import as_text
from ....core.importing._recognition.header import CountHeader
from ....core.language import tr
from ....core.tables.grid import Grid
from .roles import MAIN_ROLES, MORE_ROLES, ROLE_NAMES, UNUSED, tint_of

_SHOWN_ROWS = 300
_WIDEST = 190  # pixels
_Data = Qt.ItemDataRole


class _Cells(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.grid: Grid | None = None
        self.header = CountHeader(-1, 0)
        self.roles: dict[int, str] = {}

    def rowCount(self, _: Any = None) -> int:
        return 0 if self.grid is None else min(len(self.grid), _SHOWN_ROWS)

    def columnCount(self, _: Any = None) -> int:
        return 0 if self.grid is None else self.grid.codes.shape[1]

    def is_heading(self, row: int) -> bool:
        return self.header.row - self.header.depth < row <= self.header.row

    def data(self, index: QModelIndex, what: int = _Data.DisplayRole) -> Any:
        row, role = index.row(), self.roles.get(index.column())
        if what == _Data.DisplayRole and self.grid is not None:
            return as_text(self.grid.values[self.grid.codes[row, index.column()]])[:200]
        if what == _Data.FontRole and self.is_heading(row):
            font = QFont()
            font.setBold(True)
            return font
        if what == _Data.BackgroundRole and self.is_heading(row):
            return QColor(128, 128, 128, 70)
        if what == _Data.BackgroundRole and role and row > self.header.row:
            return tint_of(role)
        is_unused = not self.is_heading(row) and (row <= self.header.row or not role)
        return QColor(128, 128, 128) if what == _Data.ForegroundRole and is_unused else None

    def headerData(self, at: int, side: Qt.Orientation, what: int = _Data.DisplayRole) -> Any:
        if what != _Data.DisplayRole or self.grid is None or at < 0:
            return None
        if side == Qt.Orientation.Horizontal:
            role = self.roles.get(at, UNUSED)
            return f"{tr('Hour') if role == 'hour' else ROLE_NAMES[role]} ▾"
        return tr("Header") if self.is_heading(at) else str(self.grid.lines[at])


class CellsView(QTableView):
    """Tells of what the user picks, and changes nothing itself."""

    role_picked = pyqtSignal(list, str)
    row_picked = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__()
        self._cells = _Cells()
        self.setModel(self._cells)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectColumns)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setWordWrap(False)
        top, side = self.horizontalHeader(), self.verticalHeader()
        top.setHighlightSections(False)
        top.setResizeContentsPrecision(30)
        side.setHighlightSections(False)
        side.setDefaultSectionSize(self.fontMetrics().height() + 5)
        top.sectionClicked.connect(self._offer_roles)
        side.sectionClicked.connect(self.row_picked)
        self.role_menu = QMenu(self)
        for role, name in MAIN_ROLES.items():
            self.role_menu.addAction(name, partial(self._pick, role))
        more = self.role_menu.addMenu(tr("More"))
        for role, name in MORE_ROLES.items():
            more.addAction(name, partial(self._pick, role))

    def show_cells(self, grid: Grid | None, header: CountHeader, roles: dict[int, str]) -> None:
        """`roles` is by column, from 0. The view keeps its place while the sheet is the same."""
        cells, is_new = self._cells, grid is not self._cells.grid
        place = self.horizontalScrollBar().value(), self.verticalScrollBar().value()
        cells.beginResetModel()
        cells.grid, cells.header, cells.roles = grid, header, roles
        cells.endResetModel()
        self.resizeColumnsToContents()
        for at in range(cells.columnCount()):
            self.setColumnWidth(at, min(self.columnWidth(at), _WIDEST))
        self.updateGeometries()
        self.horizontalScrollBar().setValue(0 if is_new else place[0])
        self.verticalScrollBar().setValue(max(header.row - 3, 0) if is_new else place[1])

    def keyPressEvent(self, event: Any) -> None:
        """Space offers the roles of the current column, and H makes the current row the header."""
        index = self.currentIndex()
        if index.isValid() and event.key() == Qt.Key.Key_Space:
            self._offer_roles(index.column())
        elif index.isValid() and event.key() == Qt.Key.Key_H:
            self.row_picked.emit(index.row())
        else:
            super().keyPressEvent(event)

    def _offer_roles(self, column: int) -> None:
        if QApplication.keyboardModifiers() & Qt.KeyboardModifier.ControlModifier:
            return  # more columns are being picked
        if not self.selectionModel().isColumnSelected(column, QModelIndex()):
            self.selectColumn(column)
        top = self.horizontalHeader()
        corner = QPoint(max(top.sectionViewportPosition(column), 0), top.height())
        self.role_menu.popup(top.mapToGlobal(corner))

    def _pick(self, role: str) -> None:
        columns = sorted(each.column() for each in self.selectionModel().selectedColumns())
        self.role_picked.emit(columns, role)
