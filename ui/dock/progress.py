"""What is going on in the background, with a button that cancels it."""

from __future__ import annotations

from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QHBoxLayout, QProgressBar, QToolButton, QWidget

from ...core.language import tr
from ..study.jobs import Jobs

_EVERY_MS = 300  # shorter work does not show at all


class Progress(QWidget):
    def __init__(self, jobs: Jobs, parent: QWidget) -> None:
        super().__init__(parent)
        self._jobs, self._bar, self._timer = jobs, QProgressBar(), QTimer(self)
        cancel = QToolButton()
        cancel.setText(tr("Cancel"))
        cancel.clicked.connect(jobs.give_up)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(4, 0, 4, 4)
        layout.addWidget(self._bar)
        layout.addWidget(cancel)
        self.hide()
        self._timer.timeout.connect(self._show)
        jobs.changed.connect(self._watch)

    def _watch(self) -> None:
        if not self._timer.isActive():
            self._timer.start(_EVERY_MS)

    def _show(self) -> None:
        progress = self._jobs.progress()
        self.setVisible(progress is not None)
        if progress is None:
            self._timer.stop()
        else:
            self._bar.setFormat(f"{progress[0]}…")
            self._bar.setValue(round(100 * progress[1]))
