"""A traffic flow map as a print layout, which the analyst can export as it is or change first."""

from __future__ import annotations

from itertools import count
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsLayoutExporter,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsPrintLayout,
    QgsProject,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont

from ...core._volume_classes import round_down
from ...core.errors import InputError
from ...core.files import drafted
from ...core.language import tr
from ...core.units import US, units
from .flow_map_roads import FlowMapRoads

_MARGIN_MM, _TITLE_MM, _FOOT_MM, _LEGEND_MM = 10, 17, 13, 44
_LETTER_MM, _A4_MM = (279.4, 215.9), (297.0, 210.0)
_AS_MADE = "aerial_aadt/as_made"
_NORTH_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"


def flow_map_layout(
    project: QgsProject,
    layer: QgsVectorLayer,
    *,
    title: str = "",
    source: str = "",
    streets: QgsVectorLayer | None = None,
) -> QgsPrintLayout:
    """The layout of an estimate, added to the project in place of an earlier one of that year.

    An earlier one that the analyst has changed is kept under another name. `source` opens the
    source note, and `streets` are drawn under the roads. The layers keep their styles on screen.
    """
    roads = FlowMapRoads([layer, *([] if streets is None else [streets])], project)
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(" ".join(filter(None, (tr("Traffic flow map"), roads.year))))
    width, height = _LETTER_MM if units() == US else _A4_MM
    if roads.extent.height() > 1.25 * roads.extent.width():
        width, height = height, width
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(width, height))
    left, top, across = _MARGIN_MM, _MARGIN_MM + _TITLE_MM, width - 2 * _MARGIN_MM
    frame = QRectF(left, top, across - _LEGEND_MM, height - top - _MARGIN_MM - _FOOT_MM)
    shown = _add_map(layout, roads, frame)
    subtitle = ", ".join(filter(None, (tr("Annual average daily traffic (AADT)"), roads.year)))
    title = title or tr("Traffic flow map")
    size = min(20, max(9, 4.2 * across / len(title)))
    _add_text(layout, "title", title, QRectF(left, _MARGIN_MM - 1, across, 10), size, bold=True)
    _add_text(layout, "subtitle", subtitle, QRectF(left, top - 8, across, 7), 12)
    foot = QRectF(left, frame.bottom() + 2, across, _FOOT_MM + 3)
    _add_text(layout, "source", f"{source}\n{roads.source_note()}".strip(), foot, 8)
    side = frame.right() + 3
    _add_legend(layout, shown, layer, QRectF(side, top, _LEGEND_MM - 3, 80))
    _add_north_arrow(layout, shown, QRectF(side + 2, frame.bottom() - 33, 10, 15))
    _add_scale_bar(layout, shown, QRectF(side, frame.bottom() - 13, _LEGEND_MM - 3, 12))
    layout.setCustomProperty(_AS_MADE, _arrangement(layout))
    layout.undoStack().stack().clear()
    _add_to_project(layout, project)
    return layout


def export_pdf(layout: QgsPrintLayout, path: Path) -> None:
    """On the main thread. A failure leaves an earlier file whole."""
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.forceVectorOutput = True
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    settings.exportMetadata = False  # it would name the computer's user as the author
    with drafted(Path(path)) as draft:
        result = QgsLayoutExporter(layout).exportToPdf(str(draft), settings)
        if result != QgsLayoutExporter.ExportResult.Success:
            message = tr("{path} could not be written. Check that its folder has room.")
            raise InputError(message.format(path=path))


def _add_to_project(layout: QgsPrintLayout, project: QgsProject) -> None:
    manager = project.layoutManager()
    if (earlier := manager.layoutByName(layout.name())) is not None:
        is_as_made = earlier.customProperty(_AS_MADE) == _arrangement(earlier)
        if is_as_made and not earlier.undoStack().stack().index():
            manager.removeLayout(earlier)
        else:
            form = tr("{name}, your version {number}")
            names = (form.format(name=layout.name(), number=number) for number in count(1))
            earlier.setName(next(each for each in names if manager.layoutByName(each) is None))
    manager.addLayout(layout)


def _arrangement(layout: QgsPrintLayout) -> str:
    """Its items, where they stand and what they say. Unlike the undo steps, this is saved."""
    items = (each for each in layout.items() if isinstance(each, QgsLayoutItem))
    described = [
        (
            *(each.id(), round(each.x()), round(each.y())),
            each.text() if isinstance(each, QgsLayoutItemLabel) else "",
            each.extent().toString(0) if isinstance(each, QgsLayoutItemMap) else "",
        )
        for each in items
    ]
    return repr(sorted(described))


def _place(layout: QgsPrintLayout, item: QgsLayoutItem, name: str, frame: QRectF) -> None:
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(frame)


def _add_map(layout: QgsPrintLayout, roads: FlowMapRoads, frame: QRectF) -> QgsLayoutItemMap:
    shown = QgsLayoutItemMap(layout)
    _place(layout, shown, "map", frame)
    shown.setCrs(roads.crs)
    shown.zoomToExtent(roads.extent)
    shown.setLayers(roads.layers)
    shown.setKeepLayerSet(True)
    shown.setKeepLayerStyles(True)
    shown.setLayerStyleOverrides(roads.styles(shown.extent().width() / frame.width()))
    shown.setFrameEnabled(True)
    shown.setFrameStrokeColor(QColor("#777777"))
    shown.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
    layout.setReferenceMap(shown)
    return shown


def _font(size: float, *, bold: bool = False) -> QFont:
    font = QFont("Arial")
    font.setStyleHint(QFont.StyleHint.SansSerif)
    font.setPointSizeF(size)
    font.setBold(bold)
    return font


def _add_text(
    layout: QgsPrintLayout, name: str, text: str, frame: QRectF, size: float, *, bold: bool = False
) -> None:
    label = QgsLayoutItemLabel(layout)
    # A label would run [% %] as an expression, and fill in $CURRENT_DATE. A word joiner, which
    # has no width, keeps both as the text that was typed.
    label.setText(text.replace("[%", "[\u2060%").replace("$CURRENT", "$\u2060CURRENT"))
    if hasattr(label, "setTextFormat"):  # from QGIS 3.24
        label.setTextFormat(QgsTextFormat.fromQFont(_font(size, bold=bold)))
    else:
        label.setFont(_font(size, bold=bold))
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    _place(layout, label, name, frame)


def _add_legend(
    layout: QgsPrintLayout, shown: QgsLayoutItemMap, layer: QgsVectorLayer, frame: QRectF
) -> None:
    legend, part = QgsLayoutItemLegend(layout), QgsLegendStyle.Style
    legend.setTitle(tr("Vehicles a day"))
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    QgsLegendRenderer.setNodeLegendStyle(legend.model().rootGroup().addLayer(layer), part.Hidden)
    legend.setLinkedMap(shown)
    legend.model().setLayerStyleOverrides(shown.layerStyleOverrides())
    legend.model().refreshLayerLegend(legend.model().rootGroup().findLayer(layer))
    for each, font in ((part.Title, _font(10, bold=True)), (part.SymbolLabel, _font(9))):
        if hasattr(QgsLegendStyle, "setTextFormat"):  # from QGIS 3.30
            legend.rstyle(each).setTextFormat(QgsTextFormat.fromQFont(font))
        else:
            legend.setStyleFont(each, font)
    legend.setBoxSpace(1)
    _place(layout, legend, "legend", frame)


def _add_north_arrow(layout: QgsPrintLayout, shown: QgsLayoutItemMap, frame: QRectF) -> None:
    arrow = QgsLayoutItemPicture(layout)
    arrow.setPicturePath(_NORTH_ARROW)
    arrow.setLinkedMap(shown)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
    _place(layout, arrow, "north arrow", frame)


def _add_scale_bar(layout: QgsPrintLayout, shown: QgsLayoutItemMap, frame: QRectF) -> None:
    kinds, system = QgsUnitTypes.DistanceUnit, units()
    unit, kind = system.length, kinds.DistanceMiles if system == US else kinds.DistanceKilometers
    room_m = shown.scale() * (frame.width() - 10) / 1000
    if room_m < unit.size / 2:
        unit, kind = system.short, kinds.DistanceFeet if system == US else kinds.DistanceMeters
    bar = QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(shown)
    bar.setStyle("Line Ticks Up")
    bar.setUnits(kind)
    bar.setUnitLabel(unit.symbol)
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(1)
    bar.setUnitsPerSegment(round_down(unit.shown(room_m)))
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1.5)
    bar.setTextFormat(QgsTextFormat.fromQFont(_font(9)))
    _place(layout, bar, "scale bar", frame)
    bar.resizeToMinimumWidth()
