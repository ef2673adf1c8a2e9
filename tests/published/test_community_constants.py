"""The numbers in the manual's pages on residential streets."""

from math import atan2, degrees, exp, log1p, nan, sqrt
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
from pytest import approx

from aerial_aadt.core import api
from aerial_aadt.core.community._inputs import Polygons, _is_census
from aerial_aadt.core.community.calibrate import Fit, _trials, calibrate
from aerial_aadt.core.community.models import Drivers, Model, Router, open_to_through_traffic
from aerial_aadt.core.community.network import CommunityNetwork, find_communities
from aerial_aadt.core.log import Log
from support import engine
from support.flat_world import DEGREES_M, Z_90, drawn, quietly, road_network, warned
from support.pins import Inline, pins

MAIN = drawn(1, (-500, 0), (0, 0), (500, 0), highway="primary", homes=0)


def court(*corners, homes=20):
    return drawn(2, (0, 0), *corners, highway="residential", homes=homes)


def estimated(*courts, **given):
    return api.estimate_community([MAIN, *courts], household_field="homes", trip_rate=10, **given)


@pins("community.estimate", "COLLECTOR_AADT")
def test_a_street_with_over_5000_vehicles_is_called_a_collector():
    doubts = [warned("collectors", estimated, court((0, 200), homes=n)) for n in (990, 1010)]
    assert doubts == [False, True]


@pins("roads.graph.mending", "NEAR_MISS_M", Inline("near_misses", 2))
def test_a_near_miss_is_within_10_meters_or_twice_the_tolerance():
    for gap, tolerance, listed in ((9.5, 1, 1), (10.5, 1, 0), (15, 8, 1), (17, 8, 0)):
        hook = court((0, 200), (200, 200), (200, gap))
        assert len(quietly(estimated, hook, tolerance=tolerance).problems) == listed


@pins("community.entrances", "_SET_BACK_M")
def test_entrances_that_face_each_other_are_drawn_5_meters_back():
    entrances = estimated(court((0, 200)), court((0, -200))).entrances
    norths = [each["geometry"]["coordinates"][1] * DEGREES_M[1] for each in entrances]
    assert sorted(norths) == approx([-5, 5], abs=0.01)


@pins("vmt.figures", Inline("read_figures", 2))
def test_two_communities_share_half_of_their_variance():
    """Each has half of the VMT, so the total's relative variance is ½ + ½ × ½ of one's."""
    streets = estimated(
        court((0, 200)), court((0, -200)), error_factor=exp(Z_90 * sqrt(log1p(0.04)))
    )
    total = quietly(api.total_vmt, None, streets=streets)[-1]
    assert total["vmt_hi"] / total["vmt_day"] == approx(exp(Z_90 * sqrt(log1p(0.03))), 1e-5)


@pins("community._inputs", "CENSUS_FROM_M2")
def test_polygons_over_5000_square_meters_are_census_areas():
    for area, is_census in ((4900, False), (5100, True)):
        polygons = SimpleNamespace(area_m2=lambda _, area=area: area)
        assert _is_census(engine.column(9), polygons, Polygons.WORK_OUT, "x", Log()) == is_census


@pins("community.network", "_HEADING_M")
def test_a_heading_is_taken_over_10_meters():
    """The street runs 6 m east and then north, so after 10 m it has come 4 m north."""
    streets = road_network(drawn(1, (0, 0), (6, 0), (6, 200))).streets
    network, _ = find_communities(streets, np.zeros(0, int), np.zeros(1, int))
    _, east, north = network.heading[0, 0]
    assert degrees(atan2(north, east)) == approx(degrees(atan2(4, 6)), abs=0.01)


def community(ends, meters, entrances):
    """Two-way streets between numbered nodes, of which the first few are entrances."""
    node, size = np.array(ends), len(ends)
    entrance, everywhere = np.where(node < entrances, node, -1), np.ones((size, 2), bool)
    heading, meters = np.zeros((size, 2, 3)), np.array(meters, float)
    return CommunityNetwork(
        node, ~everywhere, entrance, everywhere, heading, meters, np.zeros(size, int)
    )


def trips_from_the_last_street(network):
    weighed = Drivers(Model.TURN_PENALTY, 0, nan, 3).entrances_weighed
    homes = np.eye(len(network))[-1]
    return Router(network, 0, weighed, Log()).load(homes, None).aadt()[:-1]


@pins("community.routes", "TIE_M")
@pins("community.models", "_MOST_TIED")
def test_routes_within_a_millimeter_share_evenly_and_so_do_four_entrances():
    for longer_m, shares in ((0.0009, [0.5, 0.5]), (0.0011, [1, 0])):
        fork = community([(0, 1), (0, 1), (1, 2)], [100, 100 + longer_m, 100], 1)
        assert trips_from_the_last_street(fork) == approx(shares)
    star = community([*((each, 5) for each in range(5)), (5, 6)], [100] * 6, 5)
    assert sorted(trips_from_the_last_street(star)) == approx([0, 0.25, 0.25, 0.25, 0.25])


@pins("community.models", "MOST_ENTRANCES_PAIRED")
def test_with_over_128_entrances_even_a_detour_is_marked_as_through():
    for entrances, marked in ((128, False), (129, True)):
        ends = [(0, 1), *((at, at + 1) for at in range(entrances - 1))]
        network = community(ends, [900] + [100] * (entrances - 1), entrances)
        assert open_to_through_traffic(network, 0, Log())[0] == marked


def test_calibration_tries_12_turn_penalties_up_to_250_meters_with_14_ks_up_to_200():
    homes = SimpleNamespace(households=np.ones(1))
    district = SimpleNamespace(network=community([(0, 1)], [100], 1), streets=homes)
    tried = np.array([*_trials(district, np.zeros(1, int), 3, Log())[2]])
    assert (len(tried), *(len(set(each)) for each in tried.T)) == (12 * 14, 12, 14)
    assert (*tried.min(axis=0), *tried.max(axis=0)) == (0, 0, 250, 200)


@pins("community.calibrate", Inline("Fit.error_factor", 0.9))
def test_the_error_factor_of_20_counts_is_their_19th_smallest_ratio():
    ratios = 1 + np.arange(1, 21) / 10
    assert Fit("", 10, 0, 0, np.ones(20), ratios, ratios).error_factor == approx(2.9)


@pins("community.calibrate", "MOST_FOLDS")
def test_communities_are_left_out_in_at_most_20_groups():
    """Of 21 with counts of 0 to 20, the first and the last are hidden together."""
    each = np.arange(21)
    with patch.multiple(
        "aerial_aadt.core.community.calibrate",
        entrance_counts=lambda *_: SimpleNamespace(trip_rate=lambda *_: 10),
        street_counts=lambda *_: SimpleNamespace(street=each, aadt=1.0 * each),
        _trials=lambda *_: [],
    ):
        district = SimpleNamespace(network=SimpleNamespace(community=each))
        (sample_mean,) = calibrate(district, None, 10, 3, 50, Log()).fits
    assert sample_mean.left_out[:2] == approx([10, (210 - 1) / 20])
