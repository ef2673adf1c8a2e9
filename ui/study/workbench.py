"""What the dock and the map tools share: the open study, the photo in hand, and the inputs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.counting._photo_dates import taken_from_text
from ...core.counting.road_map import RoadMap
from ...core.counting.stretch import Stretch
from ...core.errors import InputError
from ...core.language import tr
from ...core.photos.clock import read_zone
from ...core.photos.flight_log import Clock
from . import project_layers
from .counts import Counts, PhotoCount
from .ground import Ground, stand_in_roads
from .inputs import SCOPE, Inputs
from .jobs import ALGORITHM, Jobs
from .road_changes import describe_again
from .rows import Row
from .schema import create_study
from .store import Study


class Workbench(QObject):
    """It signals `changed` after anything, `interrupted` when a gesture in progress must be
    dropped, and `photo_shown` when the map shows another picture.
    """

    changed = pyqtSignal()
    interrupted = pyqtSignal()
    photo_shown = pyqtSignal()
    complained = pyqtSignal(str)
    warned = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.project = QgsProject.instance()
        self.jobs = Jobs(self.complained.emit)
        self.ground = Ground(self.jobs)
        self.inputs = Inputs()
        self.study: Study | None = None
        self.counts: Counts | None = None
        self.stretch_fid: int | None = None
        self._photo_fid: int | None = None
        self._shown: tuple | None = None
        self._watched: list[QgsVectorLayer] = []
        self._described_by: RoadMap | None = None
        self._raster_id = ""
        self._updating = False
        self.jobs.changed.connect(self.update)
        self.project.readProject.connect(self.restore)
        self.project.cleared.connect(self._forget_project)
        self.project.layersWillBeRemoved["QStringList"].connect(self._layers_leave)

    def close_down(self) -> None:
        self.project.readProject.disconnect(self.restore)
        self.project.cleared.disconnect(self._forget_project)
        self.project.layersWillBeRemoved["QStringList"].disconnect(self._layers_leave)
        self._forget_project()

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """A user's mistake goes to the message bar."""
        try:
            yield
        except InputError as error:
            self.complained.emit(str(error))

    def warn_of(self, warnings: list[str]) -> None:
        if warnings:
            self.warned.emit("\n".join(dict.fromkeys(warnings)))

    @property
    def remembered_study(self) -> Path | None:
        stored = self.project.readEntry(SCOPE, "study")[0]
        return Path(self.project.readPath(stored)) if stored else None

    @property
    def photo(self) -> Row | None:
        return self.study.row("photos", self._photo_fid) if self.study else None

    @property
    def has_picture(self) -> bool:
        return self.project.mapLayer(self._raster_id) is not None

    @property
    def count(self) -> PhotoCount:
        return self.counts.of(self.photo["photo"]) if self.counts and self.photo else PhotoCount()

    @property
    def stretch(self) -> Stretch | None:
        return None if self.stretch_fid is None else self.count.stretches.get(self.stretch_fid)

    @property
    def left_hand(self) -> bool:
        return self.study is not None and self.study.setting("left_hand") == "1"

    @property
    def year(self) -> int:
        rows = [*self.study.rows("photos"), *self.study.rows("frames")] if self.study else []
        years = [time.year for row in rows if (time := taken_from_text(row["time"]))]
        return int(self.inputs.year or max(years, default=date.today().year))

    def clock(self, *, is_utc: bool = False) -> Clock:
        return Clock(read_zone(self.need_study().setting("time_zone")), is_utc)

    def need_study(self) -> Study:
        if self.study is None:
            raise InputError(tr("Start or open a study first."))
        return self.study

    def need_photo(self) -> tuple[Study, Row]:
        if self.photo is None or not (self.photo["raster"] or self.photo["layer_id"]):
            raise InputError(tr("Add a photo and place it on the map first."))
        return self.need_study(), self.photo

    def raster(self) -> QgsRasterLayer | None:
        if self.study is None or self.photo is None:
            return None
        return project_layers.raster_of(self.photo, self.study.path, self.project)

    def stand_in_roads(self) -> list[Stretch]:
        counts = self.counts.all() if self.counts else []
        return stand_in_roads([list(each.stretches.values()) for each in counts])

    def new_study(self, path: Path) -> None:
        create_study(path)
        self.open_study(path)

    def open_study(self, path: Path) -> None:
        study = Study(path, project_layers.open_layers(path, self.project))
        self._close_study()
        self.study, self.counts = study, Counts(study)
        study.changed.connect(self.update)
        self._watch()
        if self.remembered_study != path:
            self.project.writeEntry(SCOPE, "study", self.project.writePath(str(path)))
        self._photo_fid = self.project.readNumEntry(SCOPE, "photo")[0]
        self.update()

    def restore(self) -> None:
        """Takes up what the project remembers."""
        self._forget_project()
        self.inputs = Inputs.stored_in(self.project)
        layers = {self.inputs.roads, self.inputs.factors, self.inputs.counts}
        self.inputs = self.inputs.without(layers - set(self.project.mapLayers()) - {""})
        with self.reporting():
            if path := self.remembered_study:
                self.open_study(path)
        self.update()

    def set_inputs(self, inputs: Inputs) -> None:
        self.interrupted.emit()
        self.inputs = inputs
        inputs.store_in(self.project)
        self._watch()
        self.update()

    def choose_photo(self, fid: int) -> None:
        self._photo_fid, self._shown = fid, None
        self.project.writeEntry(SCOPE, "photo", fid)
        self.update()

    def choose_stretch(self, fid: int | None) -> None:
        if fid is not None and fid != self.stretch_fid:
            self.stretch_fid = fid
            self.changed.emit()

    def update(self) -> None:
        if self._updating:
            return
        self._updating = True
        try:
            with self.reporting():
                self._update()
        finally:
            self._updating = False
        self.changed.emit()

    def _update(self) -> None:
        if self.study is None or self.counts is None:
            return
        if self.photo is None:
            self._photo_fid = min((row.fid for row in self.study.rows("photos")), default=None)
        self._show_photo(self.study)
        before, now = self._described_by, self.ground.road_map
        if now is not None and now is not before:
            self._described_by = now
            if before is not None:
                describe_again(self.study, before, now)
        self.counts.update()
        self.ground.update(self.inputs, self.year, self.stand_in_roads)
        if self.stretch is None:
            self.stretch_fid = next(iter(self.count.stretches), None)

    def _show_photo(self, study: Study) -> None:
        photo = self.photo
        shown = (photo.fid, photo["photo"], photo["raster"], photo["layer_id"]) if photo else ()
        if shown != self._shown:
            self._shown = shown
            self.interrupted.emit()
            others = [row["layer_id"] for row in study.rows("photos") if row is not photo]
            project_layers.filter_to_photo(study.layers, photo["photo"] if photo else "")
            raster = self.raster()
            self._raster_id = "" if raster is None else raster.id()
            project_layers.show_only(raster, others, self.project)
            self.photo_shown.emit()

    def _watch(self) -> None:
        """Saved edits to an input are read again."""
        self._unwatch()
        ids = {self.inputs.roads, self.inputs.counts, self.inputs.factors}
        self._watched = [each for each in map(self.project.mapLayer, ids) if each is not None]
        for layer in self._watched:
            layer.afterCommitChanges.connect(self.read_again)
            layer.subsetStringChanged.connect(self.read_again)

    def _unwatch(self) -> None:
        for layer in self._watched:
            layer.afterCommitChanges.disconnect(self.read_again)
            layer.subsetStringChanged.disconnect(self.read_again)
        self._watched = []

    def read_again(self) -> None:
        self.interrupted.emit()
        self.ground.forget()
        self.update()

    def _layers_leave(self, ids: list[str]) -> None:
        self.interrupted.emit()
        if self.jobs.is_running(ALGORITHM):
            self.jobs.stop(ALGORITHM)
            self.complained.emit(tr("The run was cancelled, as a layer left the project."))
        if self.study and any(layer.id() in ids for layer in self.study.layers.values()):
            self._close_study()
        if self.inputs != self.inputs.without(set(ids) - {""}):
            self.set_inputs(self.inputs.without(set(ids)))
        self.changed.emit()

    def _forget_project(self) -> None:
        self._close_study()
        self._unwatch()
        self.inputs = Inputs()
        self.changed.emit()

    def _close_study(self) -> None:
        self.interrupted.emit()
        study, self.study, self.counts, self._shown = self.study, None, None, None
        self.jobs.stop()
        self.ground, self._described_by = Ground(self.jobs), None
        if study:
            study.close()
