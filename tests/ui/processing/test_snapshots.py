import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.headless import run
from support.inputs import EAST, NORTH, UTM_SCALE, layer, point, roads, straight, write_csv
from support.photos import reprojected

TIME = "2016-05-17 12:30:00"


def stretch(wkt=None, **more):
    return {"site": "7", "speed_kmh": 60, "time": TIME, "wkt": wkt or straight(), **more}


def marks(*places, **more):
    return [{"veh_class": "car", "wkt": point(north, east), **more} for east, north in places]


def snapshots(stretches, vehicles, kind="LineString", **parameters):
    vehicles = layer("Point", vehicles) if isinstance(vehicles, list) else vehicles
    return run(
        "aadt:snapshots", STRETCHES=roads(stretches, kind=kind), VEHICLES=vehicles, **parameters
    )


def cars(outcome):
    return {(row["site"], row["direction"]): row["cars"] for row in outcome.rows}


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize(("left_hand", "east", "west"), [(False, 2, 1), (True, 1, 2)])
def test_the_side_of_the_road_gives_the_direction(reverse, left_hand, east, west):
    vehicles = marks((100, -2), (500, -5), (700, 2))
    outcome = snapshots([stretch(straight(reverse=reverse))], vehicles, LEFT_HAND=left_hand)
    assert cars(outcome) == {("7", "E"): east, ("7", "W"): west}
    assert outcome.rows[0]["length_m"] == pytest.approx(1000 / UTM_SCALE)
    assert outcome.rows[0]["time"] == TIME


def test_parked_rejected_hidden_and_off_road_vehicles_do_not_count():
    parts = (straight(length=400, east=east).removeprefix("LineString") for east in (0, 600))
    gap = f"MultiLineString({', '.join(parts)})"
    vehicles = [
        *marks((100, -2), (100, -20), (100, 300), (405, -2), (-3, -2), (1003, -2)),
        *marks((200, -2), parked=1),
        *marks((300, -2), status="rejected"),
    ]
    outcome = snapshots([stretch(gap, oneway="yes")], vehicles, "MultiLineString")
    assert (outcome.row["cars"], outcome.row["length_m"]) == (1, pytest.approx(800 / UTM_SCALE))
    assert "just outside the road's width" in outcome.warnings and "row 2" in outcome.warnings


def test_boxes_in_another_crs_with_another_tools_classes():
    def box(east, label):
        corners = [
            (EAST + east + x, NORTH - 2 + y)
            for x, y in [(-2, -1), (2, -1), (2, 1), (-2, 1), (-2, -1)]
        ]
        ring = ", ".join(f"{x!r} {y!r}" for x, y in reprojected(corners, 32617, 4326).tolist())
        return {"label": label, "wkt": f"Polygon(({ring}))"}

    labels = ["0", "Van", "bus", "3", "person", "camper"]
    boxes = layer(
        "Polygon", [box(100 * at + 50, each) for at, each in enumerate(labels)], "EPSG:4326"
    )
    with pytest.raises(QgsProcessingException, match="label is “0”"):
        snapshots([stretch(oneway="yes")], boxes)
    row = snapshots([stretch(oneway="yes")], boxes, CLASS_NAMES="0=car, 3=cu_truck").row
    assert [row[name] for name in ("cars", "trucks", "su_trucks", "cu_trucks")] == [3, 2, 1, 1]


def aadt(lines, outcome):
    result = run(
        "aadt:estimate", ROADS=roads(lines), ID_FIELD="site", YEAR=2016, SNAPSHOTS=outcome.output
    )
    return result.outputs["VMT"]


@pytest.mark.parametrize("other_id", ["7", "8"])
@pytest.mark.parametrize("marked", [{}, {"oneway": "yes"}])
def test_a_divided_road_gives_the_same_vmt_as_one_line_or_two(other_id, marked):
    vehicles = marks(
        *[(50 + 70 * at, -8 + at % 3) for at in range(12)], *[(90 * at + 9, 7) for at in range(8)]
    )
    one = [stretch()]
    two = [
        stretch(straight(-7), **marked),
        stretch(straight(7, reverse=True), site=other_id, **marked),
    ]
    divided = snapshots(two, vehicles)
    assert cars(divided) == {("7", "E"): 12, (other_id, "W"): 8}
    assert aadt(two, divided) == pytest.approx(aadt(one, snapshots(one, vehicles)), rel=0.03)


def test_a_road_that_bends_has_two_directions_only():
    bend = f"LineString({EAST + 1000} {NORTH}, {EAST + 1400} {NORTH + 600})"
    outcome = snapshots([stretch(), stretch(bend)], marks((100, -2)))
    assert {row["direction"] for row in outcome.rows} == {"E", "W"}


def test_road_under_two_stretches_counts_once():
    outcome = snapshots([stretch(), stretch(straight(east=600)), stretch()], marks((700, -2)))
    lengths = [row["length_m"] for row in outcome.rows if row["direction"] == "E"]
    assert lengths == pytest.approx([1000.4, 600.2], abs=0.1)
    assert "counts once" in outcome.warnings


def test_each_photo_has_its_own_vehicles_and_its_time_from_the_flight_log(tmp_path):
    log = write_csv(
        tmp_path / "log.csv",
        [
            {"File": "A.JPG", "Time UTC": "2016-05-17 16:30"},
            {"File": "b.jpg", "Time UTC": "2016-01-17 16:30"},
        ],
    )
    lines = [stretch(photo=name, time=None, oneway="yes") for name in "ab"]
    vehicles = [*marks((100, -2), (200, -2), photo="a.jpg"), *marks((100, -2), photo="b")]
    with pytest.raises(QgsProcessingException, match="Give the road's time zone"):
        snapshots(lines, vehicles, FLIGHT_LOG=log)
    rows = snapshots(lines, vehicles, FLIGHT_LOG=log, TIME_ZONE="America/New_York").rows
    assert [(row["cars"], row["time"]) for row in rows] == [(2, TIME), (1, "2016-01-17 11:30:00")]
    with pytest.raises(QgsProcessingException, match="several photos"):
        snapshots(lines, marks((100, -2)))


def test_with_no_time_there_is_a_density_and_a_warning():
    outcome = snapshots([stretch(time=None, oneway="yes")], marks((100, -2), (200, 2)))
    assert (outcome.row["time"], outcome.row["dens_vpkm"]) == (None, pytest.approx(2 * UTM_SCALE))
    assert "density but no AADT" in outcome.warnings


def test_a_speeds_unit_is_never_guessed():
    line = [stretch(speed_kmh=None, limit="55", oneway="yes")]
    with pytest.raises(QgsProcessingException, match="km/h or mph"):
        snapshots(line, marks((100, -2)), SPEED_FIELD="limit")
    with pytest.raises(QgsProcessingException, match="have no speed"):
        snapshots(line, marks((100, -2)))
    row = snapshots(line, marks((100, -2)), SPEED_FIELD="limit", SPEED_UNIT=2).row
    assert row["speed_kmh"] == pytest.approx(88.514, abs=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_counts_agree_with_plain_geometry_on_winding_roads(seed):
    from shapely.geometry import LineString, Point

    random = np.random.default_rng(seed)
    turns = np.cumsum(random.normal(0, 0.3, 12))
    corners = np.cumsum(60 * np.column_stack([np.cos(turns), np.sin(turns)]), axis=0)
    line = LineString(np.add(corners, (EAST, NORTH)))
    places = corners[random.integers(0, 12, 300)] + random.normal(0, 25, (300, 2))
    apart = np.linalg.norm(places[:, None] - places, axis=2)
    places = places[~np.tril(apart < 1, -1).any(axis=1)]  # or they would be one vehicle
    points = [Point(np.add(each, (EAST, NORTH))) for each in places]
    expected = sum(
        line.distance(at) <= 12 and 0 < line.project(at) < line.length - 1e-6 for at in points
    )
    found = sum(cars(snapshots([stretch(line.wkt)], marks(*places.tolist()))).values())
    assert found == pytest.approx(expected, abs=1)


def test_another_tools_photos_are_not_pooled_and_a_repeated_vehicle_counts_once():
    with pytest.raises(QgsProcessingException, match="several photos"):
        snapshots([stretch()], [*marks((100, -2), image="a.jpg"), *marks((200, -2), image="b.jpg")])
    outcome = snapshots([stretch(oneway="yes")], marks((100, -2), (100, -2), status="proposed"))
    assert outcome.row["cars"] == 1
    assert "count once" in outcome.warnings and "unreviewed" in outcome.warnings


@pytest.mark.parametrize("day", ["2016-05-17", "17 May 2016", "20160517", "2016-05-17 00:00:00"])
def test_a_date_alone_stays_a_date_wherever_it_is_given(day, tmp_path):
    untimed, car = stretch(time="", photo="a", oneway="yes"), marks((100, -2))
    log = write_csv(tmp_path / "log.csv", [{"photo": "a.tif", "date": day}])
    for lines, given in (
        ({**untimed, "time": day}, {}),
        (untimed, {"TIME": day}),
        (untimed, {"FLIGHT_LOG": log}),
    ):
        assert snapshots([lines], car, **given).row["time"] == "2016-05-17"


def test_a_day_is_not_moved_by_a_time_zone_and_a_time_beside_it_is(tmp_path):
    lines = [stretch(straight(99 * n), time="", photo=f"p{n}", oneway="yes") for n in range(2)]
    logged = [{"photo": "p0", "time_utc": "2016-05-17"}, {"photo": "p1", "time_utc": TIME}]
    log = write_csv(tmp_path / "log.csv", logged)
    rows = snapshots(lines, marks((9, -2), photo="p0"), FLIGHT_LOG=log, TIME_ZONE="UTC-5").rows
    assert [row["time"] for row in rows] == ["2016-05-17", "2016-05-17 07:30:00"]


def test_one_speed_with_the_unit_mph_is_in_mph():
    line = stretch(speed_kmh=None, oneway="yes")
    row = snapshots([line], marks((100, -2)), SPEED=50, SPEED_UNIT=2).row
    assert row["speed_kmh"] == pytest.approx(80.4672)


def test_a_vehicle_marked_twice_counts_once_but_its_neighbor_counts():
    outcome = snapshots([stretch(oneway="yes")], marks((100, -2), (100.4, -2), (100, -3.5)))
    assert outcome.row["cars"] == 2 and "row 2" in outcome.warnings


def test_the_detectors_false_vehicles_are_shared_by_direction_unless_reviewed():
    found = marks((100, -2), count_cv=0.2, false_km=0.6)
    fast, slow = (snapshots([stretch(speed_kmh=speed)], found).rows for speed in (100, 40))
    assert [row["false_km"] for row in fast] == [0.3, 0.3]
    assert slow[0]["false_km"] > 0.3  # standing cars as well
    assert snapshots([stretch()], found, COUNT_CV=0).rows[0]["false_km"] is None


def test_a_footway_takes_no_vehicles_from_the_road_beside_it():
    lines = [stretch(highway="primary", n=4), stretch(straight(-7), site="8", highway="footway")]
    outcome = snapshots(lines, marks((100, -5.5)), LANES_FIELD="n")
    assert cars(outcome) == {("7", "E"): 1, ("7", "W"): 0} and outcome.rows[0]["lanes"] == 2


@pytest.mark.parametrize(
    ("state", "part", "field"),
    [("half", "", "cnt_state"), ("partly counted", "0 to 9", "cnt_part")],
)
def test_a_counting_state_that_makes_no_sense_is_refused(state, part, field):
    with pytest.raises(QgsProcessingException, match=f"{field} must be"):
        snapshots([stretch(cnt_state=state, cnt_part=part)], marks((100, -2)))
