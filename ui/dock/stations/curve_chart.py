"""One group's factors by month, weekday or hour, against the other groups'."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.PyQt.QtCore import QEvent, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QPainter, QPaintEvent, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QToolTip, QWidget

from ....core.language import tr
from ....core.review.days import State
from .looks import colour_of, faint, ink_of

_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50)
_MOST_STEPS = 4


class CurveChart(QWidget):
    """`names` are of the points, and `ticks` stand under them. The scale includes `base`.
    `form` formats a value, as "{:.2f}" does."""

    def __init__(
        self, title: str, names: Sequence[str], ticks: Sequence[str], base: float, form: str
    ) -> None:
        super().__init__()
        self._title, self._names, self._ticks = title, names, ticks
        self._base, self._form = base, form
        self.values = np.full(len(names), np.nan)
        self._others: list[np.ndarray] = []
        self.setMinimumHeight(6 * self.fontMetrics().height())
        self.setMaximumHeight(14 * self.fontMetrics().height())

    def show_curves(self, values: np.ndarray, others: Sequence[np.ndarray]) -> None:
        self.values, self._others = values, [each for each in others if not np.isnan(each).any()]
        self.update()

    def point_at(self, x: float) -> str:
        """The name and value of the point nearest to a place in the widget, in pixels."""
        plot, count = self._plot(), len(self._names)
        at = int(np.clip((x - plot.left()) / plot.width() * count, 0, count - 1))
        known = not np.isnan(self.values[at])
        return f"{self._names[at]}: {self._form.format(self.values[at])}" if known else ""

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(self.mapToGlobal(event.pos()), self.point_at(event.pos().x()), self)
            return True
        return bool(super().event(event))

    def paintEvent(self, _: QPaintEvent) -> None:
        painter, plot, ink = QPainter(self), self._plot(), ink_of(self.palette())
        line, centered = self.fontMetrics().height(), Qt.AlignmentFlag.AlignCenter
        painter.setPen(ink)
        title = self.fontMetrics().elidedText(
            self._title, Qt.TextElideMode.ElideRight, self.width()
        )
        painter.drawText(QRectF(0, 0, self.width(), line), 0, title)
        if np.isnan(self.values).any():
            painter.drawText(plot, centered, tr("The file has none for this group."))
            painter.end()
            return
        font = painter.font()
        font.setPointSizeF(max(font.pointSizeF() * 0.85, 6))
        painter.setFont(font)
        levels, step = self._levels(), plot.width() / len(self._names)

        def point(at: float, value: float) -> QPointF:
            up = (value - levels[0]) / (levels[-1] - levels[0])
            return QPointF(plot.left() + (at + 0.5) * step, plot.bottom() - up * plot.height())

        for level in levels:
            y, alpha = point(0, level).y(), 130 if np.isclose(level, self._base) else 30
            painter.fillRect(QRectF(plot.left(), y, plot.width(), 1), faint(ink, alpha))
            label = self._form.format(level).replace(".0%", "%")
            painter.drawText(QRectF(0, y - line / 2, plot.left() - 2, line), centered, label)
        for at, tick in enumerate(self._ticks):
            painter.drawText(QRectF(point(at, 0).x() - 40, plot.bottom(), 80, line), centered, tick)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        pens = [QPen(faint(ink, 70), 1)] * len(self._others)
        pens.append(QPen(colour_of(State.GOOD, self.palette()), 2.2))
        for values, pen in zip([*self._others, self.values], pens):
            painter.setPen(pen)
            painter.drawPolyline(QPolygonF([point(*each) for each in enumerate(values.tolist())]))
        painter.end()

    def _plot(self) -> QRectF:
        metrics = self.fontMetrics()
        left, line = metrics.horizontalAdvance("00.00"), metrics.height()
        return QRectF(self.rect()).adjusted(left, 1.5 * line, -2, -line - 4)

    def _levels(self) -> np.ndarray:
        """Round values that span all the curves."""
        values = np.concatenate([self.values, *self._others, [self._base]])
        low, high = values.min(), values.max()
        step = next((each for each in _STEPS if high - low <= each * _MOST_STEPS), high / 3)
        first = np.floor(low / step + 1e-9)
        return step * np.arange(first, max(np.ceil(high / step - 1e-9), first + 1) + 1)
