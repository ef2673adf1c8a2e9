"""The four steps to an AADT and the handing in, with what each still lacks."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis.gui import QgisInterface, QgsScrollArea
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QFrame, QStackedWidget

from ...core.language import tr
from ..study.workbench import Workbench
from .cause_list import Select
from .count_page import CountPage
from .count_step import CountStep
from .estimate_page import EstimatePage, OpenTool
from .hand_in_page import HandInPage
from .photo_page import PhotoPage
from .study_page import StudyPage
from .widgets import DockPage, Text, as_tip, row

STUDY, PHOTO, COUNT, ESTIMATE, HAND_IN = range(5)
_PADDING = 12


class WorkbenchSteps(DockPage):
    def __init__(
        self,
        bench: Workbench,
        iface: QgisInterface,
        place_by_points: Callable[[], None],
        zoom: Callable[[], None],
        open_tool: OpenTool,
        select: Select,
    ) -> None:
        super().__init__(bench)
        self.study = StudyPage(bench, iface, select)
        self.photo = PhotoPage(bench, place_by_points, zoom)
        self.count = CountPage(bench, iface.mapCanvas())
        self.counting = CountStep(bench, self.count, select)
        self.estimate = EstimatePage(bench, open_tool, select)
        self.hand_in = HandInPage(bench, iface, open_tool, select)
        self._pages = [self.study, self.photo, self.counting, self.estimate, self.hand_in]
        self.buttons = [
            self.button(page.TITLE, "", partial(self.go_to, at), checkable=True)
            for at, page in enumerate(self._pages)
        ]
        for button, page in zip(self.buttons, self._pages):  # or a tick would widen the dock
            button.setMinimumWidth(
                button.fontMetrics().horizontalAdvance(f"✓ {page.TITLE}") + _PADDING
            )
        self.lacking = Text(is_warning=True)
        steady = self.lacking.sizePolicy()  # or the buttons would jump from under the mouse
        steady.setRetainSizeWhenHidden(True)
        self.lacking.setSizePolicy(steady)
        self._next = self.button(tr("Next"), "", lambda: self.go_to(self._stack.currentIndex() + 1))
        self._skip = self.button(
            tr("No photo: Estimate"), tr("From what the study has"), partial(self.go_to, ESTIMATE)
        )
        self._stack = QStackedWidget()
        for page in self._pages:
            scroller = QgsScrollArea()
            scroller.setWidgetResizable(True)
            scroller.setFrameShape(QFrame.Shape.NoFrame)
            scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            scroller.setWidget(page)
            self._stack.addWidget(scroller)
        self.column.setContentsMargins(4, 4, 4, 4)
        for widget in (row(*self.buttons), self.lacking, self._stack, row(self._next, self._skip)):
            self.column.addWidget(widget)
        bench.changed.connect(self.refresh)
        self.refresh()

    def close_down(self) -> None:
        self.bench.changed.disconnect(self.refresh)
        self.count.close_down()

    def go_to(self, step: int) -> None:
        typing = QApplication.focusWidget()
        if typing is not None and self.isAncestorOf(typing):
            typing.clearFocus()  # the buttons take no focus, so what was typed is not kept yet
        self._stack.setCurrentIndex(step)
        self.bench.look_for_changed_files()
        self.refresh()
        self.count.take_up_a_tool() if step == COUNT else self.count.put_tools_down()

    def go_to_first_unfinished(self) -> None:
        """A study that has an estimate opens on it."""
        kept, missing = self.bench.kept, self._missing()
        if kept and kept.results.estimated_years() and not missing[STUDY]:
            self.go_to(ESTIMATE)
        else:
            last = STUDY if self._needs_no_photo() else COUNT
            self.go_to(next((at for at in (STUDY, PHOTO) if missing[at]), last))

    def refresh(self) -> None:
        current, missing, is_optional = (
            self._stack.currentIndex(),
            self._missing(),
            self._needs_no_photo(),
        )
        for at, (button, page) in enumerate(zip(self.buttons, self._pages)):
            is_open = missing[at] or (is_optional and at in (PHOTO, COUNT))
            button.setText(f"{at + 1 if is_open else '✓'} {page.TITLE}")
            button.setToolTip(as_tip(missing[at]))
            button.setChecked(at == current)
        page = self._pages[current]
        page.refresh()
        if page.isEnabled():
            self.lacking.say(page.missing())
        else:
            self.lacking.say(next(filter(None, (each.missing() for each in self._pages)), ""))
        self._next.setVisible(current < HAND_IN)
        self._skip.setVisible(is_optional and current < ESTIMATE)
        if current < HAND_IN:
            self._next.setText(tr("Next: {step}").format(step=self._pages[current + 1].TITLE))

    def _needs_no_photo(self) -> bool:
        return bool(self.bench.study and self.bench.inputs.roads and self.bench.photo is None)

    def _missing(self) -> list[str]:
        skipped = (self.photo, self.counting) if self._needs_no_photo() else ()
        return ["" if page in skipped else page.missing() for page in self._pages]
