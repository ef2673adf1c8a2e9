"""The import dialog, worked by mouse and keyboard."""

import time

from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest

LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class ImportDesk:
    def __init__(self, dialog):
        self.dialog = dialog
        dialog.show()

    def settle(self):
        deadline = time.monotonic() + 60
        QTest.qWait(1)
        while self.dialog.jobs.is_running():
            assert time.monotonic() < deadline, "timed out"
            QTest.qWait(5)
        QTest.qWait(1)

    @property
    def message(self):
        return self.dialog.messages.toPlainText()

    def open(self, path):
        self.dialog.file_widget.setFilePath(str(path))
        self.settle()

    def press(self, button):
        QTest.mouseClick(button, LEFT)
        self.settle()

    def set_role(self, column, name):
        top, menu = self.dialog.cells.horizontalHeader(), self.dialog.cells.role_menu
        middle = top.sectionViewportPosition(column) + top.sectionSize(column) // 2
        QTest.mouseClick(top.viewport(), LEFT, NO_KEY, QPoint(middle, 8))
        assert menu.isVisible()
        action = next(each for each in menu.actions() if each.text() == name)
        QTest.mouseClick(menu, LEFT, NO_KEY, menu.actionGeometry(action).center())
        self.settle()

    def set_header(self, row):
        side = self.dialog.cells.verticalHeader()
        middle = side.sectionViewportPosition(row) + side.sectionSize(row) // 2
        QTest.mouseClick(side.viewport(), LEFT, NO_KEY, QPoint(8, middle))
        self.settle()

    def choose(self, box, text):
        QTest.mouseClick(box, LEFT)
        view, index = box.view(), box.model().index(box.findText(text), 0)
        QTest.qWait(450)  # Qt ignores a release that comes as quickly as a double click
        view.scrollTo(index)
        place = QPoint(8, view.visualRect(index).center().y())
        QTest.mouseMove(view.viewport(), place)
        QTest.mouseClick(view.viewport(), LEFT, NO_KEY, place)
        assert box.currentText() == text
        self.settle()

    def describe(self, name, column, text):
        """In the table of classes: column 1 is the class, and 2 the direction."""
        table = self.dialog.classes
        row = next(at for at in range(table.rowCount()) if table.item(at, 0).text() == name)
        self.choose(table.cellWidget(row, column), text)

    def type(self, field, text):
        edit = self.dialog.options.widgets[field]
        QTest.mouseClick(edit, LEFT)
        QTest.keyClicks(edit, text)
        QTest.keyClick(edit, Qt.Key.Key_Return)
        self.settle()
