"""Writing the input features again with result fields added."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import QgsFeature, QgsFeatureSink, QgsField, QgsFields

from ...core.errors import InputError
from .compat import new_field


class ResultWriter:
    """A field that an earlier run left under a result's name is replaced."""

    def __init__(self, inputs: QgsFields, results: Mapping[str, type]) -> None:
        self._kept = [at for at, name in enumerate(inputs.names()) if name.lower() not in results]
        self.fields = QgsFields()
        for at in self._kept:
            self.fields.append(QgsField(inputs[at]))
        for name, kind in results.items():
            self.fields.append(new_field(name, kind))

    def write(
        self, sink: QgsFeatureSink, features: Sequence[QgsFeature], results: Sequence[Sequence[Any]]
    ) -> None:
        for row, (feature, result) in enumerate(zip(features, results), 1):
            attributes = feature.attributes()
            output = QgsFeature(self.fields)
            output.setGeometry(feature.geometry())
            output.setAttributes(
                [attributes[at] for at in self._kept] + list(map(_storable, result))
            )
            if not sink.addFeature(output, QgsFeatureSink.Flag.FastInsert):
                raise InputError(
                    f"Row {row} of the output could not be written: {sink.lastError()}"
                )
        if not sink.flushBuffer():
            raise InputError(f"The output could not be written: {sink.lastError()}")


def geopackage_options(features: Sequence[QgsFeature], fields: QgsFields) -> list[str]:
    """A GeoPackage takes a field called fid as its key, which fails after a merge or a split."""
    at = fields.lookupField("fid")
    values = [feature[at] for feature in features] if at >= 0 else []
    is_key = all(type(value) is int for value in values) and len(set(values)) == len(values)
    return [] if is_key else ["FID=output_fid"]


def _storable(value: Any) -> Any:
    # Memory layers refuse numpy's numbers.
    return value if isinstance(value, str) else float(value) if value == value else None
