"""Reading QGIS layers into the engine's tables and lines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.errors import InputError
from ...core.language import tr
from ...core.log import Log
from ...core.roads._on_earth import OFF_THE_GLOBE, checked_lines, off_the_globe
from ...core.roads.attributes import RoadFields, Roads, found_columns, read_roads
from ...core.roads.lines import Lines
from ...core.tables._intake import taken_in
from ...core.tables.delimited import read_delimited
from ...core.tables.table import Layout, NumberedRow, Table, read_body, read_rows, refuse_too_many
from ...core.tables.workbooks import read_sheet
from .bulk.features import StoredFeatures
from .bulk.reading import read_stored
from .compat import plain_value
from .geometry.line_shapes import lines_of
from .paths import file_of, is_text_file, table_of


@dataclass
class Source:
    """An input. `layer` is None when only some of its features are wanted.

    `written` holds the ids of the selected features, where all are read but only those written.
    `layer_id` lets a warning select the features that it is about.
    """

    name: str
    features: QgsProcessingFeatureSource
    layer: QgsVectorLayer | None
    transforms: QgsCoordinateTransformContext
    written: set[int] | None = None
    layer_id: str = ""

    def is_written(self, features: Sequence[QgsFeature]) -> np.ndarray:
        if self.written is None:
            return np.ones(len(features), bool)
        return np.array([each.id() in self.written for each in features], bool)

    def only_written(self, features: Sequence[QgsFeature]) -> Sequence[QgsFeature]:
        if self.written is None:
            return features
        return [each for each in features if each.id() in self.written]

    @property
    def geometry_type(self) -> QgsWkbTypes.GeometryType:
        return QgsWkbTypes.geometryType(self.features.wkbType())


@dataclass
class TextFile:
    """An input that QGIS cannot open as a layer, such as a CSV file in UTF-16; or a `sheet`."""

    name: str
    path: Path
    sheet: str = ""


def read_table(
    source: Source | TextFile, layout: Layout, log: Log, *, positions: bool = False
) -> Table:
    """With `positions`, the table of a point layer has `lon_lat`."""
    if isinstance(source, Source):
        source = plain_file(source.layer, source.name) or source
    if isinstance(source, TextFile) and source.sheet:
        table = read_sheet(source.path, source.sheet, source.name, layout, log)
    elif isinstance(source, TextFile):
        table = read_delimited(source.path, source.name, layout, log)
    else:
        points: list[QgsGeometry] = []
        located = positions and source.geometry_type == QgsWkbTypes.GeometryType.PointGeometry

        def rows() -> Iterator[NumberedRow]:
            for feature in each_feature(source, log, geometry=located):
                if located:
                    points.append(feature.geometry())
                yield feature.id(), feature.attributes()

        header = [(0, source.features.fields().names())]
        table = without_qt_types(
            read_rows(source.name, chain(header, rows()), layout, tr("feature id"))
        )
        table.layer_id = source.layer_id
        if located:
            table.lon_lat = _lon_lat(source, table, points[len(points) - len(table) :])
    return taken_in(table, log)


def read_features(
    source: Source, columns: Sequence[str], log: Log
) -> tuple[Table, list[QgsFeature]]:
    """A row for every feature, with those of the columns that the layer has."""
    features = list(each_feature(source, log, geometry=True))
    rows = ((feature.id(), feature.attributes()) for feature in features)
    names = source.features.fields().names()
    table = without_qt_types(read_body(source.name, names, rows, columns, tr("feature id")))
    table.layer_id = source.layer_id
    return table, features


def read_centres(source: Source, columns: Sequence[str], log: Log) -> tuple[Table, np.ndarray]:
    """The middle of each point or box, in longitude and latitude. NaN for no geometry."""
    table, features = read_features(source, columns, log)
    shapes = [feature.geometry() for feature in features]
    several = [not each.isNull() and each.constGet().partCount() > 1 for each in shapes]
    advice = tr("These features have several parts. Run Multipart to singleparts on the layer.")
    table.refuse(np.array(several, bool), None, advice)
    return table, _lon_lat(source, table, shapes)


def read_road_layer(
    source: Source, fields: RoadFields, log: Log, more: Sequence[str] = ()
) -> tuple[Roads, Sequence[QgsFeature]]:
    """The roads, and their features for writing out again. Their table has the `more` columns."""
    require_lines(source)
    columns = (*fields.names(), *found_columns(source.features.fields().names()), *more)
    table, features = _read_whole(source, columns, log) or read_features(source, columns, log)
    table.id_column = table.require(fields.id)
    return read_roads(table, read_lines(source, table, features, log), fields, log), features


def _read_whole(
    source: Source, columns: Sequence[str], log: Log
) -> tuple[Table, Sequence[QgsFeature]] | None:
    """As `read_features`, but quicker. None unless the source is a whole GeoPackage table."""
    refuse_too_many(source.name, source.features.featureCount())
    stored = read_stored(source.layer, columns, log)
    if stored is None or len(stored.ids) != source.features.featureCount():
        return None
    rows = zip(stored.ids, zip(*stored.columns.values(), stored.ids))
    table = read_body(source.name, list(stored.columns), rows, columns, tr("feature id"))
    table.header, table.layer_id = source.features.fields().names(), source.layer_id
    return table, StoredFeatures(stored, lambda: each_feature(source, log, geometry=True))


def require_lines(source: Source) -> None:
    if source.geometry_type != QgsWkbTypes.GeometryType.LineGeometry:
        raise InputError(
            tr("{name} is not a line layer. Choose the roads' centerlines.").format(
                name=source.name
            )
        )


def read_lines(source: Source, table: Table, features: Sequence[QgsFeature], log: Log) -> Lines:
    if isinstance(features, StoredFeatures):
        shapes = features.table.shapes
    else:
        shapes = [feature.geometry().asWkb().data() for feature in features]
    return checked_lines(table, lines_of(shapes, degrees_transform(source, table), log))


def plain_file(layer: QgsVectorLayer | None, name: str) -> TextFile | None:
    """The CSV file or .xlsx sheet behind a layer that is just that.

    The engine reads those itself, as GDAL misreads titles, UTF-16 and some separators, and drops
    the clock from some of a workbook's times.
    """
    if layer is None or layer.providerType() != "ogr" or layer.isSpatial():
        return None
    path = file_of(layer.source())
    untouched = (
        not layer.subsetString()
        and not layer.isModified()
        and layer.fields().count() == layer.dataProvider().fields().count()
    )
    if untouched and path.suffix.lower() == ".xlsx" and path.is_file():
        return TextFile(name, path, table_of(layer))
    return TextFile(name, path) if untouched and is_text_file(path) else None


def each_feature(
    source: Source, log: Log, *, geometry: bool, only: Sequence[str] | None = None
) -> Iterator[QgsFeature]:
    total = source.features.featureCount()
    refuse_too_many(source.name, total)
    request = QgsFeatureRequest()
    if not geometry:
        request.setFlags(QgsFeatureRequest.Flag.NoGeometry)
    if only is not None:
        request.setSubsetOfAttributes(only, source.features.fields())
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for done, feature in enumerate(source.features.getFeatures(request, unchecked)):
        if done % 1000 == 0:
            log.progress(done / max(total, done + 1))
        yield feature


def without_qt_types(table: Table) -> Table:
    for column in table.columns.values():
        column.values = [plain_value(value) for value in column.values]
    return table


def degrees_transform(source: Source, table: Table) -> QgsCoordinateTransform:
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    transform = QgsCoordinateTransform(source.features.sourceCrs(), degrees, source.transforms)
    if not transform.isValid() and len(table):
        raise InputError(
            tr(
                "{name} has no CRS that places it on the Earth, so no row can be measured, "
                "starting with {where}. Set its CRS (Layer Properties ▸ Source)."
            ).format(name=source.name, where=table.where(0))
        )
    return transform


def _lon_lat(source: Source, table: Table, points: list[QgsGeometry]) -> np.ndarray:
    to_degrees = degrees_transform(source, table)
    lon_lat = np.full((len(points), 2), np.nan)
    for row, geometry in enumerate(points):
        if not geometry.isEmpty():
            try:
                point = to_degrees.transform(geometry.boundingBox().center())
                lon_lat[row] = point.x(), point.y()
            except QgsCsException:
                lon_lat[row] = np.inf
    table.refuse(off_the_globe(lon_lat), None, OFF_THE_GLOBE)
    return lon_lat
