"""Count every road, on a simulated orthophoto with known traffic."""

from collections import Counter

import pytest
from qgis.core import QgsProject

from support.aerial import write
from support.counting import FEET, TIME, line, road, start_counting
from support.inputs import layer
from support.orthophoto import EASTBOUND, TRAFFIC, WESTBOUND, scene


@pytest.fixture
def undated(desk, tmp_path):
    image = write(tmp_path / "ortho.tif", scene())
    start_counting(desk, tmp_path, [road(7, (2, 0), (298, 0), lanes=4)], time="", image=image)
    return desk


def vehicles_by(desk, field):
    found = Counter()
    for row in desk.bench.snapshots():
        found[getattr(row, field)] += row.cars + row.trucks
    return dict(found)


def test_it_needs_a_date_and_the_analysts_own_count_replaces_it(undated):
    desk = undated
    desk.press("Count every road")
    assert "date" in desk.said.pop()
    desk.press("Photo", desk.steps)
    desk.type(desk.steps.photo.taken.time, "2016-05-17")
    desk.press("Next")
    desk.press("Count every road")
    assert vehicles_by(desk, "direction") == TRAFFIC
    desk.click(100, 0)
    desk.click(150, -3)
    assert vehicles_by(desk, "direction") == TRAFFIC
    desk.press("Done")
    assert vehicles_by(desk, "direction") == {"E": 1, "W": 0}


def test_a_mosaics_frames_give_each_part_its_time(undated):
    def frame(west, east, time):
        corners = [(west, -99), (east, -99), (east, 99), (west, 99), (west, -99)]
        return {"time": time, "wkt": line(*corners, kind="Polygon")}

    desk, later = undated, "2016-05-18 09:00:00"
    frames = layer("Polygon", [frame(-50, 115, TIME), frame(115, 350, later)], f"EPSG:{FEET}")
    QgsProject.instance().addMapLayer(frames)
    desk.press("Photo", desk.steps)
    desk.answer("Mosaic frames", lambda dialog: None)
    desk.press("Next")
    desk.press("Count every road")
    west = sum(car.east < 115 for car in EASTBOUND + WESTBOUND)
    assert vehicles_by(desk, "time") == {TIME: west, later: sum(TRAFFIC.values()) - west}
