"""The first site's first days, as they would be imported."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtCore import QDate, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPaintEvent, QPen
from qgis.PyQt.QtWidgets import QWidget

from ....core.counts.rows import TOTAL, day_volumes
from ....core.importing._preview import ImportPreview
from ....core.language import tr
from ..stations.looks import faint, ink_of

_COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7")
_CENTER = Qt.AlignmentFlag.AlignCenter


class FirstDaysChart(QWidget):
    """A line for each direction, with a gap wherever an hour was not counted."""

    def __init__(self) -> None:
        super().__init__()
        self.preview: ImportPreview | None = None
        self.setMinimumSize(260, 8 * self.fontMetrics().height())

    def show_days(self, preview: ImportPreview | None) -> None:
        self.preview = preview
        self.update()

    def paintEvent(self, _: QPaintEvent) -> None:
        painter, ink = QPainter(self), ink_of(self.palette())
        painter.fillRect(self.rect(), self.palette().base())
        painter.setPen(faint(ink, 150))
        if self.preview is None or not self.preview.curves:
            painter.drawText(self.rect(), _CENTER, tr("The first days will be charted here."))
        else:
            self._draw(painter, self.preview, ink)
        painter.end()

    def _draw(self, painter: QPainter, preview: ImportPreview, ink: QColor) -> None:
        font = painter.font()
        font.setPointSizeF(max(font.pointSizeF() * 0.85, 6))
        painter.setFont(font)
        metrics, curves = painter.fontMetrics(), dict(list(preview.curves.items())[: len(_COLORS)])
        is_daily = all(np.isnan(each[:, :TOTAL]).all() for each in curves.values())
        shown = {
            way: (np.repeat(each[:, TOTAL], 24) if is_daily else each[:, :TOTAL].ravel())
            for way, each in curves.items()
        }
        top, line = np.nanmax([1, *np.concatenate(list(shown.values()))]), metrics.height()
        left = metrics.horizontalAdvance(f"{top:,.0f}") + 8
        plot = QRectF(self.rect()).adjusted(left, line + 8, -6, -2 * line - 4)
        painter.setPen(ink)
        painter.drawText(QRectF(0, plot.top() - line / 2, left, line), _CENTER, f"{top:,.0f}")
        painter.drawText(QRectF(0, plot.bottom() - line / 2, left, line), _CENTER, "0")
        self._draw_days(painter, preview, plot, ink)
        title = tr("{site}, vehicles a day") if is_daily else tr("{site}, vehicles an hour")
        site = metrics.elidedText(preview.sites[0], Qt.TextElideMode.ElideRight, self.width() // 4)
        texts = [title.format(site=site), *(f"— {way[:12] or tr('both ways')}" for way in shown)]
        x = 4.0
        for text, color in zip(texts, (ink, *map(QColor, _COLORS))):
            painter.setPen(color)
            painter.drawText(QPointF(x, line), text)
            x += metrics.horizontalAdvance(text) + 10
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for hours, color in zip(shown.values(), map(QColor, _COLORS)):
            painter.setPen(QPen(color, 1.6))
            xs = plot.left() + (np.arange(len(hours)) + 0.5) * plot.width() / len(hours)
            ys = plot.bottom() - plot.height() * hours / top
            for at in np.flatnonzero(hours >= 0).tolist():
                joins = at + 1 < len(hours) and hours[at + 1] >= 0
                end = QPointF(xs[at + 1], ys[at + 1]) if joins else QPointF(xs[at] + 1, ys[at])
                painter.drawLine(QPointF(xs[at], ys[at]), end)

    def _draw_days(
        self, painter: QPainter, preview: ImportPreview, plot: QRectF, ink: QColor
    ) -> None:
        """Each day's date, and its volume if it is whole."""
        width, line = plot.width() / len(preview.days), painter.fontMetrics().height()
        whole = [preview.curves[""]] if "" in preview.curves else preview.curves.values()
        totals = np.sum([day_volumes(each) for each in whole], axis=0)
        painter.fillRect(QRectF(plot.left(), plot.bottom(), plot.width(), 1), faint(ink, 90))
        for at, (day, total) in enumerate(zip(preview.days, totals)):
            x = plot.left() + at * width
            painter.fillRect(QRectF(x, plot.top(), 1, plot.height()), faint(ink, 50))
            date = (
                QDate(1970, 1, 1)
                .addDays(day)
                .toString("ddd d MMM yyyy" if width > 110 else "d MMM")
            )
            volume = tr("part") if np.isnan(total) else f"{total:,.0f}"
            label = QRectF(x, plot.bottom() + 2, width, 2 * line)
            painter.drawText(label, _CENTER, f"{date}\n{volume}")
