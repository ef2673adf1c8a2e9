"""Noticing that an input has changed: by edits saved in QGIS, a new filter, or another program."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from qgis.core import QgsCoordinateReferenceSystem, QgsVectorLayer

from .links import last_change_of


class InputWatch:
    """`reread` is called when edits are discarded, which may have been read, or a CRS is set."""

    def __init__(
        self, changed: Callable[[], None], reread: Callable[[], None] = lambda: None
    ) -> None:
        self._changed, self._reread = changed, reread
        self._systems: list[QgsCoordinateReferenceSystem] = []
        self._dates: dict[QgsVectorLayer, float] = {}

    def watch(self, layers: Iterable[QgsVectorLayer]) -> None:
        """In place of those before. Call it before any of them leaves the project."""
        for layer in self._dates:
            layer.afterCommitChanges.disconnect(self._changed)
            layer.subsetStringChanged.disconnect(self._changed)
            layer.afterRollBack.disconnect(self._discarded)
            layer.crsChanged.disconnect(self._look_at_systems)
        self._dates = {each: self._dates.get(each) or last_change_of(each) for each in layers}
        for layer in self._dates:
            layer.afterCommitChanges.connect(self._changed)
            layer.subsetStringChanged.connect(self._changed)
            layer.afterRollBack.connect(self._discarded)
            layer.crsChanged.connect(self._look_at_systems)
        self._systems = [layer.crs() for layer in self._dates]

    def _discarded(self) -> None:
        self._reread()

    def _look_at_systems(self) -> None:
        """QGIS also signals when a layer is given the CRS that it had."""
        before, self._systems = self._systems, [layer.crs() for layer in self._dates]
        if before != self._systems:
            self._reread()

    def look_at_files(self) -> None:
        if written := [
            layer for layer, date in self._dates.items() if date != last_change_of(layer)
        ]:
            for layer in written:
                if not layer.isEditable():
                    layer.reload()
            self._changed()

    def note_dates(self) -> None:
        self._dates = {layer: last_change_of(layer) for layer in self._dates}
