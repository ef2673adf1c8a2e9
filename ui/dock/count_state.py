"""Whether the segment in hand is counted, and the buttons that say so."""

from __future__ import annotations

from functools import partial

from ...core.counting._progress import DONE
from ...core.language import tr
from ..study import progress
from ..study.workbench import Workbench
from .widgets import Choice, Page, row


class CountState(Page):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.segments = Choice(self.guarded(bench.choose_stretch))
        self.segments.setToolTip(tr("The photographed segment in hand"))
        self._done = self.button(
            tr("Done"),
            tr("Every vehicle on this segment is marked (Enter)"),
            partial(progress.finish, bench),
        )
        self._empty = self.button(
            tr("No vehicles here"),
            tr("You looked at all of this segment, and nothing moves on it"),
            partial(progress.finish, bench, is_empty=True),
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
            (f"{progress.state_text(each)} · {each.site}, {count.directions[key]}", key)
            for key, each in count.stretches.items()
        ]
        self.segments.offer(names, fid)
        is_done, has_marks = stretch.state == DONE, bool(count.marked(fid))
        self._done.setEnabled(has_marks and not is_done)
        self._empty.setEnabled(not has_marks and not is_done)
        self._reopen.setEnabled(is_done or stretch.counted_part is not None)
