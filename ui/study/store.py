"""A study's GeoPackage, open for work. A gesture is one transaction, and one undo step."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QGuiApplication

from ...core.errors import InputError
from ...core.language import tr
from ..layers.compat import storable
from .rows import Row
from .schema import TABLES
from .study_file import Change, StudyFile, reading, writing

_CHANGED_ELSEWHERE = tr(
    "Another QGIS changed the same part of this study, which has now been read again. Repeat your "
    "last step if it is missing."
)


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
        if stored := self._study.row(row.table, row.fid):
            self.changes[row.table, row.fid] = stored, None
        else:
            self.changes.pop((row.table, row.fid), None)

    def set_setting(self, key: str, value: str) -> None:
        rows = [row for row in self._study.rows("settings") if row["key"] == key]
        self.update(rows[0] if rows else self.add("settings", {"key": key}), {"value": value})


class Study(QObject):
    """`changed` gives the names of the tables, after a gesture, an undo, or an edit in QGIS.

    What another program saves is taken up. A gesture on a photo that it changed unseen is refused.
    """

    changed = pyqtSignal(set)
    settings_taken_up = pyqtSignal(set)  # the keys that another program changed

    def __init__(self, path: Path, layers: Mapping[str, QgsVectorLayer]) -> None:
        super().__init__()
        self.path, self.layers = path, dict(layers)
        self._rows: dict[str, dict[int, Row]] = {table: {} for table in TABLES}
        self._by_photo: dict[str, dict[str, dict[int, Row]]] = {
            table: defaultdict(dict) for table in TABLES
        }
        self._last_fid: dict[str, int] = defaultdict(int)
        self._stamps: dict[str, str] = {}
        self._unseen: set[tuple] = set()  # what others changed, until the dock shows it
        self._done: list[tuple[str, list[Change]]] = []
        self._undone: list[tuple[str, list[Change]]] = []
        self._announce_all = QTimer(self)
        self._announce_all.setSingleShot(True)
        self._announce_all.timeout.connect(self._show_all)
        self._read()
        self._announce_all.stop()
        self._unseen.clear()
        # QGIS then keeps a write-ahead log where that is safe, so that drawing blocks no write.
        self._updating = [each for each in layers.values() if each.dataProvider().enterUpdateMode()]
        for layer in self.layers.values():
            layer.afterCommitChanges.connect(self.reload)
        QGuiApplication.instance().applicationStateChanged.connect(self._come_back)

    def close(self) -> None:
        QGuiApplication.instance().applicationStateChanged.disconnect(self._come_back)
        self._announce_all.stop()
        for layer in self.layers.values():
            layer.afterCommitChanges.disconnect(self.reload)
        for layer in self._updating:
            layer.dataProvider().leaveUpdateMode()
        self.layers.clear()  # in place: a layer that outlives QGIS crashes its exit
        self._updating = []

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
            edit.set_setting(key, value)

    @contextmanager
    def gesture(self, text: str) -> Iterator[Gesture]:
        self._read()  # so that new rows get ids that are still free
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
        free = [each for (table, _), each in gesture.changes.items() if not self._is_busy(table)]
        if free:
            self._write(free)

    @property
    def undo_text(self) -> str:
        return self._done[-1][0] if self._done else ""

    @property
    def redo_text(self) -> str:
        return self._undone[-1][0] if self._undone else ""

    def undo(self) -> None:
        if self._done:
            text, changes = self._done[-1]
            self._write([(after, before) for before, after in changes])
            del self._done[-1:]
            self._undone.append((text, changes))
            self._announce(changes)

    def redo(self) -> None:
        if self._undone:
            text, changes = self._undone[-1]
            self._write(changes)
            del self._undone[-1:]
            self._done.append((text, changes))
            self._announce(changes)

    def reload(self) -> None:
        self._stamps = {}
        self._read()
        self._show_all()

    def _come_back(self, state: Qt.ApplicationState) -> None:
        """The analyst may have been in another QGIS. A fault here shows at the next gesture."""
        if state == Qt.ApplicationState.ApplicationActive:
            with suppress(InputError):
                self._read()

    def _show_all(self) -> None:
        self._announce_all.stop()
        keys = {name for kind, name in self._unseen if kind == "key"}
        self._unseen.clear()
        for layer in self.layers.values():
            if not layer.isModified():
                _show(layer, has_new_shapes=True)
        if keys:
            self.settings_taken_up.emit(keys)
        self.changed.emit(set(TABLES))

    def _read(self) -> None:
        try:
            with reading(self.path) as file:
                self._take_up(file)
        except RuntimeError as error:
            message = tr("{path} could not be read ({reason}).")
            raise InputError(message.format(path=self.path, reason=error)) from None

    def _take_up(self, file: StudyFile) -> None:
        """Reads the tables that others have written."""
        stamps, changes = file.stamps(), []
        for table in TABLES:
            if table not in self._stamps or stamps.get(table) != self._stamps[table]:
                changes += _differences(self._rows[table], file.rows(table))
        self._stamps = stamps
        for before, after in changes:
            self._remember(before, after)
            if after:
                self._last_fid[after.table] = max(self._last_fid[after.table], after.fid)
        if changes:
            # Undoing a step could wipe out what was edited since.
            self._done.clear()
            self._undone.clear()
            self._unseen |= _subjects(changes)
            self._announce_all.start(0)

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
        for before, after in changes:
            table, fid = next((row.table, row.fid) for row in (before, after) if row)
            by_table[table].append((before and self.row(table, fid), after))
        for table in filter(self._is_busy, by_table):
            message = tr("“{name}” has unsaved edits. Save or discard them first.")
            raise InputError(message.format(name=self.layers[table].name()))
        try:
            with writing(self.path) as file:
                self._take_up(file)
                if self._unseen and self._unseen & _subjects(changes):
                    raise InputError(_CHANGED_ELSEWHERE)
                for table, own in by_table.items():
                    file.write(table, own)
                stamps = file.stamps()
        except RuntimeError as error:
            self._stamps = {}
            message = tr("The last change could not be saved to {path} ({reason}).")
            reason = str(error).splitlines()[-1].strip()
            raise InputError(message.format(path=self.path, reason=reason)) from None
        self._stamps = stamps
        for table, own in by_table.items():
            for change in own:
                self._remember(*change)
            is_moved = any(not (a and b) or a.geometry is not b.geometry for a, b in own)
            _show(self.layers[table], has_new_shapes=is_moved)


def _show(layer: QgsVectorLayer, *, has_new_shapes: bool) -> None:
    if has_new_shapes:
        layer.reload()
        layer.updateExtents()
    layer.triggerRepaint()


def _differences(known: Mapping[int, Row], stored: Iterable[Row]) -> list[Change]:
    left, changes = dict(known), list[Change]()
    for row in stored:
        before = left.pop(row.fid, None)
        if before is None or not _is_same(before, row):
            changes.append((before, row))
    return changes + [(row, None) for row in left.values()]


def _is_same(known: Row, stored: Row) -> bool:
    if any(known[name] != value for name, value in stored.values.items()):
        return False
    if known.geometry.asWkb() == stored.geometry.asWkb():
        return True
    shapes = [[(at.x(), at.y()) for at in each.geometry.vertices()] for each in (known, stored)]
    return shapes[0] == shapes[1]


def _subjects(changes: Iterable[Change]) -> set[tuple]:
    """The rows, and the photos and settings that they are about."""
    rows = [row for change in changes for row in change if row]
    return {
        *((row.table, row.fid) for row in rows),
        *((name, row[name]) for row in rows for name in ("photo", "key") if row[name]),
    }


def _typed(table: str, values: Mapping[str, Any]) -> dict[str, Any]:
    kinds = TABLES[table][1]
    return {
        name: None if value == "" else storable(value, kinds[name])
        for name, value in values.items()
    }
