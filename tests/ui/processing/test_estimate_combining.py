"""Method 0's weights, against closed forms with the known factors."""

from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx
from qgis.core import QgsProcessingException

from support.inputs import SHAPE, day_count, level, snapshot_row
from support.known_factors import SIGMA_C, SIGMA_D, SIGMA_G, SIGMA_H

PER_VEHICLE = 100 * 1000 / SHAPE[12] / level(date(2016, 5, 17))
OLD = {"AADT_FIELD": "old", "AADT_YEAR_FIELD": "year"}
TWO_YEARS = (date(2015, 5, 19), date(2016, 5, 17))


def days(aadt, start, count=2, **more):
    return [day_count(1, aadt, start + timedelta(at), **more) for at in range(count)]


def variance(row):
    return np.expm1((np.log(row["aadt_hi"] / row["aadt_est"]) / 1.6448536) ** 2)


@pytest.fixture
def with_photos(estimate):
    """A road whose ground expects 20 vehicles on a photo."""

    def with_photos(*photos, road=None, **more):
        roads = [{"id": 1, "old": 20 * PER_VEHICLE, "year": 2016, **(road or {})}]
        rows = [snapshot_row(**{"cars": 20, "speed_src": "measured", **each}) for each in photos]
        return estimate(ROADS=roads, SNAPSHOTS=rows, **OLD, **more)

    return with_photos


def photo_variance(outcome):
    return SIGMA_C**2 * (1 / outcome.row["w_img"] - 1) - SIGMA_D**2 - SIGMA_H**2


def test_two_counts_weigh_by_their_variances_less_what_they_share(estimate):
    row = estimate(COUNTS=days(10_000, TWO_YEARS[0]) + days(11_000, TWO_YEARS[1])).row
    old, new, both = SIGMA_C**2 + SIGMA_G**2, SIGMA_C**2, SIGMA_C**2 / 2
    weight = (new - both) / (old + new - 2 * both)
    assert row["aadt_est"] == approx(weight * 10_500 + (1 - weight) * 11_000)
    assert variance(row) == approx((old * new - both**2) / (old + new - 2 * both))
    assert "48-hour count of 2016 + 48-hour count of 2015, grown" in row["aadt_src"]


def test_a_longer_count_has_less_variance(estimate):
    found = [variance(estimate(COUNTS=days(9000, date(2016, 3, 1), n)).row) for n in (1, 2, 7, 60)]
    assert found[:2] == approx([SIGMA_D**2, SIGMA_C**2])
    assert found == sorted(set(found), reverse=True)


def test_an_old_aadt_of_the_counts_year_is_not_that_count_twice(estimate):
    roads = [{"id": 1, "old": 9500, "year": 2016}]
    row = estimate(ROADS=roads, COUNTS=days(9000, TWO_YEARS[1]), **OLD).row
    assert (row["aadt_est"], variance(row)) == approx((9000, SIGMA_C**2))


def test_classes_add_up_when_only_one_count_tells_them_apart(estimate):
    older = {"car": 8000, "su_truck": 500, "cu_truck": 1500}
    counts = [row for name, v in older.items() for row in days(v, TWO_YEARS[0], veh_class=name)]
    counts += days(10_500, TWO_YEARS[1]) + days(1050, TWO_YEARS[1], veh_class="truck")
    row = estimate(COUNTS=counts).row
    assert 1050 < row["aadt_trk"] < 2100
    assert (row["aadt_su"], row["aadt_cu"]) == approx(np.array([0.25, 0.75]) * row["aadt_trk"])


@pytest.mark.parametrize(
    ("more", "allowed"),
    [
        ({}, 0),
        ({"count_cv": 0.3}, 0.3**2),
        ({"speed_src": "assumed"}, 0.1**2),
    ],
)
def test_what_a_photo_is_unsure_of_adds_to_its_variance(with_photos, more, allowed):
    assert photo_variance(with_photos(more)) == approx(0.99 / 20 + allowed)


def test_one_direction_has_half_the_vehicles_and_an_unknown_split(with_photos):
    assert photo_variance(with_photos({"cars": 10, "direction": "N"})) == approx(0.099 + 0.2**2)


def test_signals_lower_a_photos_weight_with_a_warning(with_photos):
    outcome = with_photos({}, road={"lights": "2"}, SIGNAL_FIELD="lights")
    assert photo_variance(outcome) == approx(0.99 / 20 + 0.3**2)
    assert "Signals" in outcome.warnings
    slow = with_photos({"speed_kmh": 50}, road={"lights": "no"}, SIGNAL_FIELD="lights")
    assert "signals" not in slow.warnings


@pytest.mark.parametrize("seconds", [10, 36, 300])
def test_an_observed_flow_has_the_variance_of_simulated_edie_flows(with_photos, seconds):
    """2,000 vehicles an hour, each 36 s on the stretch."""
    random = np.random.default_rng(1)
    spent = []
    for arrivals in random.poisson(2000 / 3600 * (seconds + 36), 4000):
        enter = random.uniform(-36, seconds, arrivals)
        spent.append((np.minimum(enter + 36, seconds) - np.maximum(enter, 0)).sum())
    outcome = with_photos({"duration_s": seconds})
    assert outcome.row["aadt_img"] == approx(20 * PER_VEHICLE)
    assert photo_variance(outcome) == approx(np.var(spent / np.mean(spent)), rel=0.12)


def test_no_vehicle_counts_twice(with_photos):
    burst = [{"time": f"2016-05-17 12:30:{second:02}"} for second in range(0, 20, 2)]
    assert with_photos(*burst).row["w_img"] == approx(with_photos({}).row["w_img"])
    whole, first, second = (
        {"time": f"2016-05-17 12:{minute}", "duration_s": seconds}
        for minute, seconds in ((30, 600), (30, 300), (35, 300))
    )
    found = [with_photos(*rows).row["w_img"] for rows in ([whole], [first, second], [whole, first])]
    assert found == approx([found[0]] * 3, rel=0.01)


def test_photos_of_other_days_add_and_old_ones_add_less(with_photos):
    def weight(time):
        return with_photos({}, {"time": time}).row["w_img"]

    assert weight("2016-05-24 12:30") > weight("2014-05-20 12:30") > with_photos({}).row["w_img"]


@pytest.mark.parametrize("speed_src", ["assumed", "measured"])
def test_a_jam_is_never_more_than_capacity(estimate, speed_src):
    photos = [snapshot_row(cars=220, lanes=2, speed_src=speed_src)]
    outcome = estimate(SNAPSHOTS=photos)
    flow = outcome.row["aadt_img"] / PER_VEHICLE * 100
    assert flow == approx(4800 if speed_src == "measured" else 4800 * (125 - 110) / (125 - 24))
    assert "queue" in outcome.warnings
    paper = estimate(SNAPSHOTS=photos, METHOD=2)
    assert paper.row["aadt_est"] == approx(220 * PER_VEHICLE)
    assert "far too high" in paper.warnings


def test_a_jam_with_no_lanes_given_hardly_moves_the_ground(with_photos):
    outcome = with_photos({"cars": 400, "speed_src": "assumed"})
    assert outcome.row["aadt_est"] == approx(20 * PER_VEHICLE, rel=0.1)
    assert "queue" in outcome.row["aadt_src"]


def test_a_slow_measured_queue_and_a_chance_bunch_stand_as_they_are(estimate):
    slow = snapshot_row(1, 100, lanes=2, speed_kmh=20, speed_src="measured")
    bunch = snapshot_row(2, 3, lanes=1, length_m=100)
    rows = estimate(ROADS=[{"id": 1}, {"id": 2}], SNAPSHOTS=[slow, bunch]).rows
    assert [row["aadt_img"] for row in rows] == approx([20 * PER_VEHICLE, 30 * PER_VEHICLE])


@pytest.mark.parametrize(("cars", "flagged"), [(0, True), (12, False), (30, False), (70, True)])
def test_a_flat_contradiction_asks_for_a_recount(with_photos, cars, flagged):
    assert ("recount" in with_photos({"cars": cars}).row["aadt_src"]) == flagged


@pytest.mark.parametrize("more", [{"count_cv": 15}, {"duration_s": -1}])
def test_an_impossible_option_is_refused(with_photos, more):
    with pytest.raises(QgsProcessingException, match=next(iter(more))):
        with_photos(more)


def test_only_method_0_fills_in_roads_and_only_if_asked(estimate):
    inputs = {"ROADS": [{"id": 1}, {"id": 2}], "COUNTS": days(9000, TWO_YEARS[1])}
    counted, filled = estimate(**inputs).rows
    assert filled["aadt_src"].startswith("no count")
    assert variance(filled) > 10 * variance(counted)
    for off in ({"FILL": False}, {"METHOD": 1}, {"METHOD": 2}):
        assert estimate(**inputs, **off).rows[1]["aadt_est"] is None


def test_an_aadt_of_0_from_empty_photos_comes_with_a_warning(estimate):
    outcome = estimate(SNAPSHOTS=[snapshot_row(cars=0)])
    assert outcome.row["aadt_img"] == 0 and "only photos with no vehicle" in outcome.warnings
