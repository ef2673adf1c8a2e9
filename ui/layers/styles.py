"""Map styles for traffic on lines: by volume, and by uncertainty."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from qgis.core import (
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsExpressionContext,
    QgsFeatureRequest,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsLabeling,
    QgsLineSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRuleBasedRenderer,
    QgsSymbolLayer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ...core.classes import round_breaks

# Viridis and inferno, light to dark, without the yellow ends that vanish on a white map.
# Lightness alone orders them, so they hold for every kind of colour vision.
VOLUME_COLOURS = ("#a0da39", "#35b779", "#21918c", "#31688e", "#443983", "#440154")
UNCERTAINTY_COLOURS = ("#fcb519", "#ed6925", "#bc3754", "#781c6d", "#210c4a")
UNCERTAINTY_BREAKS = (5, 10, 20, 35, 50)
NO_ESTIMATE_GREY = "#a8a8a8"
WIDTHS_MM = (0.4, 2.2)
LABELS_FROM_SCALE = 75_000
_DECIMALS_SHOWN = {
    **dict.fromkeys(("aadt_est", "aadt_lo", "aadt_hi", "aadt_gnd", "aadt_img"), 0),
    **dict.fromkeys(("aadt_trk", "aadt_su", "aadt_cu", "length_m", "vmt_day"), 0),
    "w_img": 2,
    "cv_shared": 3,
    "k_est": 1,
    "d_est": 1,
}


@dataclass
class _Class:
    label: str
    rule: str


def style_by_aadt(layer: QgsVectorLayer, field: str) -> int:
    """Width and colour by volume. Returns how many values are not a volume, and so are grey."""
    aadt = _number(layer, field)
    values, unreadable = _values(layer, field)
    breaks = round_breaks(values)
    classes = _classes(aadt, breaks, "{:,.0f}")
    symbols = [
        _line(colour, width)
        for colour, width in zip(_ramp(VOLUME_COLOURS, len(classes)), _widths(len(classes)))
    ]
    _apply(
        layer, classes, symbols, "No estimate", f"if({aadt} >= 0, format_number({aadt}, 0), NULL)"
    )
    return unreadable


def style_by_uncertainty(layer: QgsVectorLayer, field: str, low: str, high: str) -> None:
    """Colour by half the interval's width as a percentage of the AADT; width still by volume."""
    aadt = _number(layer, field)
    width = f"({_number(layer, high)} - {_number(layer, low)})"
    percent = f"if({aadt} = 0 AND {width} > 0, 100, 50 * {width} / {aadt})"
    classes = _classes(percent, UNCERTAINTY_BREAKS, "±{}%")
    breaks = round_breaks(_values(layer, field)[0])
    *narrower, widest = _widths(len(breaks) + 1)
    steps = " ".join(f"WHEN {aadt} < {top} THEN {mm:.2f}" for top, mm in zip(breaks, narrower))
    symbols = [_line(colour, 1.2) for colour in _ramp(UNCERTAINTY_COLOURS, len(classes))]
    for symbol in symbols if steps else []:
        symbol.symbolLayer(0).setDataDefinedProperty(
            QgsSymbolLayer.Property.PropertyStrokeWidth,
            QgsProperty.fromExpression(f"CASE {steps} ELSE {widest} END"),
        )
    label = f"format_number({aadt}, 0) || ' ±' || round({percent}) || '%'"
    _apply(layer, classes, symbols, "No interval", label)


def round_in_attribute_table(layer: QgsVectorLayer) -> None:
    """Show the result fields without false precision. The stored values stay as they are."""
    for name, decimals in _DECIMALS_SHOWN.items():
        config = {"Precision": decimals, "AllowNull": True, "Min": 0.0, "Max": 1e12}
        layer.setEditorWidgetSetup(
            layer.fields().lookupField(name), QgsEditorWidgetSetup("Range", config)
        )


def _number(layer: QgsVectorLayer, field: str) -> str:
    """An expression for the field as a number, and NULL for text that is not plainly one."""
    column = QgsExpression.quotedColumnRef(field)
    if layer.fields().field(field).isNumeric():
        return column
    thousands = QgsExpression.quotedString(r"(?<=\d)[,\s\x{a0}'](?=\d{3}(\D|$))")
    return f"try(to_real(regexp_replace(trim({column}), {thousands}, '')))"


def _values(layer: QgsVectorLayer, field: str) -> tuple[list[float], int]:
    expression, context = QgsExpression(_number(layer, field)), QgsExpressionContext()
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


def _classes(value: str, breaks: Sequence[float], form: str) -> list[_Class]:
    if not breaks:
        return [_Class("0 and over", f"{value} >= 0")]
    classes = [
        _Class(
            f"{form.format(low)} – {form.format(high)}" if low else f"Under {form.format(high)}",
            f"{value} >= {low} AND {value} < {high}",
        )
        for low, high in zip([0, *breaks], breaks)
    ]
    return [*classes, _Class(f"{form.format(breaks[-1])} and over", f"{value} >= {breaks[-1]}")]


def _ramp(colours: Sequence[str], count: int) -> list[QColor]:
    last = len(colours) - 1
    stops = [QgsGradientStop(at / last, QColor(colours[at])) for at in range(1, last)]
    ramp = QgsGradientColorRamp(QColor(colours[0]), QColor(colours[last]), False, stops)
    return [ramp.color(at / max(count - 1, 1)) for at in range(count)]


def _widths(count: int) -> list[float]:
    thin, thick = WIDTHS_MM
    return [thin + (thick - thin) * (at / max(count - 1, 1)) ** 1.5 for at in range(count)]


def _line(colour: QColor, width_mm: float) -> QgsLineSymbol:
    symbol = QgsLineSymbol.createSimple({"capstyle": "round", "joinstyle": "round"})
    symbol.setColor(colour)
    symbol.setWidth(round(width_mm, 2))
    return symbol


def _apply(
    layer: QgsVectorLayer,
    classes: list[_Class],
    symbols: list[QgsLineSymbol],
    otherwise: str,
    label: str,
) -> None:
    root = QgsRuleBasedRenderer.Rule(None)
    for level, (each, symbol) in enumerate(zip(classes, symbols), 1):
        symbol.symbolLayer(0).setRenderingPass(level)  # higher classes draw on top
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, each.rule, each.label))
    grey = _line(QColor(NO_ESTIMATE_GREY), 0.3)
    root.appendChild(QgsRuleBasedRenderer.Rule(grey, 0, 0, "ELSE", otherwise))
    layer.setRenderer(QgsRuleBasedRenderer(root))
    layer.setLabeling(_labels(label))
    layer.setLabelsEnabled(True)
    layer.triggerRepaint()
    layer.emitStyleChanged()
    _show_legend(layer)


def _show_legend(layer: QgsVectorLayer) -> None:
    project = layer.project()
    if project is not None and (node := project.layerTreeRoot().findLayer(layer)) is not None:
        # The panel follows changes only, and a layer that had no legend counts as expanded.
        node.setExpanded(False)
        node.setExpanded(True)


def _labels(expression: str) -> QgsVectorLayerSimpleLabeling:
    text = QgsTextFormat()
    text.setSize(8)
    text.setColor(QColor("#222222"))
    text.buffer().setEnabled(True)
    text.buffer().setSize(0.8)
    settings = QgsPalLayerSettings()
    settings.setFormat(text)
    settings.fieldName, settings.isExpression = expression, True
    settings.placement, settings.dist = QgsPalLayerSettings.Placement.Line, 1.6
    # To the right of each line's own direction, so that two carriageways label opposite sides.
    settings.lineSettings().setPlacementFlags(QgsLabeling.LinePlacementFlag.BelowLine)
    settings.scaleVisibility, settings.minimumScale = True, LABELS_FROM_SCALE
    return QgsVectorLayerSimpleLabeling(settings)
