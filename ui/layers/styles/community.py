"""Map styles for streets, communities, entrances and problems."""

from __future__ import annotations

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ....core.community import points
from ....core.language import tr
from ....core.units import units
from .parts import (
    NO_ESTIMATE_GREY,
    rounded_aadt,
    rounded_total,
    set_labels,
    set_rules,
    show_decimals,
)

# The same classes on every map, so that two runs can be compared.
BREAKS = (100, 250, 500, 1000, 2500)
STREET_LABELS_FROM_SCALE = 12_000
_COLORS = ("#a0da39", "#35b779", "#21918c", "#31688e", "#443983", "#440154")
_WIDTHS_MM = (0.5, 0.7, 0.9, 1.2, 1.5, 2.0)
# Symbols shrink as the map zooms out, or a county would be one blot.
_SHRINK = "coalesce(clamp(0.2, (12000 / @map_scale) ^ 0.55, 1), 1)"
_DECIMALS_SHOWN = {
    **dict.fromkeys(("aadt_est", "aadt_lo", "aadt_hi", "entr_aadt", "counted", "length_m"), 0),
    **dict.fromkeys(("households", "vmt_day", "vmt_lower", "distance_m"), 1),
    **dict.fromkeys(("miles", "thru_miles", "trip_rate", "err_factor"), 2),
    **dict.fromkeys(("mae_fit", "mae", "median_pct", "bias_pct"), 0),
    **dict.fromkeys(("est_short", "est_turn", "est_prob", "est_mean"), 0),
}


def style_streets(layer: QgsVectorLayer) -> None:
    """By volume, over an orange casing where traffic may pass through."""
    rules = []

    def add(rule: str, label: str, symbol: QgsSymbol, level: int) -> None:
        symbol.symbolLayer(0).setRenderingPass(level)
        rules.append((label, rule, symbol))

    casings = []
    for at, (low, high) in enumerate(zip((0, *BREAKS), (*BREAKS, None))):
        rule = f'"aadt_est" >= {low}' + (f' AND "aadt_est" < {high}' if high else "")
        label = f"{low:,} – {high:,}" if high else tr("{low:,} and over").format(low=low)
        add(rule, label, _line(_COLORS[at], _WIDTHS_MM[at]), at + 1)
        casings.append(f"WHEN {rule} THEN {_WIDTHS_MM[at] + 1.1:.1f}")
    casing = _line("#fdb863", 2, f"CASE {' '.join(casings)} ELSE 1.5 END")
    add('"through" = 1', tr("Open to through traffic"), casing, 0)
    add('"aadt_est" IS NULL', tr("No estimate"), _line(NO_ESTIMATE_GREY, 0.5), 1)
    set_rules(layer, rules)
    _label(layer, rounded_aadt('"aadt_est"'), "#222222", STREET_LABELS_FROM_SCALE)
    round_figures(layer)


def style_communities(layer: QgsVectorLayer) -> None:
    """Tints that tell neighbours apart, and that the streets show through."""
    fill = QgsFillSymbol.createSimple(
        {"color": "120,140,170,40", "outline_color": "110,110,110,150", "outline_width": "0.15"}
    )
    fill.symbolLayer(0).setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyFillColor,
        QgsProperty.fromExpression('color_hsva(("community" * 137) % 360, 60, 85, 36)'),
    )
    layer.setRenderer(QgsSingleSymbolRenderer(fill))
    travel = rounded_total(f'"vmt_day" / {units().travel.size!r}')
    text = f"{travel} || {QgsExpression.quotedString(' ' + units().travel_name)}"
    _label(layer, f'if("households" >= 20, {text}, NULL)', "#444444", 20_000)
    round_figures(layer)


def style_exits(layer: QgsVectorLayer) -> None:
    symbol = _marker("circle", "#222222", 2.2)
    size = 'scale_linear(sqrt(coalesce("aadt_est", 0)), 0, 70, 1.6, 4.5)'
    symbol.setDataDefinedSize(QgsProperty.fromExpression(f"{size} * {_SHRINK}"))
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    _label(layer, rounded_aadt('"aadt_est"'), "#000000", STREET_LABELS_FROM_SCALE)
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
    layer.setRenderer(QgsSingleSymbolRenderer(_marker("diamond", "#0072b2", 3.2)))
    text = "format_number(\"counted\", 0) || coalesce(' / ' || format_number(\"est_prob\", 0), '')"
    _label(layer, text, "#0072b2", 40_000)
    round_figures(layer)


def _line(colour: str, width_mm: float, expression: str = "") -> QgsSymbol:
    symbol = QgsLineSymbol.createSimple(
        {"color": colour, "width": str(width_mm), "capstyle": "round", "joinstyle": "round"}
    )
    symbol.symbolLayer(0).setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyStrokeWidth,
        QgsProperty.fromExpression(f"({expression or width_mm}) * {_SHRINK}"),
    )
    return symbol


def _marker(shape: str, colour: str, size_mm: float) -> QgsSymbol:
    symbol = QgsMarkerSymbol.createSimple(
        {"name": shape, "color": colour, "outline_style": "no", "size": str(size_mm)}
    )
    symbol.setDataDefinedSize(QgsProperty.fromExpression(f"{size_mm} * sqrt({_SHRINK})"))
    return symbol


def _label(layer: QgsVectorLayer, expression: str, colour: str, from_scale: float) -> None:
    is_line = layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
    set_labels(
        layer,
        expression,
        size=8 if is_line else 9,
        colour=colour,
        bold=not is_line,
        away_mm=1.6,
        from_scale=from_scale,
    )


def round_figures(layer: QgsVectorLayer) -> None:
    """Show the results without false precision. The stored values stay as they are."""
    show_decimals(layer, _DECIMALS_SHOWN)
    layer.triggerRepaint()
    layer.emitStyleChanged()
