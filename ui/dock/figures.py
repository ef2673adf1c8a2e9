"""The live figures of the stretch in hand, and the view of their arithmetic."""

from __future__ import annotations

from math import isnan

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QDialog, QTextBrowser, QVBoxLayout

from ...core.language import tr
from ...core.reports._explanation import arithmetic_html
from ...core.units import aadt_text, units
from ..study.live import Live, live_figures
from ..study.workbench import Workbench
from .widgets import DockPage, Text, as_tip, form

_LABELS = {
    "vehicles": tr("Vehicles"),
    "length": tr("Length"),
    "density": tr("Density"),
    "photo": tr("Photo AADT"),
    "combined": tr("Combined AADT"),
    "interval": tr("90% interval"),
    "weight": tr("Photo's weight"),
    "sides": tr("By roadway"),
}
_NONE = "–"


class LiveFiguresPanel(DockPage):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.live: Live | None = None
        self.values = {name: Text(_NONE) for name in _LABELS}
        self.values["combined"].setStyleSheet("font-weight: bold")
        self.notes = Text(is_warning=True)
        self._explain = self.button(tr("Show the arithmetic"), "", self._show_arithmetic)
        self.arithmetic = QTextBrowser()
        self.arithmetic.setOpenLinks(False)
        self._window = QDialog(self)
        self._window.setWindowTitle(tr("The arithmetic"))
        self._window.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self._window.resize(720, 560)
        self.every_step = QCheckBox(tr("Show every step"))
        self.every_step.toggled.connect(lambda: self._write_arithmetic())
        column = QVBoxLayout(self._window)
        column.addWidget(self.arithmetic)
        column.addWidget(self.every_step)
        self._table = table = form([(_LABELS[name], text) for name, text in self.values.items()])
        table.layout().setVerticalSpacing(0)
        for widget in (table, self.notes, self._explain):
            self.column.addWidget(widget)

    def refresh(self) -> None:
        self.live = live = live_figures(self.bench)
        texts = _texts(live) if live else {}
        for name, label in self.values.items():
            label.say(texts.get(name, _NONE))
        self._table.layout().labelForField(self.values["sides"]).setVisible("sides" in texts)
        self.values["sides"].setVisible("sides" in texts)
        self.notes.say("\n".join(live.notes) if live else "")
        explanation = live.explanations[0] if live and live.explanations else None
        self.values["combined"].setToolTip(
            as_tip(explanation.result.aadt_src if explanation else "")
        )
        self._explain.setEnabled(bool(explanation))
        if self._window.isVisible():
            self._write_arithmetic()

    def _show_arithmetic(self) -> None:
        self._write_arithmetic()
        self._window.show()
        self._window.raise_()

    def _write_arithmetic(self) -> None:
        live, stretch = self.live, self.bench.stretch
        title = tr("Road id {site}, in {year}").format(
            site=stretch.site if stretch else "", year=self.bench.year
        )
        explanations, notes = (live.explanations, live.notes) if live else ([], [])
        html = arithmetic_html(title, explanations, notes, detail=self.every_step.isChecked())
        scrolled = self.arithmetic.verticalScrollBar().value()
        self.arithmetic.setHtml(html)
        self.arithmetic.verticalScrollBar().setValue(scrolled)


def _texts(live: Live) -> dict[str, str]:
    texts = {
        "vehicles": tr("{count} (trucks: {trucks})").format(
            count=live.vehicles, trucks=live.trucks
        ),
        "length": units().short.text(live.length_m),
        "density": units().density.text(live.density),
        "photo": aadt_text(live.total("aadt_img")),
    }
    if not isnan(live.total("aadt_est")):
        texts["combined"] = aadt_text(live.total("aadt_est"))
        texts["interval"] = " – ".join(aadt_text(live.total(end)) for end in ("aadt_lo", "aadt_hi"))
        texts["weight"] = f"{live.total('w_img') / len(live.explanations):.0%}"
        if len(live.explanations) > 1:
            texts["sides"] = " + ".join(
                aadt_text(each.result.aadt_est) for each in live.explanations
            )
    return texts
