"""From a raw photo to a styled layer, with the photo in UTM, roads in feet and a Mercator map."""

from datetime import date

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer
from shapely.geometry import Point

from aerial_aadt.core.sample import scenes
from aerial_aadt.ui.samples import photos
from support.counting import TIME, add_roads, road, start_counting, stored
from support.desk import CTRL, RIGHT
from support.headless import records, run
from support.inputs import EAST, NORTH, UTM_SCALE, level, roads
from support.known_factors import write_known_factors
from support.photos import (
    DRONE,
    MARKS,
    STRAIGHT_DOWN,
    mark_misses,
    marked_photo,
    reprojected,
    similar,
)

CORNERS = np.array([(20, 15), (580, 15), (580, 385), (20, 385), (300, 100)], float)


def ground(pixels):
    return similar(np.array(pixels, float).reshape(-1, 2)) - (EAST, NORTH)


def begin_points(desk, tmp_path, **photo):
    desk.choose_file("New study", tmp_path / "study é.gpkg")
    desk.press("Next")
    desk.choose_file("Add photos", marked_photo(tmp_path / "raw.jpg", **photo))
    desk.press("Control points")


def add_point(desk, pixel, slip=0):
    desk.click_photo(*pixel)
    desk.click(*(ground(pixel)[0] + slip), modifier=CTRL, across=30)


def test_from_a_raw_photo_to_a_styled_layer(desk, tmp_path, metric):
    west, east = ground([(-400, 200), (1000, 200)])
    add_roads([road(7, west, east, old=9000, year=2016), road(8, (0, 900), (500, 900))])
    factors = QgsVectorLayer(
        f"{write_known_factors(tmp_path / 'f.gpkg')}|layername=day_factors", "factors"
    )
    QgsProject.instance().addMapLayer(factors)
    assert "Start a new study" in desk.steps.lacking.text()
    begin_points(desk, tmp_path, tags={"EXIF_DateTimeOriginal": "2016:05:17 12:30:00"})
    assert desk.steps.photo.taken.time.text() == TIME
    for pixel in CORNERS[:4]:
        add_point(desk, pixel)
    desk.settle()
    assert desk.dock.georeferencer.preview is not None
    desk.press("Georeference")
    assert mark_misses(tmp_path / "study é_photos/raw.tif", similar(MARKS)).max() < 1 / 3
    assert (desk.steps.lacking.text(), desk.stray_marks) == ("", 0)

    desk.press("Study")
    for name, text in {
        "factors": "factors",
        "aadt_field": "old",
        "aadt_year_field": "year",
    }.items():
        desk.pick(desk.steps.study.choices[name], text)
    desk.press("Count")
    desk.click(*ground((300, 202))[0])
    for pixel in [(50, 205), (200, 206), (420, 204), (500, 195)]:
        desk.click(*ground(pixel)[0])
    desk.key("4")
    desk.click(*ground((330, 194))[0])
    desk.press("Done")
    assert (desk.figure("vehicles"), desk.figure("length")) == ("5 (trucks: 1)", "300 m")
    live = desk.steps.count.figures.live.explanations[0].result
    # Equation 1: the made-up noon hour has 58 thousandths of the day.
    flow = 5 / (0.3 / UTM_SCALE) * 50 * 1.609344
    assert live.aadt_img == pytest.approx(flow / 0.058 / level(date(2016, 5, 17)), rel=0.02)
    assert 0 < live.w_img < 0.5 and live.aadt_lo < live.aadt_est < live.aadt_hi
    desk.press("Show the arithmetic")
    assert "Hours in a day" not in desk.steps.count.figures.arithmetic.toPlainText()
    desk.steps.count.figures.every_step.click()
    assert f"{live.aadt_est:,.0f}" in desk.steps.count.figures.arithmetic.toPlainText()

    desk.press("Next")
    desk.press("Estimate AADT")
    (layer,) = QgsProject.instance().mapLayersByName("AADT 2016")
    assert layer.renderer().type() == "RuleRenderer"
    assert records(layer)[0]["aadt_est"] == pytest.approx(live.aadt_est, rel=1e-9)
    assert (desk.steps.lacking.text(), desk.said) == ("", [])

    layers = {name.upper(): desk.bench.study.layers[name] for name in ("stretches", "vehicles")}
    batch = run("aadt:snapshots", **layers).rows
    assert [(row["direction"], row["cars"], row["cu_trucks"]) for row in batch] == [
        ("NE", 3, 0),
        ("SW", 1, 1),
    ]


def test_the_worst_point_is_marked_and_can_be_left_out_or_deleted(desk, tmp_path):
    begin_points(desk, tmp_path)
    assert "Georeference the photo" in desk.steps.lacking.text()
    for at, pixel in enumerate(CORNERS):
        add_point(desk, pixel, slip=12 * (at == 1))
        if at < 2:
            assert "Too few" in desk.dock.georeferencer.status.text()
    panel = desk.dock.georeferencer
    assert ["worst" in panel.table.item(at).text() for at in range(5)] == [
        False,
        True,
        False,
        False,
        False,
    ]
    assert stored(tmp_path, "control_points")[1]["residual_m"] > 4
    desk.click_photo(*CORNERS[1], RIGHT)
    assert (panel.table.count(), panel.placement.rmse_m < 0.1) == (4, True)
    desk.choose_file("Save as a .points", tmp_path / "saved.points")
    desk.key("Z", CTRL)
    assert panel.table.count() == 5
    desk.choose_file("Load a .points", tmp_path / "saved.points")
    assert (panel.table.count(), panel.placement.rmse_m < 0.1) == (4, True)


def test_a_click_near_a_junction_snaps_to_it(desk, tmp_path):
    add_roads([road(1, (-100, 0), (0, 0), (100, 0)), road(2, (0, 0), (0, 100))])
    begin_points(desk, tmp_path)
    desk.click_photo(0.5, 0.5)
    desk.click(0.5, 0.4)
    (point,) = desk.bench.study.rows("control_points")
    assert reprojected(point.lon_lat, 4326, 32617)[0] == pytest.approx((EAST, NORTH), abs=0.01)


def test_a_drone_photo_places_itself_and_its_vehicles_follow_it_when_it_is_refined(desk, tmp_path):
    begin_points(desk, tmp_path, tags=DRONE, xmp=STRAIGHT_DOWN)
    desk.dock.panel.close()
    assert desk.steps.lacking.text() == ""
    desk.press("Next")
    desk.press("Click vehicles")
    desk.click(*(reprojected([-81, 34], 4326, 32617)[0] - (EAST, NORTH)), across=30)
    desk.press("Photo", desk.steps)
    desk.press("Control points")
    for pixel in CORNERS[[0, 2]]:
        add_point(desk, pixel)
    desk.press("Georeference")
    (vehicle,) = desk.bench.study.rows("vehicles")
    expected = similar(np.array([(300.0, 200.0)]))
    assert reprojected(vehicle.lon_lat, 4326, 32617) == pytest.approx(expected, abs=0.3)


def test_detect_proposes_the_samples_vehicles_on_the_road(desk, tmp_path):
    """In a CRS that the map does not use, so that QGIS first meets it on the worker thread."""
    photos.write(tmp_path)
    scene = scenes.street_scene()
    image = tmp_path / "nad83.tif"
    gdal.Translate(
        str(image),
        str(tmp_path / photos.PLACED),
        outputSRS="EPSG:26914",
        srcWin=(900, 0, 1000, 1200),
    )
    west, east = scene.centre[0] - 170, scene.centre[0] + 110
    street = next(each.line for each in scene.roads if each.line.distance(Point(scene.centre)) < 60)
    QgsProject.instance().addMapLayer(
        roads([{"id": 1, "speed_kmh": 50, "wkt": street.wkt}], "EPSG:32614")
    )
    start_counting(desk, tmp_path, [], image=image)
    desk.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:32617"))
    desk.click(
        *(
            reprojected(
                street.interpolate(street.project(Point(scene.centre))).coords[0], 32614, 32617
            )[0]
            - (EAST, NORTH)
        )
    )
    desk.press("Detect")
    there = sum(west - 10 < each.xy[0] < east + 10 for each in scene.vehicles)
    assert there > 3 and desk.steps.count.figures.live.vehicles == pytest.approx(there, abs=2)
    assert {row["status"] for row in stored(tmp_path, "vehicles")} == {"proposed"}
