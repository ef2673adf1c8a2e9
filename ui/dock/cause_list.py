"""Warnings by cause. A click on one selects its features, and zooms the map to them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from html import escape

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtWidgets import QLabel

from ...core.language import tr
from ..study.causes import Cause
from ..study.inputs import ROLES
from ..study.workbench import Workbench
from .widgets import DockPage, as_tip

Select = Callable[[QgsVectorLayer, list[int]], None]


class CauseLabel(QLabel):
    """With no features to select, a click lists its cases."""

    def __init__(self, cause: Cause, select: Callable[[Cause], None]) -> None:
        super().__init__()
        self.cause, self._select, self._is_unfolded = cause, select, cause.size == 1
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.LinksAccessibleByKeyboard)
        self.setWordWrap(True)
        self.setMinimumWidth(1)
        self.setStyleSheet("QLabel { background: rgba(255, 179, 0, 30); padding: 3px; }")
        self.setToolTip(as_tip(cause.cases))
        if cause.feature_ids or cause.cases:
            self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.linkActivated.connect(self._act)
        self._write()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._act()

    def _act(self) -> None:
        if self.cause.feature_ids:
            self._select(self.cause)
        else:
            self._is_unfolded = not self._is_unfolded
            self._write()

    def _write(self) -> None:
        cause = self.cause
        text = escape(cause.summary + "." * (not cause.summary.endswith(".")))
        if cause.size:
            size = (
                tr("{count:,} cases.").format(count=cause.size) if cause.size > 1 else tr("1 case.")
            )
            text += f" <b>{size}</b>"
        if cause.feature_ids:
            text += f' <a href="#">{tr("Select")}</a>'
        elif cause.cases and self._is_unfolded:
            text += "".join(f"<br>{escape(line)}" for line in cause.cases.splitlines())
        elif cause.cases:
            text += f' <a href="#">{tr("List")}</a>'
        self.setText(text)


class CauseList(DockPage):
    def __init__(self, bench: Workbench, select: Select) -> None:
        super().__init__(bench)
        self._select = select
        self.labels: list[CauseLabel] = []

    def show_causes(self, causes: Sequence[Cause]) -> None:
        """Of those that say the same, the first is shown."""
        distinct = {cause.summary: cause for cause in causes[::-1]}
        shown = [distinct[summary] for summary in dict.fromkeys(x.summary for x in causes)]
        if shown == [label.cause for label in self.labels]:
            return
        for label in self.labels:
            label.hide()
            label.deleteLater()
        self.labels = [CauseLabel(each, self.guarded(self._select_features)) for each in shown]
        for label in self.labels:
            self.column.addWidget(label)

    def _select_features(self, cause: Cause) -> None:
        bench, name = self.bench, cause.layer
        layer = bench.layer(name) if name in ROLES else bench.need_kept().results.show(name)
        if layer is not None:
            self._select(layer, cause.feature_ids)
