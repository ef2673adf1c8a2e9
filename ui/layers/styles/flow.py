"""Map styles for the traffic studies."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsProperty,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ....core.language import tr
from ....core.units import US, units
from .parts import set_labels, set_rules, show_decimals

# From blue, where all is well, to red. Colour-blind readers can order them.
_SCALE = ("#2166ac", "#67a9cf", "#c7d9a8", "#fdb863", "#e6602d", "#8f1020")
_GREY = "#9a9a9a"
_KMH_BREAKS, _MPH_BREAKS = (5, 30, 50, 80, 100), (3, 20, 30, 50, 60)
_Rule = tuple[str, str, str]  # label, expression, colour


def round_figures(layer: QgsVectorLayer) -> None:
    """In the attribute table only. The stored values stay as they are."""
    reals = (each for each in layer.fields() if each.typeName().lower() in ("double", "real"))
    show_decimals(layer, {each.name(): 2 for each in reals})


def style_speeds(layer: QgsVectorLayer) -> None:
    """Vehicles, their matches, or sections of road."""
    speed, rules = _speeds()
    is_road = layer.fields().lookupField("from_m") >= 0
    _apply(layer, rules, tr("Not measured"), f"round({speed})" if is_road else "", is_road)


def style_edie(layer: QgsVectorLayer) -> None:
    rules = _speeds()[1]
    _apply(layer, rules, tr("No vehicles"), "format_number(flow_vph, 0) || ' veh/h'", True)


def style_levels(layer: QgsVectorLayer) -> None:
    rules = [
        (level, f"latest AND los = '{level}'", colour) for level, colour in zip("ABCDEF", _SCALE)
    ]
    rules.append((tr("Lanes unknown"), "latest AND los IS NULL", _GREY))
    is_stretch = layer.fields().lookupField("needed_m") >= 0
    density = f"round(pcu_km_ln / {units().density.size!r}, 1)"
    label = f"if(latest, los || ' ' || {density}, NULL)" if is_stretch else ""
    _apply(layer, rules, "", label, True, 6 if is_stretch else 2)


def style_delay(layer: QgsVectorLayer) -> None:
    """The bands are those of the levels of service at signals."""
    rules = _bands("delay_s", (10, 20, 35, 55, 80), "{} s", _SCALE)
    _apply(
        layer, rules, tr("No delay measured"), "concat(place, ' ', round(delay_s) || ' s')", True
    )


def style_parking(layer: QgsVectorLayer) -> None:
    """Each lot as it was last seen whole."""
    bands = _bands("used_pct", (25, 50, 70, 85, 95), "{}%", _SCALE)
    rules = [(label, f"latest AND {rule}", colour) for label, rule, colour in bands]
    rules.append((tr("Unknown"), "latest AND used_pct IS NULL", _GREY))
    _apply(layer, rules, "", "if(latest, concat(lot, '\\n' || occupied || ' / ' || spaces), NULL)")


def style_desire_lines(layer: QgsVectorLayer) -> None:
    _apply(layer, [(tr("Vehicles"), "vehicles > 0", "#0072b2")], "", "nullif(vehicles, 0)")
    if layer.isSpatial():
        most = max(layer.maximumValue(layer.fields().lookupField("vehicles")) or 1, 1)
        symbol = layer.renderer().rootRule().children()[0].symbol()
        width = QgsProperty.fromExpression(f"0.3 + 3 * vehicles / {most}")
        symbol.symbolLayer(0).setDataDefinedProperty(
            QgsSymbolLayer.Property.PropertyStrokeWidth, width
        )
        symbol.setOpacity(0.7)


def _speeds() -> tuple[str, list[_Rule]]:
    """An expression for the speed in the chosen unit, and its bands."""
    unit, breaks = units().speed, _MPH_BREAKS if units() == US else _KMH_BREAKS
    speed = f"speed_kmh / {unit.size!r}"
    return speed, _bands(speed, breaks, f"{{}} {unit.symbol}", _SCALE[::-1])


def _bands(field: str, breaks: Sequence[int], unit: str, colours: Sequence[str]) -> list[_Rule]:
    bands = [(tr("Under {n}").format(n=unit.format(breaks[0])), f"{field} < {breaks[0]}")]
    for low, high in zip(breaks, breaks[1:]):
        bands.append((unit.format(f"{low} – {high}"), f"{field} >= {low} AND {field} < {high}"))
    bands.append((tr("{n} and over").format(n=unit.format(breaks[-1])), f"{field} >= {breaks[-1]}"))
    return [(label, rule, colour) for (label, rule), colour in zip(bands, colours)]


def _symbol(kind: Any, colour: str, bold: bool, offset_mm: float) -> QgsSymbol:
    if kind == QgsWkbTypes.GeometryType.PolygonGeometry:
        fill = QgsFillSymbol.createSimple({"color": colour, "outline_color": "#444444"})
        fill.setOpacity(0.75)
        return fill
    marker = {"color": colour, "outline_color": "white", "size": "6" if bold else "2.4"}
    if kind == QgsWkbTypes.GeometryType.PointGeometry:
        return QgsMarkerSymbol.createSimple(marker)
    line = {"color": colour, "capstyle": "flat", "width": "2.2" if bold else "0.5"}
    symbol = QgsLineSymbol.createSimple(line)
    if bold:
        # By an expression, which the legend cannot work out: its symbols stay by their labels.
        offset = QgsProperty.fromExpression(f"if(direction IS NULL, 0, {offset_mm})")
        symbol.symbolLayer(0).setDataDefinedProperty(QgsSymbolLayer.Property.PropertyOffset, offset)
    else:
        arrow = QgsMarkerLineSymbolLayer.create({"placement": "lastvertex", "rotate": "1"})
        head = {**marker, "name": "filled_arrowhead", "outline_style": "no", "size": "3"}
        arrow.setSubSymbol(QgsMarkerSymbol.createSimple(head))
        symbol.appendSymbolLayer(arrow)
    return symbol


def _apply(
    layer: QgsVectorLayer,
    rules: list[_Rule],
    otherwise: str,
    label: str,
    bold: bool = False,
    offset_mm: float = 2,
) -> None:
    """Bold lines lie to the right of their direction, so that both directions show."""
    round_figures(layer)
    if not layer.isSpatial():
        return
    kind, rules = layer.geometryType(), rules + [(otherwise, "ELSE", _GREY)] * bool(otherwise)
    set_rules(
        layer,
        [(text, rule, _symbol(kind, colour, bold, offset_mm)) for text, rule, colour in rules],
    )
    if label:
        set_labels(layer, label, size=9, away_mm=bold * (offset_mm + 2))
    layer.triggerRepaint()
