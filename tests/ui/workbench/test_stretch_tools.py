import pytest
from osgeo import gdal
from qgis.core import QgsProject, QgsRasterLayer

from aerial_aadt.core.units import US
from aerial_aadt.ui.layers.units import set_units
from support.counting import orthophoto, road, start_counting, stored
from support.desk import CTRL, RIGHT

pytestmark = pytest.mark.usefixtures("metric")
STRAIGHT = [road(7, (-500, 0), (1500, 0))]


def lengths(folder):
    return [
        (row["site"], pytest.approx(row["length_m"], abs=1.5))
        for row in stored(folder, "stretches")
    ]


def test_one_click_takes_all_of_the_road_that_the_photo_shows(desk, tmp_path):
    lines = [
        road(7, (-500, 0), (100, 0)),
        road(7, (250, 0), (100, 0)),
        road(8, (250, 0), (1500, 0)),
        road(9, (250, 0), (250, 500)),
    ]
    start_counting(desk, tmp_path, lines, image=orthophoto(tmp_path / "a.tif", collar_m=100))
    desk.look_at(150, 3)
    desk.hover(150, 3)
    assert desk.steps.count.hint.text().startswith("500 m")
    desk.click(150, 3)
    assert sorted(lengths(tmp_path), key=lambda each: each[0]) == [("7", 250), ("8", 250)]
    first = next(row for row in stored(tmp_path, "stretches") if row["site"] == "7")
    assert (first["road_class"], first["speed_kmh"]) == ("3", pytest.approx(80.467, abs=0.001))
    assert (first["from_m"], first["to_m"]) == pytest.approx((500, 750), abs=1.5)


def test_two_clicks_follow_the_centreline_across_features(desk, tmp_path):
    lines = [
        road(7, (0, 0), (100, 0), (140, 30)),
        road(7, (180, 0), (140, 30)),
        road(7, (180, 0), (500, 0)),
        road(9, (100, 0), (180, 0)),
    ]
    start_counting(desk, tmp_path, lines)
    desk.press("Part")
    desk.click(50, 2)
    desk.click(300, -2)
    assert lengths(tmp_path) == [("7", 50 + 50 + 50 + 120)]


def test_clicks_that_no_road_joins_and_a_second_stretch_on_the_first_are_refused(desk, tmp_path):
    start_counting(desk, tmp_path, [*STRAIGHT, road(8, (0, 80), (500, 80))])
    desk.press("Part")
    desk.click(50, 0)
    desk.click(300, 80)
    desk.key("Escape")
    assert "No road joins" in desk.said.pop() and desk.stray_marks == 0
    desk.click(50, 0)
    desk.click(300, 0)
    desk.press("Whole road")
    desk.click(400, 0)
    desk.click(400, 0)
    assert lengths(tmp_path) == [("7", 250), ("7", 350)]
    assert "already" in desk.said.pop()
    desk.click(100, 3, RIGHT)
    assert lengths(tmp_path) == [("7", 350)]


@pytest.mark.parametrize(("side", "south"), [("to the right", "E"), ("to the left", "W")])
@pytest.mark.parametrize("twin_id", [7, 8])
def test_a_divided_road_gets_both_carriageways_and_their_directions(
    desk, tmp_path, side, south, twin_id
):
    lines = [
        road(7, (-500, -9), (1500, -9), route="I 1"),
        road(twin_id, (-500, 9), (1500, 9), route="I 1"),
    ]
    start_counting(desk, tmp_path, lines)
    desk.press("Study")
    desk.pick(desk.steps.study.choices["side"], side)
    desk.press("Count")
    desk.click(100, -9)
    desk.click(300, 7)
    for east, north in [(100, -11), (200, -6)]:
        desk.click(east, north)
    desk.press("Done")
    desk.press("Done")
    directions = [row["direction"] for row in stored(tmp_path, "vehicles")]
    assert directions == [{"E": "W", "W": "E"}[south], south, south]
    assert desk.figure("vehicles") == "3 (trucks: 0)" and "+" in desk.figure("sides")


def test_a_hidden_part_is_cut_out_with_its_vehicles_and_comes_back_by_undo(desk, tmp_path):
    start_counting(desk, tmp_path, STRAIGHT)
    desk.click(100, 0)
    desk.click(250, -3)
    desk.press("Cut out")
    desk.click(300, 4)
    desk.click(200, -2)
    assert (desk.figure("length"), desk.figure("vehicles")) == ("500 m", "0 (trucks: 0)")
    desk.key("Z", CTRL)
    assert (desk.figure("length"), desk.figure("vehicles")) == ("600 m", "1 (trucks: 0)")


def test_with_no_road_layer_a_stretch_is_drawn_and_gives_an_aadt_once_it_has_a_speed(
    desk, tmp_path
):
    start_counting(desk, tmp_path, [])
    for place in [(-50, 0), (300, 0), (320, 70)]:
        desk.click(*place)
    desk.key("Backspace")
    desk.click(340, 30)
    desk.click(340, 30, RIGHT)
    assert lengths(tmp_path) == [("road 1", 350)]
    desk.click(100, -3)
    desk.press("Done")
    assert "enter the road's speed" in desk.steps.count.figures.notes.text()
    desk.type(desk.steps.count.stretch_form.speed, "60")
    two_way = desk.steps.count.figures.live.explanations[0].result
    desk.press("One-way")
    one_way = desk.steps.count.figures.live.explanations[0].result
    assert one_way.aadt_img == pytest.approx(two_way.aadt_img, rel=0.01)
    desk.press("Next")
    desk.press("Estimate AADT")
    (layer,) = QgsProject.instance().mapLayersByName("AADT 2016")
    assert next(layer.getFeatures())["aadt_est"] == pytest.approx(one_way.aadt_est)


def test_a_drawn_stretch_takes_the_road_along_it_and_not_one_across_it(desk, tmp_path):
    start_counting(desk, tmp_path, [*STRAIGHT, road(9, (200, -500), (200, 500))])
    desk.press("Draw")
    desk.click(100, 6)
    desk.click(300, 6)
    desk.key("Return")
    assert lengths(tmp_path) == [("7", 200)]


def test_on_a_tile_layer_the_view_is_the_photo(desk, tmp_path):
    start_counting(desk, tmp_path, STRAIGHT)
    source = f"type=xyz&url={tmp_path.as_uri()}/{{z}}/{{x}}/{{y}}.png&password=secret"
    QgsProject.instance().addMapLayer(QgsRasterLayer(source, "Tiles", "wms"))
    desk.press("Photo", desk.steps)
    desk.steps.photo.layer_menu.aboutToShow.emit()
    next(each for each in desk.steps.photo.layer_menu.actions() if each.text() == "Tiles").trigger()
    desk.press("Next")
    desk.click(1000, 0, across=400)
    assert lengths(tmp_path) == [("7", 400)]
    assert "secret" not in repr(stored(tmp_path, "photos"))


def test_speed_and_width_are_typed_and_shown_in_the_chosen_units(desk, tmp_path):
    start_counting(desk, tmp_path, [road(7, (-500, 0), (1500, 0), speed_mph=None)])
    desk.click(100, 0)
    form = desk.steps.count.stretch_form
    desk.type(form.speed, "100")
    desk.type(form.width_m, "30")
    set_units(US)
    shown = form.speed.text(), form.width_m.text(), desk.figure("length")
    assert shown == ("62 mph", "98 ft", "1,969 ft")
    desk.type(form.speed, "62")
    (row,) = stored(tmp_path, "stretches")
    assert (row["speed_kmh"], row["width_m"]) == (100, 30)
    desk.type(form.speed, "50")
    desk.type(form.width_m, "100")
    desk.type(form.speed, "450")
    assert "No traffic is that fast" in desk.said.pop() and form.speed.text() == "50 mph"
    (row,) = stored(tmp_path, "stretches")
    assert (row["speed_kmh"], row["width_m"]) == pytest.approx((80.4672, 30.48))


def test_vehicles_just_outside_the_width_hold_the_step_open_until_it_is_raised(desk, tmp_path):
    start_counting(desk, tmp_path, STRAIGHT)
    desk.click(100, 0)
    desk.click(200, 30)
    assert "Raise the width" in desk.steps.lacking.text()
    desk.type(desk.steps.count.stretch_form.width_m, "70")
    desk.press("Done")
    assert (desk.steps.lacking.text(), desk.figure("vehicles")) == ("", "1 (trucks: 0)")


def test_correcting_the_roads_fields_reaches_the_stretches_but_not_what_was_typed(desk, tmp_path):
    lines = [road(1, (-500, 0), (1500, 0), other=2), road(2, (0, 900), (500, 900), other=1)]
    start_counting(desk, tmp_path, lines)
    desk.click(100, 0)
    desk.type(desk.steps.count.stretch_form.lanes, "4")
    desk.press("Study")
    desk.pick(desk.steps.study.choices["speed_unit"], "km/h")
    desk.pick(desk.steps.study.choices["id_field"], "other")
    (row,) = stored(tmp_path, "stretches")
    assert (row["site"], row["speed_kmh"], row["lanes"]) == ("2", 50, 4)


def test_the_id_of_a_road_elsewhere_gives_no_aadt(desk, tmp_path):
    start_counting(desk, tmp_path, [*STRAIGHT, road(8, (0, 900), (500, 900))])
    desk.click(100, 0)
    desk.press("No vehicles here")
    desk.type(desk.steps.count.stretch_form.site, "8")
    assert "no road here has the id 8" in desk.steps.count.figures.notes.text()
    assert not desk.steps.count.figures.live.explanations
    desk.press("Next")
    desk.press("Estimate AADT")
    assert "no road there has it" in desk.said.pop()


def test_a_road_with_one_side_off_the_photo_is_not_taken(desk, tmp_path):
    start_counting(desk, tmp_path, [road(7, (-500, 50), (200, 50), (250, 99), (1500, 99))])
    desk.click(100, 50)
    assert 200 < stored(tmp_path, "stretches")[0]["length_m"] < 275


def test_a_black_collar_is_not_photo(desk, tmp_path):
    path = orthophoto(tmp_path / "a.tif", collar_m=300)
    file = gdal.Open(str(path), gdal.GA_Update)
    file.GetRasterBand(1).DeleteNoDataValue()
    del file
    start_counting(desk, tmp_path, STRAIGHT, image=path)
    desk.click(100, 0)
    assert lengths(tmp_path) == [("7", 300)]


@pytest.mark.parametrize("roads", [STRAIGHT, []])
def test_a_road_drawn_again_a_little_to_the_side_counts_once(desk, tmp_path, roads):
    start_counting(desk, tmp_path, roads)
    for north, end in ((0, 400), (7, 500)):
        desk.press("Draw")
        desk.click(100, north)
        desk.click(end, north)
        desk.key("Return")
    assert sum(row["length_m"] for row in stored(tmp_path, "stretches")) == pytest.approx(
        400, abs=2
    )


def test_a_new_study_does_not_take_the_last_ones_stretches_as_roads(desk, tmp_path):
    start_counting(desk, tmp_path, [])
    desk.press("Study")
    desk.choose_file("New study", tmp_path / "second.gpkg")
    assert not desk.bench.inputs.roads
