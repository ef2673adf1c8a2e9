"""Asking for a flight log, or for a mosaic's frames, and for the clock that their times are by."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from qgis.core import QgsMapLayerProxyModel, QgsVectorLayer
from qgis.gui import QgsFieldComboBox, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QWidget

from ...core.counting._photo_dates import DATED_LOG_LAYOUT
from ...core.errors import InputError
from ...core.language import tr
from ...core.photos.flight_log import PhotoClock
from ...core.tables.dates import DateOrder
from ..layers.detached import detached_table
from ..layers.paths import is_text_file
from ..layers.sources import Source, TextFile
from ..processing.base import DATE_ORDERS
from ..study.workbench import Workbench
from .widgets import Text


class _TimesDialog(QDialog):
    def __init__(
        self, parent: QWidget, bench: Workbench, title: str, about: str, rows: dict[str, QWidget]
    ) -> None:
        super().__init__(parent)
        self._bench = bench
        self.setWindowTitle(title)
        self.setMinimumWidth(420)
        self.is_utc, self.order = QComboBox(), QComboBox()
        self.is_utc.addItems([tr("The road's local clock"), tr("UTC")])
        self.order.addItems(DATE_ORDERS)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QFormLayout(self)
        layout.addRow(Text(about))
        for label, widget in {
            **rows,
            tr("Unmarked times are"): self.is_utc,
            tr("Date order"): self.order,
        }.items():
            layout.addRow(label, widget)
        layout.addRow(buttons)

    def clock(self) -> PhotoClock:
        clock = self._bench.clock(is_utc=self.is_utc.currentIndex() == 1)
        return replace(clock, order=DateOrder(self.order.currentIndex()))


class FlightLogDialog(_TimesDialog):
    def __init__(self, parent: QWidget, bench: Workbench) -> None:
        self.file = QgsFileWidget()
        self.file.setFilter(
            tr("Tables (*.csv *.txt *.tsv *.xlsx *.ods *.gpkg *.dbf);;All files (*)")
        )
        about = tr(
            "A row for each photo, with the columns photo and time, or photo, date and time."
        )
        super().__init__(parent, bench, tr("Flight log"), about, {tr("File"): self.file})

    def table(self) -> Source | TextFile:
        path = Path(self.file.filePath())
        if is_text_file(path):
            return TextFile(f"“{path.name}”", path)
        layer = QgsVectorLayer(str(path), path.name, "ogr") if path.is_file() else None
        if layer is None or not layer.isValid():
            raise InputError(tr("“{name}” cannot be opened as a table.").format(name=path))
        return detached_table(layer)


class FramesDialog(_TimesDialog):
    def __init__(self, parent: QWidget, bench: Workbench) -> None:
        self.layer, self.field = QgsMapLayerComboBox(), QgsFieldComboBox()
        self.layer.setFilters(QgsMapLayerProxyModel.Filter.PolygonLayer)
        self.layer.setExceptedLayerList(list(bench.need_study().layers.values()))
        self.layer.setAllowEmptyLayer(True, tr("None: not a mosaic"))
        about = tr(
            "Photographed segments are split at the seams, and each piece gets its frame's time. "
            "Where footprints overlap, the frame with the nearest center is taken."
        )
        super().__init__(
            parent,
            bench,
            tr("Mosaic frames"),
            about,
            {tr("Footprints"): self.layer, tr("Time field"): self.field},
        )
        self.layer.layerChanged.connect(self._list_fields)
        self.layer.setCurrentIndex(min(1, self.layer.count() - 1))
        self._list_fields(self.layer.currentLayer())

    def _list_fields(self, layer: QgsVectorLayer | None) -> None:
        self.field.setLayer(layer)
        names = [] if layer is None else layer.fields().names()
        self.field.setField(
            next((name for name in names if name.lower() in DATED_LOG_LAYOUT.marks), "")
        )
