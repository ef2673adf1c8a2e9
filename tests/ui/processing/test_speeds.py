from datetime import datetime, timedelta

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support import ngsim
from support.headless import records, run
from support.inputs import EAST, NORTH, layer, write_csv
from support.traffic import TEMPORARY, line, points, road, score, speeds

# Where each is at second 0, its lane, its metres a second, and its class.
TRAFFIC = [
    *((x, -2, 30, "car") for x in (100, 155, 250, 320)),
    *((x, -6, 20, "cu_truck") for x in (130, 290)),
    *((x, 2, -15, "car") for x in (200, 235, 300)),
]


def frames(traffic=TRAFFIC, times=(0, 2, 4), length=1000):
    return [
        {
            "id": at,
            "photo": f"p{number}",
            "time_s": float(time),
            "veh_class": kind,
            "x": x + speed * time,
            "y": y,
        }
        for number, time in enumerate(times, 9)
        for at, (x, y, speed, kind) in enumerate(traffic)
        if 0 < x + speed * time < length
    ]


def means(outcome):
    return {(row["direction"], row["veh_class"]): row["speed_kmh"] for row in outcome.rows}


def without(rows, name):
    return [{key: value for key, value in row.items() if key != name} for row in rows]


def test_vehicles_that_move_further_than_their_spacing_get_their_own_speeds():
    rows = frames()
    outcome, found = speeds(rows, road(), PROFILE=TEMPORARY)
    assert [each["speed_kmh"] for each in found] == pytest.approx(
        [3.6 * abs(TRAFFIC[row["id"]][2]) for row in rows], rel=1e-4
    )
    expected = {
        ("E", None): 96,
        ("E", "car"): 108,
        ("E", "truck"): 72,
        ("W", None): 54,
        ("W", "car"): 54,
    }
    assert means(outcome) == pytest.approx(expected, rel=1e-4)
    westward = [row for row in records(outcome.outputs["PROFILE"]) if row["direction"] == "W"]
    assert [(row["from_m"], round(row["speed_kmh"])) for row in westward][:2] == [
        (100, 54),
        (150, 54),
    ]


def test_a_standing_queue_is_not_taken_for_one_that_moves_a_car_at_a_time():
    queue = [(100 + 7.5 * at, y, 0, "car") for at in range(10) for y in (-2, -5.5)]
    rows, random = frames([*queue, *TRAFFIC[6:]], range(0, 10, 2)), np.random.default_rng(1)
    rows = [
        {**row, "x": random.normal(row["x"], 0.3), "y": random.normal(row["y"], 0.3)}
        for row in rows
    ]
    right, made, possible, *_ = score(rows, road(), 2)
    assert right == made == possible


def test_parked_cars_have_no_speed_and_no_part_in_the_mean():
    rows = [
        {**row, "parked": int(row["y"] == -10)}
        for row in frames([*TRAFFIC, (180, -10, 0.1, "car")])
    ]
    outcome, found = speeds(rows, road())
    assert [each["speed_kmh"] for each in found if each["parked"]] == [0, 0, 0]
    assert means(outcome)["E", None] == pytest.approx(96, rel=1e-4)
    assert "never move" in speeds(without(rows, "parked"), road())[0].warnings


def test_a_speed_round_a_bend_is_along_the_arc():
    bend = [(150 * np.cos(turn), 150 * np.sin(turn)) for turn in np.arange(0, 3, 0.02)]
    rows = [
        {"time_s": time, "x": 150 * np.cos(0.2 + time / 6), "y": 150 * np.sin(0.2 + time / 6)}
        for time in (0.0, 3.0, 6.0)
    ]
    outcome = speeds(rows, layer("LineString", [{"wkt": line(*bend)}]))[0]
    assert outcome.rows[0]["speed_kmh"] == pytest.approx(90, rel=0.002)


def test_a_correction_overrules_the_matcher():
    rows = frames(TRAFFIC[:2], (0, 2))

    def tracks(start, end, same):
        fixed = {
            "photo": "p9",
            "next_photo": "p10",
            "same": same,
            "wkt": line((start, -2), (end, -2)),
        }
        found = speeds(rows, road(), CORRECTIONS=layer("LineString", [fixed]))[1]
        return [each["track"] for each in found]

    _, second, third, _ = tracks(155, 160, 1)
    assert second == third
    first, _, third, _ = tracks(100, 160, 0)
    assert first != third


def test_measured_speeds_replace_assumed_ones_and_reach_the_estimate(estimate, tmp_path):
    seen = {"site": 1, "time": "2016-05-17 12:30", "photo": "p9", "trucks": 0, "length_m": 1000}
    given = [
        {**seen, "direction": "eastbound", "cars": 6, "speed_kmh": 48, "note": "a"},
        {**seen, "direction": "W", "cars": 3, "speed_kmh": 27, "note": "b"},
        {**seen, "site": 2, "direction": "W", "cars": 3, "speed_kmh": 80, "note": "c"},
    ]
    path = write_csv(tmp_path / "given.csv", given)
    outcome = speeds(frames(), road(site="001"), SNAPSHOTS=path, MEASURED=TEMPORARY)[0]
    found = [
        (row["note"], round(row["speed_kmh"]), row["speed_src"])
        for row in records(outcome.outputs["MEASURED"])
    ]
    assert found == [("a", 96, "measured"), ("b", 54, "measured"), ("c", 80, "assumed")]
    before, after = (
        estimate(SNAPSHOTS=each, METHOD=2).row["aadt_img"]
        for each in (path, outcome.outputs["MEASURED"])
    )
    assert after == pytest.approx(2 * before, rel=0.001)


def test_travel_times_give_the_harmonic_mean_and_lane_marks_the_plain_one(tmp_path):
    timings = [{"travel_s": each, "length_m": 300} for each in (10, 20)]
    timings += [{"travel_s": 6.1, "marks": each} for each in (10, 15)]
    timed, _, marked, _ = run("aadt:speeds", TIMINGS=write_csv(tmp_path / "t.csv", timings)).rows
    assert (timed["speed_kmh"], timed["time_mean"]) == pytest.approx((72, 81))
    assert marked["speed_kmh"] == pytest.approx(90)


def test_volumes_equal_a_recorders_once_the_clocks_are_aligned_in_two_steps(tmp_path):
    random, zero = np.random.default_rng(3), datetime(2016, 5, 17, 9)
    passes = np.cumsum(1.5 + random.exponential(2, 300)) - 500
    kinds = random.choice(["car", "truck"], 300, p=[0.8, 0.2]).tolist()
    traffic = [(2000 - 25 * time, -2, 25, kind) for time, kind in zip(passes, kinds)]
    rows = [
        {**row, "time": str(zero + timedelta(seconds=row["time_s"]))}
        for row in frames(traffic, (0, 1.5), 4000)
    ]
    tracks = {row["id"]: each["track"] for row, each in zip(rows, speeds(rows, road(4000))[1])}
    video = [
        {
            "time": zero + timedelta(seconds=time + 17),
            "veh_class": kind,
            "track": tracks.get(at) if at % 9 == 0 else None,
        }
        for at, (time, kind) in enumerate(zip(passes, kinds))
    ]
    slot, trucks = (passes + 17 + 41) // 30, np.array(kinds) == "truck"
    recorder = [
        {
            "time": zero + timedelta(seconds=30 * at),
            "cars": np.sum(~trucks[slot == at]),
            "trucks": np.sum(trucks[slot == at]),
        }
        for at in range(-14, 17)
    ]
    tables = {
        name: write_csv(tmp_path / f"{name}.csv", each)
        for name, each in (("VIDEO", video), ("RECORDER", recorder))
    }
    outcome = speeds(
        rows, road(4000), POINT=f"{EAST + 1999.2},{NORTH}", VOLUMES=TEMPORARY, **tables
    )[0]
    for row in records(outcome.outputs["VOLUMES"]):
        assert row["offset_s"] == pytest.approx(58, abs=0.5)
        assert row["duration_s"] == pytest.approx(120)
        assert row["photos"] == row["video"] == row["recorder"] > 0


def test_an_interval_times_photos_by_name_and_overrules_a_rounded_clock(tmp_path):
    rows = without(frames(times=(0, 1.5, 3)), "time_s")
    clock = [
        {"photo": f"p{9 + at}", "time": f"2016-05-17 09:00:0{s}"} for at, s in enumerate((0, 1, 3))
    ]
    photos = write_csv(tmp_path / "photos.csv", clock)
    assert "whole seconds" in speeds(rows, road(), PHOTOS=photos)[0].warnings
    for more in ({}, {"PHOTOS": photos}):
        assert means(speeds(rows, road(), INTERVAL=1.5, **more)[0])["W", None] == pytest.approx(
            54, rel=1e-4
        )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (frames(times=(0,)), "two photos"),
        (frames(times=(0, 0)), "same time"),
        (frames(times=(0, 20)), "within 6 s"),
        (without(frames(), "time_s"), "have no time"),
        ([{**row, "y": 500} for row in frames()], "No vehicle is within 66 ft"),
        ([{**row, "veh_class": "boat"} for row in frames()], "row 1.*boat"),
    ],
)
def test_unusable_photos_are_refused_with_the_cause(rows, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("aadt:speeds", VEHICLES=points(rows), ROADS=road())


@pytest.mark.skipif(not ngsim.FILE.exists(), reason="needs the real data in ../shared")
@pytest.mark.parametrize("gap", [1, 2, 3])
def test_ngsim_vehicles_are_found_again_with_their_ids_hidden(gap):
    rows = ngsim.photos(ngsim.FIRST_UNSEEN_FRAME + 10 * gap * np.arange(50))
    right, made, possible, mean, truth = score(rows, road(400), gap)
    assert right >= 0.95 * max(made, possible)
    assert mean == pytest.approx(truth, rel=0.03)


def test_crossing_lines_without_ids_are_roads_of_their_own():
    rows = [*frames(), *({**row, "x": 700 - row["y"], "y": row["x"]} for row in frames())]
    lines = [{"wkt": line((0, 0), (1000, 0))}, {"wkt": line((700, 0), (700, 900))}]
    found = means(speeds(rows, layer("LineString", lines))[0])
    assert (found["E", None], found["N", None]) == pytest.approx((96, 96), rel=1e-4)


def test_messages_name_rows_as_the_layer_does_though_some_are_rejected():
    rows = [{**frames()[0], "status": "rejected"}, *frames(), frames()[0]]
    outcome = run("aadt:speeds", VEHICLES=points(rows), ROADS=road())
    assert f"count once:\n  “vehicles”, row {len(rows)}\n" in outcome.warnings


def test_an_output_that_cannot_be_written_stops_the_run_before_any_other_is(tmp_path):
    outputs = {"TRACKS": tmp_path / "tracks.gpkg", "OUTPUT": tmp_path / "means.shp"}
    with pytest.raises(QgsProcessingException, match="no shapes"):
        run("aadt:speeds", VEHICLES=points(frames()), ROADS=road(), **outputs)
    assert not list(tmp_path.iterdir())


def test_a_mark_that_drifts_across_the_road_has_not_travelled():
    rows = [{"time_s": time, "x": 100 + time / 10, "y": -2 - time / 2} for time in range(6)]
    assert [each["speed_kmh"] for each in speeds(rows, road())[1]] == [0] * 6


def test_a_flow_timed_from_the_first_to_the_last_of_a_few_vehicles_is_doubted():
    rows = [
        {"photo": f"p{time}", "time_s": time, "x": start + 20 * time, "y": -2}
        for time in range(4)
        for start in (100, 170, 290)
    ]
    outcome = speeds(rows, road(), POINT=f"{EAST + 200},{NORTH}", VOLUMES=TEMPORARY)[0]
    (volume, *_) = records(outcome.outputs["VOLUMES"])
    # From the first vehicle to the last are 190 m, or 9.5 s.
    assert volume["flow_vph"] == pytest.approx(3 * 3600 / 9.5, rel=0.01)
    assert "flow_vph is too high" in outcome.warnings
