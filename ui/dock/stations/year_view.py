"""A recorder's year with its legend, the day that is picked, and the buttons that act on it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from html import escape

import numpy as np
from qgis.gui import QgsScrollArea
from qgis.PyQt.QtCore import QEvent, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ....core.language import tr
from ....core.review.days import Day, State, clearing, excluding, restoring, usual_hours
from .day_chart import DayChart
from .looks import NAMES, colour_of, describe_days, glyph_of
from .year_chart import YearChart


class YearView(QWidget):
    chosen = pyqtSignal(object)  # a function from the stored choices to the new ones

    def __init__(self) -> None:
        super().__init__()
        self._site, self._can_choose = "", False
        self.chart, self.hours, self.legend = YearChart(), DayChart(), QLabel()
        self.legend.setWordWrap(True)
        self.legend.setTextFormat(Qt.TextFormat.RichText)
        self.details = plain_label(lines=2)
        self.note = QLineEdit(placeholderText=tr("Your reason (optional)"), maxLength=200)
        buttons = QHBoxLayout()
        self.exclude = _button(buttons, tr("Exclude"), tr("Leave these days out."), self._exclude)
        self.restore = _button(
            buttons, tr("Restore"), tr("Use these days, whatever the rules say."), self._restore
        )
        self.reset = _button(
            buttons, tr("Reset"), tr("Forget your choice, and let the rules decide."), self._reset
        )
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        for widget, stretch in ((self.chart, 4), (self.legend, 0), (self.hours, 1)):
            layout.addWidget(widget, stretch)
        layout.addWidget(self.details)
        layout.addWidget(self.note)
        layout.addLayout(buttons)
        self.chart.picked.connect(self._show_picked)
        self.chart.double_clicked.connect(self._toggle)

    def show_year(self, site: str, days: list[Day], *, can_choose: bool) -> None:
        if site != self._site:
            self.chart.show_days([])
        self._site, self._can_choose = site, can_choose
        self.chart.show_days(days)
        self._show_legend()
        self._show_picked()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._show_legend()
        super().changeEvent(event)

    def _show_legend(self) -> None:
        states = Counter(day.state for day in self.chart.days)
        items = (
            f'<span style="color:{colour_of(state, self.palette()).name()}">'
            f"{glyph_of(state)}</span>&nbsp;"
            + escape(f"{name} {states[state]}").replace(" ", "&nbsp;")
            for state, name in NAMES.items()
            if states[state]
        )
        self.legend.setText("&ensp; ".join(items))

    def _show_picked(self) -> None:
        days = self.chart.selected_days()
        self.details.setText(describe_days(days))
        if len(days) == 1:
            self.hours.show_day(days[0], usual_hours(self.chart.days, min(self.chart.selection)))
        else:
            self.hours.show_day(None, np.empty(0))
        days = days if self._can_choose else []
        fixed = (State.NOT_COUNTED, State.EXCLUDED_BY_ANALYST)
        self.exclude.setEnabled(any(day.state not in fixed for day in days))
        self.restore.setEnabled(any(map(_can_be_restored, days)))
        self.reset.setEnabled(any(day.choice for day in days))

    def _exclude(self) -> None:
        days, note = self.chart.selected_days(), self._take_note()
        self.chosen.emit(lambda choices: excluding(choices, self._site, days, note))

    def _restore(self) -> None:
        days, note = self.chart.selected_days(), self._take_note()
        self.chosen.emit(lambda choices: restoring(choices, self._site, days, note))

    def _reset(self) -> None:
        days = self.chart.selected_days()
        self.chosen.emit(lambda choices: clearing(choices, self._site, days))

    def _toggle(self) -> None:
        """A second double click undoes the first."""
        for button in (self.reset, self.restore, self.exclude):
            if button.isEnabled():
                button.click()
                return

    def _take_note(self) -> str:
        note = str(self.note.text()).strip()
        self.note.clear()
        return note


def plain_label(lines: int = 0) -> QLabel:
    """Users' text stays text in it. With `lines`, the widgets around it do not jump."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setAlignment(Qt.AlignmentFlag.AlignTop)
    label.setMinimumSize(1, lines * label.fontMetrics().lineSpacing())
    return label


def scrolling_body(panel: QWidget) -> QWidget:
    """Without it, a second panel in the dock's column pushes QGIS off a small screen."""
    body, scroller, column = QWidget(), QgsScrollArea(), QVBoxLayout(panel)
    scroller.setWidgetResizable(True)
    scroller.setFrameShape(QFrame.Shape.NoFrame)
    scroller.setWidget(body)
    column.setContentsMargins(0, 0, 0, 0)
    column.addWidget(scroller)
    return body


def _can_be_restored(day: Day) -> bool:
    return day.state == State.EXCLUDED_BY_ANALYST or (day.can_be_kept and day.choice is None)


def _button(row: QHBoxLayout, text: str, tip: str, act: Callable[[], None]) -> QPushButton:
    button = QPushButton(text, toolTip=tip)
    button.clicked.connect(lambda: act())
    row.addWidget(button)
    return button
