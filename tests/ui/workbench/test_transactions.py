"""A gesture is saved whole or not at all, and never at the cost of another program's edit."""

import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication

from aerial_aadt.core.errors import InputError
from aerial_aadt.ui.study.photos import remove_photo
from aerial_aadt.ui.study.project_layers import open_layers
from aerial_aadt.ui.study.records import read_record, write_records
from aerial_aadt.ui.study.rows import point_geometry
from aerial_aadt.ui.study.store import Study
from support import ROOT
from support.processes import python_environment
from support.whole_job import estimate, start_job

WHOLE, GONE = (1, 4, 1, 5), (0, 0, 0, 0)


@pytest.fixture
def path(tmp_path):
    return Path(shutil.copy(ROOT / "tests/fixtures/study_v1.gpkg", tmp_path))


@pytest.fixture
def opened(path):
    """Each call stands for another QGIS."""
    studies = []

    def open_one():
        project = QgsProject()
        studies.append((Study(path, open_layers(path, project)), project))
        return studies[-1][0]

    yield open_one
    for study, project in studies:
        study.close()
        project.clear()


def sql(path, statement):
    with closing(sqlite3.connect(path)) as file, file:
        return file.execute(statement).fetchall()


def sizes(path):
    tables = ("photos", "control_points", "stretches", "vehicles")
    return tuple(sql(path, f"SELECT count(*) FROM {each}")[0][0] for each in tables)


def describe(study, **values):
    with study.gesture("describe") as edit:
        edit.update(study.rows("stretches")[0], values)


def add_vehicle(study, photo):
    with study.gesture("add") as edit:
        edit.add("vehicles", {"photo": photo}, point_geometry((-81, 34)))


def stop(path, event):
    sql(path, f"CREATE TRIGGER stop BEFORE {event} BEGIN SELECT RAISE(ABORT, 'disk full'); END")


@pytest.mark.parametrize("table", ["photos", "vehicles"])
def test_a_gesture_or_an_undo_that_fails_in_one_table_changes_none(opened, path, table):
    study = opened()
    stop(path, f"DELETE ON {table}")
    with pytest.raises(InputError, match=r"could not be saved .*disk full"):
        remove_photo(study, study.rows("photos")[0])
    assert (sizes(path), len(study.rows("vehicles")), study.undo_text) == (WHOLE, 5, "")
    sql(path, "DROP TRIGGER stop")
    remove_photo(study, study.rows("photos")[0])
    stop(path, f"INSERT ON {table}")
    with pytest.raises(InputError, match="could not be saved"):
        study.undo()
    assert sizes(path) == GONE
    sql(path, "DROP TRIGGER stop")
    study.undo()
    assert sizes(path) == WHOLE


KILLED_WITH_THE_LOCK = """
import sys, time
from pathlib import Path
import support
from support.headless import start_qgis
start_qgis()
from qgis.core import QgsProject
from aerial_aadt.ui.study import photos, project_layers, store, study_file
path = Path(sys.argv[1])
study = store.Study(path, project_layers.open_layers(path, QgsProject.instance()))
write = study_file.StudyFile.write
def write_and_wait(file, table, changes):
    write(file, table, changes)
    if table == "stretches":
        path.with_suffix(".ready").touch()
        time.sleep(120)
study_file.StudyFile.write = write_and_wait
photos.remove_photo(study, study.rows("photos")[0])
"""


def test_a_kill_between_two_tables_tears_nothing_and_leaves_no_lock(opened, path, tmp_path):
    environment = python_environment(TMPDIR=tmp_path)
    with subprocess.Popen(
        [sys.executable, "-c", KILLED_WITH_THE_LOCK, path], env=environment
    ) as other:
        while other.poll() is None and not path.with_suffix(".ready").exists():
            time.sleep(0.05)
        other.kill()
    assert other.returncode == -signal.SIGKILL
    describe(opened(), lanes=4)
    assert (sizes(path), sql(path, "SELECT lanes FROM stretches")) == (WHOLE, [(4,)])


def test_a_step_on_a_photo_that_another_qgis_changed_is_refused_once(opened, path):
    mine, other = opened(), opened()
    describe(other, speed_kmh=50)
    with pytest.raises(InputError, match="Another QGIS changed"):
        describe(mine, lanes=4)
    QApplication.processEvents()
    describe(mine, lanes=4)
    assert sql(path, "SELECT speed_kmh, lanes FROM stretches") == [(50, 4)]


def test_an_undo_does_not_revert_another_qgiss_edit(opened, path):
    mine = opened()
    describe(mine, speed_kmh=70)
    describe(opened(), speed_kmh=50)
    with pytest.raises(InputError, match="Another QGIS changed"):
        mine.undo()
    assert (sql(path, "SELECT speed_kmh FROM stretches"), mine.undo_text) == ([(50,)], "")


def test_work_on_different_photos_merges(opened, path):
    mine, other = opened(), opened()
    for _ in range(2):
        add_vehicle(mine, "a")
        add_vehicle(other, "b")
    assert sql(path, "SELECT photo FROM vehicles WHERE fid > 5") == [("a",), ("b",)] * 2


def test_coming_back_to_the_window_shows_what_the_other_saved(opened):
    mine, told = opened(), []
    mine.changed.connect(told.append)
    describe(opened(), speed_kmh=50)
    QApplication.instance().applicationStateChanged.emit(Qt.ApplicationState.ApplicationActive)
    QApplication.processEvents()
    assert mine.rows("stretches")[0]["speed_kmh"] == 50 and told


def test_a_run_does_not_write_over_the_fields_that_another_qgis_chose(desk, tmp_path):
    start_job(desk, tmp_path / "job")
    project, path = QgsProject(), desk.bench.study.path
    other = Study(path, open_layers(path, project))
    write_records(other, {"choices": {**read_record(other, "choices"), "class_field": ""}})
    other.close()
    assert desk.bench.inputs.class_field == "f_system"
    desk.bench.study.set_setting("note", "any step finds the other's change")
    desk.settle()
    estimate(desk)
    assert read_record(desk.bench.study, "choices")["class_field"] == ""
    assert (desk.bench.inputs.class_field, desk.said) == ("", [])


def test_qgiss_layers_keep_up_and_their_own_edits_count_right(opened, path):
    study = opened()
    layer = study.layers["vehicles"]
    for count in (6, 7):
        assert layer.featureCount() == count - 1
        add_vehicle(study, "a")
    assert layer.extent().contains(point_geometry((-81, 34)).asPoint())
    layer.startEditing()
    layer.deleteFeature(1)
    layer.commitChanges()
    assert (layer.featureCount(), len(study.rows("vehicles"))) == (6, 6)
    add_vehicle(study, "a")
    assert (layer.featureCount(), sizes(path)[3]) == (7, 7)


def test_a_filter_on_a_layer_hides_no_row_from_the_study(opened):
    study = opened()
    study.layers["vehicles"].setSubsetString("fid = 1")
    study.reload()
    assert len(study.rows("vehicles")) == 5


def test_undoing_a_deletion_brings_back_the_users_own_fields(opened, path):
    for name, kind in {"day": "DATE", "seen": "BOOLEAN", "crop": "BLOB", "n": "INTEGER"}.items():
        sql(path, f"ALTER TABLE vehicles ADD {name} {kind}")
    sql(path, "UPDATE vehicles SET day = '2024-05-14', seen = 1, crop = x'00ff', n = 1 << 40")
    before, study = sql(path, "SELECT * FROM vehicles"), opened()
    remove_photo(study, study.rows("photos")[0])
    study.undo()
    assert sql(path, "SELECT * FROM vehicles") == before
