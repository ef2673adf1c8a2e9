"""The map styles for detected vehicles, and for the road that they were counted on."""

from __future__ import annotations

from qgis.core import QgsLineSymbol, QgsMarkerSymbol, QgsVectorLayer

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


def style_coverage(layer: QgsVectorLayer) -> None:
    """What was counted is a solid line, and what was cut out a dotted one."""
    rules = []
    for label, states, color, line in (
        (tr("Counted: open road"), "'counted'", "#00e5ff", "solid"),
        (tr("Counted: at an intersection"), "'approach'", "#ff6d00", "solid"),
        (tr("Under trees"), "'canopy'", "#76ff03", "dot"),
        (tr("In shadow or under cloud"), "'shadow', 'cloud'", "#ffd600", "dot"),
        (tr("Bridge, crossing or tunnel"), "'overpass', 'tunnel'", "#e040fb", "dot"),
        (tr("Not on the imagery"), "'no data'", "#9e9e9e", "dot"),
        (tr("Repeated, or too short"), "'repeat', 'too short'", "#ff1744", "dot"),
    ):
        look = {"color": color, "width": "0.7", "line_style": line, "capstyle": "flat"}
        rules.append((label, f'"state" IN ({states})', QgsLineSymbol.createSimple(look)))
    set_rules(layer, rules)
    layer.triggerRepaint()
