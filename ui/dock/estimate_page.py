"""Step 4: every road's AADT, as a styled layer that the study keeps."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ...core.counting.snapshots import is_usable
from ...core.language import tr
from ...core.units import travel_text
from ..layers.styles import VIEWS, show_view
from ..study import estimate
from ..study.causes import by_cause
from ..study.results import KeptResult
from ..study.workbench import Workbench
from .cause_list import CauseList, Select
from .input_choices import InputPage, may_replace
from .widgets import ChoiceBox, Text, as_tip, form

OpenTool = Callable[[str, dict[str, Any]], None]
_FIRST_YEAR = 1950


class EstimatePage(InputPage):
    TITLE = tr("Estimate")

    def __init__(self, bench: Workbench, open_tool: OpenTool, select: Select) -> None:
        super().__init__(bench)
        self._open_tool = open_tool
        self.summary, self.outcome, self._saved = Text(), Text(), Text()
        self.outcome.setStyleSheet("font-weight: bold")
        self.causes = CauseList(bench, select)
        self.run = self.button(tr("Estimate AADT"), "", self._estimate, "/mActionStart.svg")
        self._more = self.button(
            tr("With more options…"),
            tr("The same in the toolbox. The study does not keep that result"),
            self._with_options,
        )
        self.view = ChoiceBox(self.guarded(self._show_view))
        self._views = form([(tr("Color by"), self.view)])
        year = form([(tr("Year"), self.choice("year"))])
        for widget in (year, self.summary, self.run, self._more, self.outcome, self._saved):
            self.column.addWidget(widget)
        self.column.addWidget(self._views)
        self.column.addWidget(self.causes)
        self.column.addStretch()

    def missing(self) -> str:
        if lag := self.bench.why_factors_lag():
            return estimate.why_not_ready(self.bench) or lag
        reason = estimate.why_not_current(self.bench)
        if reason and not (
            estimate.why_not_ready(self.bench) or estimate.kept_estimate(self.bench)
        ):
            return tr("Press Estimate AADT.")
        return reason

    def refresh(self) -> None:
        bench, result = self.bench, estimate.kept_estimate(self.bench)
        self.setEnabled(bench.study is not None)
        for button in (self.run, self._more):
            button.setEnabled(not bench.jobs.is_running())
        newest = tr("That of the newest data") + ("" if bench.inputs.year else f": {bench.year}")
        years = map(str, range(date.today().year + 1, _FIRST_YEAR - 1, -1))
        self.choices["year"].offer([(newest, ""), *((x, x) for x in years)], bench.inputs.year)
        self.summary.say("\n".join(self._evidence()) if bench.study else "")
        self.outcome.say(headline_of(result) if result else "")
        self._saved.say("")
        self._views.setVisible(result is not None)
        causes = []
        if bench.kept and result:
            path = bench.kept.results.path(estimate.estimate_name(bench))
            self._saved.say(tr("Saved as {name}.").format(name=f"{path.parent.name}/{path.name}"))
            self._saved.setToolTip(as_tip(str(path)))
            layer = bench.kept.results.layer(estimate.estimate_name(bench))
            view = "" if layer is None else layer.styleManager().currentStyle()
            self.view.offer(list(zip(VIEWS, VIEWS)), view)
            causes = result.causes
        if bench.kept and estimate.why_not_current(bench):
            causes = [*by_cause(estimate.doubts(bench), bench.layer_ids()), *causes]
        self.causes.show_causes(causes)

    def _evidence(self) -> list[str]:
        bench, inputs = self.bench, self.bench.inputs
        layer = bench.project.mapLayer
        names = {role: layer(each).name() for role, each in inputs.layer_ids.items()}
        found = {
            tr("Roads: {name}"): names.get("roads"),
            tr("Prior-year AADT: {name}"): inputs.aadt_field,
            tr("Short-duration counts: {name}"): names.get("counts"),
            tr("Factors: {name}"): names.get("factors", tr("generic")),
            tr("Homes: {name}"): names.get("homes"),
        }
        lines = [text.format(name=name) for text, name in found.items() if name]
        if rows := list(filter(is_usable, bench.snapshots())):
            text = tr("Photos: {photos}. Roads on them: {roads:,}. Vehicles: {vehicles:,.0f}.")
            photos, roads = len({row.photo for row in rows}), len({row.site for row in rows})
            vehicles = sum(row.cars + row.trucks for row in rows)
            lines.append(text.format(photos=photos, roads=roads, vehicles=vehicles))
        return lines

    def _estimate(self) -> None:
        if may_replace(self, estimate.estimate_name(self.bench)):
            estimate.estimate(self.bench)

    def _show_view(self, view: str) -> None:
        layer = self.bench.need_kept().results.show(estimate.estimate_name(self.bench))
        if layer is not None:
            show_view(layer, view)

    def _with_options(self) -> None:
        self._open_tool("aadt:estimate", for_a_dialog(estimate.checked_parameters(self.bench)))


def headline_of(result: KeptResult) -> str:
    """The total is the run's own, so edits to the layer outdate it."""
    if result.edits or "VMT" not in result.figures:
        return (
            tr("{name}, with your edits").format(name=result.title)
            if result.edits
            else result.title
        )
    message = tr("{name}: {travel} a day")
    return message.format(name=result.title, travel=travel_text(result.figures["VMT"]))


def for_a_dialog(parameters: dict[str, Any]) -> dict[str, Any]:
    """A dialog can offer only layers that the project has."""
    for value in parameters.values():
        if isinstance(value, QgsVectorLayer):
            QgsProject.instance().addMapLayer(value)
    return parameters
