from datetime import date

import numpy as np
import pytest
from pytest import approx

from support.inputs import SHAPE, day_count, level, snapshot_row
from support.known_factors import SIGMA_C, SIGMA_D, SIGMA_G, SIGMA_H

# Equation 1 for one vehicle on 1 km at 100 km/h, at noon on 17 May 2016.
PER_VEHICLE = 100 * 1000 / SHAPE[12] / level(date(2016, 5, 17))
GROUND, GROUND_VARIANCE = 21_000, SIGMA_C**2 + SIGMA_G**2
EVIDENCE = {
    "ROADS": [{"id": 1, "old": 20_000, "year": 2015}],
    "AADT_FIELD": "old",
    "AADT_YEAR_FIELD": "year",
}


def weight(vehicles):
    return GROUND_VARIANCE / (GROUND_VARIANCE + SIGMA_D**2 + SIGMA_H**2 + 0.99 / vehicles)


@pytest.mark.parametrize(
    ("method", "cars", "expected"),
    [
        (2, 14, 0.2),
        (1, 14, weight(14)),
        (0, 14, weight(GROUND / PER_VEHICLE)),
        (2, 0, 0.2),
        (1, 0, 0),
        (0, 0, weight(GROUND / PER_VEHICLE)),
    ],
)
def test_each_method_weighs_the_photo_by_its_equations(estimate, method, cars, expected):
    row = estimate(
        **EVIDENCE, SNAPSHOTS=[snapshot_row(cars=cars, speed_src="measured")], METHOD=method
    ).row
    assert (row["aadt_gnd"], row["aadt_img"]) == approx((GROUND, cars * PER_VEHICLE))
    assert row["w_img"] == approx(expected)
    assert row["aadt_est"] == approx(expected * cars * PER_VEHICLE + (1 - expected) * GROUND)
    assert row["aadt_lo"] < row["aadt_est"] < row["aadt_hi"]


def test_method_0_is_unbiased_on_a_quiet_road_where_method_1_is_not(estimate):
    seen = np.arange(20)
    chance = np.exp(-3) * np.cumprod([1, *(3 / seen[1:])])
    roads = [{"id": int(cars), "old": 3 * PER_VEHICLE / 1.05, "year": 2015} for cars in seen]
    inputs = {**EVIDENCE, "ROADS": roads, "SNAPSHOTS": [snapshot_row(n, n) for n in seen]}
    mean = [chance @ [r["aadt_est"] for r in estimate(**inputs, METHOD=m).rows] for m in (0, 1)]
    assert mean[0] == approx(3 * PER_VEHICLE)
    bias = sum(chance[cars] * weight(cars) * (cars - 3) for cars in seen[1:])
    assert mean[1] == approx((3 + bias) * PER_VEHICLE)
    assert mean[1] > mean[0]


def test_a_photo_alone_gives_a_figure_with_its_trucks(estimate):
    row = estimate(SNAPSHOTS=[snapshot_row(cars=9, trucks=3)], METHOD=1).row
    assert (row["aadt_est"], row["aadt_trk"]) == approx((12 * PER_VEHICLE, 3 * PER_VEHICLE))
    assert (row["aadt_gnd"], row["w_img"]) == (None, 1)


def test_an_empty_photo_alone_has_an_upper_limit_but_no_figure_under_method_1(estimate):
    row = estimate(SNAPSHOTS=[snapshot_row(cars=0)]).row
    # Jeffreys' prior leaves half a vehicle expected, and chi-squared gives the median of that.
    assert (row["aadt_mean"], row["aadt_est"]) == approx(
        np.array([0.5, 0.454936 / 2]) * PER_VEHICLE
    )
    assert (row["aadt_img"], row["aadt_lo"]) == (0, 0)
    assert row["aadt_hi"] > 2.99 * PER_VEHICLE
    row = estimate(SNAPSHOTS=[snapshot_row(cars=0)], METHOD=1).row
    assert row["aadt_est"] is None
    assert "empty photo" in row["aadt_src"]


def test_a_later_year_grows_the_combined_figure(estimate):
    inputs = {**EVIDENCE, "SNAPSHOTS": [snapshot_row()], "METHOD": 2}
    then, later = (estimate(**inputs, YEAR=year).row for year in (2016, 2017))
    assert (later["aadt_est"], later["w_img"]) == approx((then["aadt_est"] * 1.02, 0.2))


def test_photos_seconds_apart_weigh_as_one_and_days_apart_as_two(estimate):
    def weight_with(time):
        photos = [snapshot_row(cars=10), snapshot_row(cars=14, time=time)]
        return estimate(**EVIDENCE, SNAPSHOTS=photos, METHOD=1).row["w_img"]

    assert weight_with("2016-05-17 12:30:08") == approx(weight(12))
    assert weight_with("2016-05-24 12:30") == approx(weight(24))


@pytest.mark.parametrize(
    ("rows", "vehicles_per_km"),
    [
        ([{"cars": 6, "length_m": 400}, {"cars": 4, "length_m": 600}], 10),
        ([{"cars": 6, "direction": "N"}, {"cars": 2, "direction": "S", "length_m": 500}], 10),
        ([{"cars": 10}, {"cars": 6, "direction": "N"}, {"cars": 4, "direction": "S"}], 10),
        ([{"cars": 6, "direction": "N"}], 12),
        ([{"cars": n, "direction": label} for n, label in ((6, "E"), (4, "W"), (10, "B"))], 10),
        (
            [
                {"cars": 0, "from_m": 0, "to_m": 1000},
                *({"cars": 5, "direction": way, "from_m": 1000, "to_m": 2000} for way in "EW"),
            ],
            5,
        ),
    ],
)
def test_rows_of_one_photo_add_up_once(estimate, rows, vehicles_per_km):
    row = estimate(SNAPSHOTS=[snapshot_row(**each) for each in rows]).row
    assert row["aadt_img"] == approx(vehicles_per_km * PER_VEHICLE)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([snapshot_row(), snapshot_row()], "counted once"),
        ([snapshot_row(time="2016-05-17 00:30")], "at night"),
        ([snapshot_row(speed_kmh=50)], "signals"),
        ([snapshot_row(cars=60)], "far beyond their errors"),
        ([snapshot_row(time=None)], "no time"),
        ([snapshot_row(cars=200, lanes=2)], "queue"),
        ([snapshot_row(time="2016-07-04 12:00")], "holiday"),
        ([snapshot_row(direction="N")], "doubled"),
    ],
)
def test_a_doubtful_photo_gets_a_warning(estimate, rows, warning):
    assert warning in estimate(SNAPSHOTS=rows, COUNTS=[day_count(1, 9000)]).warnings
