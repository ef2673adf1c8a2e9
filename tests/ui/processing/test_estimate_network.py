"""What the network expects of a road, and how far photos move it."""

import numpy as np
import pytest
from pytest import approx
from qgis.core import QgsProcessingException

from aerial_aadt.core.estimate.fill._shipped import shipped_model
from aerial_aadt.core.roads.road_classes import RoadClass
from support.headless import run
from support.inputs import day_count, roads, snapshot_row
from support.known_factors import SIGMA_D, SIGMA_H
from support.networks import OLD, by_id, line, mile, points, suburb

CLASSED = {"CLASS_FIELD": "cls", **OLD}


def route(*aadts):
    return [mile(at, at=at, aadt=aadt, route="7") for at, aadt in enumerate(aadts, 1)]


def width(row):
    return row["aadt_hi"] / row["aadt_lo"]


@pytest.fixture
def per_vehicle(estimate):
    """The AADT for one vehicle on the usual snapshot, by the 2011 report's equation 1."""
    return estimate(SNAPSHOTS=[snapshot_row(cars=1)], METHOD=1).row["aadt_img"]


def test_a_dead_end_carries_the_trips_of_the_homes_behind_it(estimate):
    homes = points(*[(x, -110, {"n": 1}) for x in (1130, 1150, 1170, 1240, 1260, 1270, 1275)])
    found = by_id(estimate(ROADS=suburb({"t1": 2000, "t2": 3000}), HOMES=homes, **CLASSED))
    # Half of a street's own homes pass its middle; and 5 for visitors who only turn.
    assert [found[name] - 5 for name in ("entry", "left", "right")] == approx(
        10.343 * np.array([7, 1.5, 2]), rel=0.01
    )


def test_courts_stay_under_their_counted_entrance(estimate):
    rows = estimate(ROADS=suburb({"t1": 2000, "t2": 3000, "entry": 120}), **CLASSED).rows[-2:]
    assert 40 < sum(row["aadt_est"] for row in rows) < 120
    assert all(row["aadt_hi"] <= 120.001 and "counted way in" in row["aadt_src"] for row in rows)


def test_a_way_in_carries_at_least_the_count_behind_it(estimate):
    assert by_id(estimate(ROADS=suburb({"left": 900}), **CLASSED))["entry"] >= 899


def test_with_no_count_a_class_has_its_built_in_level_and_without_one_nothing(estimate):
    lines = [mile(1, cls="urban minor arterial"), mile(2, 5000)]
    known, unknown = estimate(ROADS=lines, **CLASSED).rows
    level, sigma = shipped_model().levels[RoadClass.MINOR_ARTERIAL, 1, :2]
    assert known["aadt_est"] == known["aadt_net"] == approx(level)
    assert known["aadt_mean"] == approx(level * np.exp(sigma**2 / 2)) == known["vmt_day"]
    assert "built-in level" in known["aadt_src"] and width(known) > 9
    assert unknown["aadt_est"] is None and "class is not known" in unknown["aadt_src"]
    assert estimate(ROADS=lines, **CLASSED, FILL=False).outputs["VMT"] is None


def test_side_streets_of_no_class_do_not_take_the_highways_figure(estimate):
    lines = [mile(0, aadt=30_000), *(line(x, (x, 0), (x, 400)) for x in (300, 600))]
    assert estimate(ROADS=lines, **OLD).outputs["VMT"] == approx(30_000)


def test_vmt_adds_expected_values_unless_the_figure_was_edited(estimate):
    layer = estimate(ROADS=[mile(1, cls="urban minor arterial")], **CLASSED).output
    assert run("aadt:vmt", ROADS=layer).outputs["VMT"] == approx(
        next(layer.getFeatures())["aadt_mean"]
    )
    layer.dataProvider().changeAttributeValues({1: {layer.fields().lookupField("aadt_est"): 7000}})
    assert run("aadt:vmt", ROADS=layer).outputs["VMT"] == approx(7000)


def test_an_empty_200_m_says_little_and_leaves_the_neighbors_word(estimate):
    photo = [snapshot_row(3, cars=0, length_m=200)]
    row = estimate(ROADS=route(3000, 3050, None, 3100, 3150), SNAPSHOTS=photo, **OLD).rows[2]
    assert row["aadt_img"] == 0 and row["w_img"] < 0.1
    assert 0.93 * row["aadt_net"] < row["aadt_est"] < row["aadt_net"] == approx(3075, rel=0.05)


def test_ten_miles_of_freeway_nearly_decide(estimate, per_vehicle):
    lines = [line(1, (0, 0), (16_000, 0), cls="interstate")]
    row = estimate(ROADS=lines, SNAPSHOTS=[snapshot_row(cars=800, length_m=16_000)], **CLASSED).row
    assert row["aadt_est"] == approx(50 * per_vehicle, rel=0.05) and row["w_img"] > 0.9


def test_the_update_is_bayes_rule(estimate, per_vehicle):
    """Against plain sampling, with the errors of the photo that its own interval shows."""
    lines, random = [mile(1, cls="urban major collector")], np.random.default_rng(0)
    row = estimate(
        ROADS=lines, SNAPSHOTS=[snapshot_row(cars=6, speed_src="measured")], **CLASSED
    ).row
    level, sigma = shipped_model().levels[RoadClass.MAJOR_COLLECTOR, 1, :2]
    aadt = level * random.lognormal(0, sigma, 400_000)
    seen = random.poisson(
        aadt / per_vehicle * random.lognormal(0, np.hypot(SIGMA_D, SIGMA_H), len(aadt))
    )
    kept = np.log(aadt[seen == 6])
    assert (np.log(row["aadt_est"]), np.log(width(row)) / 3.29) == approx(
        (kept.mean(), kept.std()), abs=0.03
    )


def test_photos_along_a_route_help_each_other_and_the_road_between(estimate):
    lines = [{**each, "cls": "rural minor arterial"} for each in route(None, None, None)]
    photos = [snapshot_row(site, cars=9, length_m=1600) for site in (1, 3)]
    before, one, both = (
        estimate(ROADS=lines, SNAPSHOTS=each or None, **CLASSED).rows
        for each in ([], photos[:1], photos)
    )
    assert before[1]["aadt_est"] < one[1]["aadt_est"] < both[1]["aadt_est"] < both[0]["aadt_img"]
    assert width(both[1]) < width(before[1]) / 2 and width(both[0]) < width(one[0])
    assert both[1]["aadt_src"].startswith("no count") and "photos along" in both[1]["aadt_src"]


def test_parked_cars_do_not_make_a_cul_de_sac_busy(estimate):
    photo = [snapshot_row("left", cars=4, length_m=80, speed_kmh=40)]
    row = estimate(ROADS=suburb(), SNAPSHOTS=photo, **CLASSED).rows[-2]
    assert row["aadt_img"] > 20_000 and row["aadt_est"] < 100


def test_false_vehicles_come_off_at_their_rate(estimate, per_vehicle):
    row = estimate(SNAPSHOTS=[snapshot_row(cars=12, false_km=3)]).row
    assert (row["aadt_img"], row["aadt_est"]) == approx((12 * per_vehicle, 9 * per_vehicle))


@pytest.mark.parametrize(
    ("signals", "more", "delay_s"),
    [
        ("yes", {}, 40),
        ("yes", {"junction": "yes"}, 10),
        ("yes", {"junction": "no"}, 0),
        ("no", {"junction": "yes"}, 1.5),
        ("yes", {"speed_src": "measured"}, 0),
    ],
)
def test_waiting_at_signals_lowers_the_flow(estimate, per_vehicle, signals, more, delay_s):
    row = estimate(
        ROADS=[{"id": 1, "sig": signals}],
        SIGNAL_FIELD="sig",
        SNAPSHOTS=[snapshot_row(cars=10, **more)],
    ).row
    assert row["aadt_img"] == approx(10 * per_vehicle * 36 / (36 + delay_s))


def test_nothing_exceeds_what_the_lanes_can_carry(estimate):
    photo = [snapshot_row(cars=40, time="2016-05-17 02:30", lanes=2)]
    outcome = estimate(SNAPSHOTS=photo, FILL=False)
    assert outcome.row["aadt_img"] > 500_000
    assert outcome.row["aadt_est"] == outcome.row["aadt_hi"] == approx(72_000)
    assert "more traffic than their lanes" in outcome.warnings


@pytest.mark.parametrize(
    ("when", "hours"),
    [
        ({"time": "2016-05-17"}, range(9, 16)),
        ({"time": "2016-05-17 00:00"}, range(9, 16)),
        ({"time": "2016-05-17 18:00", "time_end": "2016-05-18 00:00"}, range(18, 24)),
        ({"time": "2016-05-17 07:00", "time_end": "2016-05-17 10:00"}, range(7, 10)),
    ],
)
def test_a_photo_with_no_hour_takes_the_mean_of_its_hours(estimate, when, hours):
    def seen(**time):
        return estimate(SNAPSHOTS=[snapshot_row(**time)])

    each = [seen(time=f"2016-05-17 {hour}:30").row for hour in hours]
    outcome = seen(**when)
    assert outcome.row["aadt_est"] == approx(1 / np.mean([1 / row["aadt_est"] for row in each]))
    assert width(outcome.row) > width(each[0]) and "night" not in outcome.warnings


def test_a_range_that_ends_before_it_starts_is_refused(estimate):
    with pytest.raises(QgsProcessingException, match=r"(?s)time_end must come after.*row 1"):
        estimate(SNAPSHOTS=[snapshot_row(time_end="2016-05-16 12:00")])


@pytest.mark.parametrize(("second", "overlaps"), [((400, 900), True), ((500, 1000), False)])
def test_rows_that_overlap_are_named(estimate, second, overlaps):
    rows = [snapshot_row(length_m=500, from_m=a, to_m=b) for a, b in ((0, 500), second)]
    assert ("overlap" in estimate(SNAPSHOTS=rows).warnings) == overlaps
    assert "overlap" in estimate(SNAPSHOTS=[snapshot_row(cars=3), snapshot_row(cars=4)]).warnings


def test_one_truck_seen_leans_on_the_usual_share(estimate):
    row = estimate(
        COUNTS=[day_count(1, 10_000)], SNAPSHOTS=[snapshot_row(cars=0, trucks=1, length_m=150)]
    ).row
    assert row["aadt_trk"] / row["aadt_est"] == approx((2 + 1) / (2 / 0.08 + 1))
    assert row["trk_lo"] < row["aadt_trk"] / 2 and row["trk_hi"] > 2 * row["aadt_trk"]


def test_trucks_and_the_split_lean_on_the_route(estimate):
    lines = [
        mile(f"{side}{at}", north, at=at, west=side == "w", route="7", oneway="yes")
        for at in (0, 1)
        for side, north in (("e", 0), ("w", 30))
    ]
    counts = [
        day_count("e0", aadt * part, direction=way, veh_class=kind)
        for way, aadt in (("E", 5500), ("W", 4500))
        for kind, part in (("car", 0.7), ("truck", 0.3))
    ]
    counted, _, other, _ = estimate(ROADS=lines, COUNTS=[*counts, day_count("e1", 10_000)]).rows
    assert (counted["road_share"], other["road_share"]) == approx((0.55, 0.53))
    assert other["share_lo"] < counted["share_lo"] and other["aadt_est"] == approx(5300)
    assert (
        0.26 < other["aadt_trk"] / other["aadt_est"] < 0.3
        and "trucks by its route" in other["aadt_src"]
    )


def test_an_earlier_runs_guess_is_not_taken_as_an_old_aadt(estimate):
    first = estimate(ROADS=route(3000, None, 3100), **OLD)
    again = estimate(ROADS=first.output, AADT_FIELD="aadt_est", AADT_YEAR_FIELD="est_year")
    assert again.rows[1]["aadt_src"].startswith("no count") and "earlier run" in again.warnings
    assert [row["aadt_gnd"] for row in again.rows] == pytest.approx([3000, None, 3100])


def test_an_agencys_own_aadt_owes_nothing_to_generic_factors_and_an_undated_one_is_less_sure():
    lines = roads([mile(1, aadt=9000), {**mile(2, 5000, aadt=9000), "yr": None}])
    outcome = run("aadt:estimate", ROADS=lines, ID_FIELD="id", YEAR=2016, **OLD)
    own, undated = outcome.rows
    assert own["aadt_src"] == "old AADT of 2016" and "generic" not in outcome.warnings
    assert [np.exp((np.log(width(row)) / 3.2897) ** 2) - 1 for row in (own, undated)] == approx(
        [0.01, 0.05], rel=1e-3
    )


def test_many_like_roads_get_what_each_would_alone(estimate):
    random = np.random.default_rng(3)
    counts = [
        day_count(at, volume * part, veh_class=kind)
        for at, volume in enumerate(random.uniform(500, 9000, 4), 1)
        for kind, part in (("car", 1), ("truck", at / 20))
    ]
    photos = [
        snapshot_row(at, cars=int(random.integers(4)), trucks=at % 2, length_m=150 * at)
        for at in range(3, 7)
    ]
    fields = ("aadt_est", "aadt_lo", "aadt_hi", "aadt_trk", "cv_shared", "aadt_src")
    for name, rows in (("COUNTS", counts), ("SNAPSHOTS", photos)):
        sites = sorted({row["site"] for row in rows})
        together = estimate(ROADS=[{"id": at} for at in sites], FILL=False, **{name: rows}).rows
        for site, row in zip(sites, together):
            # A second line of the id keeps the road off the path for like roads.
            own = [each for each in rows if each["site"] == site]
            alone = estimate(ROADS=[{"id": site}] * 2, FILL=False, **{name: own}).rows[0]
            assert {key: row[key] for key in fields} == approx({key: alone[key] for key in fields})
