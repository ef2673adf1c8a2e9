"""The "Style by AADT" dialog."""

from __future__ import annotations

from qgis.core import QgsMapLayerProxyModel
from qgis.gui import QgisInterface, QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLabel

from ..core.language import tr
from .layers.styles import VIEWS, style_by_aadt, style_by_source, style_by_uncertainty

TITLE = tr("Style by AADT")
BY_UNCERTAINTY, BY_SOURCE = 1, 2  # their places in VIEWS


class StyleDialog(QDialog):
    def __init__(self, iface: QgisInterface) -> None:
        super().__init__(iface.mainWindow())
        self._iface = iface
        self.setWindowTitle(TITLE)
        self.setMinimumWidth(380)
        self.layer_box = QgsMapLayerComboBox()
        self.layer_box.setFilters(QgsMapLayerProxyModel.Filter.LineLayer)
        if iface.activeLayer() in map(self.layer_box.layer, range(self.layer_box.count())):
            self.layer_box.setLayer(iface.activeLayer())
        self.view_box = QComboBox()
        self.view_box.addItems(VIEWS)
        self.aadt_box, self.low_box, self.high_box = (QgsFieldComboBox() for _ in range(3))
        self.hint = QLabel()
        self.hint.setWordWrap(True)
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        self.ok_button = buttons.button(standard.Ok)
        form = QFormLayout(self)
        form.addRow(tr("Line layer"), self.layer_box)
        form.addRow(tr("AADT field"), self.aadt_box)
        form.addRow(tr("Color by"), self.view_box)
        form.addRow(tr("Lower limit"), self.low_box)
        form.addRow(tr("Upper limit"), self.high_box)
        form.addRow(self.hint)
        form.addRow(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.layer_box.layerChanged.connect(self._guess_fields)
        for box in (self.view_box, self.aadt_box, self.low_box, self.high_box):
            box.currentIndexChanged.connect(self._update)
        self._guess_fields()

    def accept(self) -> None:
        layer, field = self.layer_box.currentLayer(), self.aadt_box.currentField()
        # On an estimate, each view is a named style, which must not take another's look.
        layer.styleManager().setCurrentStyle(self.view_box.currentText())
        if self.view_box.currentIndex() == BY_UNCERTAINTY:
            low, high = self.low_box.currentField(), self.high_box.currentField()
            style_by_uncertainty(layer, field, low, high)
        elif self.view_box.currentIndex() == BY_SOURCE:
            style_by_source(layer, field)
        elif unreadable := style_by_aadt(layer, field):
            self._iface.messageBar().pushWarning(
                TITLE,
                tr(
                    "Values that are negative or not numbers are drawn gray: {unreadable:,}."
                ).format(unreadable=unreadable),
            )
        super().accept()

    def _names(self) -> list[str]:
        layer = self.layer_box.currentLayer()
        return [] if layer is None else layer.fields().names()

    def _guess_fields(self) -> None:
        layer, names = self.layer_box.currentLayer(), self._names()
        guesses = (
            (self.aadt_box, ("aadt_est", "aadt", "adt")),
            (self.low_box, ("aadt_lo",)),
            (self.high_box, ("aadt_hi",)),
        )
        for box, words in guesses:
            box.setLayer(layer)
            by_length = sorted(names, key=len)
            box.setField(next((n for word in words for n in by_length if word in n.lower()), ""))
        self._update()

    def _update(self) -> None:
        uncertainty = self.view_box.currentIndex() == BY_UNCERTAINTY
        self.low_box.setEnabled(uncertainty)
        self.high_box.setEnabled(uncertainty)
        missing = ""
        if self.layer_box.currentLayer() is None:
            missing = tr("Add a line layer to the project first.")
        elif not self.aadt_box.currentField():
            missing = tr("Choose the field that holds the AADT.")
        elif uncertainty and not (self.low_box.currentField() and self.high_box.currentField()):
            missing = tr("Choose the fields that hold the two ends of the interval.")
        elif self.view_box.currentIndex() == BY_SOURCE and "aadt_src" not in self._names():
            missing = tr("Only the output of Estimate AADT says what its estimates rest on.")
        self.hint.setText(missing)
        self.ok_button.setEnabled(not missing)
