"""Map styles for traffic on lines: by volume, by source and by uncertainty."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsLineSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRendererCategory,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ....core._volume_classes import VOLUME_BREAKS, VOLUME_CLASSES
from ....core.estimate._source_kinds import MODELED, SOURCE_KINDS
from ....core.estimate.results import RESULT_FIELDS
from ....core.language import tr
from ....core.roads._stored import STORED_COLUMNS
from ....core.roads.role import ROLE_WORDS, Role
from ..aliases import set_aliases
from .parts import (
    NO_ESTIMATE_GREY,
    Band,
    as_number,
    bands_of,
    ramp_of,
    rounded_aadt,
    set_labels,
    set_rules,
    show_decimals,
    values_of,
)

VOLUME_COLOURS = tuple(each.color for each in VOLUME_CLASSES)
# Inferno, light to dark, without the yellow end that vanishes on a white map.
UNCERTAINTY_COLOURS = ("#fcb519", "#ed6925", "#bc3754", "#781c6d", "#210c4a")
UNCERTAINTY_BREAKS = (5, 10, 20, 35, 50)
VOLUME_VIEW, UNCERTAINTY_VIEW, SOURCE_VIEW = tr("Volume"), tr("Uncertainty"), tr("Source")
VIEWS = (VOLUME_VIEW, UNCERTAINTY_VIEW, SOURCE_VIEW)
# Each class of volume is labeled from this scale in, so that a county shows its main roads alone.
_LABEL_SCALES = (10_000, 30_000, 75_000, 150_000, 400_000, 1_000_000, 2_000_000, 2_000_000)
# A freeway is cut at every interchange, so its label may be longer than its segment.
_LABEL_OVERRUNS_MM = (0, 0, 0, 0, 0, 4, 10, 12)
# Zoomed in to where vehicles can be seen, they and their marks show through the lines.
_OPACITY = "if(@map_scale < 4000, 35, 100)"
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


class MappedVolume:
    """Expressions for the AADT that a line is drawn and labeled by.

    On an estimate, both roadways of a divided highway take its two-way AADT, as on an agency's map.
    """

    def __init__(self, layer: QgsVectorLayer, field: str) -> None:
        self.own = self.value = as_number(layer, field)
        self.has_label, self._suffix = f"{self.own} >= 1", "''"
        fields = layer.fields()
        if field.lower() == "aadt_est" and min(map(fields.lookupField, STORED_COLUMNS)) >= 0:
            share, role = as_number(layer, "road_share"), "coalesce(\"role\", '')"
            is_part = f"{share} < 1 AND {share} > 0 AND {role} <> '{ROLE_WORDS[Role.MANAGED]}'"
            silent = ", ".join(f"'{ROLE_WORDS[at]}'" for at in (Role.NON_INVENTORY, Role.REPEAT))
            self.value = f"({self.own} / CASE WHEN {is_part} THEN {share} ELSE 1 END)"
            self.has_label += f" AND {role} NOT IN ({silent})"
            self._suffix = f"if({is_part}, {QgsExpression.quotedString(tr(' two-way'))}, '')"

    def by_class(self, values: Sequence[float]) -> str:
        steps = (f"WHEN {self.value} < {top} THEN {v}" for top, v in zip(VOLUME_BREAKS, values))
        return f"CASE {' '.join(steps)} ELSE {values[-1]} END"

    def label(self, after: str = "''") -> str:
        return f"concat({rounded_aadt(self.value)}, {self._suffix}, {after})"


def style_estimate(layer: QgsVectorLayer) -> None:
    """The output of Estimate AADT, by volume. Each of VIEWS becomes a named style of the layer."""
    round_in_attribute_table(layer)
    styles = layer.styleManager()
    if styles.styles() == [styles.currentStyle()] and styles.currentStyle() not in VIEWS:
        styles.renameStyle(styles.currentStyle(), VOLUME_VIEW)
    for view in reversed(VIEWS):
        styles.addStyleFromLayer(view)
        styles.setCurrentStyle(view)
        if view == VOLUME_VIEW:
            style_by_aadt(layer, "aadt_est")
        elif view == SOURCE_VIEW:
            style_by_source(layer, "aadt_est")
        else:
            style_by_uncertainty(layer, "aadt_est", "aadt_lo", "aadt_hi")


def show_view(layer: QgsVectorLayer, view: str) -> None:
    """Switch an estimate to one of VIEWS. What the analyst changed in a view is kept."""
    if view not in layer.styleManager().styles():
        style_estimate(layer)
    layer.styleManager().setCurrentStyle(view)
    _show(layer)


def style_by_aadt(layer: QgsVectorLayer, field: str) -> int:
    """Width and color by volume. Returns how many values are not a volume, and so are gray."""
    volume = MappedVolume(layer, field)
    symbols = [_line(QColor(each.color), each.width_mm) for each in VOLUME_CLASSES]
    _apply(layer, bands_of(volume.value, VOLUME_BREAKS, "{:,.0f}"), symbols, tr("No estimate"))
    _label(layer, volume)
    return values_of(layer, field)[1]


def style_by_source(layer: QgsVectorLayer, field: str) -> None:
    """Color by what `aadt_src` says that the estimate rests on, and width still by volume."""
    volume = MappedVolume(layer, field)
    # Not by regular expressions, which QGIS compiles again for every line that it draws.
    text, tests, categories = "concat('^', \"aadt_src\", ';')", [], []
    for at, kind in enumerate(SOURCE_KINDS):
        also, *marks = (
            f"strpos(@start, {QgsExpression.quotedString(x)}) > 0" for x in (kind.also, *kind.marks)
        )
        tests.append(f"WHEN ({' OR '.join(marks)}) AND {also} THEN {at}")
        symbol = _line_by_volume(QColor(kind.color), volume)
        symbol.symbolLayer(0).setRenderingPass(max(MODELED - at, 0) + 1)  # counts draw on top
        categories.append(QgsRendererCategory(at, symbol, kind.label))
    categories.append(QgsRendererCategory(-1, _unknown_line(), tr("No estimate")))
    kind_of = (
        f"with_variable('start', left({text}, strpos({text}, ';')), CASE {' '.join(tests)} END)"
    )
    renderer = QgsCategorizedSymbolRenderer(f"if({volume.own} >= 0, {kind_of}, -1)", categories)
    renderer.setUsingSymbolLevels(True)
    layer.setRenderer(renderer)
    _label(layer, volume)


def style_by_uncertainty(layer: QgsVectorLayer, field: str, low: str, high: str) -> None:
    """Color by half the interval's width as a percentage of the AADT; width still by volume."""
    volume = MappedVolume(layer, field)
    width = f"({as_number(layer, high)} - {as_number(layer, low)})"
    percent = f"if({volume.own} = 0 AND {width} > 0, 100, 50 * {width} / {volume.own})"
    classes = bands_of(percent, UNCERTAINTY_BREAKS, "±{}%")
    symbols = [_line_by_volume(each, volume) for each in ramp_of(UNCERTAINTY_COLOURS, len(classes))]
    _apply(layer, classes, symbols, tr("No interval"))
    _label(layer, volume, f"' ±' || round({percent}) || '%'")


def round_in_attribute_table(layer: QgsVectorLayer) -> None:
    """Show the result fields under their aliases and without false precision. No value changes."""
    show_decimals(layer, _DECIMALS_SHOWN)
    set_aliases(layer, RESULT_FIELDS)


def _line(color: QColor, width_mm: float) -> QgsLineSymbol:
    symbol = QgsLineSymbol.createSimple({"capstyle": "round", "joinstyle": "round"})
    symbol.setColor(color)
    symbol.setWidth(width_mm)
    opacity = QgsProperty.fromExpression(_OPACITY)
    symbol.setDataDefinedProperty(QgsSymbol.Property.PropertyOpacity, opacity)
    return symbol


def _unknown_line() -> QgsLineSymbol:
    return _line(QColor(NO_ESTIMATE_GREY), 0.2)


def _line_by_volume(color: QColor, volume: MappedVolume) -> QgsLineSymbol:
    symbol, widths = _line(color, 1.2), [each.width_mm for each in VOLUME_CLASSES]
    width = QgsProperty.fromExpression(f"if({volume.own} >= 0, {volume.by_class(widths)}, NULL)")
    symbol.symbolLayer(0).setDataDefinedProperty(QgsSymbolLayer.Property.PropertyStrokeWidth, width)
    return symbol


def _apply(
    layer: QgsVectorLayer, classes: list[Band], symbols: list[QgsLineSymbol], otherwise: str
) -> None:
    for level, symbol in enumerate(symbols, 1):
        symbol.symbolLayer(0).setRenderingPass(level)  # higher classes draw on top
    rules = [(*each, symbol) for each, symbol in zip(classes, symbols)]
    set_rules(layer, [*rules, (otherwise, "ELSE", _unknown_line())])


def _label(layer: QgsVectorLayer, volume: MappedVolume, after: str = "''") -> None:
    farthest = _LABEL_SCALES[-1]
    set_labels(
        layer, volume.label(after), colour="#222222", halo_mm=0.8, away_mm=1.6, from_scale=farthest
    )
    settings = layer.labeling().settings()
    settings.lineSettings().setMergeLines(True)  # one label for a run of equal segments
    is_near = f"coalesce(@map_scale, 0) <= {volume.by_class(_LABEL_SCALES)}"
    key = QgsPalLayerSettings.Property
    for name, expression in (
        (key.Show, f"if({is_near} AND {volume.has_label}, 1, 0)"),
        (key.OverrunDistance, volume.by_class(_LABEL_OVERRUNS_MM)),
        (key.Priority, volume.by_class(range(2, len(VOLUME_CLASSES) + 2))),
    ):
        settings.dataDefinedProperties().setProperty(name, QgsProperty.fromExpression(expression))
    layer.labeling().setSettings(settings)
    _show(layer)


def _show(layer: QgsVectorLayer) -> None:
    layer.triggerRepaint()
    layer.emitStyleChanged()
    project = layer.project()
    if project is not None and (node := project.layerTreeRoot().findLayer(layer)) is not None:
        # The panel follows changes only, and a layer that had no legend counts as expanded.
        node.setExpanded(False)
        node.setExpanded(True)
