"""QGIS's own dialog, filled in from the project."""

from __future__ import annotations

from functools import partial
from typing import Any

from processing.gui.AlgorithmDialog import AlgorithmDialog
from qgis import utils
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingParameterDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsFieldComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QComboBox, QGroupBox, QWidget

from ....core.language import tr
from ....core.units import KMH_PER_MPH
from ..shared.speed_parameters import is_speed_in_mph
from .guesses import guess_field, guess_layers, guess_numbers, opening_choices
from .unit_box import UnitBox, display_unit

_FLAGS = QgsProcessingParameterDefinition.Flag
_SIZE = QSize(900, 700)  # eight inputs and the help, unless QGIS remembers another
_LAYER_TYPES = ("source", "vector", "raster")


class ToolDialog(AlgorithmDialog):
    """Left alone, QGIS opens a required input on any layer, and on that layer's first field."""

    def __init__(self, algorithm: QgsProcessingAlgorithm, parent: QWidget | None) -> None:
        super().__init__(algorithm, parent=parent)
        panel = self.mainWidget()
        self._name, self._context = algorithm.name(), panel.processing_context
        self._wrappers = panel.wrappers
        self._inputs = {
            each.name(): each
            for each in algorithm.parameterDefinitions()
            if each.name() in self._wrappers and not each.isDestination()
        }
        self._layers = [name for name, each in self._inputs.items() if each.type() in _LAYER_TYPES]
        self._fields = [name for name, each in self._inputs.items() if each.type() == "field"]
        self._fields_are_of: dict[str, str] = {}
        self._is_being_set = False
        self._advanced = panel.findChild(QGroupBox, "grpAdvanced")
        self._advanced_title = self._advanced.title()
        self.resize(_SIZE.boundedTo(self.screen().availableSize() * 0.95))
        self.unit_boxes = self._add_unit_boxes()
        for name, value in opening_choices(self._name).items():
            self._set(name, value)
        self._guess_layers()
        for name in self._fields:
            self._field_box(name).fieldChanged.connect(self._name_advanced_fields)
        for name in {self._inputs[each].parentLayerParameterName() for each in self._fields}:
            self._guess_fields(name)
            self._wrappers[name].widgetValueHasChanged.connect(partial(self._guess_fields, name))
        if "FACTORS" in self._inputs:
            self._wrappers["FACTORS"].widgetValueHasChanged.connect(self._guess_group)

    def setParameters(self, parameters: dict[str, Any]) -> None:
        """A run from the history, or from the workbench, must not gain an input by a guess."""
        if not parameters:
            return
        guessed = (*self._fields, *self._layers)
        emptied = {name: None for name in guessed if self._has(name, _FLAGS.FlagOptional)}
        self._is_being_set = True
        try:
            super().setParameters({**emptied, **parameters})
        finally:
            self._is_being_set = False
        for name in set(self._fields) - set(emptied) - set(parameters):
            self._guess_field(name)

    def _guess_layers(self) -> None:
        active = utils.iface.activeLayer() if utils.iface else None
        shown = (each for each in self._layers if not self._has(each, _FLAGS.FlagAdvanced))
        is_optional = {name: self._has(name, _FLAGS.FlagOptional) for name in shown}
        chosen = guess_layers(self._name, is_optional, QgsProject.instance(), active)
        for name in is_optional:
            if name in chosen or is_optional[name]:
                self._set(name, chosen.get(name))
            else:  # QGIS ignores None for a required layer
                self._wrappers[name].wrappedWidget().findChild(QComboBox).setCurrentIndex(-1)

    def _guess_fields(self, parent: str, *_: object) -> None:
        """The signal also comes when only the selection is switched on, which keeps the fields."""
        own = [x for x in self._fields if self._inputs[x].parentLayerParameterName() == parent]
        layer = self._layer_of(own[0])
        source = "" if layer is None else layer.source()
        is_new, self._fields_are_of[parent] = self._fields_are_of.get(parent) != source, source
        if is_new and not self._is_being_set:
            for name in own:
                self._guess_field(name)
            if parent == "ROADS":
                for name, number in guess_numbers(self._name, layer).items():
                    self._set(name, number)

    def _guess_field(self, name: str) -> None:
        # The generic factors know none of an agency's groups, and would warn of every road.
        factors = self._wrappers.get("FACTORS")
        is_useless = name == "GROUP_FIELD" and factors is not None and not factors.parameterValue()
        guess = guess_field(self._name, name, self._layer_of(name))
        self._field_box(name).setField("" if is_useless else guess)

    def _guess_group(self) -> None:
        if not (self._is_being_set or self._field_box("GROUP_FIELD").currentField()):
            self._guess_field("GROUP_FIELD")

    def _name_advanced_fields(self) -> None:
        """They change the result, so they must show while the group is folded."""
        advanced = (name for name in self._fields if self._has(name, _FLAGS.FlagAdvanced))
        chosen = dict.fromkeys(filter(None, (self._field_box(x).currentField() for x in advanced)))
        title = tr("Advanced, with {fields}").format(fields=", ".join(chosen).replace("&", "&&"))
        self._advanced.setTitle(title if chosen else self._advanced_title)

    def _add_unit_boxes(self) -> dict[str, UnitBox]:
        boxes = {}
        for name, parameter in self._inputs.items():
            if found := display_unit(parameter):
                scale = partial(self._scale, name)
                boxes[name] = UnitBox(self._wrappers[name], *found, self._context, scale)
        if "SPEED_UNIT" in self._inputs:
            for name in ("SPEED_FIELD", "SPEED_UNIT"):
                self._wrappers[name].widgetValueHasChanged.connect(boxes["SPEED"].store)
        return boxes

    def _scale(self, name: str) -> float:
        if name != "SPEED" or "SPEED_UNIT" not in self._inputs:
            return 1
        field, unit = (self._wrappers[x].parameterValue() for x in ("SPEED_FIELD", "SPEED_UNIT"))
        return KMH_PER_MPH if is_speed_in_mph(field or "", unit) else 1

    def _set(self, name: str, value: object) -> None:
        self._wrappers[name].setParameterValue(value, self._context)

    def _has(self, name: str, flag: Any) -> bool:
        return bool(self._inputs[name].flags() & flag)

    def _field_box(self, name: str) -> QgsFieldComboBox:
        return sip.cast(self._wrappers[name].wrappedWidget(), QgsFieldComboBox)

    def _layer_of(self, field: str) -> QgsVectorLayer | None:
        return self._field_box(field).layer()
