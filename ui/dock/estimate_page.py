"""Step 4: every road's AADT as a styled layer."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtWidgets import QPlainTextEdit

from ...core.counting.snapshots import is_usable
from ...core.errors import InputError
from ...core.language import tr
from ..layers.styles import round_in_attribute_table, style_by_aadt
from ..study import algorithms
from ..study.live import is_misplaced
from ..study.project_layers import expand
from ..study.workbench import Workbench
from .widgets import Choice, Page, Text, form

OpenTool = Callable[[str, dict[str, Any]], None]
_MOST_NAMED = 6
_FIRST_YEAR = 1950


class EstimatePage(Page):
    TITLE = tr("Estimate")

    def __init__(self, bench: Workbench, open_tool: OpenTool) -> None:
        super().__init__(bench)
        self._open_tool = open_tool
        self._result_id, self._estimated = "", None
        self._year = Choice(
            self.guarded(lambda year: bench.set_inputs(bench.inputs.changed(year=year)))
        )
        self._summary, self.notes, self.outcome = Text(), Text(is_warning=True), Text()
        self.run = self.button(tr("Estimate AADT"), "", self._estimate, "/mActionStart.svg")
        self.warnings = QPlainTextEdit()
        self.warnings.setReadOnly(True)
        self.warnings.hide()
        more = self.button(
            tr("With more options…"),
            tr("The same in the toolbox, where it can be saved to a file"),
            self._with_options,
        )
        for widget in (
            form([(tr("Year"), self._year)]),
            self._summary,
            self.notes,
            self.run,
            more,
            self.outcome,
        ):
            self.column.addWidget(widget)
        self.column.addWidget(self.warnings, 10)
        self.column.addStretch()

    def missing(self) -> str:
        if not any(map(is_usable, self._snapshots())):
            return tr("No stretch has both a time and a speed yet.")
        if self.bench.project.mapLayer(self._result_id) is None:
            return tr("Press Estimate AADT.")
        return (
            "" if self._estimated == self._state() else tr("The study has changed. Estimate again.")
        )

    def refresh(self) -> None:
        bench, rows = self.bench, self._snapshots()
        self.setEnabled(bench.study is not None)
        self.run.setEnabled(not bench.jobs.is_running())
        if bench.project.mapLayer(self._result_id) is None:
            self.outcome.say("")
            self.warnings.hide()
        years = [
            (str(year), str(year)) for year in range(date.today().year + 1, _FIRST_YEAR - 1, -1)
        ]
        self._year.offer([(tr("That of the newest photo"), ""), *years], bench.inputs.year)
        usable = list(filter(is_usable, rows))
        summary = tr("Roads: {roads}. Photos: {photos}. Vehicles: {vehicles:,.0f}.")
        self._summary.say(
            summary.format(
                roads=len({row.site for row in usable}),
                photos=len({row.photo for row in usable}),
                vehicles=sum(row.cars + row.trucks for row in usable),
            )
        )
        self.notes.say("\n".join(self._doubts()))

    def _snapshots(self) -> list:
        return self.bench.counts.snapshots() if self.bench.counts else []

    def _state(self) -> Any:
        return self.bench.inputs, repr(self._snapshots())

    def _doubts(self) -> list[str]:
        rows = self._snapshots()
        occupied = {(row.site, row.photo) for row in rows if row.cars + row.trucks}
        found = {
            tr("Left out, for lack of a time, speed or id: {roads}."): [
                row for row in rows if not is_usable(row)
            ],
            tr("No vehicle is marked, so taken as empty: {roads}."): [
                row for row in rows if is_usable(row) and (row.site, row.photo) not in occupied
            ],
            tr("Detected and not yet checked, so with wider intervals: {roads}."): [
                row for row in rows if row.count_cv > 0
            ],
        }
        notes = []
        for message, cases in found.items():
            names = list(dict.fromkeys(f"{row.site} ({row.photo})" for row in cases))
            if names:
                notes.append(
                    message.format(
                        roads=", ".join([*names[:_MOST_NAMED], *["…"] * (len(names) > _MOST_NAMED)])
                    )
                )
        return notes

    def _parameters(self) -> dict[str, Any]:
        if not self.bench.inputs.roads and not self.bench.stand_in_roads():
            raise InputError(tr("Mark a stretch first, or choose the roads under Study."))
        stretches = (
            each
            for count in (self.bench.counts.all() if self.bench.counts else ())
            for each in count.stretches.values()
        )
        if wrong := next(
            (each for each in stretches if each.site and is_misplaced(self.bench, each)), None
        ):
            message = tr(
                "On {photo}, a stretch has the id {site}, but no road there has it. Correct its "
                "id under Count, or delete it."
            )
            raise InputError(message.format(photo=wrong.photo, site=wrong.site))
        return algorithms.estimate_parameters(self.bench)

    def _estimate(self) -> None:
        state, year, doubts = self._state(), self.bench.year, self._doubts()

        def show(layer: QgsVectorLayer, outputs: dict[str, Any], warnings: list[str]) -> None:
            project = self.bench.project
            layer.setName(f"AADT {year}")
            style_by_aadt(layer, "aadt_est")
            round_in_attribute_table(layer)
            if node := project.layerTreeRoot().findLayer(self._result_id):
                node.setItemVisibilityChecked(False)
            expand(project.layerTreeRoot().insertLayer(0, project.addMapLayer(layer, False)))
            self._result_id, self._estimated = layer.id(), state
            outcome = tr(
                "{name} is on the map: {vmt:,.0f} vehicle-miles a day. It is a scratch layer; "
                "right-click it and choose Make Permanent to keep it."
            )
            self.outcome.say(outcome.format(name=layer.name(), vmt=outputs["VMT"]))
            self.warnings.setPlainText("\n\n".join([*doubts, *warnings]))
            self.warnings.setVisible(bool(doubts or warnings))

        algorithms.run_algorithm(self.bench, "estimate", self._parameters(), show)

    def _with_options(self) -> None:
        """A dialog can offer only layers that the project has."""
        parameters = self._parameters()
        for value in parameters.values():
            if isinstance(value, QgsVectorLayer):
                self.bench.project.addMapLayer(value)
        self._open_tool("aadt:estimate", parameters)
