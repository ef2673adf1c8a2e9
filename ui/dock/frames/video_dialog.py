"""Asks which frames of a video are wanted, and when it starts."""

from __future__ import annotations

from pathlib import Path

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from ....core.errors import InputError
from ....core.language import tr
from ....core.log import Log
from ....core.photos.clock import time_text
from ....core.photos.flight_log import read_typed_time
from ....core.photos.subtitles import video_start
from ...study.workbench import Workbench
from ..widgets import Text, form
from .video import Cut, add_video


class VideoDialog(QDialog):
    def __init__(self, bench: Workbench, parent: QWidget) -> None:
        super().__init__(parent)
        self._bench = bench
        self.setWindowTitle(tr("Add a video"))
        self.setMinimumWidth(500)
        self.file, self.starts, self.fault = QgsFileWidget(), QLineEdit(), Text(is_warning=True)
        self.file.setFilter(tr("Videos") + " (*.mp4 *.MP4 *.mov *.MOV *.avi *.mkv *.mts);;* (*)")
        self.starts.setPlaceholderText("2016-05-17 13:05:00")
        self.origin, self._offered = Text(), ""
        self.file.fileChanged.connect(self._offer_start)
        self.every, self.first, self.last = (_seconds(*each) for each in ((0.1, 1), (0, 0), (0, 0)))
        self.last.setSpecialValueText(tr("The end"))
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        rows = [
            (tr("Video"), self.file),
            (tr("It starts at (local clock)"), self.starts),
            (tr("A frame every"), self.every),
            (tr("From"), self.first),
            (tr("To"), self.last),
        ]
        column = QVBoxLayout(self)
        note = Text(tr("The video must play in real time, not slowed down or sped up."))
        for widget in (form(rows), self.origin, note, self.fault, self.buttons):
            column.addWidget(widget)

    def accept(self) -> None:
        log, video = Log(), Path(self.file.filePath())
        try:
            starts = read_typed_time(self.starts.text(), self._bench.clock(), log)
            if starts is None or not video.is_file():
                raise InputError(tr("Choose a video, and say when it starts."))
            every, first, last = (each.value() for each in (self.every, self.first, self.last))
            is_offered = self.starts.text() == self._offered
            add_video(self._bench, Cut(video, starts, every, first, last, is_offered))
        except InputError as error:
            self.fault.say(str(error))
        else:
            self._bench.warn_of(log.warnings)
            super().accept()

    def _offer_start(self, path: str) -> None:
        """One video's start is never left standing for another."""
        offered = time_text(video_start(Path(path))) or ""
        if offered or self.starts.text() == self._offered:
            self.starts.setText(offered)
        self._offered = offered
        found = tr("The start is the drone's clock, from the .SRT file. Check that it was local.")
        self.origin.say(found if offered else "")


def _seconds(least: float, value: float) -> QDoubleSpinBox:
    box = QDoubleSpinBox()
    box.setDecimals(1)
    box.setRange(least, 86_400)
    box.setSuffix(" s")
    box.setValue(value)
    return box
