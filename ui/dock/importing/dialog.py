"""Import counts with a preview."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessing, QgsProcessingContext, QgsProject, QgsVectorLayer
from qgis.gui import QgisInterface, QgsFileWidget
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QDialog,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QSplitter,
    QVBoxLayout,
)

from ....core.errors import InputError
from ....core.importing._preview import (
    CountFile,
    ImportPreview,
    open_count_file,
    pinned,
    preview_of,
)
from ....core.importing._recognition.header import CountHeader
from ....core.importing.profile import ImportProfile, ProfileColumn, read_profile
from ....core.language import tr
from ....core.tables.grid import Grid
from ...study.algorithms import start_algorithm
from ...study.jobs import ALGORITHM, Jobs
from ..widgets import ChoiceBox, Text, row
from .cells import CellsView
from .chart import FirstDaysChart
from .classes import ClassTable
from .edits import with_column, with_header, with_role
from .options import OptionsForm
from .results import add_results, imported_layers, summary_of

_PREVIEW = "preview"
Keep = Callable[[dict[str, QgsVectorLayer], list[str]], None]


class ImportDialog(QDialog):
    """Every choice goes into `profile`, and the preview is then made again in the background.

    `keep` takes the imported layers and the warnings. Without it, they go to the project.
    """

    def __init__(self, iface: QgisInterface, keep: Keep | None = None) -> None:
        super().__init__(iface.mainWindow())
        self.setWindowTitle(tr("Import counts with a preview"))
        self._keep, self._sheet = keep or partial(add_results, iface), 0
        self._file: CountFile | None = None
        self.profile = ImportProfile()
        self.preview: ImportPreview | None = None
        self.jobs = Jobs(self._fail)
        self._scratch = tempfile.TemporaryDirectory(prefix="aadt")
        self.file_widget, self.sheets = QgsFileWidget(), ChoiceBox(self._pick_sheet)
        self.cells, self.classes, self.options = CellsView(), ClassTable(), OptionsForm()
        self.chart, self.messages, self._bar = FirstDaysChart(), QPlainTextEdit(), QProgressBar()
        self.load_button = self._button(tr("Load profile…"), self._load_profile)
        self.save_button = self._button(tr("Save profile…"), self._save_profile)
        self.reset_button = self._button(tr("Start again"), lambda: self._use(ImportProfile()))
        self.import_button = self._button(tr("Import"), self._import)
        self._lay_out()
        self.file_widget.fileChanged.connect(self._open)
        self.cells.role_picked.connect(self._pick_role)
        self.cells.row_picked.connect(self._pick_header)
        self.classes.column_changed.connect(self._change_column)
        self.classes.class_mapped.connect(self._map_class)
        self.options.changed.connect(self._change_option)
        self.jobs.changed.connect(self._show_state)
        self._ticks = QTimer(self, interval=200, timeout=self._show_state)
        self._ticks.start()
        self._show(None, tr("Choose a count file: CSV, text or a workbook."))

    def done(self, result: int) -> None:
        """Closing cancels whatever is running."""
        self._ticks.stop()
        self.jobs.stop()
        self._scratch.cleanup()
        super().done(result)

    def _button(self, text: str, action: Any) -> QPushButton:
        button = QPushButton(text)
        button.setAutoDefault(False)  # Enter in a text box must not import
        button.clicked.connect(lambda: action())
        return button

    def _lay_out(self) -> None:
        self.messages.setReadOnly(True)
        self.messages.setFixedHeight(4 * self.fontMetrics().lineSpacing() + 14)
        self.sheets.setMaximumWidth(200)
        hint = tr(
            "Click the top of a column to set its role, or a row's number to make it the header."
        )
        below, halves = QSplitter(), QSplitter(Qt.Orientation.Vertical)
        for splitter, parts in ((below, (self.classes, self.chart)), (halves, (self.cells, below))):
            for part in parts:
                splitter.addWidget(part)
            splitter.setChildrenCollapsible(False)
        below.setSizes([480, 520])
        halves.setSizes([260, 170])
        buttons = QHBoxLayout()
        for each in (self.load_button, self.save_button, self.reset_button, self._bar):
            buttons.addWidget(each)
        buttons.addStretch()
        buttons.addWidget(self.import_button)
        buttons.addWidget(self._button(tr("Cancel"), self.reject))
        column = QVBoxLayout(self)
        for each in (
            row(QLabel(tr("Count file")), self.file_widget, self.sheets),
            self.options,
            Text(hint),
        ):
            column.addWidget(each)
        column.addWidget(halves, 1)
        column.addWidget(self.messages)
        column.addLayout(buttons)
        room = self.screen().availableGeometry()
        self.resize(min(1100, room.width() - 40), min(760, room.height() - 90))

    @property
    def _grid(self) -> Grid | None:
        return self._file.sheets[self._sheet] if self._file and self._file.sheets else None

    def _open(self, path: str) -> None:
        """A profile that was loaded before any file stays. One made for another file goes."""
        self.jobs.cancel()
        self.profile = self.profile if self._file is None else ImportProfile()
        self._file, self._sheet = None, 0
        self._show(None, "")
        if path:
            title = tr("Reading the file")
            self.jobs.start(
                _PREVIEW, title, lambda log: open_count_file(Path(path), log), self._opened
            )

    def _opened(self, file: CountFile, _: list[str]) -> None:
        self._file = file
        self._use(self.profile)

    def _use(self, profile: ImportProfile) -> None:
        self.profile, file, sheet = profile, self._file, self._sheet
        if file is None:
            self._show(None, tr("Choose a count file: CSV, text or a workbook."))
            return
        self.jobs.start(
            _PREVIEW,
            tr("Making the preview"),
            lambda log: preview_of(file, sheet, profile, log),
            lambda preview, _: self._show(preview, summary_of(preview, file)),
        )

    def _show(self, preview: ImportPreview | None, message: str) -> None:
        self.preview, grid = preview, self._grid
        if preview and preview.columns and self.profile.columns:  # they may stand elsewhere here
            self.profile = replace(self.profile, columns=preview.columns)
        header = preview.header if preview else CountHeader(-1, 1)
        columns = preview.columns if preview else ()
        self.cells.show_cells(grid, header, {each.position - 1: each.role for each in columns})
        self.classes.show_classes(columns, preview.classes if preview else {})
        self.options.show_profile(self.profile, header.depth)
        self.chart.show_days(preview)
        names = [each.sheet for each in self._file.sheets] if self._file else []
        self.sheets.offer([(name, at) for at, name in enumerate(names)], self._sheet)
        self.sheets.setVisible(len(names) > 1)
        self._say(message, is_problem=bool(preview and preview.problem))
        self._show_state()

    def _say(self, message: str, *, is_problem: bool) -> None:
        tint = "QPlainTextEdit { background: rgba(255, 179, 0, 60); }"
        self.messages.setStyleSheet(tint if is_problem else "")
        self.messages.setPlainText(message)

    def _fail(self, message: str) -> None:
        self._say(message, is_problem=True)

    def _show_state(self) -> None:
        progress, is_good = self.jobs.progress(), bool(self.preview and not self.preview.problem)
        self._bar.setVisible(progress is not None)
        self._bar.setValue(round(100 * progress[1]) if progress else 0)
        for each in (self.import_button, self.save_button):
            each.setEnabled(is_good and progress is None)
        for each in (
            self.cells,
            self.classes,
            self.options,
            self.file_widget,
            self.load_button,
            self.reset_button,
            self.sheets,
        ):
            each.setEnabled(not self.jobs.is_running(ALGORITHM))

    def _pinned(self) -> ImportProfile:
        """The first edit starts from what was recognized."""
        if self.preview is None or self._grid is None:
            return self.profile
        return pinned(self.profile, self.preview, self._grid)

    def _pick_sheet(self, sheet: int) -> None:
        self._sheet = sheet
        self._use(self.profile)

    def _pick_role(self, columns: list[int], role: str) -> None:
        if self.preview and self._grid:
            self._use(with_role(self._pinned(), self._grid, self.preview.header, columns, role))

    def _pick_header(self, at: int) -> None:
        if self.preview and self._grid:
            header = CountHeader(at, max(self.preview.header.depth, 1))
            self._use(with_header(self.profile, self._grid, header))

    def _change_column(self, column: ProfileColumn) -> None:
        self._use(with_column(self._pinned(), column))

    def _map_class(self, label: str, kind: str) -> None:
        self._use(replace(self.profile, classes={**self.profile.classes, label: kind}))

    def _change_option(self, name: str, value: Any) -> None:
        if name != "header_rows":
            file = self._file.name if self._file and name == "first_day" else self.profile.file
            self._use(replace(self.profile, **{name: value}, file=file))
        elif self.preview and self._grid:
            old = self.preview.header  # the rows that stop being headings become data
            header = CountHeader(old.row + value - old.depth, value)
            self._use(with_header(self.profile, self._grid, header))

    def _load_profile(self) -> None:
        path = QFileDialog.getOpenFileName(self, tr("Load profile"), "", "JSON (*.json)")[0]
        try:
            self._use(read_profile(Path(path)) if path else self.profile)
        except InputError as error:
            self._fail(str(error))

    def _save_profile(self) -> None:
        name = QFileDialog.getSaveFileName(self, tr("Save profile"), "", "JSON (*.json)")[0]
        if not name or self.preview is None:
            return
        path = Path(name if name.lower().endswith(".json") else f"{name}.json")
        profile = self._pinned() if self.preview.is_repeatable else self.profile
        try:
            path.write_text(profile.as_json(), encoding="utf-8")
        except OSError as error:
            self._fail(tr("{name} cannot be saved: {why}").format(name=path, why=error.strerror))
        else:
            message = tr("Saved {name}. Give it to “Import counts” to read a folder of such files.")
            self._say(message.format(name=path.name), is_problem=False)

    def _import(self) -> None:
        if self._file is None:
            return
        path = Path(self._scratch.name, "profile.json")
        path.write_text(self.profile.as_json(), encoding="utf-8")
        parameters = {"INPUT": str(self._file.path), "PROFILE": str(path)}
        parameters.update(dict.fromkeys(("STATIONS", "REJECTED"), QgsProcessing.TEMPORARY_OUTPUT))
        start_algorithm(
            QgsProject.instance(), self.jobs, "importcounts", parameters, self._imported
        )

    def _imported(
        self, context: QgsProcessingContext, outputs: dict[str, Any], warnings: list[str]
    ) -> None:
        self._keep(imported_layers(context, outputs), warnings)
        self.accept()
