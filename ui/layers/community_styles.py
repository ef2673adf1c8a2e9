"""Map styles for streets, communities, entrances and problems."""

from __future__ import annotations

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsEditorWidgetSetup,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRendererCategory,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ...core.community import points
from ...core.language import tr
from .styles import style_by_aadt

STREET_LABELS_FROM_SCALE = 12_000
_DECIMALS_SHOWN = {
    **dict.fromkeys(("aadt_est", "aadt_lo", "aadt_hi", "entr_aadt", "counted", "length_m"), 0),
    **dict.fromkeys(("households", "vmt_day", "vmt_lower", "distance_m"), 1),
    **dict.fromkeys(("miles", "thru_miles", "trip_rate", "err_factor"), 2),
    **dict.fromkeys(("mae_fit", "mae", "median_pct", "bias_pct"), 0),
    **dict.fromkeys(("est_short", "est_turn", "est_prob", "est_mean"), 0),
}


def style_streets(layer: QgsVectorLayer) -> None:
    """By volume, over an orange casing where traffic may pass through."""
    style_by_aadt(layer, "aadt_est")
    renderer = layer.renderer().clone()
    root = renderer.rootRule()
    *classes, unknown = root.children()
    widths = " ".join(
        f"WHEN {each.filterExpression()} THEN {each.symbol().width() + 0.9:.2f}" for each in classes
    )
    casing = QgsLineSymbol.createSimple({"color": "#f4a259", "width": "1.6", "capstyle": "round"})
    casing.symbolLayer(0).setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyStrokeWidth,
        QgsProperty.fromExpression(f"CASE {widths} ELSE 1.2 END"),
    )
    unknown.setFilterExpression('"aadt_est" IS NULL')
    unknown.setIsElse(False)
    label = tr("Open to through traffic")
    root.insertChild(len(classes), QgsRuleBasedRenderer.Rule(casing, 0, 0, '"through" = 1', label))
    layer.setRenderer(renderer)
    labels = layer.labeling().settings()
    labels.minimumScale = STREET_LABELS_FROM_SCALE
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    round_figures(layer)


def style_communities(layer: QgsVectorLayer) -> None:
    """See-through tints that tell neighbours apart, so that the streets show whichever is on top."""
    fill = QgsFillSymbol.createSimple(
        {"color": "120,140,170,40", "outline_color": "110,110,110,150", "outline_width": "0.15"}
    )
    fill.symbolLayer(0).setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyFillColor,
        QgsProperty.fromExpression('color_hsva(("community" * 137) % 360, 60, 85, 36)'),
    )
    layer.renderer().setSymbol(fill)
    text = "format_number(\"vmt_day\", 0) || ' VMT'"
    _label(layer, f'if("households" >= 20, {text}, NULL)', "#444444", 40_000)
    round_figures(layer)


def style_exits(layer: QgsVectorLayer) -> None:
    symbol = _marker("circle", "#222222", 2.2)
    size = 'scale_linear(sqrt(coalesce("aadt_est", 0)), 0, 70, 1, 4) * min(1, 30000 / @map_scale)'
    symbol.setDataDefinedSize(QgsProperty.fromExpression(f"coalesce({size}, 2.2)"))
    layer.renderer().setSymbol(symbol)
    _label(layer, 'format_number("aadt_est", 0)', "#000000", STREET_LABELS_FROM_SCALE)
    round_figures(layer)


def style_problems(layer: QgsVectorLayer) -> None:
    kinds = (
        (points.NO_WAY_OUT, tr("No way out"), _marker("square", "#d7191c", 3)),
        (points.NO_WAY_IN, tr("No way in"), _marker("diamond", "#d7191c", 3.4)),
        (points.NEAR_MISS, tr("Near miss"), _marker("triangle", "#e66101", 3.2)),
        (points.ENTRANCE_TOO_FAR, tr("Entrance too far"), _marker("star", "#d7191c", 4)),
        (points.HOME_TOO_FAR, tr("Home too far"), _marker("circle", "#c51b7d", 1.6)),
        (points.HOME_ON_MAIN_ROAD, tr("Home on a main road"), _marker("circle", "#888888", 1.3)),
    )
    categories = [QgsRendererCategory(value, symbol, label) for value, label, symbol in kinds]
    layer.setRenderer(QgsCategorizedSymbolRenderer("problem", categories))
    round_figures(layer)


def style_checks(layer: QgsVectorLayer) -> None:
    layer.renderer().setSymbol(_marker("diamond", "#0072b2", 3.2))
    text = "format_number(\"counted\", 0) || coalesce(' / ' || format_number(\"est_prob\", 0), '')"
    _label(layer, text, "#0072b2", 40_000)
    round_figures(layer)


def _marker(shape: str, colour: str, size_mm: float) -> QgsSymbol:
    return QgsMarkerSymbol.createSimple(
        {"name": shape, "color": colour, "outline_color": "white", "size": str(size_mm)}
    )


def _label(layer: QgsVectorLayer, expression: str, colour: str, from_scale: float) -> None:
    text = QgsTextFormat()
    font = text.font()
    font.setBold(True)
    text.setFont(font)
    text.setSize(9)
    text.setColor(QColor(colour))
    text.buffer().setEnabled(True)
    settings = QgsPalLayerSettings()
    settings.setFormat(text)
    settings.fieldName, settings.isExpression, settings.dist = expression, True, 2
    settings.scaleVisibility, settings.minimumScale = True, from_scale
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def round_figures(layer: QgsVectorLayer) -> None:
    """Show the results without false precision. The stored values stay as they are."""
    for name, decimals in _DECIMALS_SHOWN.items():
        if (at := layer.fields().lookupField(name)) >= 0:
            config = {"Precision": decimals, "AllowNull": True, "Min": -1e12, "Max": 1e12}
            layer.setEditorWidgetSetup(at, QgsEditorWidgetSetup("Range", config))
    layer.triggerRepaint()
    layer.emitStyleChanged()
