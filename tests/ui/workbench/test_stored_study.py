"""Simulated studies as each format stored them. Never make them again: they must always open."""

import shutil

import pytest

from support import ROOT
from support.counting import TIME
from support.headless import records
from support.whole_job import estimate, estimates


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


def test_a_version_2_job_opens_whole_and_can_be_estimated_again(desk, tmp_path):
    job = shutil.copytree(ROOT / "tests/fixtures/study_v2", tmp_path / "job")
    desk.choose_file("Open study", job / "study.gpkg")
    bench = desk.bench
    assert (bench.has_picture, desk.said) == (True, [])
    assert (bench.inputs.id_field, bench.inputs.aadt_field) == ("road_id", "aadt")
    assert [len(records(bench.layer(role))) for role in ("roads", "counts")] == [4, 1]
    assert estimates() == pytest.approx([1018.07, 2372.88, 4000, 499.62], abs=0.01)  # as stored
    # Road 1 is counted for 200 of its 600 m, with a third vehicle beyond. Road 4 is empty.
    assert len(bench.study.rows("vehicles")) == 3
    assert [
        (row.site, row.cars, row.cu_trucks, round(row.length_m)) for row in bench.counts.snapshots()
    ] == [("1", 1, 0, 200), ("1", 0, 1, 200), ("4", 0, 0, 200), ("4", 0, 0, 200)]
    assert estimate(desk)[2] == pytest.approx(4000)
