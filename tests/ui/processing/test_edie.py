import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support import ngsim
from support.headless import records, run
from support.inputs import layer, write_csv
from support.traffic import TEMPORARY, box, points, road

BOX = {"FROM_M": 100, "TO_M": 500, "START_S": 0, "END_S": 60}
# A vehicle every 2 s at 25 m/s.
STEADY = {"flow_vph": 1800, "dens_vpkm": 20, "speed_kmh": 90}


def stream(view=lambda time: (0, 600), times=range(0, 61, 3)):
    return [
        {"track": at, "time_s": time, "position_m": place}
        for at in range(-60, 60)
        for time in times
        if view(time)[0] <= (place := 25 * (time - 2 * at) + 7) <= view(time)[1]
    ]


def figures(row):
    return {name: row[name] for name in STEADY}


@pytest.fixture
def edie(tmp_path):
    def edie(**given):
        files = {
            name: write_csv(tmp_path / f"{name}.csv", rows)
            for name, rows in given.items()
            if isinstance(rows, list)
        }
        return run("aadt:edie", **{**given, **files})

    return edie


def test_a_steady_stream_gives_its_own_flow_density_and_speed(edie):
    outcome = edie(TRACKS=stream()[::-1], **BOX)
    assert figures(outcome.row) == pytest.approx(STEADY)
    assert not outcome.warnings


def test_tracks_are_extended_to_the_edge_of_a_moving_view(edie):
    def view(time):
        return 1000 - 14 * time, 1200 - 14 * time

    ends = [{"time_s": time, "from_m": view(time)[0], "to_m": view(time)[1]} for time in (0, 60)]
    assert figures(edie(TRACKS=stream(view), VIEW=ends).row) == pytest.approx(STEADY)
    assert edie(TRACKS=stream(view), VIEW=ends, EXTEND=False).row["flow_vph"] < 1000


def test_points_and_footprints_serve_as_tracks_and_view_in_both_directions():
    def clock(time):
        return f"2016-05-17 09:{time // 60:02}:{time % 60:02}.5"

    east = stream(lambda time: (100 + 5 * time, 400 + 5 * time))
    rows = [
        {"track": row["track"], "time": clock(row["time_s"]), "x": row["position_m"], "y": -3}
        for row in east
    ]
    rows += [
        {"track": 99, "time": clock(time), "x": 390 - time / 2, "y": 3} for time in range(0, 31, 3)
    ]
    photos = [
        {"time": clock(time), "wkt": box(100 + 5 * time, -50, 400 + 5 * time, 50)}
        for time in (0, 30, 60)
    ]
    both, east, west = run(
        "aadt:edie", TRACKS=points(rows), ROAD=road(), VIEW=layer("Polygon", photos)
    ).rows
    assert (both["direction"], east["direction"], west["direction"]) == (None, "E", "W")
    assert figures(east) == pytest.approx(STEADY, rel=1e-4)
    assert (west["distance_m"], west["spent_s"]) == pytest.approx((15, 30), rel=1e-4)


def crossings():
    for at in range(-19, 60):
        enters, exits = (np.clip(2 * at + (x - 7) / 25, 0, 60) for x in (100, 500))
        for event, time in (("enter", enters), ("exit", exits)) * int(exits > enters):
            yield {"event": event, "time_s": time, "position_m": 25 * (time - 2 * at) + 7}


def test_entries_and_exits_alone_give_the_same_figures(edie):
    assert figures(edie(EVENTS=list(crossings()), **BOX).row) == pytest.approx(STEADY)


def test_the_flow_enters_an_estimate_with_a_narrower_interval_than_one_photo(edie, estimate):
    named = {"SITE": "1", "DIRECTION": "N", "TIME": "2016-05-17 12:30:00"}
    snapshots = edie(TRACKS=stream(), SNAPSHOTS=TEMPORARY, **BOX, **named).outputs["SNAPSHOTS"]
    (row,) = records(snapshots)
    assert (row["cars"], row["length_m"], row["duration_s"]) == pytest.approx((8, 400, 60))
    watched, glimpsed = (
        estimate(SNAPSHOTS=each).row for each in (snapshots, [{**row, "duration_s": None}])
    )
    assert watched["aadt_est"] == pytest.approx(glimpsed["aadt_est"], rel=0.1)
    assert (
        watched["aadt_hi"] / watched["aadt_lo"] < 0.85 * glimpsed["aadt_hi"] / glimpsed["aadt_lo"]
    )


def test_ngsims_own_columns_are_read_in_feet_and_tenths_of_a_second(edie):
    rows = [
        {
            "Vehicle_ID": row["track"],
            "Frame_ID": 10 * row["time_s"],
            "Local_Y": row["position_m"] / 0.3048,
        }
        for row in stream()
    ]
    assert figures(edie(TRACKS=rows, **BOX).row) == pytest.approx(STEADY)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "either tracks"),
        ({"TRACKS": stream(), "START_S": 500}, "region is empty"),
        ({"TRACKS": [*stream(), {**stream()[0], "position_m": 1}]}, "two places"),
        ({"TRACKS": [{"track": 1, "frame": 1, "position_m": 1}]}, "frames a second"),
        ({"TRACKS": [{"track": 1, "time_s": 1, "lon": 1, "lat": 2}]}, "road's line"),
        (
            {"TRACKS": stream(), "SNAPSHOTS": TEMPORARY, "SITE": "1", "TIME": "2016-05-17 9:00"},
            "direction",
        ),
        ({"EVENTS": list(crossings())[1:]}, "must be equal"),
    ],
)
def test_what_cannot_be_measured_is_refused(edie, given, message):
    with pytest.raises(QgsProcessingException, match=message):
        edie(**given)


@pytest.mark.skipif(not ngsim.FILE.exists(), reason="needs the real data in ../shared")
def test_the_real_ngsim_and_geo_trax_files(tmp_path):
    row = run("aadt:edie", TRACKS=ngsim.unpacked(tmp_path), **ngsim.REGION).row
    assert figures(row) == pytest.approx(ngsim.EDIE, rel=0.01)
    path = ngsim.unpacked(tmp_path, ngsim.FILE.with_name("songdo_U_5s.csv.gz"))
    table = np.genfromtxt(path, delimiter=",", names=True)
    own = table[table["Vehicle_ID"] == table["Vehicle_ID"][np.nanargmax(table["Vehicle_Speed"])]]
    ends = ", ".join(f"{each['Longitude']} {each['Latitude']}" for each in own[[0, -1]])
    along = layer("LineString", [{"wkt": f"LineString({ends})"}], "EPSG:4326")
    rows = run("aadt:edie", TRACKS=path, ROAD=along, HALF_WIDTH=1).rows
    assert rows[0]["end_s"] == pytest.approx(5, abs=0.1)
    assert 20 < max(row["speed_kmh"] for row in rows) < np.nanmax(table["Vehicle_Speed"])


def test_tracks_that_are_not_from_frames_are_taken_as_they_stand(edie):
    ends = [(1, 0, 0), (1, 10, 100), (2, 10, 0), (2, 20, 100)]
    rows = [dict(zip(("track", "time_s", "position_m"), each)) for each in ends]
    assert edie(TRACKS=rows, FROM_M=0, TO_M=150).row["flow_vph"] == pytest.approx(240)


@pytest.mark.parametrize("ids", [14, 15, 25])
def test_an_id_that_is_used_again_is_another_vehicle(edie, ids):
    rows = [{**row, "track": row["track"] % ids} for row in stream(times=range(61))]
    outcome = edie(TRACKS=rows, **BOX)
    assert figures(outcome.row) == pytest.approx(STEADY) and "new vehicles" in outcome.warnings


def test_a_vehicle_hidden_for_a_while_is_still_one(edie):
    rows = [row for row in stream(times=range(61)) if not 200 < row["position_m"] < 400]
    rows += [row for row in stream(times=(0, 60)) if 200 < row["position_m"] < 400]
    assert figures(edie(TRACKS=rows, **BOX).row) == pytest.approx(STEADY)


def test_entries_and_exits_that_are_there_twice_are_warned_of(edie):
    events = [
        {"event": "enter", "time_s": 0, "position_m": 0},
        {"event": "exit", "time_s": 10, "position_m": 200},
    ]
    assert "repeat an event" in edie(EVENTS=events * 2).warnings
    assert "repeat an event" not in edie(EVENTS=events).warnings


def test_a_break_in_filming_is_left_out_but_an_empty_road_is_not(edie):
    later = [
        {**row, "track": row["track"] + 500, "time_s": row["time_s"] + 660} for row in stream()
    ]
    clock = {"SITE": "A", "DIRECTION": "N", "TIME": "2016-05-17 12:30", "SNAPSHOTS": TEMPORARY}
    outcome = edie(TRACKS=[*stream(), *later], FROM_M=100, TO_M=500, **clock)
    assert figures(outcome.row) == pytest.approx(STEADY, rel=1e-3)
    assert "from 60 to 660 s" in outcome.warnings
    (row,) = records(outcome.outputs["SNAPSHOTS"])
    assert (row["cars"], row["length_m"], row["duration_s"]) == pytest.approx((8, 400, 120), 1e-3)
    # Five vehicles in ten minutes, each seen from end to end.
    quiet = [
        {"track": at, "time_s": 120 * at + second, "position_m": 25 * second}
        for at in range(5)
        for second in range(25)
    ]
    outcome = edie(TRACKS=quiet, FROM_M=100, TO_M=500, START_S=0, END_S=600)
    assert outcome.row["flow_vph"] == pytest.approx(30) and "gaps" not in outcome.warnings
