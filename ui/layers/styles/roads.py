"""Map styles for the checked roads, the places to look at, and the plan of counts."""

from __future__ import annotations

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsEditorWidgetSetup,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsTextBackgroundSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ....core.roads.role import ROLE_WORDS, Role
from .parts import set_labels, show_decimals

# Color, width in millimeters and line style, from the bottom of the map upwards.
_ROLES = {
    Role.NO_VEHICLES: ("#c9c9c9", 0.2, "dot"),
    Role.DRIVEWAY: ("#c2b59b", 0.2, "solid"),
    Role.REPEAT: ("#f4c7dd", 1.3, "solid"),
    Role.TWO_WAY: ("#6e6e6e", 0.35, "solid"),
    Role.ONE_WAY: ("#56b4e9", 0.5, "solid"),
    Role.FRONTAGE: ("#e69f00", 0.6, "solid"),
    Role.RAMP: ("#009e73", 0.6, "solid"),
    Role.ROUNDABOUT: ("#8c510a", 0.7, "solid"),
    Role.ONE_WAY_PAIR: ("#9b4fc0", 0.7, "solid"),
    Role.MANAGED: ("#b8a900", 0.7, "solid"),
    Role.NON_INVENTORY: ("#d55e00", 0.7, "solid"),
    Role.INVENTORY: ("#0058a3", 0.7, "solid"),
}
_PROBLEM_COLORS = ("#d7191c", "#f28e2b", "#7b3294", "#c51b7d", "#1b7837", "#8c510a")
_PLAN_COLOR = "#c51b7d"


def style_roles(layer: QgsVectorLayer) -> None:
    """The legend has the roles that the layer holds, and `set_role` gets a list to choose from."""
    fields = layer.fields()
    present = layer.uniqueValues(fields.lookupField("role"))
    categories: list[QgsRendererCategory] = []
    for level, (role, (color, width, style)) in enumerate(_ROLES.items()):
        if (word := ROLE_WORDS[role]) in present:
            symbol = QgsLineSymbol.createSimple(
                {"color": color, "width": str(width), "line_style": style, "capstyle": "round"}
            )
            symbol.symbolLayer(0).setRenderingPass(level)
            categories.insert(0, QgsRendererCategory(word, symbol, word))
    renderer = QgsCategorizedSymbolRenderer("role", categories)
    renderer.setUsingSymbolLevels(True)
    layer.setRenderer(renderer)
    choices = {"map": [{word or "—": word} for word in ROLE_WORDS]}
    layer.setEditorWidgetSetup(
        fields.lookupField("set_role"), QgsEditorWidgetSetup("ValueMap", choices)
    )
    form = layer.editFormConfig()
    for name in ("role", "twin"):  # an edit there would change nothing
        form.setReadOnly(fields.lookupField(name), True)
    layer.setEditFormConfig(form)
    show_decimals(layer, dict.fromkeys(("lanes_read", "speed_read", "aadt_line"), 0))


def style_places(layer: QgsVectorLayer) -> None:
    kinds = sorted(layer.uniqueValues(layer.fields().lookupField("problem")))
    categories = [
        QgsRendererCategory(kind, _ring(_PROBLEM_COLORS[at % len(_PROBLEM_COLORS)]), kind)
        for at, kind in enumerate(kinds)
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("problem", categories))
    layer.setDisplayExpression("problem || ': ' || remark")
    set_labels(layer, "problem", away_mm=2, from_scale=5000)


def style_plan(layer: QgsVectorLayer) -> None:
    """Each road wears its rank on a disc, as a block is too short to see on a map of the county."""
    symbol = QgsLineSymbol.createSimple({"color": _PLAN_COLOR, "width": "1.2", "capstyle": "round"})
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    set_labels(layer, '"rank"', colour="#ffffff", bold=True)
    labeling = layer.labeling()
    settings = labeling.settings()
    settings.setFormat(_on_disc(settings.format()))
    settings.geometryGenerator = "line_interpolate_point($geometry, length($geometry) / 2)"
    settings.geometryGeneratorEnabled = True
    settings.geometryGeneratorType = QgsWkbTypes.GeometryType.PointGeometry
    settings.placement = QgsPalLayerSettings.Placement.OverPoint
    # In a crowded town none is dropped, and the first to count lies on top.
    settings.displayAll, settings.priority = True, 10
    on_top = QgsProperty.fromExpression('1 + 1 / "rank"')
    settings.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.ZIndex, on_top)
    labeling.setSettings(settings)
    volumes = dict.fromkeys(("aadt_est", "aadt_lo", "aadt_hi"), 0)
    show_decimals(layer, {**volumes, "err_cut": 2, "err_left": 1})


def _on_disc(text: QgsTextFormat) -> QgsTextFormat:
    text.buffer().setEnabled(False)
    disc = text.background()
    disc.setEnabled(True)
    disc.setType(QgsTextBackgroundSettings.ShapeType.ShapeCircle)
    disc.setFillColor(QColor(_PLAN_COLOR))
    disc.setStrokeColor(QColor("white"))
    disc.setStrokeWidth(0.3)
    text.setBackground(disc)
    return text


def _ring(color: str) -> QgsMarkerSymbol:
    outline = {"outline_color": color, "outline_width": "0.6"}
    fill = {"name": "circle", "color": "255,255,255,0", "size": "2.8"}
    return QgsMarkerSymbol.createSimple({**fill, **outline})
