"""The roads of a traffic flow map: where they lie, what they rest on, and which are labeled."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsExpression,
    QgsExpressionContext,
    QgsMapLayerStyle,
    QgsMemoryProviderUtils,
    QgsPalLayerSettings,
    QgsPointXY,
    QgsProject,
    QgsProperty,
    QgsRectangle,
    QgsSimpleLineCallout,
    QgsSymbol,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor

from ...core.errors import InputError
from ...core.estimate._source_kinds import MODELED, source_kinds, source_shares
from ...core.language import tr
from ...core.roads.role import ROLE_WORDS, Role
from ...core.vmt.figures import not_an_aadt_layer
from .compat import plain_value
from .geometry.degrees import DEGREES, utm_crs
from .styles.aadt import MappedVolume, style_by_aadt
from .styles.parts import rounded_aadt

_LABEL_ROOM_MM = 19, 9  # across and down the page
_LEAST_LABELED = 0.01  # of the busiest road's AADT


class _Line(NamedTuple):
    aadt: float
    layer_id: str
    feature_id: int
    middle: QgsPointXY
    has_label: bool


class FlowMapRoads:
    """The first of `layers` is the estimate, and any others are residential streets."""

    def __init__(self, layers: Sequence[QgsVectorLayer], project: QgsProject) -> None:
        self.layers = list(layers)
        self.extent = QgsRectangle()
        for layer in layers:
            _check(layer)
        self.crs = _page_crs(layers[0], project)
        self._lengths: Counter[int] = Counter()
        self._lines = [line for layer in layers for line in self._read(layer, project)]
        if not self._lengths:
            message = tr("No road of “{name}” has an estimate, so there is nothing to map.")
            raise InputError(message.format(name=layers[0].name()))
        self.extent.grow(0.05 * max(self.extent.width(), self.extent.height()))
        at = layers[0].fields().lookupField("est_year")
        years = map(plain_value, layers[0].uniqueValues(at)) if at >= 0 else ()
        self.year = ", ".join(sorted(str(each)[:4] for each in years if each))

    def source_note(self) -> str:
        shares = source_shares(np.array([*self._lengths]), np.array([*self._lengths.values()]))
        return tr(
            "Source, by length of road. {shares} AADT is rounded, and is for both directions "
            "except on one-way roads and ramps. Made with Aerial AADT."
        ).format(shares=shares)

    def styles(self, units_a_mm: float) -> dict[str, str]:
        """Each layer's style by volume, under its id, for a map at this scale."""
        labeled = list(self._spaced_out(units_a_mm))
        return {
            layer.id(): _style(layer, [x.feature_id for x in labeled if x.layer_id == layer.id()])
            for layer in self.layers
        }

    def _read(self, layer: QgsVectorLayer, project: QgsProject) -> Iterator[_Line]:
        volume, context = MappedVolume(layer, "aadt_est"), QgsExpressionContext()
        context.setFields(layer.fields())
        value, has_label = QgsExpression(volume.value), QgsExpression(volume.has_label)
        to_page = QgsCoordinateTransform(layer.crs(), self.crs, project)
        source_at, role_at = map(layer.fields().lookupField, ("aadt_src", "role"))
        by_source: Counter[str] = Counter()
        for feature in layer.getFeatures():
            shape = feature.geometry()
            try:
                shape.transform(to_page)
            except QgsCsException:
                continue
            if not (length := shape.length()) > 0:
                continue
            if self.extent.isNull():
                self.extent = shape.boundingBox()
            self.extent.combineExtentWith(shape.boundingBox())
            context.setFeature(feature)
            if isinstance(aadt := value.evaluate(context), (int, float)) and aadt >= 0:
                if role_at < 0 or feature[role_at] != ROLE_WORDS[Role.REPEAT]:
                    by_source[str(feature[source_at]) if source_at >= 0 else ""] += length
                middle = shape.interpolate(length / 2).boundingBox().center()
                labeled = bool(has_label.evaluate(context))
                yield _Line(aadt, layer.id(), feature.id(), middle, labeled)
        for kind, length in zip(source_kinds(list(by_source)).tolist(), by_source.values()):
            self._lengths[kind if layer is self.layers[0] else MODELED] += length

    def _spaced_out(self, units_a_mm: float) -> Iterator[_Line]:
        """The busiest roads first, and then each that has room. QGIS would fill every gap."""
        across, down = (mm * units_a_mm for mm in _LABEL_ROOM_MM)
        lines = sorted((each for each in self._lines if each.has_label), key=lambda x: -x.aadt)
        taken: dict[tuple[int, int], tuple[float, float]] = {}
        for line in (each for each in lines if each.aadt >= _LEAST_LABELED * lines[0].aadt):
            x, y = line.middle.x() / across, line.middle.y() / down
            column, row = int(x // 1), int(y // 1)
            near = (taken.get((column + a, row + b)) for a in (-1, 0, 1) for b in (-1, 0, 1))
            if all(abs(x - u) >= 1 or abs(y - v) >= 1 for u, v in filter(None, near)):
                taken[column, row] = x, y
                yield line


def _check(layer: QgsVectorLayer) -> None:
    if layer.fields().lookupField("aadt_est") < 0:
        raise not_an_aadt_layer(f"“{layer.name()}”")
    if not layer.crs().isValid():
        message = tr("“{name}” has no CRS. Set its CRS (Layer Properties ▸ Source).")
        raise InputError(message.format(name=layer.name()))


def _page_crs(layer: QgsVectorLayer, project: QgsProject) -> QgsCoordinateReferenceSystem:
    """The layer's own, unless its shapes or its scale are far from true: then the UTM zone."""
    crs = layer.crs()
    if not crs.isGeographic() and crs.projectionAcronym() not in ("merc", "webmerc"):
        return crs
    middle = QgsCoordinateTransform(crs, DEGREES, project).transform(layer.extent().center())
    return utm_crs(middle.x(), middle.y())


def _style(layer: QgsVectorLayer, labeled: list[int]) -> str:
    blank = QgsMemoryProviderUtils.createMemoryLayer("", layer.fields(), layer.wkbType())
    style_by_aadt(blank, "aadt_est")
    for rule in blank.renderer().rootRule().children():  # no photo is to show through this map
        rule.symbol().setDataDefinedProperty(QgsSymbol.Property.PropertyOpacity, QgsProperty())
    settings = blank.labeling().settings()
    settings.fieldName = rounded_aadt(MappedVolume(layer, "aadt_est").value)
    chosen = QgsProperty.fromExpression(f"$id IN ({', '.join(map(str, labeled)) or -1})")
    settings.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.Show, chosen)
    settings.scaleVisibility, settings.dist = False, 2.5
    text, pointer = settings.format(), QgsSimpleLineCallout()
    text.buffer().setEnabled(False)
    text.background().setEnabled(True)
    text.background().setSize(QSizeF(0.4, 0))
    settings.setFormat(text)
    pointer.setEnabled(True)
    pointer.lineSymbol().setColor(QColor("#222222"))
    pointer.lineSymbol().setWidth(0.15)
    settings.setCallout(pointer)
    # By its middle, as most segments are shorter on the page than their labels.
    settings.geometryGenerator = "line_interpolate_point($geometry, length($geometry) / 2)"
    settings.geometryGeneratorEnabled = True
    settings.geometryGeneratorType = QgsWkbTypes.GeometryType.PointGeometry
    settings.placement = QgsPalLayerSettings.Placement.AroundPoint
    settings.lineSettings().setMergeLines(False)
    blank.labeling().setSettings(settings)
    style = QgsMapLayerStyle()
    style.readFromLayer(blank)
    return style.xmlData()
