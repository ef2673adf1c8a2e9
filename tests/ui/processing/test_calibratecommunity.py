"""Calibration on counts whose constants are known."""

import numpy as np
import pytest
from pytest import approx
from qgis.core import QgsProcessingException

from support.headless import records, run
from support.plain_community import plain_volumes, random_plan
from support.streets import LOCAL, main_road, spot, street, with_layers

HOUSEHOLDS = (100, 200, 400)
DEAD_ENDS = [main_road((0, -500), (0, 5000))] + [
    street((0, 1000 * at), (400, 1000 * at), hh=homes) for at, homes in enumerate(HOUSEHOLDS)
]


def calibrate(roads=DEAD_ENDS, **given):
    parameters = {"ROADS": roads, "HOUSEHOLD_FIELD": "hh", "LOCAL": LOCAL, **given}
    for name, field in (("COUNTS", "COUNT_FIELD"), ("ENTRANCES", "ENTRANCE_FIELD")):
        if any("n" in row for row in given.get(name, ())):
            parameters[field] = "n"
    outcome = run("aadt:calibratecommunity", **with_layers(parameters))
    return outcome, {row["model"]: row for row in outcome.rows}


def along(east, *volumes):
    return [spot(east, 1000 * at, n=volume) for at, volume in enumerate(volumes)]


def test_the_trip_rate_is_fitted_through_the_origin(tmp_path):
    outcome, _ = calibrate(ENTRANCES=along(10, 900, 1500, 3400), REPORT=tmp_path / "r.html")
    rate = (100 * 900 + 200 * 1500 + 400 * 3400) / (100**2 + 200**2 + 400**2)
    assert outcome.outputs["TRIP_RATE"] == approx(rate)
    assert (outcome.outputs["K"], outcome.outputs["ERROR_FACTOR"]) == (24, None)
    assert f"{rate:.3f} a household" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_community_is_scored_without_any_of_its_own_counts():
    outcome, scores = calibrate(
        ENTRANCES=along(10, 1000, 2000, 8000),
        COUNTS=along(200, 500, 1000, 4000),
        CHECKS="TEMPORARY_OUTPUT",
    )
    checks = records(outcome.outputs["CHECKS"])
    rates = [3_600_000 / 200_000, 3_300_000 / 170_000, 10]
    expected = [rate * homes / 2 for rate, homes in zip(rates, HOUSEHOLDS)]
    assert [row["est_prob"] for row in checks] == approx(expected)
    assert [row["est_mean"] for row in checks] == approx([2500, 2250, 750])
    assert scores["sample mean"]["mae"] == approx((2000 + 1250 + 3250) / 3)
    assert scores["probability"]["mae"] == approx((400 + expected[1] - 1000 + 2000) / 3)


def test_t_and_k_are_recovered_from_a_plain_version_of_the_model(tmp_path):
    roads, entrances, counts = [], [], []
    for seed in range(3):
        plan = random_plan(30 + seed, entrances=3)
        volumes, _ = plain_volumes(plan, turn_m=75, k=9, homes_a_street=100)
        places = plan.places + np.array([3000 * seed, 0])
        entrances += [spot(*places[at]) for at in plan.entrances]
        for (a, b, homes, _), volume in zip(plan.streets, volumes):
            roads.append(street(places[a], places[b], hh=homes))
            counts.append(spot(*places[[a, b]].mean(axis=0), n=float(8 * volume)))
    outcome, scores = calibrate(
        roads, ENTRANCES=entrances, COUNTS=counts, TRIP_RATE=8, REPORT=tmp_path / "r.html"
    )
    assert (outcome.outputs["TURN_PENALTY"], outcome.outputs["K"]) == (75, 9)
    assert 1 < outcome.outputs["ERROR_FACTOR"] < 1.01
    errors = [scores[name]["mae"] for name in ("probability", "shortest path", "sample mean")]
    assert errors == sorted(errors) and errors[0] < 1


def test_counts_that_residents_do_not_explain_are_called_out():
    counts = [*along(200, 9000, 9100, 8900), spot(2, 400, n=20_000), spot(3000, 0, n=5), spot(9, 0)]
    outcome, scores = calibrate(COUNTS=counts)
    assert scores["probability"]["counts"] == 3
    for text in ("No model beats", "more than half", "on main roads", "over 164 ft", "no volume"):
        assert text in outcome.warnings


def test_one_count_gives_no_error_figure(tmp_path):
    _, scores = calibrate(COUNTS=along(200, 500), REPORT=tmp_path / "r.html")
    assert [row["mae"] for row in scores.values()] == [None] * 4


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "Give street counts"),
        ({"COUNTS": [spot(200, 0)]}, "together with their AADT field"),
        ({"COUNTS": [spot(3000, 0, n=5)]}, "No count can be used"),
        ({"COUNTS": [spot(200, 0, n=-5)]}, "negative"),
    ],
)
def test_calibration_needs_a_usable_count(given, message):
    with pytest.raises(QgsProcessingException, match=message):
        calibrate(**given)
