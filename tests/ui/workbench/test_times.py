import pytest
from qgis.core import QgsProject

from support.counting import FEET, TIME, line, road, start_counting, stored
from support.inputs import layer, write_csv

ROADS = [road(7, (-500, 0), (1500, 0))]


@pytest.fixture
def untimed(desk, tmp_path):
    start_counting(desk, tmp_path, ROADS, time=None)
    desk.click(100, 0)
    desk.press("Photo", desk.steps)
    return desk


def times(folder):
    return [row["time"] for row in stored(folder, "stretches")]


def test_a_georeferenced_picture_has_no_time_until_a_single_one_is_confirmed(untimed, tmp_path):
    untimed.type(untimed.steps.photo.taken.time, "17 May 2016 12:30 pm")
    assert "may be a mosaic" in untimed.steps.lacking.text() and times(tmp_path) == [None]
    untimed.press("All of it")
    assert (untimed.steps.lacking.text(), times(tmp_path)) == ("", [TIME])


def test_a_time_in_utc_waits_for_the_roads_zone(untimed, tmp_path):
    page = untimed.steps.photo.taken
    untimed.press("All of it")
    untimed.pick(page.clock, "UTC")
    untimed.type(page.time, "2016-05-17 16:30")
    assert "Give the road's zone" in untimed.said[-1] and times(tmp_path) == [None]
    untimed.type(page.zone.lineEdit(), "America/New_York")
    assert (times(tmp_path), page.time.text(), page.clock.currentText()) == ([TIME], TIME, "local")
    untimed.pick(page.clock, "UTC")
    assert "converted from UTC already" in untimed.said[-1] and times(tmp_path) == [TIME]


def test_an_ambiguous_date_is_refused(untimed):
    untimed.type(untimed.steps.photo.taken.time, "03/04/2016 12:30")
    assert "ambiguous" in untimed.said[-1] and untimed.bench.photo["time"] is None


def test_a_flight_log_gives_the_time(untimed, tmp_path):
    log = write_csv(
        tmp_path / "log.csv", [{"Image": "ORTHO.jpg", "Date": "5/17/2016", "Time": "12:30"}]
    )
    untimed.answer("Flight log", lambda dialog: dialog.file.setFilePath(str(log)))
    assert times(tmp_path) == [TIME]


def test_a_mosaics_stretches_are_split_at_its_seams(untimed, tmp_path):
    def frame(west, east, time):
        corners = [(west, -99), (east, -99), (east, 99), (west, 99), (west, -99)]
        return {"time": time, "wkt": line(*corners, kind="Polygon")}

    later = "2016-05-18 09:00:00"
    frames = layer("Polygon", [frame(-50, 250, TIME), frame(150, 450, later)], f"EPSG:{FEET}")
    QgsProject.instance().addMapLayer(frames)
    untimed.answer("Mosaic frames", lambda dialog: None)
    pieces = [(row["time"], round(row["length_m"])) for row in stored(tmp_path, "stretches")]
    assert pieces == [(TIME, 200), (later, 250), (None, 150)]


def test_a_date_alone_is_enough(untimed, tmp_path):
    untimed.type(untimed.steps.photo.taken.time, "17 May 2016")
    assert (untimed.steps.lacking.text(), times(tmp_path)) == ("", ["2016-05-17"])
    assert untimed.bench.year == 2016
    untimed.press("Count", untimed.steps)
    untimed.click(200, -2)
    untimed.press("Done")
    assert {row.time for row in untimed.bench.counts.snapshots()} == {"2016-05-17"}
    # One car on 600 m at 50 mph is 134 an hour, and a daytime hour has 5 to 9% of a day.
    assert 134 / 0.09 < float(untimed.figure("photo").replace(",", "")) < 134 / 0.05
