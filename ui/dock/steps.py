"""The four steps from a photo to an AADT, with what each still lacks."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis.gui import QgsMapCanvas, QgsScrollArea
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QStackedWidget

from ...core.language import tr
from ..study.workbench import Workbench
from .count_page import CountPage
from .estimate_page import EstimatePage, OpenTool
from .photo_page import PhotoPage
from .study_page import StudyPage
from .widgets import Page, Text, as_tip, row

STUDY, PHOTO, COUNT, ESTIMATE = range(4)


class Steps(Page):
    def __init__(
        self,
        bench: Workbench,
        canvas: QgsMapCanvas,
        place_by_points: Callable[[], None],
        zoom: Callable[[], None],
        open_tool: OpenTool,
    ) -> None:
        super().__init__(bench)
        self.study, self.photo = StudyPage(bench), PhotoPage(bench, place_by_points, zoom)
        self.count, self.estimate = CountPage(bench, canvas), EstimatePage(bench, open_tool)
        self._pages = [self.study, self.photo, self.count, self.estimate]
        self.buttons = [
            self.button(page.TITLE, "", partial(self.go_to, at), checkable=True)
            for at, page in enumerate(self._pages)
        ]
        self.lacking = Text(is_warning=True)
        steady = self.lacking.sizePolicy()  # or the buttons would jump from under the mouse
        steady.setRetainSizeWhenHidden(True)
        self.lacking.setSizePolicy(steady)
        self._next = self.button(tr("Next"), "", lambda: self.go_to(self._stack.currentIndex() + 1))
        self._stack = QStackedWidget()
        for page in self._pages:
            scroller = QgsScrollArea()
            scroller.setWidgetResizable(True)
            scroller.setFrameShape(QFrame.Shape.NoFrame)
            scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            scroller.setWidget(page)
            self._stack.addWidget(scroller)
        self.column.setContentsMargins(4, 4, 4, 4)
        for widget in (row(*self.buttons), self.lacking, self._stack, self._next):
            self.column.addWidget(widget)
        bench.changed.connect(self.refresh)
        self.refresh()

    def close_down(self) -> None:
        self.bench.changed.disconnect(self.refresh)
        self.count.close_down()

    def go_to(self, step: int) -> None:
        self._stack.setCurrentIndex(step)
        self.refresh()
        self.count.take_up_a_tool() if step == COUNT else self.count.put_tools_down()

    def go_to_first_unfinished(self) -> None:
        self.go_to(next((at for at, page in enumerate(self._pages) if page.missing()), COUNT))

    def refresh(self) -> None:
        current = self._stack.currentIndex()
        missing = [page.missing() for page in self._pages]
        for at, (button, page) in enumerate(zip(self.buttons, self._pages)):
            button.setText(f"{at + 1 if missing[at] else '✓'} {page.TITLE}")
            button.setToolTip(as_tip(missing[at]))
            button.setChecked(at == current)
        self._pages[current].refresh()
        is_blocked = not self._pages[current].isEnabled()
        self.lacking.say(next(filter(None, missing), "") if is_blocked else missing[current])
        self._next.setVisible(current < ESTIMATE)
        if current < ESTIMATE:
            self._next.setText(tr("Next: {step}").format(step=self._pages[current + 1].TITLE))
