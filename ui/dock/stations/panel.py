"""Pick a recorder, see its year, and exclude or restore days; or see the groups' factors."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsMapLayer,
    QgsProcessingAlgRunnerTask,
    QgsProject,
    QgsTask,
    QgsVectorLayer,
)
from qgis.gui import QgisInterface, QgsMapLayerComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QPushButton,
    QTabBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ....core.errors import InputError
from ....core.language import tr
from ....core.review.choices import Choices
from ....core.review.days import Verdicts, year_of_days, years_counted
from ...layers.paths import file_of
from .factors_view import FactorsView
from .layers import (
    fill,
    is_factors,
    offer_layers,
    rerun_parameters,
    selected_site,
    stations_layer,
)
from .review import Review
from .summary import factors_to_chart, summary_of
from .year_view import YearView, plain_label, scrolling_body


class StationsPanel(QWidget):
    """Nothing is read until the panel is seen."""

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__()
        self._iface, self.review = iface, Review()
        self._counts_layer: QgsVectorLayer | None = None
        self._counts_are_stale = True
        self._seen: set[str] = set()
        self._build()
        self._soon = QTimer(self, singleShot=True, interval=0, timeout=self._read)
        project = QgsProject.instance()
        self._connections = [
            (project.layersAdded, self._layers_added),
            (project.layersWillBeRemoved, self._layers_going),
            (iface.mapCanvas().selectionChanged, self._selected_on_map),
            (self.counts.layerChanged, self._read_soon),
            (self.factors.layerChanged, self._read_soon),
            (self.review.changed, self._show),
            (QgsApplication.taskManager().statusChanged, self._task_changed),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)
        self._layers_added()
        self._show()

    def close_down(self) -> None:
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self._connections = []
        self._soon.stop()
        self._watch(None)
        self.review.jobs.stop()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._read_soon()

    def _build(self) -> None:
        self.counts, self.factors = QgsMapLayerComboBox(), QgsMapLayerComboBox()
        self.site, self.year = QComboBox(), QComboBox()
        for box in (self.counts, self.factors, self.site):
            box.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
        self.year.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.on_map = QToolButton(toolTip=tr("Pick a station on the map"))
        self.on_map.setIcon(QgsApplication.getThemeIcon("/mActionSelectRectangle.svg"))
        self.summary, self.view, self.rerun = plain_label(), YearView(), QPushButton()
        self.rerun.setToolTip(
            tr("Opens Factors from continuous counts, filled in to make this file again.")
        )
        self._lay_out()
        self.site.activated.connect(self._show)
        self.year.activated.connect(self._show)
        self.view.chosen.connect(self._choose)
        self.on_map.clicked.connect(self._pick_on_map)
        self.rerun.clicked.connect(self._open_factors)

    def _lay_out(self) -> None:
        self.tabs, days, self.charts = QTabBar(), QWidget(), FactorsView()
        station, files, form = QHBoxLayout(), QFormLayout(), QFormLayout()
        for widget, stretch in ((self.site, 1), (self.year, 0), (self.on_map, 0)):
            station.addWidget(widget, stretch)
        files.addRow(tr("Counts"), self.counts)
        files.addRow(tr("Factors"), self.factors)
        form.addRow(tr("Station"), station)
        of_days, layout = QVBoxLayout(days), QVBoxLayout(scrolling_body(self))
        for column, margin, top in ((of_days, 0, form), (layout, 6, files)):
            column.setContentsMargins(margin, margin, margin, margin)
            column.setSpacing(3)
            column.addLayout(top)
        of_days.addWidget(self.summary)
        of_days.addWidget(self.view, 1)
        of_days.addStretch()
        of_days.addWidget(self.rerun)
        layout.addWidget(self.tabs)
        for title, page in ((tr("Station's days"), days), (tr("Group factors"), self.charts)):
            self.tabs.addTab(title)
            layout.addWidget(page, 1)
        self.charts.hide()
        self.tabs.currentChanged.connect(days.setHidden)
        self.tabs.currentChanged.connect(self.charts.setVisible)

    def _layers_added(self, *_: Any) -> None:
        layers = list(QgsProject.instance().mapLayers().values())
        new = [each for each in layers if each.id() not in self._seen]
        self._seen = {each.id() for each in layers}
        offer_layers(self.counts, self.factors, layers)
        # The newest factors are the ones to review, and a rerun loads its file again.
        for layer in filter(is_factors, new):
            self.factors.setLayer(layer)
            self._read_soon()

    def _layers_going(self, going: Sequence[Any]) -> None:
        layer = self._counts_layer
        if layer is not None and (layer.id() in going or layer in going):
            self._watch(None)
            self._counts_changed()

    def _counts_changed(self, *_: Any) -> None:
        self._counts_are_stale = True
        self._read_soon()

    def _task_changed(self, task_id: int, status: int) -> None:
        """A run whose dialog was closed changes the factors without loading any layer."""
        task = QgsApplication.taskManager().task(task_id)
        if status == QgsTask.TaskStatus.Complete and isinstance(task, QgsProcessingAlgRunnerTask):
            self._read_soon()

    def _read_soon(self, *_: Any) -> None:
        if self._connections:
            self._soon.start()

    def _watch(self, layer: QgsVectorLayer | None) -> None:
        if self._counts_layer is not None and not sip.isdeleted(self._counts_layer):
            self._counts_layer.editingStopped.disconnect(self._counts_changed)
        self._counts_layer = layer
        if layer is not None:
            layer.editingStopped.connect(self._counts_changed)

    def _read(self) -> None:
        if not self.isVisible():
            return
        if self._counts_are_stale or self.counts.currentLayer() is not self._counts_layer:
            self._counts_are_stale = False
            self._watch(self.counts.currentLayer())
            self.review.read_counts(self._counts_layer)
        layer = self.factors.currentLayer()
        self.review.read_factors(None if layer is None else file_of(layer.source()))

    def _show(self, *_: Any) -> None:
        review, counts = self.review, self.review.counts
        verdicts = review.verdicts or Verdicts()
        site = year = ""
        if counts is not None and len(counts):
            site = fill(self.site, counts.sites, 0)
            year = fill(self.year, list(map(str, years_counted(counts, site))), -1)
            days = year_of_days(counts, site, int(year), verdicts, review.choices)
            self.view.show_year(site, days, can_choose=(site, int(year)) in verdicts.years)
        self.view.setVisible(bool(site))
        for widget in (self.site, self.year):
            widget.setEnabled(bool(site))
        for widget in (self.on_map, self.rerun):
            widget.setEnabled(bool(site and verdicts.years))
        self.charts.show_factors(*factors_to_chart(review))
        waiting = verdicts.waiting(review.choices)
        self.summary.setText(
            summary_of(review, site, int(year or 0), any(site == each for each, _ in waiting))
        )
        message = tr("Update the factors ({count} days changed)…")
        self.rerun.setText(
            message.format(count=len(waiting)) if waiting else tr("Update the factors…")
        )

    def _choose(self, change: Callable[[Choices], Choices]) -> None:
        try:
            self.review.choose(change)
        except InputError as error:
            self.summary.setText(str(error))

    def _selected_on_map(self, layer: QgsMapLayer) -> None:
        counts = self.review.counts
        if counts is not None and (site := selected_site(layer, counts.sites)):
            self.site.setCurrentText(site)
            self._show()

    def _pick_on_map(self) -> None:
        if self.review.factors is None:
            return
        layer = stations_layer(self.review.factors)
        if not any(feature.hasGeometry() for feature in layer.getFeatures()):
            self.summary.setText(tr("These factors were made without the stations' positions."))
            return
        self._iface.setActiveLayer(layer)
        self._iface.actionSelect().trigger()

    def _open_factors(self) -> None:
        from processing import execAlgorithmDialog

        if self._counts_layer is None or self.review.factors is None:
            return
        try:
            parameters = rerun_parameters(self._counts_layer, self.review.factors)
        except InputError as error:
            self.summary.setText(str(error))
            return
        execAlgorithmDialog("aadt:factors", parameters)
        self._read_soon()
