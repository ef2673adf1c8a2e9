"""The files that a study's runs write beside it, what each was made from, and their layers."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsDataSourceUri, QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from ...core.errors import InputError
from ...core.language import tr
from ..layers.paths import file_of, same_file
from ..layers.styles import style_estimate
from ..layers.styles.detections import style_coverage, style_detections
from ..layers.styles.roads import style_places, style_plan, style_roles
from .causes import Cause
from .data_layers import add_result_layer, fold_marks, repoint
from .records import DATA, RESULTS, own_folder, read_record, write_records
from .store import Study

_KEY = "result:"
OUTDATED = "outdated"


class ResultKind(NamedTuple):
    """Only those with a `style` are put on the map."""

    folder: str
    suffix: str
    style: Callable[[QgsVectorLayer], None] | None = None


# A result's name is its kind, then "_" and its year or whatever else sets it apart.
_KINDS = {
    "factors": ResultKind(DATA, ".gpkg"),
    "roles": ResultKind(DATA, ".gpkg", style_roles),
    "places": ResultKind(DATA, ".gpkg", style_places),
    "snapshots": ResultKind(DATA, ".gpkg"),
    "coverage": ResultKind(DATA, ".gpkg", style_coverage),
    "vehicles": ResultKind(DATA, ".gpkg", style_detections),
    "aadt": ResultKind(RESULTS, ".gpkg", style_estimate),
    "plan": ResultKind(RESULTS, ".gpkg", style_plan),
    "vmt": ResultKind(RESULTS, ".csv"),
    "map": ResultKind(RESULTS, ".pdf"),
    "report": ResultKind(RESULTS, ".html"),
    "hpms": ResultKind(RESULTS, ".csv"),
}


class KeptResult(NamedTuple):
    """`made_from` is the fingerprint of its inputs, and `study` the name that the study had.

    `edits` counts the times that the analyst has saved changes to its layer since.
    """

    title: str
    study: str
    made_from: str
    figures: dict[str, float]
    causes: list[Cause]
    edits: int = 0


class Results(QObject):
    edited = pyqtSignal()

    def __init__(self, study: Study) -> None:
        super().__init__()
        self._watched: set[str] = set()
        self._study, self._project = study, QgsProject.instance()
        self._read: dict[str, tuple[str, KeptResult | None]] = {}

    def names(self) -> list[str]:
        keys = (row["key"] or "" for row in self._study.rows("settings"))
        names = (key.removeprefix(_KEY) for key in keys if key.startswith(_KEY))
        return [name for name in names if name.partition("_")[0] in _KINDS and name.isidentifier()]

    def estimated_years(self) -> list[int]:
        years = (name.removeprefix("aadt_") for name in self.names())
        return sorted(int(year) for year in years if year.isdecimal())

    def get(self, name: str) -> KeptResult | None:
        """As it was recorded. Its file may have gone since."""
        text = self._study.setting(_KEY + name)
        if name not in self._read or self._read[name][0] != text:
            try:
                result = KeptResult(**read_record(self._study, _KEY + name))
                self._read[name] = text, result._replace(causes=[Cause(*x) for x in result.causes])
            except TypeError:
                self._read[name] = text, None
        return self._read[name][1]

    def path(self, name: str) -> Path:
        """Where it is: after the study is renamed, that is still the folder of its old name."""
        result, path = self.get(name), self._study.path
        own = self.new_path(name)
        if result is None or result.study == path.stem:
            return own
        return own_folder(path.parent / f"{result.study}.gpkg", _kind(name).folder) / own.name

    def new_path(self, name: str) -> Path:
        return own_folder(self._study.path, _kind(name).folder) / (name + _kind(name).suffix)

    def exists(self, name: str) -> bool:
        return self.get(name) is not None and self.path(name).is_file()

    def is_made_from(self, name: str, made_from: str) -> bool:
        """A copied study cannot vouch for the files of its original."""
        result = self.get(name)
        is_own = result is not None and result.study == self._study.path.stem
        return bool(result and is_own and result.made_from == made_from and self.exists(name))

    def destination(self, name: str) -> str:
        """For an algorithm. A table is replaced in its file, which QGIS may have open."""
        path = self.new_path(name)
        if path.suffix != ".gpkg":
            return str(path)
        uri = QgsDataSourceUri()
        uri.setDatabase(str(path))
        uri.setDataSource("", name, "geom")
        return f"ogr:{uri.uri()}"

    def keep(
        self,
        titles: Mapping[str, str],
        made_from: str,
        figures: Mapping[str, float],
        causes: Sequence[Cause],
    ) -> None:
        """Records the files of one run, by name. The first has its figures and warnings."""
        shown = {name: self.layer(name) for name in titles}
        first = KeptResult("", self._study.path.stem, made_from, dict(figures), list(causes))
        results = [first, *[first._replace(figures={}, causes=[])] * (len(titles) - 1)]
        records = {
            _KEY + name: result._replace(title=title)._asdict()
            for (name, title), result in zip(titles.items(), results)
        }
        write_records(self._study, records)
        for name, layer in shown.items():
            if _kind(name).style:
                if layer is not None:
                    repoint(layer, self.source(name))
                self.show(name)

    def outdate(self, name: str) -> None:
        """For a result whose inputs are too large to take a fingerprint of."""
        if result := self.get(name):
            write_records(self._study, {_KEY + name: result._replace(made_from=OUTDATED)._asdict()})

    def refuse_unsaved_edits(self, name: str) -> None:
        if (layer := self.layer(name)) is not None and layer.isEditable():
            message = tr("“{name}” is being edited. Save or discard the edits first.")
            raise InputError(message.format(name=layer.name()))

    def watch(self) -> None:
        """For saved edits to the results that are in the project now."""
        for layer in map(self.layer, self.names()):
            if layer is not None and layer.id() not in self._watched:
                self._watched.add(layer.id())
                layer.afterCommitChanges.connect(self._note_edit)

    def close(self) -> None:
        for layer in map(self._project.mapLayer, self._watched):
            if layer is not None:
                layer.afterCommitChanges.disconnect(self._note_edit)

    @pyqtSlot()
    def _note_edit(self) -> None:
        for name in self.names():
            if self.holds(name, self.sender()) and (result := self.get(name)):
                edited = result._replace(edits=result.edits + 1)
                write_records(self._study, {_KEY + name: edited._asdict()})
        self.edited.emit()

    def forget(self, names: Sequence[str]) -> None:
        """Their files stay."""
        layers = [layer.id() for layer in map(self.layer, names) if layer is not None]
        write_records(self._study, {_KEY + name: None for name in names})
        self._project.removeMapLayers(layers)

    def source(self, name: str) -> str:
        return f"{self.path(name)}|layername={name}"

    def layer(self, name: str) -> QgsVectorLayer | None:
        """In the project, if it is there."""
        return next((x for x in self._project.mapLayers().values() if self.holds(name, x)), None)

    def holds(self, name: str, layer: QgsMapLayer | None) -> bool:
        """Whether this result's file is the one that the layer reads."""
        if layer is None or layer.providerType() != "ogr":
            return False
        return same_file(file_of(layer.source()), self.path(name))

    def show(self, name: str, *, visible: bool = True) -> QgsVectorLayer | None:
        """Added to the project and styled if need be. None if its file is gone."""
        layer, result, kind = self.layer(name), self.get(name), _kind(name)
        root = self._project.layerTreeRoot()
        if layer is None:
            if not (result and kind.style and self.exists(name)):
                return None
            layer = QgsVectorLayer(self.source(name), result.title, "ogr")
            if not layer.isValid():
                return None
            kind.style(layer)
            add_result_layer(self._study, layer)
        self.watch()
        if node := root.findLayer(layer.id()):
            node.setItemVisibilityChecked(visible)
        return layer

    def show_main(self, year: str) -> None:
        """The estimates and the detected vehicles. The estimate of `year`, or the newest, is on."""
        estimates = [f"aadt_{each}" for each in self.estimated_years()]
        on = {f"aadt_{year}"} & set(estimates) or set(estimates[-1:])
        for name in (*estimates, *(x for x in self.names() if x.startswith("vehicles_"))):
            if self.layer(name) is None:
                self.show(name, visible=name in on or name not in estimates)
                fold_marks(self._study)
        self.watch()

    def hide(self, *kinds: str) -> None:
        for name in self.names():
            if name.partition("_")[0] in kinds and self.layer(name) is not None:
                self.show(name, visible=False)


def _kind(name: str) -> ResultKind:
    return _KINDS[name.partition("_")[0]]
