"""The manual that comes with the plugin, in a window of its own."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtWidgets import (
    QDialog,
    QHBoxLayout,
    QPushButton,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ..core.language import tr

_ROOT = Path(__file__).parents[1]
_PAGES = {
    tr("Tutorial"): "docs/tutorial.md",
    tr("The study"): "docs/reference/study.md",
    tr("Keys and tools"): "docs/reference/workbench.md",
    tr("All pages"): "README.md",
}


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Aerial AADT help"))
        self.browser, buttons = QTextBrowser(), QHBoxLayout()
        self.browser.setOpenExternalLinks(True)
        self.browser.document().setDocumentMargin(14)
        back = QPushButton(tr("Back"), autoDefault=False, clicked=self.browser.backward)
        self.browser.backwardAvailable.connect(back.setEnabled)
        buttons.addWidget(back)
        for title, page in _PAGES.items():
            button = QPushButton(title, autoDefault=False)
            button.clicked.connect(lambda _, page=page: self.show_page(page))
            buttons.addWidget(button)
        buttons.addStretch()
        column = QVBoxLayout(self)
        column.addLayout(buttons)
        column.addWidget(self.browser)
        self.resize(760, 600)
        self.show_page(next(iter(_PAGES.values())))

    def show_page(self, page: str) -> None:
        self.browser.setSource(QUrl.fromLocalFile(str(_ROOT / page)))
