"""A year as a row of bars for each month, so that every day can be clicked in a narrow dock."""

from __future__ import annotations

from html import escape

import numpy as np
from qgis.PyQt.QtCore import QEvent, QLocale, QPoint, QPointF, QRectF, QSize, Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from qgis.PyQt.QtWidgets import QSizePolicy, QToolTip, QWidget

from ....core.review.days import Day, State
from .looks import LEFT_OUT, colour_of, date_of, describe_day, faint, ink_of

_KEY_STEPS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1, Qt.Key.Key_Up: -31, Qt.Key.Key_Down: 31}
_HEADROOM = 1.1  # over the busiest sound day, so that a spike cannot flatten the year


class YearChart(QWidget):
    """Click or drag to pick days. Shift extends, and Ctrl adds."""

    picked = pyqtSignal()
    double_clicked = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.days: list[Day] = []
        self.selection: set[int] = set()
        self._states: list[State] = []
        self._top = 1.0
        self._anchor = self._cursor = 0
        self._before_drag: set[int] | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def minimumSizeHint(self) -> QSize:
        return QSize(250, 13 * min(self.fontMetrics().ascent(), 13))

    def show_days(self, days: list[Day]) -> None:
        """The selection stays while the year does."""
        if not days or not self.days or days[0].number != self.days[0].number:
            self.selection, self._anchor, self._cursor = set(), 0, 0
        self.days, self._states = days, [each.state for each in days]
        sound = [each.volume for each, state in zip(days, self._states) if state == State.GOOD]
        self._top = _HEADROOM * max(sound or [each.volume for each in days], default=0) or 1
        self.update()

    def selected_days(self) -> list[Day]:
        return [self.days[at] for at in sorted(self.selection)]

    def cell(self, at: int) -> QRectF:
        day = date_of(self.days[at])
        return self._cell(day.month - 1, day.day - 1)

    def paintEvent(self, _: QPaintEvent) -> None:
        if not self.days:
            return
        painter = QPainter(self)
        self._paint_labels(painter)
        for at, (day, state) in enumerate(zip(self.days, self._states)):
            self._paint_day(painter, self.cell(at), day, state)
        ink = ink_of(self.palette())
        painter.setPen(QPen(ink, 2))
        for month in range(1, 13):
            picked = sorted(at for at in self.selection if date_of(self.days[at]).month == month)
            for run in np.split(picked, np.flatnonzero(np.diff(picked) > 1) + 1) if picked else ():
                painter.drawRect(self.cell(run[0]).united(self.cell(run[-1])).adjusted(0, 1, 0, 0))
        painter.end()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at = self._day_at(event.pos())
        if event.button() != Qt.MouseButton.LeftButton or at is None:
            return
        adds = event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if adds and at in self.selection:
            self._select(self.selection - {at})
            return
        if not event.modifiers() & Qt.KeyboardModifier.ShiftModifier or not self.selection:
            self._anchor = at
        self._before_drag = set(self.selection) if adds else set()
        self._reach(at, self._before_drag)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = self._day_at(event.pos(), nearest=True)
        if self._before_drag is not None and at is not None:
            self._reach(at, self._before_drag)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)
        self._before_drag = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        at = self._day_at(event.pos())
        if event.button() == Qt.MouseButton.LeftButton and at is not None:
            self._anchor = at
            self._reach(at, set())
            self.double_clicked.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = _KEY_STEPS.get(event.key())
        if step is None or not self.days:
            super().keyPressEvent(event)
            return
        at = min(max(self._cursor + step, 0), len(self.days) - 1)
        if abs(step) > 1:
            cell = self.cell(self._cursor)
            beside = cell.center() + QPointF(0, np.sign(step) * cell.height())
            at = self._day_at(beside.toPoint(), nearest=True) or 0
        if not event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._anchor = at
        self._reach(at, set())

    def event(self, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ToolTip:
            return bool(super().event(event))
        at = self._day_at(event.pos())
        text = "" if at is None else escape(describe_day(self.days[at])).replace("\n", "<br>")
        QToolTip.showText(self.mapToGlobal(event.pos()), text and f"<qt>{text}</qt>", self)
        return True

    def _reach(self, at: int, others: set[int]) -> None:
        self._cursor = at
        first, last = sorted((self._anchor, at))
        self._select(others | set(range(first, last + 1)))

    def _select(self, selection: set[int]) -> None:
        if selection != self.selection:
            self.selection = selection
            self.update()
            self.picked.emit()

    def _plot(self) -> QRectF:
        metrics = self.fontMetrics()
        left = max(metrics.horizontalAdvance(_month_name(month)) for month in range(12)) + 4
        return QRectF(self.rect()).adjusted(left, metrics.height(), -2, -2)

    def _cell(self, row: int, column: int) -> QRectF:
        plot = self._plot()
        left, right = (round(plot.left() + plot.width() * at / 31) for at in (column, column + 1))
        top, bottom = (round(plot.top() + plot.height() * at / 12) for at in (row, row + 1))
        return QRectF(left, top, right - left, bottom - top)

    def _day_at(self, point: QPoint, *, nearest: bool = False) -> int | None:
        plot = self._plot()
        month = int(12 * (point.y() - plot.top()) // plot.height()) + 1
        day = int(31 * (point.x() + 0.5 - plot.left()) // plot.width()) + 1
        if nearest:
            month = min(max(month, 1), 12)
        in_month = [at for at, each in enumerate(self.days) if date_of(each).month == month]
        if nearest:
            day = min(max(day, 1), len(in_month))
        return in_month[day - 1] if 1 <= day <= len(in_month) else None

    def _paint_labels(self, painter: QPainter) -> None:
        painter.setPen(ink_of(self.palette()))
        font = painter.font()
        font.setPointSizeF(max(font.pointSizeF() * 0.85, 6))
        painter.setFont(font)
        for month in range(12):
            row = self._cell(month, 0)
            beside = QRectF(0, row.top(), row.left(), row.height())
            painter.drawText(beside, int(Qt.AlignmentFlag.AlignVCenter), _month_name(month))
        for day in (1, 5, 10, 15, 20, 25, 30):
            above = self._cell(0, day - 1)
            above = QRectF(above.center().x() - 15, 0, 30, above.top())
            painter.drawText(above, int(Qt.AlignmentFlag.AlignCenter), str(day))

    def _paint_day(self, painter: QPainter, cell: QRectF, day: Day, state: State) -> None:
        colour, room = colour_of(state, self.palette()), cell.adjusted(0, 2, -1, 0)
        if state not in (State.GOOD, State.NOT_COUNTED):
            painter.fillRect(room, faint(colour, 70))  # or a day of zeros would not show
        elif date_of(day).weekday() >= 5:
            colour = faint(colour, 150)  # weekends
        height = max(round(room.height() * min(day.volume / self._top, 1)), 1)
        bar = QRectF(room.left(), room.bottom() - height, room.width(), height)
        if state in LEFT_OUT:  # hollow, so that colour is not the only sign
            painter.setPen(colour)
            painter.drawRect(bar.adjusted(0, 0, -1, -1))
            painter.fillRect(bar, faint(colour, 90))
        else:
            painter.fillRect(bar, colour)


def _month_name(month: int) -> str:
    return str(QLocale().monthName(month + 1, QLocale.FormatType.ShortFormat))
