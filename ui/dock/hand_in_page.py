"""The last step: the files that the analyst hands in, each one press away."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QGridLayout, QLineEdit, QSpinBox, QToolButton, QWidget

from ...core.language import tr
from ...core.units import units
from ..layers.states import STATE_CODES
from ..study import estimate, hand_in
from ..study.causes import Cause
from ..study.hand_in import HPMS, MAP, PLAN, PRODUCTS, REPORT, VMT
from ..study.workbench import Workbench
from .cause_list import CauseList, Select
from .estimate_page import OpenTool, for_a_dialog, headline_of
from .input_choices import InputPage, may_replace
from .widgets import Text, as_tip, form, row

_TITLES = {
    VMT: (tr("{travel} table"), tr("Daily and annual totals by class and area, as CSV")),
    MAP: (tr("Flow map (PDF)"), tr("A traffic flow map, ready to print")),
    REPORT: (tr("Report"), tr("One web page, which prints from any browser")),
    HPMS: (tr("HPMS"), tr("The traffic items by route and milepoint, separated by bars")),
    PLAN: (tr("Count plan"), tr("The roads to count next, to cut the error most")),
}
_EMPTY_PLAN = Cause(
    tr("No road would gain from a count this year. To plan ahead, estimate a later year."),
    0,
    "",
    "",
    [],
)
_MOST_COUNTS = 100_000


class _ProductRow(NamedTuple):
    write: QToolButton
    state: Text
    show: QToolButton
    more: QToolButton


class HandInPage(InputPage):
    TITLE = tr("Hand in")

    def __init__(
        self, bench: Workbench, iface: QgisInterface, open_tool: OpenTool, select: Select
    ) -> None:
        super().__init__(bench)
        self._iface, self._open_tool = iface, open_tool
        self._headline, self.causes = Text(), CauseList(bench, select)
        self._headline.setStyleSheet("font-weight: bold")
        self.title, self.budget = QLineEdit(), QSpinBox()
        self.title.editingFinished.connect(self.guarded(self._keep_typed))
        self.budget.setRange(1, _MOST_COUNTS)
        self.budget.editingFinished.connect(self.guarded(self._keep_typed))
        self.rows = {product: self._row(product) for product in PRODUCTS}
        self._folder = self.button(
            tr("Open the folder"), "", self._open_folder, "/mIconFolderOpen.svg"
        )
        choice = self.choice
        areas = choice("areas", tr("Counties or districts, for totals by area"))
        options = [
            (tr("Title"), self.title),
            (tr("Areas"), row(areas, choice("area_field", tr("The field of their names")))),
            (tr("Counts to plan"), self.budget),
        ]
        hpms = [
            (tr("Route id"), choice("route_id_field")),
            (
                tr("Milepoints"),
                row(choice("begin_field", tr("Begin")), choice("end_field", tr("End"))),
            ),
            (tr("State"), choice("state")),
        ]
        self._hpms = form(hpms, tr("For HPMS"), collapsed=True)
        for widget in (self._headline, self._grid(), self._folder, form(options), self._hpms):
            self.column.addWidget(widget)
        self.column.addWidget(self.causes)
        self.column.addStretch()

    def _row(self, product: str) -> _ProductRow:
        more = tr("Edit the layout") if product == MAP else tr("With more options, in the toolbox")
        return _ProductRow(
            self.button(_TITLES[product][0], _TITLES[product][1], partial(self._write, product)),
            Text(),
            self.button(tr("Open"), "", partial(self._show, product)),
            self.button("", more, partial(self._with_options, product), "/mActionOptions.svg"),
        )

    def _grid(self) -> QWidget:
        holder = QWidget()
        grid = QGridLayout(holder)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        for at, widgets in enumerate(self.rows.values()):
            for column, widget in enumerate(widgets):
                grid.addWidget(widget, at, column)
        for column, stretch in enumerate((5, 4)):
            grid.setColumnStretch(column, stretch)
        return holder

    def missing(self) -> str:
        if reason := estimate.why_not_current(self.bench) or self.bench.why_factors_lag():
            return reason
        if any(hand_in.is_current(self.bench, product) for product in PRODUCTS):
            return ""
        return tr("Press what you need. Each is saved beside the study.")

    def refresh(self) -> None:
        bench, inputs, result = self.bench, self.bench.inputs, estimate.kept_estimate(self.bench)
        self.setEnabled(bench.study is not None)
        self._headline.say(headline_of(result) if result else "")
        self._folder.setEnabled(result is not None)
        self.offer_inputs({"area_field": tr("(their names)")})
        self.choices["state"].offer([("", ""), *STATE_CODES.items()], inputs.state)
        self.title.setPlaceholderText(tr("Of the map and the report"))
        if not self.title.hasFocus():
            self.title.setText(inputs.title)
        if not self.budget.hasFocus():
            self.budget.setValue(min(int(inputs.budget or hand_in.USUAL_BUDGET), _MOST_COUNTS))
        is_ready = not estimate.why_not_current(bench)
        causes, seen = [], {cause.summary for cause in (result.causes if result else ())}
        for product, widgets in self.rows.items():
            for cause in self._show_row(product, is_ready):
                if cause.summary not in seen:
                    seen.add(cause.summary)
                    causes.append(
                        cause._replace(summary=f"{widgets.write.text()}: {cause.summary}")
                    )
        self.causes.show_causes(causes)

    def _show_row(self, product: str, is_ready: bool) -> list[Cause]:
        """Returns the product's warnings, if it is up to date."""
        bench, widgets = self.bench, self.rows[product]
        name = hand_in.product_name(bench, product)
        result = (
            bench.kept.results.get(name) if bench.kept and bench.kept.results.exists(name) else None
        )
        is_current = bool(result and is_ready and hand_in.is_current(bench, product))
        widgets.write.setText(_TITLES[product][0].format(travel=units().travel_name))
        for button in (widgets.write, widgets.more):
            button.setEnabled(is_ready and not bench.jobs.is_running())
        widgets.show.setEnabled(result is not None)
        widgets.show.setToolTip(as_tip(str(bench.need_kept().results.path(name))) if result else "")
        widgets.state.say(tr("✓ Saved") if is_current else tr("Out of date") if result else " ")
        if result is None or not is_current:
            return []
        return [*result.causes, *[_EMPTY_PLAN] * (result.figures.get("ERROR_CUT") == 0)]

    def _keep_typed(self) -> None:
        inputs, budget = self.bench.inputs, str(self.budget.value())
        is_usual = self.budget.value() == hand_in.USUAL_BUDGET
        typed = inputs.changed(title=self.title.text().strip(), budget="" if is_usual else budget)
        if typed != inputs and self.bench.study:
            self.bench.set_inputs(typed)

    def _write(self, product: str) -> None:
        self._keep_typed()
        if product == HPMS and hand_in.hpms_lacks(self.bench):
            self._hpms.setCollapsed(False)
        if may_replace(self, hand_in.product_name(self.bench, product)):
            hand_in.write(self.bench, product)

    def _show(self, product: str) -> None:
        results, name = self.bench.need_kept().results, hand_in.product_name(self.bench, product)
        if product != PLAN:
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(results.path(name))))
        elif (layer := results.show(name)) is not None:
            self._iface.showAttributeTable(layer)

    def _open_folder(self) -> None:
        path = self.bench.need_kept().results.path(estimate.estimate_name(self.bench))
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(path.parent)))

    def _with_options(self, product: str) -> None:
        self._keep_typed()
        if product == MAP:
            self._iface.openLayoutDesigner(hand_in.map_layout(self.bench))
        else:
            parameters = hand_in.parameters_of(self.bench, product)
            self._open_tool(f"aadt:{product}", for_a_dialog(parameters))
