"""Map styles for traffic on lines: by volume, and by uncertainty."""

from __future__ import annotations

from qgis.core import (
    QgsLineSymbol,
    QgsProperty,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ....core.classes import round_breaks
from ....core.language import tr
from .parts import (
    NO_ESTIMATE_GREY,
    Band,
    as_number,
    bands_of,
    ramp_of,
    set_labels,
    set_rules,
    show_decimals,
    values_of,
)

# Viridis and inferno, light to dark, without the yellow ends that vanish on a white map.
# Lightness alone orders them, so they hold for every kind of colour vision.
VOLUME_COLOURS = ("#a0da39", "#35b779", "#21918c", "#31688e", "#443983", "#440154")
UNCERTAINTY_COLOURS = ("#fcb519", "#ed6925", "#bc3754", "#781c6d", "#210c4a")
UNCERTAINTY_BREAKS = (5, 10, 20, 35, 50)
WIDTHS_MM = (0.4, 2.2)
LABELS_FROM_SCALE = 75_000
_DECIMALS_SHOWN = {
    **dict.fromkeys(("aadt_est", "aadt_lo", "aadt_hi", "aadt_gnd", "aadt_img"), 0),
    **dict.fromkeys(("aadt_trk", "aadt_su", "aadt_cu", "length_m", "vmt_day"), 0),
    **dict.fromkeys(("aadt_net", "aadt_mean", "trk_lo", "trk_hi"), 0),
    **dict.fromkeys(("w_img", "road_share", "share_lo", "share_hi"), 2),
    "trk_peak": 1,
    "cv_shared": 3,
    "k_est": 1,
    "d_est": 1,
}


def style_by_aadt(layer: QgsVectorLayer, field: str) -> int:
    """Width and colour by volume. Returns how many values are not a volume, and so are grey."""
    aadt = as_number(layer, field)
    values, unreadable = values_of(layer, field)
    breaks = round_breaks(values)
    classes = bands_of(aadt, breaks, "{:,.0f}")
    symbols = [
        _line(colour, width)
        for colour, width in zip(ramp_of(VOLUME_COLOURS, len(classes)), _widths(len(classes)))
    ]
    _apply(
        layer,
        classes,
        symbols,
        tr("No estimate"),
        f"if({aadt} >= 0, format_number({aadt}, 0), NULL)",
    )
    return unreadable


def style_by_uncertainty(layer: QgsVectorLayer, field: str, low: str, high: str) -> None:
    """Colour by half the interval's width as a percentage of the AADT; width still by volume."""
    aadt = as_number(layer, field)
    width = f"({as_number(layer, high)} - {as_number(layer, low)})"
    percent = f"if({aadt} = 0 AND {width} > 0, 100, 50 * {width} / {aadt})"
    classes = bands_of(percent, UNCERTAINTY_BREAKS, "±{}%")
    breaks = round_breaks(values_of(layer, field)[0])
    *narrower, widest = _widths(len(breaks) + 1)
    steps = " ".join(f"WHEN {aadt} < {top} THEN {mm:.2f}" for top, mm in zip(breaks, narrower))
    symbols = [_line(colour, 1.2) for colour in ramp_of(UNCERTAINTY_COLOURS, len(classes))]
    for symbol in symbols if steps else []:
        symbol.symbolLayer(0).setDataDefinedProperty(
            QgsSymbolLayer.Property.PropertyStrokeWidth,
            QgsProperty.fromExpression(f"CASE {steps} ELSE {widest} END"),
        )
    label = f"format_number({aadt}, 0) || ' ±' || round({percent}) || '%'"
    _apply(layer, classes, symbols, tr("No interval"), label)


def round_in_attribute_table(layer: QgsVectorLayer) -> None:
    """Show the result fields without false precision. The stored values stay as they are."""
    show_decimals(layer, _DECIMALS_SHOWN)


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
    classes: list[Band],
    symbols: list[QgsLineSymbol],
    otherwise: str,
    label: str,
) -> None:
    for level, symbol in enumerate(symbols, 1):
        symbol.symbolLayer(0).setRenderingPass(level)  # higher classes draw on top
    rules = [(*each, symbol) for each, symbol in zip(classes, symbols)]
    set_rules(layer, [*rules, (otherwise, "ELSE", _line(QColor(NO_ESTIMATE_GREY), 0.3))])
    set_labels(
        layer, label, colour="#222222", halo_mm=0.8, away_mm=1.6, from_scale=LABELS_FROM_SCALE
    )
    layer.triggerRepaint()
    layer.emitStyleChanged()
    _show_legend(layer)


def _show_legend(layer: QgsVectorLayer) -> None:
    project = layer.project()
    if project is not None and (node := project.layerTreeRoot().findLayer(layer)) is not None:
        # The panel follows changes only, and a layer that had no legend counts as expanded.
        node.setExpanded(False)
        node.setExpanded(True)
