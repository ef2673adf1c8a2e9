import shutil

import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from support.aerial import centreline, write
from support.headless import run
from support.inputs import EAST, NORTH, layer, write_csv
from support.orthophoto import TRAFFIC, count, patch, scene, traffic_outside

WEST = sum(traffic_outside(145, 999).values())
EAST_HALF = sum(TRAFFIC.values()) - WEST


@pytest.fixture(scope="module")
def ortho(tmp_path_factory):
    return write(tmp_path_factory.mktemp("ortho") / "ortho.tif", scene(), step=4)


@pytest.fixture
def progress(ortho):
    """One search serves all the tests on this file, as times play no part in it."""
    return {"PROGRESS": ortho.with_suffix(".progress")}


def times(found):
    return {(row["time"], row["time_end"]) for row in found.rows}


def footprint(west, east, **fields):
    corners = [(west, -99), (east, -99), (east, 99), (west, 99), (west, -99)]
    ring = ", ".join(f"{EAST + x} {NORTH + y}" for x, y in corners)
    return {**fields, "wkt": f"Polygon(({ring}))"}


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("17 May 2016", ("2016-05-17", None)),
        ("2016-05-17 11:40", ("2016-05-17 11:40:00", None)),
        ("2016-05-17 to 2016-06-02", ("2016-05-17", "2016-06-02")),
        ("2016-05-17/2016-06-02", ("2016-05-17", "2016-06-02")),
        ("5/17/2016 - 5/19/2016", ("2016-05-17", "2016-05-19")),
        ("2016-05-17 10:00 to 2016-05-17 14:00", ("2016-05-17 10:00:00", "2016-05-17 14:00:00")),
    ],
)
def test_a_typed_date_time_or_range(ortho, progress, typed, expected):
    assert times(count(ortho, TIME=typed, **progress)) == {expected}


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("2016-06-02 to 2016-05-17", "within a year after"),
        ("03/04/2016", "ambiguous"),
        ("2099-05-17", "in the future"),
        ("spring", "cannot be read"),
    ],
)
def test_a_wrong_date_is_refused(ortho, typed, message):
    with pytest.raises(QgsProcessingException, match=message):
        count(ortho, TIME=typed)


@pytest.mark.parametrize(
    ("name", "tags", "expected", "warning"),
    [
        ("m_3411755_se_11_060_20160517_20161004", {}, "2016-05-17", ""),
        ("county_2016-05-17", {}, "2016-05-17", "dated by their name"),
        ("strip_20160517_114000", {}, "2016-05-17 11:40:00", "dated by their name"),
        ("x_20200101", {"ACQUISITION_DATE": "2016-05-17"}, "2016-05-17", ""),
        ("x", {"TIFFTAG_DATETIME": "2016:05:17 23:10:00"}, "2016-05-17", "they were written"),
        ("tile_20161399_2016", {}, None, "no date"),
    ],
)
def test_a_file_dates_itself_by_its_tags_or_name(ortho, tmp_path, name, tags, expected, warning):
    path = tmp_path / f"{name}.tif"
    options = [f"{key}={value}" for key, value in tags.items()]
    gdal.Translate(str(path), str(ortho), srcWin=(0, 0, 150, 175), metadataOptions=options)
    found = count(path, TIME="")
    assert times(found) == {(expected, None)}
    assert warning in found.warnings and bool(warning) == bool(found.warnings)


def test_footprints_split_a_road_and_the_typed_date_serves_the_rest(ortho, progress):
    frames = [footprint(-99, 145, IDATE="2016-05-18"), footprint(145, 260, IDATE="2016-05-19")]
    found = count(ortho, FRAMES=layer("Polygon", frames), **progress)
    assert found.by("time") == {"2016-05-18": WEST, "2016-05-19": EAST_HALF - 2, "2016-05-17": 2}


def test_the_flight_log_times_a_file_or_its_footprints(ortho, progress, tmp_path):
    logged = [
        {"photo": name, "time_utc": f"2016-05-20 {n}:00"}
        for n, name in enumerate(["ortho", "a", "b"], 15)
    ]
    given = {
        "FLIGHT_LOG": write_csv(tmp_path / "log.csv", logged),
        "TIME_ZONE": "UTC-4",
        **progress,
    }
    assert times(count(ortho, **given)) == {("2016-05-20 11:00:00", None)}
    frames = layer("Polygon", [footprint(-99, 145, frame="a"), footprint(145, 999, frame="b")])
    by_time = count(ortho, FRAMES=frames, **given).by("time")
    assert by_time == {"2016-05-20 12:00:00": WEST, "2016-05-20 13:00:00": EAST_HALF}


def test_each_file_of_a_virtual_mosaic_has_its_own_date(tmp_path):
    names = [
        str(tmp_path / f"m_3411755_{part}.tif") for part in ("sw_17_h_20160517", "se_17_h_20160602")
    ]
    write(names[0], patch(scene(), 0, 200), step=5)
    write(names[1], patch(scene(), 145, 300), step=5, east=145)  # drawn over the first
    gdal.BuildVRT(str(tmp_path / "county.vrt"), names).FlushCache()
    found = count(tmp_path / "county.vrt", TIME="")
    assert found.by("time") == {"2016-05-17": WEST, "2016-06-02": EAST_HALF}
    shutil.copy(write(tmp_path / "new.tif", patch(scene(), 0, 10), step=5), names[0])
    assert "earlier run" not in count(tmp_path / "county.vrt", TIME="").notes


@pytest.mark.parametrize("typed", ["2016-05-17", "2016-05-17 to 2016-06-02"])
def test_the_estimate_takes_rows_with_no_hour(ortho, progress, typed):
    road = centreline(speed_kmh=70, lanes=4)
    snapshots = count(ortho, road, TIME=typed, **progress).outputs["OUTPUT"]
    outcome = run("aadt:estimate", ROADS=road, ID_FIELD="id", YEAR=2016, SNAPSHOTS=snapshots)
    # 13 vehicles on 300 m at 70 km/h are 3,030 an hour, and a daytime hour has 5 to 9% of a day.
    assert 3030 / 0.09 < outcome.row["aadt_img"] < 3030 / 0.05
