"""The map style for detected vehicles."""

from __future__ import annotations

from qgis.core import QgsMarkerSymbol, QgsVectorLayer

from ....core.detection.quality import DOUBTFUL_SCORE
from ....core.language import tr
from .parts import set_rules


def style_detections(layer: QgsVectorLayer) -> None:
    """Outlines, so that the vehicle shows through. Shape tells the kinds apart as colour does."""
    sure = f'"parked" = 0 AND "score" >= {DOUBTFUL_SCORE}'
    rules = []
    for label, rule, shape, colour in (
        (tr("Car"), f"{sure} AND \"veh_class\" IN ('car', 'rv')", "circle", "#00e5ff"),
        (tr("Truck or bus"), f"{sure} AND \"veh_class\" LIKE '%truck'", "square", "#ff6d00"),
        (tr("Parked"), '"parked" = 1', "cross2", "#e040fb"),
        (tr("Doubtful"), "ELSE", "diamond", "#ffd600"),
    ):
        outline = {"name": shape, "size": "3.4", "color": "0,0,0,0"}
        symbol = QgsMarkerSymbol.createSimple(
            {**outline, "outline_color": "#222222", "outline_width": "0.8"}
        )
        inner = QgsMarkerSymbol.createSimple(
            {**outline, "outline_color": colour, "outline_width": "0.45"}
        )
        symbol.appendSymbolLayer(inner.symbolLayer(0).clone())
        rules.append((label, rule, symbol))
    set_rules(layer, rules)
    layer.triggerRepaint()
