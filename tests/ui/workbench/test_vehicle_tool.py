import numpy as np
import pytest

from aerial_aadt.ui.study import vehicles
from support.counting import orthophoto, road, start_counting, stored
from support.desk import CTRL, RIGHT
from support.inputs import EAST, NORTH
from support.photos import reprojected


@pytest.fixture
def counting(desk, tmp_path, metric):
    start_counting(desk, tmp_path, [road(7, (-500, 0), (1500, 0))])
    desk.click(100, 0)
    return desk


def column(folder, *names):
    return [tuple(row[name] for name in names) for row in stored(folder, "vehicles")]


def test_number_keys_choose_the_class_and_each_vehicle_gets_its_place(counting, tmp_path):
    for key, north in zip("1234", (-2, 2, -5, 5)):
        counting.key(key)
        counting.click(100 * int(key), north)
    counting.key("Return")
    assert column(tmp_path, "veh_class", "direction", "stretch", "counted") == [
        ("car", "E", 1, 1),
        ("rv", "W", 1, 1),
        ("su_truck", "E", 1, 1),
        ("cu_truck", "W", 1, 1),
    ]
    assert np.ravel(column(tmp_path, "position_m")) == pytest.approx([600, 700, 800, 900], abs=1)
    assert (counting.figure("vehicles"), counting.figure("density")) == (
        "4 (trucks: 2)",
        "6.7 veh/km",
    )
    assert "Too few vehicles" in counting.steps.count.figures.notes.text()


def test_a_click_on_a_mark_reclasses_it_but_one_in_the_next_lane_is_new(counting, tmp_path):
    counting.click(100, -2, across=400)
    counting.key("3")
    counting.click(100.3, -2, across=400)
    counting.click(100, -5.5, across=400)
    assert column(tmp_path, "veh_class") == [("su_truck",), ("su_truck",)]


def test_parked_and_off_road_vehicles_are_shown_but_not_counted(counting, tmp_path):
    counting.click(100, 60)
    counting.key("P")
    counting.click(200, -6)
    assert column(tmp_path, "parked", "counted") == [(0, 0), (1, 0)]
    assert counting.figure("vehicles") == "0 (trucks: 0)"
    assert (
        "segments, and not counted: 1.\nParked, and not counted: 1."
        in counting.steps.count.figures.notes.text()
    )


def test_drag_moves_right_click_deletes_and_each_is_one_undo_step(counting, tmp_path):
    counting.click(100, -3)
    counting.hold((100, -3), (130, 3))
    counting.let_go((130, 3))
    counting.click(130, 3, RIGHT)
    states = [[], [("W",)], [("E",)], []]
    for state in states[:-1]:
        assert column(tmp_path, "direction") == state
        counting.key("Z", CTRL)
    for state in states[:0:-1]:
        assert column(tmp_path, "direction") == state
        counting.key("Y", CTRL)
    assert not counting.bench.study.redo_text


def test_a_drag_on_bare_ground_pans_and_adds_nothing(counting, tmp_path):
    counting.hold((100, -3), (130, -3))
    counting.let_go((130, -3))
    assert column(tmp_path, "fid") == [] and counting.centre()[0] < 90


def test_a_key_pans_along_the_whole_stretch(counting):
    counting.look_at(300, 0, 2000)
    seen = []
    for _ in range(4):
        counting.key("N")
        seen.append(counting.centre()[0])
    half = counting.canvas.viewport().height() * 0.3 / 2
    assert min(seen) < half and max(seen) > 600 - half
    assert np.diff(sorted(seen)).max() < 2 * half


def test_a_photo_with_no_time_gives_density_only_and_says_why(desk, tmp_path):
    start_counting(desk, tmp_path, [road(7, (-500, 0), (1500, 0))], time=None)
    desk.click(100, 0)
    desk.click(100, -3)
    desk.press("Done")
    assert (desk.figure("density"), desk.figure("photo")) == ("2.7 veh/mi", "–")
    assert "has no time" in desk.steps.count.figures.notes.text()


def propose(desk, scores):
    found = [
        (
            {"veh_class": "car", "score": score, "length_m": 4.5, "parked": 0},
            reprojected([EAST + 50 + 50 * at, NORTH - 3], 32617, 4326)[0],
        )
        for at, score in enumerate(scores)
    ]
    vehicles.propose(desk.bench, "ortho", found, 0.3)


def test_keys_review_the_doubtful_and_a_second_run_undoes_no_edit(counting, tmp_path):
    scores = [0.51, 0.99, 0.52, 0.53, 0.98]
    propose(counting, scores)
    counting.key("D")
    assert counting.centre() == pytest.approx((50, -3), abs=0.5)
    for key in "AX4":
        counting.key(key)
    counting.hold((250, -3), (280, -3))
    counting.let_go((280, -3))
    propose(counting, scores)
    assert sorted(column(tmp_path, "status", "veh_class", "counted"), key=str) == [
        ("confirmed", "car", 1),
        ("confirmed", "car", 1),
        ("confirmed", "cu_truck", 1),
        ("proposed", "car", 1),
        ("rejected", "car", 0),
        ("rejected", None, 0),
    ]
    before = counting.steps.count.figures.live.explanations[0].result
    counting.press("All checked")
    after = counting.steps.count.figures.live.explanations[0].result
    assert after.aadt_hi / after.aadt_lo < 0.95 * before.aadt_hi / before.aadt_lo


def test_a_stretch_drawn_again_over_proposals_is_still_unchecked(counting, tmp_path):
    propose(counting, [0.9])
    counting.press("Whole road")
    counting.click(300, 0, RIGHT)
    counting.click(300, 0)
    assert stored(tmp_path, "stretches")[0]["count_cv"] > 0


def test_the_figure_says_when_it_pools_photos_and_a_new_photo_starts_with_cars(counting, tmp_path):
    counting.key("3")
    counting.click(200, -3)
    counting.press("Done")
    counting.press("Photo", counting.steps)
    counting.choose_file("Add photos", orthophoto(tmp_path / "later.tif"))
    counting.type(counting.steps.photo.taken.time, "2016-06-14 12:00")
    counting.press("All of it")
    counting.press("Next")
    counting.click(100, 0)
    counting.press("No vehicles here")
    notes = counting.steps.count.figures.notes.text()
    assert "from 2 photos" in notes and "No vehicle is marked on later" in notes
    assert counting.steps.count.vehicle_tool.veh_class == "car"
