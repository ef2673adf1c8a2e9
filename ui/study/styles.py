"""How a study's layers look. Marks are rings, so that the vehicle under one can still be seen."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import (
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRuleBasedRenderer,
    QgsSimpleMarkerSymbolLayer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
)

from ...core.counting._progress import DONE, NOT_COUNTED, PARTLY, STATE_TITLES
from ...core.counting.vehicles import CAR, CU_TRUCK, RV, SU_TRUCK
from ...core.language import tr
from ..layers.styles.parts import set_rules

PHOTO_VARIABLE = "aadt_photo"
CLASS_TITLES = {
    CAR: tr("Car"),
    RV: tr("Recreational"),
    SU_TRUCK: tr("Single-unit truck or bus"),
    CU_TRUCK: tr("Combination truck"),
}
CLASS_COLOURS = {CAR: "#00e5ff", RV: "#76ff03", SU_TRUCK: "#ffb300", CU_TRUCK: "#ff4fd8"}
STRETCH_COLOUR, _PARTLY_COLOUR, COUNTED_COLOUR = "#ffee58", "#ff9100", "#00e676"
_ON_THIS_PHOTO = f"(coalesce(@{PHOTO_VARIABLE}, '') = '' OR \"photo\" = @{PHOTO_VARIABLE})"

Rule = tuple[str, str, QgsSymbol]


def style_study_layer(table: str, layer: QgsVectorLayer) -> None:
    rules = {"vehicles": _vehicles, "stretches": _stretches, "control_points": _control_points}
    if table in rules:
        _render(layer, rules[table]())
    elif table in ("photos", "frames"):
        outline = {"style": "no", "outline_color": "#7e57c2", "outline_style": "dash"}
        _render(layer, [(tr("Outline"), "TRUE", QgsFillSymbol.createSimple(outline))])


def has_style_of_format_1(stretches: QgsVectorLayer) -> bool:
    """It does not show the state of the count."""
    renderer = stretches.renderer()
    rules = renderer.rootRule().children() if isinstance(renderer, QgsRuleBasedRenderer) else []
    filters = [rule.filterExpression() for rule in rules]
    return len(filters) == 2 and all(
        _ON_THIS_PHOTO in each and "oneway" in each for each in filters
    )


def _render(layer: QgsVectorLayer, rules: Iterable[Rule]) -> None:
    set_rules(
        layer, ((label, f"{_ON_THIS_PHOTO} AND {rule}", symbol) for label, rule, symbol in rules)
    )


def _ring(shape: str, colour: str, size: float = 3.4, line: str = "solid") -> QgsMarkerSymbol:
    """A dark edge keeps it visible on pale concrete, and in the legend."""
    look = {"name": shape, "color": "transparent", "size": str(size)}
    symbol = QgsMarkerSymbol.createSimple(
        {**look, "outline_color": "#99000000", "outline_width": "0.9"}
    )
    top = {**look, "outline_color": colour, "outline_width": "0.5", "outline_style": line}
    symbol.appendSymbolLayer(QgsSimpleMarkerSymbolLayer.create(top))
    return symbol


def _vehicles() -> Iterable[Rule]:
    status = "coalesce(\"status\", '')"
    kept = f"{status} <> 'rejected'"
    counted = f"\"counted\" = 1 AND {status} <> 'proposed'"
    for name, title in CLASS_TITLES.items():
        yield title, f"{counted} AND \"veh_class\" = '{name}'", _ring("circle", CLASS_COLOURS[name])
    known = ", ".join(f"'{name}'" for name in CLASS_TITLES)
    other = f"{counted} AND coalesce(\"veh_class\", '') NOT IN ({known})"
    yield tr("Other class"), other, _ring("circle", "white")
    proposed = _ring("square", "white", 3.6)
    colours = " ".join(
        f"WHEN \"veh_class\" = '{name}' THEN '{colour}'" for name, colour in CLASS_COLOURS.items()
    )
    by_class = QgsProperty.fromExpression(f"CASE {colours} ELSE 'white' END")
    proposed.symbolLayer(1).setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyStrokeColor, by_class
    )
    yield tr("Proposed, not reviewed"), f"\"counted\" = 1 AND {status} = 'proposed'", proposed
    yield tr("Parked: not counted"), f'{kept} AND "parked" = 1', _ring("diamond", "#bdbdbd")
    astray = f'{kept} AND coalesce("counted", 0) = 0 AND coalesce("parked", 0) = 0'
    yield tr("Off the road: not counted"), astray, _ring("cross2", "#ff5252", 2.6)


def _stretches() -> Iterable[Rule]:
    state = "lower(trim(coalesce(\"cnt_state\", '')))"
    for name, rule, colour, line in (
        (NOT_COUNTED, f"{state} NOT IN ('{PARTLY}', '{DONE}')", STRETCH_COLOUR, "dash"),
        (PARTLY, f"{state} = '{PARTLY}'", _PARTLY_COLOUR, "dash"),
        (DONE, f"{state} = '{DONE}'", COUNTED_COLOUR, "solid"),
    ):
        look = {"color": colour, "width": "0.5", "capstyle": "flat", "line_style": line}
        yield STATE_TITLES[name], rule, QgsLineSymbol.createSimple(look)
    arrows = QgsMarkerLineSymbolLayer(True, 30)
    head = {"name": "arrowhead", "outline_color": STRETCH_COLOUR, "outline_width": "0.45"}
    arrows.setSubSymbol(QgsMarkerSymbol.createSimple({**head, "size": "2.6"}))
    arrows.setOffsetAlongLine(2)  # or the legend would show none
    one_way = QgsLineSymbol()
    one_way.changeSymbolLayer(0, arrows)
    yield tr("One-way"), "\"oneway\" = 'yes'", one_way


def _control_points() -> Iterable[Rule]:
    yield tr("In use"), '"enabled" = 1', _ring("cross", "#69f0ae")
    yield tr("Not in use"), 'coalesce("enabled", 0) = 0', _ring("cross", "#bdbdbd")
