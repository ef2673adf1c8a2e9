"""How the VMT totals look in the attribute table and on the map."""

from __future__ import annotations

from qgis.core import (
    QgsEditorWidgetSetup,
    QgsFillSymbol,
    QgsPalLayerSettings,
    QgsRuleBasedRenderer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

from ...core.classes import round_breaks
from .styles import NO_ESTIMATE_GREY, _classes, _ramp, _values

_BLUES = ("#eff3ff", "#9ecae1", "#3182bd")
_DECIMALS = {
    **dict.fromkeys(("vmt_day", "vmt_lo", "vmt_hi", "vmt_year"), 0),
    **dict.fromkeys(("length", "length_na", "pct_filled", "pct_model"), 1),
}


def round_totals(layer: QgsVectorLayer) -> None:
    for name, decimals in _DECIMALS.items():
        config = {"Precision": decimals, "AllowNull": True, "Min": 0.0, "Max": 1e15}
        setup = QgsEditorWidgetSetup("Range", config)
        layer.setEditorWidgetSetup(layer.fields().lookupField(name), setup)


def style_areas(layer: QgsVectorLayer) -> None:
    round_totals(layer)
    classes = _classes('"vmt_day"', round_breaks(_values(layer, "vmt_day")[0]), "{:,.0f}")
    root = QgsRuleBasedRenderer.Rule(None)
    for each, colour in zip(classes, _ramp(_BLUES, len(classes))):
        root.appendChild(
            QgsRuleBasedRenderer.Rule(_fill(colour.name()), 0, 0, each.rule, each.label)
        )
    root.appendChild(
        QgsRuleBasedRenderer.Rule(_fill(NO_ESTIMATE_GREY), 0, 0, "ELSE", "No estimate")
    )
    layer.setRenderer(QgsRuleBasedRenderer(root))
    layer.setOpacity(0.75)
    text = QgsTextFormat()
    text.setSize(8)
    text.buffer().setEnabled(True)
    labels = QgsPalLayerSettings()
    labels.setFormat(text)
    labels.fieldName = 'concat("area", \'\\n\', format_number("vmt_day", 0))'
    labels.isExpression = True
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
    layer.triggerRepaint()


def _fill(colour: str) -> QgsFillSymbol:
    return QgsFillSymbol.createSimple({"color": colour, "outline_color": "#555555"})
