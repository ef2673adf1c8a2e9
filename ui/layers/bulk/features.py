"""The features of a table that was read by column. QGIS reads them only if they are asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from qgis.core import QgsFeature

from ....core.errors import InputError
from ....core.language import tr
from .reading import StoredTable


class StoredFeatures(Sequence[QgsFeature]):
    def __init__(self, table: StoredTable, read: Callable[[], Iterable[QgsFeature]]) -> None:
        self.table, self._read = table, read

    @cached_property
    def _features(self) -> list[QgsFeature]:
        features = list(self._read())
        if [each.id() for each in features] != self.table.ids:
            message = tr("The table “{name}” of {file} changed during the run. Run it again.")
            raise InputError(message.format(name=self.table.name, file=self.table.path.name))
        return features

    def __len__(self) -> int:
        return len(self.table.ids)

    def __getitem__(self, at: Any) -> Any:
        return self._features[at]

    def __iter__(self) -> Iterator[QgsFeature]:
        return iter(self._features)
