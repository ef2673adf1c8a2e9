import re

import numpy as np
import pytest
from pytest import approx

from aerial_aadt.core.estimate.combine import Method
from aerial_aadt.core.estimate.network import EstimateOptions, Network
from aerial_aadt.core.log import Log
from aerial_aadt.ui.layers.factors_file import read_factors
from support.engine import road_set, table
from support.inputs import day_count, snapshot_row
from support.known_factors import SIGMA_D, write_known_factors

ROADS = [
    {"id": "1", "old": 9000, "year": 2014},
    {"id": "2"},
    {"id": "2"},
    {"id": "003", "old": 700, "year": 2015},
    {"id": "4"},
    {"id": "5"},
    {"id": "6", "north": 9000, "oneway": "yes"},
    {"id": "7", "north": 9020, "oneway": "-1"},
]
COUNTS = [day_count(2, 12_000), day_count(6, 30_000)]
PHOTOS = [snapshot_row(1, 5), snapshot_row(2, 7), snapshot_row(4, 0), snapshot_row(7, 20)]


@pytest.fixture(scope="module")
def factors(tmp_path_factory):
    return read_factors(write_known_factors(tmp_path_factory.mktemp("f") / "f.gpkg"), Log())


def network(factors, method=0):
    roads = road_set([{"grp": "main", **road} for road in ROADS])
    return Network(roads, factors, table(COUNTS), EstimateOptions(2016, Method(method)), Log())


@pytest.mark.parametrize("method", [0, 1, 2])
def test_explaining_a_road_gives_the_very_result_of_the_full_run(factors, method):
    prepared = network(factors, method)
    for photos in (table(PHOTOS), None, table(PHOTOS[:1])):
        full = network(factors, method).estimate(photos, Log())
        found = [each for site in "1234567" for each in prepared.explain(photos, site, Log())]
        assert [each.line for each in found] == list(range(len(ROADS)))
        assert repr([each.result for each in found]) == repr(full)
        assert all(each.steps for each in found)
    assert prepared.explain(None, "no such road", Log()) == []


def test_lines_that_rest_on_the_same_evidence_say_so(factors):
    results = network(factors).estimate(None, Log())
    assert [each.err_road for each in results] == [1, 2, 2, 4, 5, 6, 7, 7]
    # A mean of three recorders holds a quarter of the variance seen at a fourth.
    assert (results[1].err_group, results[1].cv_shared) == ("main", approx(SIGMA_D / 2))


def test_the_steps_are_enough_to_redo_the_figure_by_hand(factors):
    (explained,) = network(factors).explain(table(PHOTOS), "1", Log())
    value = {
        step.label: float(re.search(r"\d[\d,.]*", step.value)[0].replace(",", ""))
        for step in explained.steps
    }
    flow = value["Vehicles"] / value["Length"] * value["Speed"]
    photo = flow * value["Hours in a day"] * value["Hour-of-day factor"] * value["Seasonal factor"]
    ground = value["AADT of 2014"] * value["Growth, 2014 to 2016"]
    of_ground = value["σ of the source"] ** 2 + value["σ of growth"] ** 2
    causes = ("σ of the photos' factors", "σ allowed besides", "σ of chance")
    of_photo = sum(value[cause] ** 2 for cause in causes)
    weight = of_ground / (of_ground + of_photo)
    aadt = weight * photo + (1 - weight) * ground
    sigma = np.sqrt((1 - weight) ** 2 * of_ground + weight**2 * of_photo) / 100
    low = aadt / np.exp(1.645 * np.sqrt(np.log1p(sigma**2)))
    result = explained.result
    assert (result.aadt_est, result.w_img, result.aadt_lo) == approx((aadt, weight, low), rel=1e-3)
    assert (value["AADT"], value["90% interval"]) == approx((aadt, low), rel=1e-3)


def test_a_roads_explanation_needs_only_the_photos_that_bear_on_it():
    """The dock gives just those, and must show the figure that the whole estimate gives."""
    rows = [
        {"id": at, "route": route, "road_class": "collector"} for at, route in enumerate("AAAB", 1)
    ]
    found = Network(road_set(rows), None, None, EstimateOptions(2016), Log())
    photos = [snapshot_row(at, cars=2 * at) for at in (1, 3, 4)]
    assert found.sites_that_bear_on("1") == {"1", "2", "3"}
    (live,) = found.explain(table(photos[:2]), "1", Log())
    assert live.result.aadt_est == found.estimate(table(photos), Log())[0].aadt_est
    assert live.result.aadt_est != found.estimate(table(photos[:1]), Log())[0].aadt_est
    labels = [step.label for step in live.steps]
    assert {"Usual for such a road", "Photos along its road", "Its own photos"} <= set(labels)
