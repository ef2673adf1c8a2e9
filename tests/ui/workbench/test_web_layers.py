"""The dock's Detect on a tile layer, from a real server on loopback."""

import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QMessageBox

from aerial_aadt.core.detection.quality import false_per_km
from support.aerial import write
from support.counting import TIME, add_roads, road
from support.orthophoto import TRAFFIC, scene
from support.web_servers import cut_tiles, tile_server


@pytest.fixture
def on_tiles(desk, tmp_path):
    """Starts a study on the layer, marks a road of this length, and returns what was asked."""
    tiles = cut_tiles(write(tmp_path / "ortho.tif", scene()), tmp_path / "tiles", 19)
    with tile_server(tiles, 19) as (layer, asked):

        def start(length):
            add_roads([road(7, (2, 0), (length, 0))])
            QgsProject.instance().addMapLayer(layer)
            desk.choose_file("New study", tmp_path / "study.gpkg")
            desk.press("Next")
            desk.steps.photo.layer_menu.aboutToShow.emit()
            desk.steps.photo.layer_menu.actions()[0].trigger()
            desk.type(desk.steps.photo.taken.time, TIME)
            desk.press("All of it")
            desk.press("Next")
            desk.click(length / 2, 0, across=1.2 * length)
            return asked

        yield start


def test_detect_proposes_the_vehicles_with_their_errors_until_they_are_checked(desk, on_tiles):
    on_tiles(298)
    desk.press("Detect")
    rows = desk.bench.counts.snapshots()
    assert {row.direction: row.cars for row in rows} == TRAFFIC
    assert sum(row.false_km for row in rows) == pytest.approx(
        false_per_km(0.248, curb_parking=False), abs=0.01
    )
    desk.press("All checked")
    assert not any(row.false_km > 0 for row in desk.bench.counts.snapshots())


def test_detect_asks_before_a_large_download(desk, on_tiles):
    asked, questions = on_tiles(30_000), []

    def decline():
        box = QApplication.activeModalWidget()
        questions.append(box.text())
        box.button(QMessageBox.StandardButton.No).click()

    QTimer.singleShot(0, decline)
    desk.press("Detect")
    assert "tiles of the web layer" in questions[0] and not asked
