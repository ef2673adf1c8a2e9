"""The layers that algorithms write: new features, or the input's with result fields added."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsFeatureSource,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsMemoryProviderUtils,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core._formulas import mark_as_text
from ...core.errors import InputError
from ...core.language import tr
from .aliases import result_field, set_aliases
from .bulk.features import StoredFeatures
from .bulk.writing import fill_draft
from .compat import storable


class NotStored(InputError):
    """The sink turned down a row."""


class OutputLayer:
    fields: QgsFields
    wkb_type: QgsWkbTypes.Type
    crs: QgsCoordinateReferenceSystem
    size: int
    results: Sequence[str] = ()  # the fields that the tool added

    def rows(self) -> Iterator[tuple[QgsGeometry | None, list[Any]]]:
        raise NotImplementedError

    def geopackage_options(self) -> list[str]:
        return []

    def has_stored_rows(self) -> bool:
        """Whether `fill` is worth trying."""
        return False

    def fill(self, draft: Path, progress: Callable[[float], None]) -> bool:
        """Puts all rows into an empty GeoPackage table at once, or else returns False."""
        return False

    def write(self, sink: QgsFeatureSink, progress: Callable[[float], None]) -> None:
        output = QgsFeature(self.fields)
        fast = QgsFeatureSink.Flag.FastInsert
        for row, (geometry, attributes) in enumerate(self.rows(), 1):
            if row % 100 == 1:
                progress(row / self.size)
            output.setGeometry(QgsGeometry() if geometry is None else geometry)
            output.setAttributes(attributes)
            if not sink.addFeature(output, fast):
                raise NotStored(
                    tr("Row {row} of the output cannot be written: {reason}").format(
                        row=row, reason=sink.lastError()
                    )
                )
        if not sink.flushBuffer():
            raise NotStored(
                tr("The output cannot be written: {reason}").format(reason=sink.lastError())
            )


class NewLayer(OutputLayer):
    """Rows of values in the order of `fields`. Without `geometries` it is a plain table."""

    def __init__(
        self,
        fields: Mapping[str, type],
        values: Sequence[Sequence[Any]],
        geometries: Iterable[QgsGeometry | None] = (),
        wkb_type: QgsWkbTypes.Type = QgsWkbTypes.Type.NoGeometry,
        crs: QgsCoordinateReferenceSystem | None = None,
    ) -> None:
        self._kinds, self._values, self._geometries = list(fields.values()), values, geometries
        self.wkb_type, self.size = wkb_type, len(values)
        self.crs = QgsCoordinateReferenceSystem() if crs is None else crs
        self.fields, self.results = QgsFields(), list(fields)
        for name, kind in fields.items():
            self.fields.append(result_field(name, kind))

    def rows(self) -> Iterator[tuple[QgsGeometry | None, list[Any]]]:
        geometries = iter(self._geometries)
        for values in self._values:
            yield next(geometries, None), list(map(storable, values, self._kinds))


class ResultLayer(OutputLayer):
    """A field that an earlier run left under a result's name is replaced.

    `features` may repeat, or have had their geometry changed to one of another `wkb_type`.
    """

    def __init__(
        self,
        source: QgsFeatureSource,
        features: Sequence[QgsFeature],
        result_fields: Mapping[str, type],
        results: Sequence[Sequence[Any]],
        wkb_type: QgsWkbTypes.Type | None = None,
    ) -> None:
        self.source, self._features, self._results = source, features, results
        self._kinds, self.size = list(result_fields.values()), len(features)
        self.wkb_type = source.wkbType() if wkb_type is None else wkb_type
        self.crs = source.sourceCrs()
        inputs = source.fields()
        self._kept = [
            at for at, each in enumerate(inputs) if each.name().lower() not in result_fields
        ]
        self.fields, self.results = QgsFields(), list(result_fields)
        for at in self._kept:
            self.fields.append(QgsField(inputs[at]))
        for name, kind in result_fields.items():
            self.fields.append(result_field(name, kind))

    def geopackage_options(self) -> list[str]:
        """A GeoPackage claims the names geom and fid, and fid values repeat after a merge."""
        inputs = self.source.fields()
        at = inputs.lookupField("fid")
        is_key = isinstance(self._features, StoredFeatures) and self._features.table.key == "fid"
        values = [feature[at] for feature in self._features] if at >= 0 and not is_key else []
        keys = {value for value in values if type(value) is int and value >= 0}
        options = []
        if len(keys) < len(values):
            options.append("FID=output_fid")
        if inputs.lookupField("geom") >= 0:
            options.append("GEOMETRY_NAME=output_geom")
        return options

    def rows(self) -> Iterator[tuple[QgsGeometry | None, list[Any]]]:
        keeps_all = len(self._kept) == self.source.fields().count()
        for feature, result in zip(self._features, self._stored_results()):
            row = feature.attributes()
            if not keeps_all:
                row = [row[at] for at in self._kept]
            row += result
            yield feature.geometry(), row

    def _stored_results(self) -> Iterable[Sequence[Any]]:
        return (list(map(storable, result, self._kinds)) for result in self._results)


class ColumnLayer(ResultLayer):
    """A ResultLayer from an array for each field, which is made storable all at once."""

    def __init__(
        self,
        source: QgsFeatureSource,
        features: Sequence[QgsFeature],
        result_fields: Mapping[str, type],
        columns: Mapping[str, np.ndarray],
    ) -> None:
        arrays = (columns[name] for name in result_fields)
        values = (np.where(each != each, np.array(None), each).tolist() for each in arrays)
        super().__init__(source, features, result_fields, ())
        self._columns = dict(zip(result_fields, values))

    def has_stored_rows(self) -> bool:
        return isinstance(self._features, StoredFeatures)

    def fill(self, draft: Path, progress: Callable[[float], None]) -> bool:
        if not isinstance(self._features, StoredFeatures):
            return False
        kept = self.fields.names()[: len(self._kept)]
        return fill_draft(draft, self._features.table, kept, self._columns, progress)

    def _stored_results(self) -> Iterable[Sequence[Any]]:
        return zip(*self._columns.values())


class CsvLayer(OutputLayer):
    """Another layer, with no text that a spreadsheet would take for a formula."""

    def __init__(self, layer: OutputLayer) -> None:
        self._layer = layer
        self.wkb_type, self.crs, self.size = layer.wkb_type, layer.crs, layer.size
        self.fields = QgsFields()
        for field in map(QgsField, layer.fields):
            field.setName(mark_as_text(field.name()))
            self.fields.append(field)

    def rows(self) -> Iterator[tuple[QgsGeometry | None, list[Any]]]:
        for geometry, row in self._layer.rows():
            yield geometry, [mark_as_text(x) if isinstance(x, str) else x for x in row]


def in_memory(content: OutputLayer, title: str) -> QgsVectorLayer:
    layer = QgsMemoryProviderUtils.createMemoryLayer(
        title, content.fields, content.wkb_type, content.crs
    )
    content.write(layer.dataProvider(), lambda _: None)
    layer.updateExtents()
    set_aliases(layer, content.results)
    return layer
