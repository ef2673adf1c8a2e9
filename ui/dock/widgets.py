"""The small widgets that the dock's pages are made of."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

from qgis.core import QgsApplication, QgsMapLayer
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..study.workbench import Workbench


class Text(QLabel):
    """Plain text, as it may hold the user's own. It takes no room while empty."""

    def __init__(self, text: str = "", *, is_warning: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumWidth(1)
        if is_warning:
            self.setStyleSheet("QLabel { background: rgba(255, 179, 0, 60); padding: 3px; }")
        self.say(text)

    def say(self, text: str) -> None:
        if text != self.text() or not text:
            self.setText(text)
            if not text or self.parent():
                self.setVisible(bool(text))


class ChoiceBox(QComboBox):
    """Tells only of what the user picks, and never picks anything itself."""

    def __init__(self, picked: Callable[[Any], None]) -> None:
        super().__init__()
        self._options: Sequence[tuple[str, Any]] = ()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(5)
        self.setMinimumWidth(62)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.activated.connect(lambda at: picked(self._options[at][1]))

    def offer(self, options: Sequence[tuple[str, Any]], chosen: Any) -> None:
        """Each option is its text and its value."""
        if options != self._options:
            self._options = options
            self.clear()
            self.addItems([text for text, _ in options])
        self.setCurrentIndex(next((at for at, each in enumerate(options) if each[1] == chosen), -1))

    def offer_layers(self, layers: Sequence[QgsMapLayer], chosen: str, none: str) -> None:
        self.offer([(none, ""), *sorted((layer.name(), layer.id()) for layer in layers)], chosen)


class DockPage(QWidget):
    """One step of the work. `refresh` is called while it shows; `missing` says what it lacks."""

    TITLE = ""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.bench = bench
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 2, 0)
        self.column.setSpacing(4)

    def refresh(self) -> None: ...

    def missing(self) -> str:
        return ""

    def close_down(self) -> None: ...

    def guarded(self, action: Callable[..., None]) -> Callable[..., None]:
        """After a mistake, the widgets go back to what is stored."""

        def run(*values: Any) -> None:
            with self.bench.reporting():
                action(*values)
            self.refresh()

        return run

    def button(
        self,
        text: str,
        tip: str,
        action: Callable[[], None],
        icon: str = "",
        *,
        checkable: bool = False,
    ) -> QToolButton:
        """It does not take the focus, so the map keeps its keys."""
        button = QToolButton()
        button.setText(text)
        button.setToolTip(tip)
        button.setCheckable(checkable)
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        if icon:
            button.setIcon(QgsApplication.getThemeIcon(icon))
        if text:
            button.setToolButtonStyle(
                Qt.ToolButtonStyle.ToolButtonTextBesideIcon
                if icon
                else Qt.ToolButtonStyle.ToolButtonTextOnly
            )
            button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        button.clicked.connect(lambda: self.guarded(action)())
        return button


def row(*widgets: QWidget) -> QWidget:
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(3)
    for widget in widgets:
        layout.addWidget(widget)
    return holder


def form(
    rows: Sequence[tuple[str, QWidget]], title: str = "", *, collapsed: bool = False
) -> QWidget:
    """With a title, it can be folded away. A row with no label spans both columns."""
    holder = QgsCollapsibleGroupBoxBasic(title) if title else QWidget()
    layout = QFormLayout(holder)
    layout.setContentsMargins(*((4, 4, 4, 4) if title else (0, 0, 0, 0)))
    layout.setSpacing(3)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for label, widget in rows:
        layout.addRow(label, widget) if label else layout.addRow(widget)
    if title:
        holder.setCollapsed(collapsed)
    return holder


def as_tip(text: str) -> str:
    """Qt would read a tool tip that looks like HTML as HTML."""
    return f'<p style="white-space: pre-wrap">{escape(text)}</p>' if text else ""
