"""What the dock and the map tools share: the open study, the photo in hand, and the inputs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import numpy as np
from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.counting._photo_dates import taken_from_text
from ...core.counting.road_map import RoadMap
from ...core.counting.snapshots import SnapshotRow
from ...core.counting.stretch import Stretch
from ...core.errors import InputError
from ...core.language import tr
from ...core.photos.clock import read_zone
from ...core.photos.flight_log import PhotoClock
from . import project_layers
from .counts import Counts, PhotoCount
from .data_layers import where_the_marks_are
from .ground import PreparedRoads, stand_in_roads
from .input_watch import InputWatch
from .inputs import ROLES, SCOPE, Inputs
from .jobs import ALGORITHM, Jobs
from .kept import KeptWork
from .results import OUTDATED
from .road_changes import describe_again
from .rows import Row
from .schema import create_study
from .store import Study


class Workbench(QObject):
    """It signals `changed` after anything, `interrupted` when a gesture in progress must be
    dropped, `photo_shown` when the map shows another picture, and `filled_project` when a
    study is opened in an empty project.
    """

    changed = pyqtSignal()
    interrupted = pyqtSignal()
    photo_shown = pyqtSignal()
    filled_project = pyqtSignal()
    complained = pyqtSignal(str)
    warned = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.project = QgsProject.instance()
        self.jobs = Jobs(self.complained.emit)
        self.ground = PreparedRoads(self.jobs)
        self.inputs = Inputs()
        self.study: Study | None = None
        self.counts: Counts | None = None
        self.kept: KeptWork | None = None
        self.stretch_fid: int | None = None
        self._photo_fid: int | None = None
        self._shown: tuple | None = None
        self._watch = InputWatch(self.read_again, self.read_again)
        self._stations_watch = InputWatch(self._outdate_factors)
        self._described_by: RoadMap | None = None
        self._raster_id = ""
        self._updating = self._has_had_a_study = False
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
        return where_the_marks_are(Path(self.project.readPath(stored))) if stored else None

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
        return int(self.inputs.year or max(years, default=self._newest_ground_year()))

    @property
    def road_class_field(self) -> str:
        """The one chosen, or else the one that the engine found."""
        road_map = self.ground.road_map
        return self.inputs.road_class_field or (
            road_map.roads.fields.road_class if road_map else ""
        )

    def layer(self, role: str) -> QgsVectorLayer | None:
        return self.project.mapLayer(getattr(self.inputs, role))

    def layer_ids(self) -> dict[str, str]:
        """Of the inputs by their roles, and of the results on the map by their names."""
        results = self.need_kept().results
        shown = {name: results.layer(name) for name in results.names()}
        return {**{k: v.id() for k, v in shown.items() if v is not None}, **self.inputs.layer_ids}

    def road_features(self, sites: set[str]) -> list[int]:
        if self.ground.road_map is None:
            return []
        roads = self.ground.road_map.roads
        return [fid for fid, site in zip(roads.table.marks.tolist(), roads.ids) if site in sites]

    def snapshots(self, sites: set[str] | None = None) -> list[SnapshotRow]:
        """The analyst's own photo counts, and the detector's on the other roads."""
        if self.counts is None or self.kept is None:
            return []
        marked = self.counts.snapshots(sites)
        return [*marked, *self.kept.whole_counts.beside(marked, sites)]

    def input_problem(self) -> str:
        """What must be put right under Study, or else ""."""
        inputs = self.inputs
        if self.kept is None:
            return tr("Start a new study, or open one.")
        for role, name in self.kept.lost(inputs).items():
            message = tr(
                "The study's layer “{name}” is not in the project. Under Study, press Reopen, or "
                "choose {role} again."
            )
            return message.format(name=name, role=ROLES[role])
        if inputs.roads and not inputs.id_field:
            return tr("Choose the field that holds each road's id.")
        if inputs.speed_field and not inputs.speed_unit:
            return tr("Choose the unit of the speed limit.")
        return ""

    def why_factors_lag(self) -> str:
        """What the factors in use do not reflect yet, or else ""."""
        if self.kept is None:
            return ""
        if days := self.kept.contents.waiting_days:
            message = tr(
                "The factors do not reflect the days that you excluded or restored ({days:,}). "
                "Update them on the Stations tab, and estimate again."
            )
            return message.format(days=days)
        results = self.kept.results
        is_own = self.inputs.station_counts and results.holds("factors", self.layer("factors"))
        if is_own and (result := results.get("factors")) and result.made_from == OUTDATED:
            return tr(
                "The continuous counts or their stations changed after the factors were made. "
                "Press Compute under Study, and estimate again."
            )
        return ""

    def clock(self, *, is_utc: bool = False) -> PhotoClock:
        return PhotoClock(read_zone(self.need_study().setting("time_zone")), is_utc)

    def need_study(self) -> Study:
        if self.study is None:
            raise InputError(tr("Start or open a study first."))
        return self.study

    def need_kept(self) -> KeptWork:
        if self.kept is None:
            raise InputError(tr("Start or open a study first."))
        return self.kept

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
        """One that holds no choices yet takes those in hand, unless they are another study's."""
        was_empty = not self.project.count()
        study = Study(path, project_layers.open_layers(path, self.project))
        in_hand = Inputs() if self._has_had_a_study else self.inputs
        self._close_study()
        kept = KeptWork(study, self.jobs, self.warned.emit)
        stored = kept.find_inputs()
        kept.results.show_main(stored.year if stored else "")
        self.study, self.counts, self.kept = study, Counts(study), kept
        self._has_had_a_study = True
        study.changed.connect(self.update)
        study.settings_taken_up.connect(self._take_up_inputs)
        kept.results.edited.connect(self.update)
        if self.remembered_study != path:
            Inputs.remove_from(self.project)
            self.project.writeEntry(SCOPE, "study", self.project.writePath(str(path)))
        self._photo_fid = self.project.readNumEntry(SCOPE, "photo")[0]
        self._use_inputs(stored or in_hand)
        if stored is None and in_hand != Inputs():
            with self.reporting():
                kept.keep_inputs(in_hand)
        if was_empty:
            self.filled_project.emit()
        self.update()

    def restore(self) -> None:
        """Takes up the study that the project remembers."""
        self._forget_project()
        inputs = Inputs.stored_in(self.project)
        gone = [role for role, at in inputs.layer_ids.items() if self.project.mapLayer(at) is None]
        inputs = inputs.without(gone)
        roads = self.project.mapLayer(inputs.roads)
        self._use_inputs(inputs if roads is None else inputs.with_hpms_guesses(roads))
        with self.reporting():
            if path := self.remembered_study:
                self.open_study(path)
        self.update()

    def set_inputs(self, inputs: Inputs, dropped: Iterable[str] = ()) -> None:
        """The study forgets its layers in the `dropped` roles."""
        if self.kept:
            self.kept.keep_inputs(inputs, dropped)
            if inputs.factors_from != self.inputs.factors_from:
                self.kept.results.outdate("factors")
        if inputs.estimated_from != self.inputs.estimated_from:
            self.interrupted.emit()
        self._use_inputs(inputs)
        self.update()

    def choose_layer(self, role: str, layer: QgsVectorLayer | None) -> None:
        self.set_inputs(self.inputs.with_layer(role, layer), [role] if layer is None else [])

    def refuse_unsaved_edits(self, *roles: str) -> None:
        for layer in map(self.layer, roles):
            if layer is not None and layer.isModified():
                message = tr("“{name}” has unsaved edits. Save or discard them first.")
                raise InputError(message.format(name=layer.name()))

    def prepare_to_run(self) -> None:
        """A result must come from what is on disk, and the study's copies must match it."""
        self.refuse_unsaved_edits(*ROLES)
        self.need_kept().keep_inputs(self.inputs)

    def look_for_changed_files(self) -> None:
        self._watch.look_at_files()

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
        kept = self.need_kept()
        kept.update(self.inputs)
        kept.whole_counts.show_only(None if self.count.stretches else self.photo)
        self.ground.update(self.inputs.estimated_from, self.year, self.stand_in_roads)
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

    def _newest_ground_year(self) -> int:
        road_map = self.ground.road_map
        prior = np.nanmax(road_map.roads.old_year, initial=0) if road_map else 0
        counted = self.kept.contents.newest_count_year if self.kept else 0
        estimated = self.kept.results.estimated_years() if self.kept else []
        return max(int(prior), counted) or max(estimated, default=date.today().year)

    def _use_inputs(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._watch.watch(map(self.layer, inputs.layer_ids))
        roles = inputs.layer_ids.keys() & {"station_counts", "stations"}
        self._stations_watch.watch(map(self.layer, roles))

    def _outdate_factors(self) -> None:
        if self.kept:
            with self.reporting():
                self.kept.results.outdate("factors")
            self.update()

    def _take_up_inputs(self, keys: set[str]) -> None:
        """Another QGIS's choices, which the next run would otherwise write over."""
        if self.kept and self.kept.holds_inputs(keys) and (stored := self.kept.find_inputs()):
            self.interrupted.emit()
            self._use_inputs(stored)

    def read_again(self) -> None:
        self.interrupted.emit()
        self.ground.forget()
        self._watch.note_dates()
        if self.kept:
            self.kept.read_again()
            with self.reporting():
                self.kept.keep_inputs(self.inputs)
        self.update()

    def _layers_leave(self, ids: list[str]) -> None:
        """The study is not told: the whole project may be closing."""
        self.interrupted.emit()
        if self.jobs.is_running(ALGORITHM):
            self.jobs.stop(ALGORITHM)
            self.complained.emit(tr("The run was canceled, as a layer left the project."))
        if self.study and any(layer.id() in ids for layer in self.study.layers.values()):
            self._close_study()
        if roles := [role for role, each in self.inputs.layer_ids.items() if each in ids]:
            self._use_inputs(self.inputs.without(roles))
        self.changed.emit()

    def _forget_project(self) -> None:
        self._close_study()
        self._use_inputs(Inputs())
        self._has_had_a_study = False
        self.changed.emit()

    def _close_study(self) -> None:
        self.interrupted.emit()
        study, self.study, self.counts, self._shown = self.study, None, None, None
        self.jobs.stop()
        self.ground, self._described_by = PreparedRoads(self.jobs), None
        if study:
            self.need_kept().results.close()
            self.kept = None
            study.close()
