"""A number that is typed in the analyst's units, while the parameter keeps its own."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterNumber,
)
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsDoubleSpinBox

from ....core.language import tr
from ....core.units import DisplayUnit, units

_ALWAYS_METERS = ("PIXEL_SIZE",)  # as imagery is sold and described


def display_unit(parameter: QgsProcessingParameterDefinition) -> tuple[str, DisplayUnit] | None:
    """The unit that a number's title ends in, and the one to show it in."""
    if (
        isinstance(parameter, QgsProcessingParameterNumber)
        and parameter.name() not in _ALWAYS_METERS
    ):
        for own, shown in ((tr("(meters)"), units().short), (tr("(km/h)"), units().speed)):
            if parameter.description().endswith(own):
                return own, shown
    return None


class UnitBox(QgsDoubleSpinBox):
    """Stands in for QGIS's own box, which stays hidden and holds what the algorithm gets.

    So the history, the log and a copied command all have the values that a script would pass.
    `scale` gives one of the parameter's unit in the engine's.
    """

    def __init__(
        self,
        wrapper: QgsAbstractProcessingParameterWidgetWrapper,
        own_unit: str,
        unit: DisplayUnit,
        context: QgsProcessingContext,
        scale: Callable[[], float],
    ) -> None:
        super().__init__()
        self._wrapper, self._unit, self._context, self._scale = wrapper, unit, context, scale
        self._is_busy = False
        number, hidden, label = (
            wrapper.parameterDefinition(),
            wrapper.wrappedWidget(),
            wrapper.wrappedLabel(),
        )
        self._limits, self._default = (number.minimum(), number.maximum()), number.defaultValue()
        is_optional = bool(number.flags() & number.Flag.FlagOptional)
        self.setDecimals(1 if number.minimum() == 0 or abs(number.minimum()) >= 1 else 2)
        low, high = (round(unit.shown(each), self.decimals()) for each in self._limits)
        self.setRange(low - is_optional, high)
        if is_optional:
            self.setClearValueMode(self.ClearValueMode.MinimumValue, tr("Not set"))
        else:
            self.setClearValue(round(unit.shown(self._default), self.decimals()))
        self.setToolTip(hidden.toolTip())
        label.setText(label.text().replace(own_unit, f"({unit.symbol})"))
        hidden.parentWidget().layout().replaceWidget(hidden, self)
        self.setTabOrder(hidden, self)
        hidden.setParent(self)  # a group that unfolds would show its own children again
        hidden.hide()
        hidden.setDecimals(6)
        self._show()
        wrapper.widgetValueHasChanged.connect(self._show)
        self.valueChanged.connect(self.store)

    def store(self) -> None:
        if self._is_busy:
            return
        value = self._default
        if self.value() != self.clearValue():
            low, high = self._limits
            value = min(max(self._unit.stored(self.value()) / self._scale(), low), high)
        with self._busy():
            self._wrapper.setParameterValue(value, self._context)

    def _show(self) -> None:
        if self._is_busy:
            return
        value = self._wrapper.parameterValue()
        with self._busy():
            is_set = isinstance(value, (int, float))
            self.setValue(self._unit.shown(value * self._scale()) if is_set else self.minimum())

    @contextmanager
    def _busy(self) -> Iterator[None]:
        """Or each box would set the other again, and round its value."""
        self._is_busy = True
        try:
            yield
        finally:
            self._is_busy = False
