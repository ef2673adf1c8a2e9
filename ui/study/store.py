"""A study's GeoPackage, open for work. Each gesture is written at once, and is one undo step."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsFeatureRequest, QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.errors import InputError
from ...core.language import tr
from ..layers.compat import plain_value, storable
from .rows import Row
from .schema import TABLES

MOST_ROWS = 1_000_000
Change = tuple["Row | None", "Row | None"]  # before and after


class Gesture:
    """Changes that are written together."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self.changes: dict[tuple[str, int], Change] = {}

    def add(
        self, table: str, values: Mapping[str, Any], geometry: QgsGeometry | None = None
    ) -> Row:
        shape = QgsGeometry() if geometry is None else geometry
        row = Row(table, self._study.next_fid(table), _typed(table, values), shape)
        self.changes[table, row.fid] = None, row
        return row

    def update(
        self, row: Row, values: Mapping[str, Any], geometry: QgsGeometry | None = None
    ) -> None:
        stored = self._study.row(row.table, row.fid)
        before, now = self.changes.get((row.table, row.fid), (stored, stored))
        if now is not None:
            shape = now.geometry if geometry is None else geometry
            after = Row(row.table, row.fid, {**now.values, **_typed(row.table, values)}, shape)
            if geometry is not None or after.values != now.values:
                self.changes[row.table, row.fid] = before, after

    def delete(self, row: Row) -> None:
        self.changes[row.table, row.fid] = self._study.row(row.table, row.fid), None


class Study(QObject):
    """`changed` gives the names of the tables, after a gesture, an undo, or an edit in QGIS."""

    changed = pyqtSignal(set)

    def __init__(self, path: Path, layers: Mapping[str, QgsVectorLayer]) -> None:
        super().__init__()
        self.path, self.layers = path, dict(layers)
        self._rows: dict[str, dict[int, Row]] = {}
        self._by_photo: dict[str, dict[str, dict[int, Row]]] = {}
        self._last_fid: dict[str, int] = defaultdict(int)
        self._done: list[tuple[str, list[Change]]] = []
        self._undone: list[tuple[str, list[Change]]] = []
        self._read()
        for layer in self.layers.values():
            layer.afterCommitChanges.connect(self.reload)

    def close(self) -> None:
        for layer in self.layers.values():
            layer.afterCommitChanges.disconnect(self.reload)
        self.layers = {}

    def rows(self, table: str, photo: str | None = None) -> list[Row]:
        found = self._rows[table] if photo is None else self._by_photo[table].get(photo, {})
        return list(found.values())

    def row(self, table: str, fid: int | None) -> Row | None:
        return None if fid is None else self._rows[table].get(fid)

    def next_fid(self, table: str) -> int:
        self._last_fid[table] += 1
        return self._last_fid[table]

    def setting(self, key: str) -> str:
        return next((row["value"] or "" for row in self.rows("settings") if row["key"] == key), "")

    def set_setting(self, key: str, value: str) -> None:
        with self.gesture(tr("Change a setting")) as edit:
            rows = [row for row in self.rows("settings") if row["key"] == key]
            edit.update(rows[0] if rows else edit.add("settings", {"key": key}), {"value": value})

    @contextmanager
    def gesture(self, text: str) -> Iterator[Gesture]:
        gesture = Gesture(self)
        yield gesture
        if changes := list(gesture.changes.values()):
            self._write(changes)
            self._done.append((text, changes))
            self._undone.clear()
            self._announce(changes)

    @contextmanager
    def derived(self) -> Iterator[Gesture]:
        """For values that follow from others: they are worked out again after an undo."""
        gesture = Gesture(self)
        yield gesture
        self._write(
            [each for (table, _), each in gesture.changes.items() if not self._is_busy(table)]
        )

    @property
    def undo_text(self) -> str:
        return self._done[-1][0] if self._done else ""

    @property
    def redo_text(self) -> str:
        return self._undone[-1][0] if self._undone else ""

    def undo(self) -> None:
        if self._done:
            self._write([(after, before) for before, after in self._done[-1][1]])
            self._undone.append(self._done.pop())
            self._announce(self._undone[-1][1])

    def redo(self) -> None:
        if self._undone:
            self._write(self._undone[-1][1])
            self._done.append(self._undone.pop())
            self._announce(self._done[-1][1])

    def reload(self) -> None:
        """The steps so far are forgotten, as undoing one could wipe out what was edited since."""
        self._read()
        self._done.clear()
        self._undone.clear()
        self.changed.emit(set(TABLES))

    def _read(self) -> None:
        for table, layer in self.layers.items():
            self._rows[table], self._by_photo[table] = {}, defaultdict(dict)
            provider = layer.dataProvider()
            if provider.featureCount() > MOST_ROWS:
                message = tr("The study's {table} has over {most:,} rows. Split the study.")
                raise InputError(message.format(table=table, most=MOST_ROWS))
            names = provider.fields().names()
            for feature in provider.getFeatures(QgsFeatureRequest()):
                values = dict(zip(names, map(plain_value, feature.attributes())))
                self._remember(None, Row(table, feature.id(), values, feature.geometry()))
            self._last_fid[table] = max(self._rows[table], default=0)

    def _remember(self, before: Row | None, after: Row | None) -> None:
        stored = before and self._rows[before.table].get(before.fid)
        if stored and (after is None or after["photo"] != stored["photo"]):
            del self._rows[stored.table][stored.fid]
            del self._by_photo[stored.table][stored["photo"]][stored.fid]
        if after:
            self._rows[after.table][after.fid] = after
            self._by_photo[after.table][after["photo"]][after.fid] = after

    def _announce(self, changes: list[Change]) -> None:
        self.changed.emit({row.table for change in changes for row in change if row})

    def _is_busy(self, table: str) -> bool:
        return self.layers[table].isModified()

    def _write(self, changes: list[Change]) -> None:
        by_table = defaultdict(list)
        for change in changes:
            by_table[next(row.table for row in change if row)].append(change)
        for table in filter(self._is_busy, by_table):
            message = tr("“{name}” has unsaved edits. Save or discard them first.")
            raise InputError(message.format(name=self.layers[table].name()))
        for table, own in by_table.items():
            layer = self.layers[table]
            if not self._write_table(layer, own):
                reason = "; ".join(layer.dataProvider().errors()) or tr("it is read-only")
                layer.dataProvider().clearErrors()
                self.reload()
                message = tr("The last change could not be saved to {path} ({reason}).")
                raise InputError(message.format(path=self.path, reason=reason))
            for change in own:
                self._remember(*change)
            layer.updateExtents()
            layer.triggerRepaint()

    def _write_table(self, layer: QgsVectorLayer, changes: list[Change]) -> bool:
        provider = layer.dataProvider()
        places = {name: at for at, name in enumerate(provider.fields().names())}
        added, values, shapes = [], {}, {}
        for before, after in changes:
            stored = before and self.row(before.table, before.fid)
            if after and not stored:
                feature = QgsFeature(provider.fields())
                feature.setAttributes(
                    [after.fid if name == "fid" else after[name] for name in places]
                )
                feature.setGeometry(after.geometry)
                added.append(feature)
            elif after and stored:
                values[after.fid] = {places[name]: after[name] for name in TABLES[after.table][1]}
                if after.geometry is not stored.geometry:
                    shapes[after.fid] = after.geometry
        gone = [before.fid for before, after in changes if before and not after]
        return (
            (not added or provider.addFeatures(added)[0])
            and (not values or provider.changeAttributeValues(values))
            and (not shapes or provider.changeGeometryValues(shapes))
            and (not gone or provider.deleteFeatures(gone))
        )


def _typed(table: str, values: Mapping[str, Any]) -> dict[str, Any]:
    kinds = TABLES[table][1]
    return {
        name: None if value == "" else storable(value, kinds[name])
        for name, value in values.items()
    }
