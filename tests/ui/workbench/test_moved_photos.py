"""A job's folder can be moved, and a photo that has gone can be relinked."""

import shutil
import sqlite3
from contextlib import closing

import pytest
from osgeo import gdal
from qgis.core import QgsProject, QgsRasterLayer

from aerial_aadt.ui.study.photo_paths import stored_path
from aerial_aadt.ui.study.upgrade import bring_up_to_date
from support import ROOT
from support.counting import orthophoto, start_counting, stored


@pytest.fixture
def job(desk, tmp_path):
    """Closed, with two photos in folders beside the study's."""
    job = tmp_path / "job"
    for name in ("study", "photos/may", "photos/june"):
        (job / name).mkdir(parents=True)
    start_counting(desk, job / "study", [], image=orthophoto(job / "photos/may/a.tif"))
    desk.press("Photo", desk.steps)
    desk.choose_file("Add photos", orthophoto(job / "photos/june/b.tif"))
    QgsProject.instance().clear()
    desk.press("Study", desk.steps)
    return job


def reopen(desk, job):
    desk.choose_file("Open study", job / "study/study é.gpkg")
    desk.press("Photo", desk.steps)


def test_a_moved_job_finds_its_photos(desk, job):
    moved = job.rename(job.with_name("moved"))
    reopen(desk, moved)
    assert desk.bench.raster().source() == str(moved / "photos/may/a.tif")
    desk.choose_file("Add photos", moved / "photos/may/a.tif")
    assert "in the study already" in desk.said.pop()


def test_relinking_one_photo_finds_those_that_moved_with_it(desk, job):
    flight = (job / "photos").rename(job / "flight")
    reopen(desk, job)
    assert "was not found" in desk.steps.lacking.text()
    elsewhere = job / "elsewhere.tif"
    gdal.Translate(str(elsewhere), str(flight / "may/a.tif"), outputSRS="EPSG:32616")
    desk.choose_file("Relink", elsewhere)
    assert "does not show the area" in desk.said.pop()
    desk.choose_file("Relink", flight / "may/a.tif")
    assert (desk.bench.has_picture, desk.said) == (True, [])
    assert [(row["source"], row["raster"]) for row in stored(job / "study", "photos")] == [
        ("../flight/may/a.tif",) * 2,
        ("../flight/june/b.tif",) * 2,
    ]


def test_a_tile_layer_that_left_the_project_is_relinked_to_another(desk, tmp_path):
    def add_tiles():
        source = f"type=xyz&url={tmp_path.as_uri()}/{{z}}/{{x}}/{{y}}.png"
        return QgsProject.instance().addMapLayer(QgsRasterLayer(source, "Tiles", "wms"))

    desk.choose_file("New study", tmp_path / "study é.gpkg")
    first, page = add_tiles(), desk.steps.photo
    desk.press("Photo", desk.steps)
    page.layer_menu.aboutToShow.emit()
    page.layer_menu.actions()[0].trigger()
    QgsProject.instance().removeMapLayer(first)
    second = add_tiles()
    desk.press("Relink")
    page.relink_menu.actions()[0].trigger()
    page.relink_menu.close()
    assert desk.bench.raster() is second


def test_a_file_far_from_the_study_keeps_its_full_path(tmp_path):
    photo = tmp_path / "archive/p.tif"
    assert stored_path(photo, tmp_path / "2024/gis/s.gpkg") == "../../archive/p.tif"
    assert stored_path(photo, tmp_path / "jobs/2024/gis/s.gpkg") == str(photo)


def test_the_upgrade_makes_format_1s_full_paths_relative(tmp_path):
    (tmp_path / "study").mkdir()
    path = tmp_path / "study/study é.gpkg"
    shutil.copy(ROOT / "tests/fixtures/study_v1.gpkg", path)
    with closing(sqlite3.connect(path)) as file, file:
        file.execute("UPDATE photos SET source = ?", [str(orthophoto(tmp_path / "a.tif"))])
    bring_up_to_date(path, QgsProject.instance())
    assert stored(path.parent, "photos")[0]["source"] == "../a.tif"
