"""What every style is built from: bands of values, colours, rules, labels and decimals."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from qgis.core import (
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsExpressionContext,
    QgsFeatureRequest,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsLabeling,
    QgsPalLayerSettings,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ....core._volume_classes import NO_ESTIMATE_GREY as NO_ESTIMATE_GREY
from ....core._volume_classes import band_labels
from ....core.units import AADT_STEPS


class Band(NamedTuple):
    label: str
    rule: str


def as_number(layer: QgsVectorLayer, field: str) -> str:
    """An expression for the field as a number, and NULL for text that is not plainly one."""
    column = QgsExpression.quotedColumnRef(field)
    if layer.fields().field(field).isNumeric():
        return column
    thousands = QgsExpression.quotedString(r"(?<=\d)[,\s\x{a0}'](?=\d{3}(\D|$))")
    return f"try(to_real(regexp_replace(trim({column}), {thousands}, '')))"


def values_of(layer: QgsVectorLayer, field: str) -> tuple[list[float], int]:
    expression, context = QgsExpression(as_number(layer, field)), QgsExpressionContext()
    context.setFields(layer.fields())
    expression.prepare(context)
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    values, unreadable = [], 0
    for feature in layer.getFeatures(request.setSubsetOfAttributes([field], layer.fields())):
        context.setFeature(feature)
        value = expression.evaluate(context)
        if isinstance(value, (int, float)) and value >= 0:
            values.append(value)
        elif feature[field]:
            unreadable += 1
    return values, unreadable


def bands_of(value: str, breaks: Sequence[float], form: str) -> list[Band]:
    """From 0 upwards. `form` writes a break in a label."""
    lows = [0, *breaks]
    rules = [f"{value} >= {low} AND {value} < {high}" for low, high in zip(lows, breaks)]
    return list(map(Band, band_labels(breaks, form), [*rules, f"{value} >= {lows[-1]}"]))


def rounded_aadt(value: str) -> str:
    """An expression for the text of `core.units.aadt_text`, and NULL for no traffic."""
    *lower, (_, last) = AADT_STEPS
    steps = " ".join(f"WHEN @aadt < {top} THEN {step}" for top, step in lower)
    rounded = "if(@aadt >= 0.5, format_number(floor(@aadt / @step + 0.5) * @step, 0, 'en'), NULL)"
    by_step = f"with_variable('step', CASE {steps} ELSE {last} END, {rounded})"
    return f"with_variable('aadt', {value}, {by_step})"


def rounded_total(value: str) -> str:
    """An expression for the text of `core.units.round_total`."""
    places = f"min(2 - floor(log10(max({value}, 1))), 0)"
    return f"format_number(round({value}, {places}), 0, 'en')"


def ramp_of(colours: Sequence[str], count: int) -> list[QColor]:
    last = len(colours) - 1
    stops = [QgsGradientStop(at / last, QColor(colours[at])) for at in range(1, last)]
    ramp = QgsGradientColorRamp(QColor(colours[0]), QColor(colours[last]), False, stops)
    return [ramp.color(at / max(count - 1, 1)) for at in range(count)]


def set_rules(layer: QgsVectorLayer, rules: Iterable[tuple[str, str, QgsSymbol]]) -> None:
    """Each is a label, an expression and a symbol."""
    root = QgsRuleBasedRenderer.Rule(None)
    for label, rule, symbol in rules:
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, rule, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def set_labels(
    layer: QgsVectorLayer,
    expression: str,
    *,
    size: float = 8,
    colour: str = "#000000",
    bold: bool = False,
    halo_mm: float = 1,
    away_mm: float = 0,
    from_scale: float = 0,
) -> None:
    """Away from a line means to its right, so that two carriageways label opposite sides."""
    text = QgsTextFormat()
    font = text.font()
    font.setBold(bold)
    text.setFont(font)
    text.setSize(size)
    text.setColor(QColor(colour))
    text.buffer().setEnabled(True)
    text.buffer().setSize(halo_mm)
    settings = QgsPalLayerSettings()
    settings.setFormat(text)
    settings.fieldName, settings.isExpression, settings.dist = expression, True, away_mm
    if layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
        flags = QgsLabeling.LinePlacementFlag
        settings.placement = QgsPalLayerSettings.Placement.Line
        settings.lineSettings().setPlacementFlags(flags.BelowLine if away_mm else flags.OnLine)
    settings.scaleVisibility, settings.minimumScale = bool(from_scale), from_scale
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def show_decimals(layer: QgsVectorLayer, decimals: Mapping[str, int]) -> None:
    """In the attribute table, for those of the fields that the layer has. No value changes."""
    for name, places in decimals.items():
        if (at := layer.fields().lookupField(name)) >= 0:
            config = {"Precision": places, "AllowNull": True, "Min": -1e15, "Max": 1e15}
            layer.setEditorWidgetSetup(at, QgsEditorWidgetSetup("Range", config))
