"""The input features again, with result fields added."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qgis.core import QgsFeature, QgsFeatureSink, QgsFeatureSource, QgsField, QgsFields

from ...core.errors import InputError
from .compat import new_field


class ResultLayer:
    """A field that an earlier run left under a result's name is replaced."""

    def __init__(
        self,
        source: QgsFeatureSource,
        features: Sequence[QgsFeature],
        result_fields: Mapping[str, type],
        results: Sequence[Sequence[Any]],
    ) -> None:
        self.source, self._features, self._results = source, features, results
        inputs = source.fields()
        self._kept = [
            at for at, each in enumerate(inputs) if each.name().lower() not in result_fields
        ]
        self.fields = QgsFields()
        for at in self._kept:
            self.fields.append(QgsField(inputs[at]))
        for name, kind in result_fields.items():
            self.fields.append(new_field(name, kind))

    def geopackage_options(self) -> list[str]:
        """A GeoPackage claims the names geom and fid, and fid values repeat after a merge."""
        inputs = self.source.fields()
        at = inputs.lookupField("fid")
        values = [feature[at] for feature in self._features] if at >= 0 else []
        keys = {value for value in values if type(value) is int and value >= 0}
        options = []
        if len(keys) < len(values):
            options.append("FID=output_fid")
        if inputs.lookupField("geom") >= 0:
            options.append("GEOMETRY_NAME=output_geom")
        return options

    def write(self, sink: QgsFeatureSink, progress: Callable[[float], None]) -> None:
        for row, (feature, result) in enumerate(zip(self._features, self._results), 1):
            progress(row / len(self._features))
            attributes = feature.attributes()
            output = QgsFeature(self.fields)
            output.setGeometry(feature.geometry())
            output.setAttributes([*(attributes[at] for at in self._kept), *map(_storable, result)])
            if not sink.addFeature(output, QgsFeatureSink.Flag.FastInsert):
                raise InputError(f"Row {row} of the output cannot be written: {sink.lastError()}")
        if not sink.flushBuffer():
            raise InputError(f"The output cannot be written: {sink.lastError()}")


def _storable(value: Any) -> Any:
    # Memory layers refuse numpy's numbers.
    return value if isinstance(value, str) else float(value) if value == value else None
