"""Evidence that is used as it stands, but may not be what the analyst meant."""

import pytest

from support.inputs import day_count, layer, point, snapshot_row, straight

ROAD = {"id": 1, "wkt": straight()}


def count_points(directions):
    rows = [{**day_count("a", 500, direction=each), "wkt": point(30)} for each in directions]
    return layer("Point", rows)


@pytest.mark.parametrize(
    ("oneway", "directions", "doubted"),
    [
        ("no", "NS", True),
        ("no", "EW", False),
        ("no", "W", False),
        ("yes", "W", True),
        ("yes", "E", False),
        ("-1", "W", False),
    ],
)
def test_a_count_point_whose_traffic_runs_another_way(estimate, oneway, directions, doubted):
    outcome = estimate(ROADS=[{**ROAD, "oneway": oneway}], COUNTS=count_points(directions))
    assert ("across or against" in outcome.warnings) == doubted


@pytest.mark.parametrize(("directions", "doubted"), [("NESW", True), ("NS", False)])
def test_the_legs_of_a_junction_under_one_site(estimate, directions, doubted):
    counts = [day_count(1, 500, direction=each) for each in directions]
    assert ("legs of an intersection" in estimate(ROADS=[ROAD], COUNTS=counts).warnings) == doubted


@pytest.mark.parametrize(("length", "doubted"), [(3281, True), (1100, False)])
def test_a_stretch_measured_in_feet(estimate, length, doubted):
    outcome = estimate(ROADS=[ROAD], SNAPSHOTS=[snapshot_row(length_m=length)])
    assert ("longer than their road" in outcome.warnings) == doubted


@pytest.mark.parametrize(("other", "doubted"), [(6, True), (5, False)])
def test_carriageways_that_happen_to_hold_as_many_vehicles(estimate, other, doubted):
    lines = [ROAD, {"id": 2, "wkt": straight(20, reverse=True)}]
    outcome = estimate(ROADS=lines, SNAPSHOTS=[snapshot_row(1, 6), snapshot_row(2, other)])
    assert ("the same photo count" in outcome.warnings) == doubted
