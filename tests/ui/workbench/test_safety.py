"""Work is saved as it is done, and nothing that happens in mid-gesture leaves a trace."""

import signal
import sqlite3
import subprocess
import sys

import pytest
from qgis.core import QgsProject, QgsVectorLayer

from aerial_aadt.ui.study.schema import create_study
from support.counting import road, start_counting, stored
from support.inputs import roads, save
from support.processes import python_environment

ROADS = [road(7, (-500, 0), (1500, 0), old=5000)]


def two_clicks(desk):
    desk.press("Part")
    desk.click(100, 0)
    desk.hover(120, 0)


def drawing(desk):
    desk.press("Draw")
    desk.click(100, 50)
    desk.hover(120, 50)


def cutting(desk):
    desk.press("Cut out")
    desk.click(100, 0)
    desk.hover(120, 0)


def dragging(desk):
    desk.hold((300, -3), (320, -3))


def control_point(desk):
    desk.press("Photo", desk.steps)
    desk.press("Control points")
    desk.click_photo(10, 10)
    desk.look_at(100, 0)
    desk.hover(100, 0)


def remove(name):
    project = QgsProject.instance()
    return lambda desk: project.removeMapLayer(project.mapLayersByName(name)[0])


@pytest.mark.parametrize("gesture", [two_clicks, drawing, cutting, dragging, control_point])
@pytest.mark.parametrize(
    "upset",
    [remove("Vehicles"), lambda desk: QgsProject.instance().clear(), lambda desk: desk.unload()],
    ids=["study layer", "project", "plugin"],
)
def test_an_upset_in_mid_gesture_leaves_no_error_and_no_mark(desk, tmp_path, gesture, upset):
    start_counting(desk, tmp_path, ROADS)
    desk.click(100, 0)
    desk.click(300, -3)
    before = [stored(tmp_path, table) for table in ("stretches", "vehicles", "control_points")]
    gesture(desk)
    assert desk.stray_marks
    upset(desk)
    assert (desk.stray_marks, desk.canvas.mapTool()) == (0, None)
    desk.let_go((320, -3))
    desk.click(200, 0)
    assert [
        stored(tmp_path, table) for table in ("stretches", "vehicles", "control_points")
    ] == before


@pytest.mark.parametrize("name", ["roads", "ortho"])
def test_removing_an_input_drops_the_gesture(desk, tmp_path, name):
    start_counting(desk, tmp_path, ROADS)
    two_clicks(desk)
    remove(name)(desk)
    desk.click(200, 0)
    assert (desk.stray_marks, stored(tmp_path, "stretches")) == (0, [])


def test_the_project_remembers_the_study_and_its_layers(desk, tmp_path):
    start_counting(desk, tmp_path, [])
    project = QgsProject.instance()
    project.addMapLayer(
        QgsVectorLayer(str(save(roads(ROADS, "EPSG:2273"), tmp_path / "r.gpkg")), "r")
    )
    desk.press("Study")
    desk.pick(desk.steps.study.choices["roads"], "r")
    desk.pick(desk.steps.study.choices["aadt_field"], "old")
    desk.press("Count")
    desk.click(100, 0)
    desk.click(300, -3)
    desk.press("Done")
    figure, layers = desk.figure("combined"), len(project.mapLayers())
    project.write(str(tmp_path / "project.qgz"))
    project.clear()
    assert desk.bench.study is None
    project.read(str(tmp_path / "project.qgz"))
    desk.settle()
    assert (desk.figure("combined"), len(project.mapLayers())) == (figure, layers)
    assert figure != "–"


def test_edits_with_qgiss_own_tools_are_taken_up_and_unsaved_ones_are_not_overwritten(
    desk, tmp_path
):
    start_counting(desk, tmp_path, ROADS)
    desk.click(100, 0)
    desk.click(300, -3)
    layer = desk.bench.study.layers["vehicles"]
    layer.startEditing()
    layer.changeAttributeValue(1, layer.fields().indexOf("veh_class"), "bus")
    desk.click(200, -3)
    assert "unsaved edits" in desk.said.pop()
    layer.commitChanges()
    assert desk.figure("vehicles") == "1 (trucks: 1)"


def test_a_newer_study_and_an_existing_file_are_refused_untouched(desk, tmp_path):
    path = tmp_path / "newer.gpkg"
    create_study(path)
    with sqlite3.connect(path) as file:
        file.execute("UPDATE about SET value = '3' WHERE key = 'format_version'")
    file.close()
    before = path.read_bytes()
    desk.choose_file("Open study", path)
    desk.choose_file("New study", path)
    assert "from a newer Aerial AADT" in desk.said[0] and "exists already" in desk.said[1]
    assert (path.read_bytes(), desk.bench.study) == (before, None)


KILLED = """
import os, signal, sys
from pathlib import Path
import support
from support.headless import start_qgis
start_qgis()
from support.counting import road, start_counting
from support.desk import Desk
desk = Desk()
start_counting(desk, Path(sys.argv[1]), [road(7, (-500, 0), (1500, 0))])
desk.click(100, 0)
for east in (100, 200, 300):
    desk.click(east, -3)
os.kill(os.getpid(), signal.SIGKILL)
"""


def test_killing_qgis_loses_no_finished_gesture(desk, tmp_path, metric):
    environment = python_environment(TMPDIR=tmp_path)
    done = subprocess.run(
        [sys.executable, "-c", KILLED, tmp_path], env=environment, capture_output=True
    )
    assert done.returncode == -signal.SIGKILL, done.stderr
    desk.choose_file("Open study", tmp_path / "study é.gpkg")
    desk.press("Count")
    assert (desk.figure("vehicles"), desk.figure("length")) == ("3 (trucks: 0)", "600 m")
