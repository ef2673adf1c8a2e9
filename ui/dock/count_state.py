"""Whether the segment in hand is counted, and the buttons that say so."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtWidgets import QMessageBox

from ...core.counting._progress import DONE
from ...core.language import tr
from ..study import progress
from ..study.workbench import Workbench
from .widgets import ChoiceBox, DockPage, row


class CountState(DockPage):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.segments = ChoiceBox(self.guarded(bench.choose_stretch))
        self.segments.setToolTip(tr("The photographed segment in hand"))
        self._done = self.button(
            tr("Done"),
            tr("Every vehicle on this segment is marked (Enter)"),
            self._finish,
        )
        self._empty = self.button(
            tr("No vehicles here"),
            tr("You looked at all of this segment, and nothing moves on it"),
            partial(self._finish, is_empty=True),
        )
        self._reopen = self.button(
            tr("Count again"),
            tr("The marks stay, but the segment is left out until it is counted again"),
            partial(progress.start_again, bench),
        )
        self.column.addWidget(self.segments)
        self.column.addWidget(row(self._done, self._empty, self._reopen))

    def refresh(self) -> None:
        count, fid, stretch = self.bench.count, self.bench.stretch_fid, self.bench.stretch
        self.setVisible(stretch is not None)
        if stretch is None or fid is None:
            return
        names = [
            (f"{progress.state_text(each)} · {each.site} ({count.directions[key]})", key)
            for key, each in count.stretches.items()
        ]
        self.segments.offer(names, fid)
        is_done, has_marks = stretch.state == DONE, bool(count.marked(fid))
        self._done.setEnabled(has_marks and not is_done)
        self._empty.setEnabled(not has_marks and not is_done)
        self._reopen.setEnabled(is_done or stretch.counted_part is not None)

    def _finish(self, *, is_empty: bool = False) -> None:
        stretch = self.bench.stretch
        if stretch is None or not progress.stopped_short(stretch):
            progress.finish(self.bench, is_empty=is_empty, with_rest=True)
            return
        question = tr("{state}. Have you looked at the rest of this segment too?")
        box = QMessageBox(self)
        box.setWindowTitle(tr("Finish the count"))
        box.setText(question.format(state=progress.state_text(stretch)))
        part = box.addButton(tr("No, keep only that part"), QMessageBox.ButtonRole.NoRole)
        whole = box.addButton(tr("Yes, all of it"), QMessageBox.ButtonRole.YesRole)
        box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
        box.exec()
        box.deleteLater()
        if box.clickedButton() is part:
            progress.finish_counted_part(self.bench)
        elif box.clickedButton() is whole:
            progress.finish(self.bench, is_empty=is_empty, with_rest=True)
