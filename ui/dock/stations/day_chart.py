"""One day's hours, against what is usual on that weekday."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QPainter, QPaintEvent, QPen
from qgis.PyQt.QtWidgets import QWidget

from ....core.language import tr
from ....core.review.days import Day
from .looks import colour_of, faint, ink_of


class DayChart(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._day: Day | None = None
        self._usual = np.empty(0)
        self.setMinimumHeight(5 * self.fontMetrics().height() // 2)
        self.setMaximumHeight(6 * self.fontMetrics().height())
        self.setToolTip(tr("The day's hours. The line is the median of that weekday nearby."))

    def show_day(self, day: Day | None, usual: np.ndarray) -> None:
        self._day, self._usual = day, usual[:24]
        self.update()

    def paintEvent(self, _: QPaintEvent) -> None:
        if self._day is None or np.isnan(self._day.volumes[:24]).all():
            return
        hours, painter = self._day.volumes[:24], QPainter(self)
        top = max(np.nanmax([*hours, *self._usual]), 1)
        font = painter.font()
        font.setPointSizeF(max(font.pointSizeF() * 0.85, 6))
        painter.setFont(font)
        ink, line = (
            ink_of(self.palette()),
            painter.fontMetrics().height(),
        )
        label = f"{top:,.0f}"
        left = painter.fontMetrics().horizontalAdvance(max(label, "0,000", key=len)) + 4
        plot = QRectF(self.rect()).adjusted(left, 2, -2, -line)
        step = plot.width() / 24

        def point(hour: float, volume: float) -> QPointF:
            return QPointF(plot.left() + hour * step, plot.bottom() - plot.height() * volume / top)

        painter.setPen(ink)
        painter.drawText(QRectF(0, 0, left, line), 0, label)
        for hour in range(0, 24, 6):
            painter.drawText(QRectF(point(hour, 0).x(), plot.bottom(), 60, line), 0, f"{hour}:00")
        painter.fillRect(QRectF(plot.left(), plot.bottom(), plot.width(), 1), faint(ink, 90))
        colour = colour_of(self._day.state, self.palette())
        for hour in np.flatnonzero(hours >= 0).tolist():
            corner = point(hour + 0.9, 0) + QPointF(0, 1)
            painter.fillRect(QRectF(point(hour, hours[hour]), corner), colour)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(ink, 1.2, Qt.PenStyle.SolidLine))
        for hour in np.flatnonzero(self._usual[1:] + self._usual[:-1] >= 0).tolist():
            painter.drawLine(*(point(at + 0.45, self._usual[at]) for at in (hour, hour + 1)))
        painter.end()
