"""How the VMT totals look in the attribute table and on the map."""

from __future__ import annotations

from qgis.core import (
    QgsFillSymbol,
    QgsVectorLayer,
)

from ....core.classes import round_breaks
from ....core.language import tr
from ....core.units import METRIC, US
from .parts import (
    NO_ESTIMATE_GREY,
    bands_of,
    ramp_of,
    rounded_total,
    set_labels,
    set_rules,
    show_decimals,
    values_of,
)

_BLUES = ("#eff3ff", "#9ecae1", "#3182bd")
_DECIMALS = {
    **dict.fromkeys(("vmt_day", "vmt_lo", "vmt_hi", "vmt_year"), 0),
    **dict.fromkeys(("length", "length_na", "pct_filled", "pct_model"), 1),
}


def round_totals(layer: QgsVectorLayer) -> None:
    show_decimals(layer, _DECIMALS)
    fields = layer.fields()
    if "km" in layer.uniqueValues(fields.lookupField("unit")):
        for at in map(fields.lookupField, ("vmt_day", "vmt_lo", "vmt_hi", "vmt_year")):
            layer.setFieldAlias(
                at, layer.attributeAlias(at).replace(US.travel_name, METRIC.travel_name)
            )


def style_areas(layer: QgsVectorLayer) -> None:
    round_totals(layer)
    bands = bands_of('"vmt_day"', round_breaks(values_of(layer, "vmt_day")[0]), "{:,.0f}")
    rules = [(*band, _fill(each.name())) for band, each in zip(bands, ramp_of(_BLUES, len(bands)))]
    set_rules(layer, [*rules, (tr("No estimate"), "ELSE", _fill(NO_ESTIMATE_GREY))])
    layer.setOpacity(0.75)
    total = rounded_total("vmt_day")
    set_labels(layer, f"concat(area, '\\n', if(vmt_day IS NULL, NULL, {total}))")
    layer.triggerRepaint()


def _fill(colour: str) -> QgsFillSymbol:
    return QgsFillSymbol.createSimple({"color": colour, "outline_color": "#555555"})
