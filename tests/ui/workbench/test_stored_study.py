"""A simulated study that format 1 stored. Never make the file again: it must always open."""

import shutil

from support import ROOT
from support.counting import TIME


def test_a_version_1_study_opens_whole_and_can_be_added_to(desk, tmp_path, metric):
    path = shutil.copy(ROOT / "tests/fixtures/study_v1.gpkg", tmp_path)
    desk.choose_file("Open study", path)
    study = desk.bench.study
    tables = ("photos", "control_points", "stretches", "vehicles")
    assert [len(study.rows(table)) for table in tables] == [1, 4, 1, 5]
    desk.press("Count")
    assert (desk.figure("vehicles"), desk.figure("length")) == ("5 (trucks: 1)", "300 m")
    assert [(row.time, row.cars, row.cu_trucks) for row in desk.bench.counts.snapshots()] == [
        (TIME, 3, 0),
        (TIME, 1, 1),
    ]
    assert desk.bench.counts.unfinished() == []
    study.set_setting("note", "added")
    assert study.setting("note") == "added"
