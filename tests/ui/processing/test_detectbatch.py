import shutil
import socket
import subprocess
import sys
import threading

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from aerial_aadt.core.detection.quality import count_error
from aerial_aadt.core.imagery.crs import Crs
from aerial_aadt.core.imagery.gdal_calls import open_image
from aerial_aadt.core.imagery.placement import from_camera
from aerial_aadt.core.photos.camera import read_camera
from aerial_aadt.core.roads.lines import in_space
from support import ROOT, SHARED
from support.aerial import Car, centreline, picture, write
from support.cluster import cluster, wait_for
from support.headless import Feedback, records, run
from support.inputs import EAST, NORTH, UTM_SCALE, roads, straight, write_csv
from support.processes import python_environment

# Traffic keeps right: south of the line it goes east.
EASTBOUND = [Car(12, -1.8), Car(35, -5.4), Car(62, -5.4, 19)]
WESTBOUND = [Car(25, 1.8), Car(70, 5.4)]
LENGTH, PHOTOS = 90, 8


@pytest.fixture(scope="module")
def pixels():
    return picture(EASTBOUND + WESTBOUND, LENGTH, 40)


@pytest.fixture
def flight(pixels, tmp_path):
    """Parameters for so many photos, 100 m apart along one road."""

    def flight(count):
        folder = tmp_path / "photos"
        folder.mkdir()
        for n in range(count):
            write(folder / f"p{n}.tif", pixels, east=100 * n)
        times = [{"photo": f"p{n}", "time": f"2016-05-17 12:{n:02}"} for n in range(PHOTOS)]
        return {
            "FOLDER": str(folder),
            "FLIGHT_LOG": str(write_csv(tmp_path / "log.csv", times)),
            "ROADS": centreline(),
            "ID_FIELD": "id",
            "SPEED": 100,
            "SNAPSHOTS": "TEMPORARY_OUTPUT",
            "PROBLEMS": "TEMPORARY_OUTPUT",
            "PROGRESS": str(tmp_path / "run.progress"),
        }

    return flight


def batch(given, feedback=None, **more):
    outcome = run("aadt:detectbatch", feedback, **{**given, **more})
    problems = {row["photo"]: row["problem"] for row in records(outcome.outputs["PROBLEMS"])}
    return outcome, records(outcome.outputs["SNAPSHOTS"]), problems


def counts(rows):
    return [(row["photo"], row["direction"], row["cars"], row["cu_trucks"]) for row in rows]


def expected(count):
    return [(f"p{n}.tif", *way) for n in range(count) for way in (("E", 2, 1), ("W", 2, 0))]


def test_a_tunnel_and_the_road_under_a_bridge_are_not_counted_as_empty(flight):
    across = f"LineString({EAST + 48} {NORTH - 300}, {EAST + 48} {NORTH + 300})"
    plain = {"bridge": "no", "tunnel": "no", "width_m": 15}
    lines = [
        {**plain, "id": "open", "wkt": straight(length=95)},
        {**plain, "id": "tunnel", "tunnel": "yes", "wkt": straight(length=95, east=95)},
        {**plain, "id": "bridge", "bridge": "yes", "width_m": 8, "wkt": across},
    ]
    _, rows, problems = batch(flight(2), ROADS=roads(lines))
    below = [row for row in rows if (row["site"], row["direction"]) == ("open", "E")]
    assert "tunnel" not in {row["site"] for row in rows} and "p1.tif" in problems
    # The deck and 4 m to each side of it.
    assert sum(row["length_m"] for row in below) == pytest.approx(LENGTH - 16, abs=2)
    assert sum(row["cars"] + row["trucks"] for row in below) == len(EASTBOUND)


def finished(path):
    return len(path.read_text().split("\n")) - 2 if path.is_file() else 0


def test_photos_give_vehicles_and_snapshots_that_estimate_takes(flight):
    given = flight(2)
    outcome, rows, problems = batch(given)
    assert (counts(rows), len(outcome.rows), problems) == (expected(2), 10, {})
    last = rows[-1]
    assert (last["site"], last["time"], last["speed_kmh"]) == ("1", "2016-05-17 12:01:00", 100)
    assert last["length_m"] == pytest.approx(LENGTH / UTM_SCALE, abs=1.5)
    assert (last["from_m"], last["to_m"]) == pytest.approx((150, 240), abs=1.5)
    assert last["count_cv"] == pytest.approx(count_error(0.2), abs=0.001)
    snapshots = outcome.outputs["SNAPSHOTS"]
    road = run("aadt:estimate", ROADS=given["ROADS"], ID_FIELD="id", YEAR=2016, SNAPSHOTS=snapshots)
    # 5 vehicles on 90 m at 100 km/h are 5,560 an hour, and noon carries 5 to 8% of a day.
    assert 5560 / 0.08 < road.row["aadt_img"] < 5560 / 0.05


def test_bad_photos_are_reported_and_the_rest_go_on(flight, pixels, tmp_path):
    given, folder = flight(1), tmp_path / "photos"
    (folder / "p1.tif").write_text("not a picture")
    whole = write(tmp_path / "whole.jpg", pixels, east=200)
    for side in ("", ".aux.xml"):
        shutil.copy(f"{whole}{side}", folder / f"p2.jpg{side}")
    (folder / "p2.jpg").write_bytes(whole.read_bytes()[: whole.stat().st_size // 2])
    write(folder / "p3.tif", pixels, step=10)
    write(folder / "p4.tif", pixels, north=5000)
    write(folder / "p5.png", pixels, placed=False)
    write(folder / "p6.tif", pixels[170:], north=-8.5)
    write(folder / "unlisted.tif", pixels)
    outcome, rows, problems = batch(given)
    assert counts(rows) == expected(1)
    reasons = {
        "p1.tif": "cannot be opened",
        "p2.jpg": "cannot be read",
        "p3.tif": "too coarse",
        "p4.tif": "No road crosses",
        "p5.png": "cannot be georeferenced",
        "p6.tif": "no road from edge to edge",
        "unlisted.tif": "not in a flight log",
    }
    assert list(problems) == list(reasons)
    for name, reason in reasons.items():
        assert reason in problems[name] and name in outcome.warnings


def test_road_under_no_data_or_a_collar_is_not_counted_as_seen(flight, pixels, tmp_path):
    given, cut = flight(0), pixels.copy()
    cut[:, 480:] = 0
    write(tmp_path / "photos" / "p0.tif", cut, no_data=0)
    write(tmp_path / "photos" / "p1.tif", cut)
    cut[:, 480:] = 255
    write(tmp_path / "photos" / "p2.tif", cut)
    rows = batch(given)[1]
    assert [row["length_m"] for row in rows] == pytest.approx([48] * 6, abs=1.5)
    assert [row["cars"] for row in rows] == [2, 1] * 3


def test_two_carriageways_and_a_crossing_road_each_keep_their_own(flight, tmp_path):
    given = flight(0)
    cars = [*EASTBOUND, *WESTBOUND, Car(47, 2.8, crossways=True)]
    write(tmp_path / "photos" / "p0.tif", picture(cars, LENGTH, 40))
    lines = [
        {"id": "A", "wkt": straight(-3.6, 500, east=-200)},
        {"id": "A", "wkt": straight(3.6, 500, east=-200)},
        {"id": "B", "wkt": "LineString(500045 3759900, 500045 3760100)"},
    ]
    rows = batch(given, ROADS=roads(lines), WIDTH=8)[1]
    seen = {(row["site"], row["direction"]): row["cars"] + row["trucks"] for row in rows}
    assert seen == {("A", "E"): 3, ("A", "W"): 2, ("B", "N"): 1, ("B", "S"): 0}


def test_photos_of_one_name_do_not_share_a_logged_time(flight, pixels, tmp_path):
    given = flight(2)
    (tmp_path / "photos" / "june").mkdir()
    write(tmp_path / "photos" / "june" / "p1.tif", pixels)
    _, rows, problems = batch(given)
    assert (counts(rows), list(problems)) == (expected(1), ["june/p1.tif", "p1.tif"])


def test_a_killed_run_resumes_and_a_changed_photo_is_searched_again(flight, tmp_path):
    given, progress = flight(PHOTOS), tmp_path / "run.progress"
    plain = {name: value for name, value in given.items() if name != "ROADS"}
    script = (
        "import support; from support.headless import *; from support.aerial import centreline\n"
        f"start_qgis(); run('aadt:detectbatch', ROADS=centreline(), THREADS=1, **{plain!r})"
    )
    environment = python_environment(TMPDIR=tmp_path)
    with subprocess.Popen([sys.executable, "-c", script], env=environment) as process:
        wait_for(lambda: finished(progress) >= 3)
        process.kill()
    done = finished(progress)
    progress.write_bytes(progress.read_bytes()[:-20])  # as if killed while writing
    feedback = Feedback()
    assert done < PHOTOS and counts(batch(given, feedback)[1]) == expected(PHOTOS)
    assert f"Photos taken from an earlier run: {done - 1}." in feedback.notes
    write(tmp_path / "photos" / "p0.tif", picture([], LENGTH, 40))
    assert [row["cars"] for row in batch(given)[1][:3]] == [0, 0, 2]


def test_what_cannot_run_is_refused(flight, tmp_path):
    given, notes = flight(1), tmp_path / "notes.progress"
    notes.write_text("the analyst's own")
    (tmp_path / "empty").mkdir()
    for message, more in {
        "no photos in": {"FOLDER": tmp_path / "empty"},
        "not a progress file": {"PROGRESS": notes},
        "no speed": {"SPEED": None},
        "not a scheduler's address": {"SCHEDULER": "my cluster"},
        "No photo could be searched": {"ROADS": centreline(north=900)},
    }.items():
        with pytest.raises(QgsProcessingException, match=message):
            batch(given, **more)
    assert notes.read_text() == "the analyst's own"


def test_pip_installs_the_whole_engine_and_nothing_of_qgis(site):
    def files(root):
        found = (path for part in ("core", "resources") for path in (root / part).rglob("*.*"))
        return {path.relative_to(root) for path in found if path.suffix in (".py", ".csv", ".npz")}

    assert files(site / "aerial_aadt") == files(ROOT)
    assert not (site / "aerial_aadt" / "ui").exists()
    version = next(site.glob("*.dist-info")).stem.partition("-")[2]
    assert f"\nversion={version}\n" in (ROOT / "metadata.txt").read_text()


def test_a_scheduler_that_does_not_answer_is_named(flight, monkeypatch):
    monkeypatch.setattr("aerial_aadt.core.detection.batch.workers.CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(QgsProcessingException, match=f"No Dask scheduler answers at {address}"):
            batch(flight(1), SCHEDULER=address)


def test_a_cluster_gives_the_same_rows_though_a_worker_is_killed(flight, site, tmp_path):
    given, progress, at_the_kill = flight(PHOTOS), tmp_path / "run.progress", []
    with cluster(tmp_path, site, 2) as (address, workers):

        def kill_one():
            wait_for(lambda: finished(progress) >= 1)
            workers[0].kill()
            at_the_kill.append(finished(progress))

        killer = threading.Thread(target=kill_one)
        killer.start()
        _, rows, problems = batch(given, SCHEDULER=address)
        killer.join()
    assert at_the_kill[0] < PHOTOS and (counts(rows), problems) == (expected(PHOTOS), {})
    assert "Remove worker" in (tmp_path / "scheduler0.log").read_text()


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the drone photos in ../shared/data")
def test_drone_photos_place_and_time_themselves(flight):
    folder = SHARED / "imagery" / "drone_exif"
    placement = from_camera(read_camera(open_image(folder / "DJI_0010.JPG")), Crs("EPSG:32635"))
    ends = placement.to_degrees(np.array([[0, 1240.0], [4000, 1900]]))
    line = "LineString({} {}, {} {})".format(*ends.ravel())
    street = roads([{"id": 1, "wkt": line}], "EPSG:4326")
    outcome, rows, problems = batch(flight(0), FOLDER=folder, ROADS=street, WIDTH=24)
    assert "too oblique" in problems["DJI_0019.JPG"] and "camera alone" in outcome.warnings
    assert {row["photo"] for row in rows} == {"DJI_0010.JPG", "DJI_0012.JPG"}
    boxes = np.loadtxt(folder / "DJI_0010.txt")
    labelled = placement.to_degrees(boxes[boxes[:, 0] == 0, 1:3] * (4000, 2250))
    found = np.array([tuple(each.geometry().asPoint()) for each in outcome.output.getFeatures()])
    misses = np.linalg.norm(in_space(labelled)[:, None] - in_space(found), axis=2).min(axis=1)
    assert np.median(misses) < 1


def test_one_date_serves_the_photos_that_have_no_time(flight):
    rows = batch(flight(1), FLIGHT_LOG=None, TIME="17 May 2016")[1]
    assert [row["time"] for row in rows] == ["2016-05-17"] * 2


def test_footways_and_repeated_lines_take_no_vehicles(flight):
    lines = [
        {"id": 1, "kind": "primary", "maxspeed": "60", "wkt": straight(length=300, east=-50)},
        {"id": 2, "kind": "tertiary", "maxspeed": "60", "wkt": straight(length=300, east=-50)},
        {"id": 3, "kind": "footway", "maxspeed": "", "wkt": straight(-7, length=300, east=-50)},
    ]
    rows = batch(flight(1), ROADS=roads(lines), CLASS_FIELD="kind", SPEED=None)[1]
    assert counts(rows) == expected(1) and {row["site"] for row in rows} == {"1"}
