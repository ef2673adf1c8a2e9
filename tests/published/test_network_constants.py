"""The numbers of the network model in docs/methods/network.md: trips, lenders and intervals."""

from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
from pytest import approx

from aerial_aadt.core.estimate.fill import _trips, _usage
from aerial_aadt.core.estimate.fill._neighbors import likenesses
from aerial_aadt.core.estimate.fill.kriging import Prediction, RoadKriging, _skew
from aerial_aadt.core.estimate.fill.layout import Places
from aerial_aadt.core.estimate.fill.sites import Sites
from aerial_aadt.core.estimate.layer._from_network import _as_sites
from aerial_aadt.core.estimate.plan import _Chooser
from aerial_aadt.core.log import Log
from aerial_aadt.core.roads._strokes import line_ends
from aerial_aadt.core.roads.road_classes import RoadClass
from support.flat_world import Z_90, drawn, estimated_network, estimates, road, road_network
from support.pins import Inline, pins


class LoneStreets(SimpleNamespace):
    def __len__(self):
        return len(self.metres)


def rounds_of(count, *, roughly=False):
    """The destinations and travel times of each round, on streets of 3 km that take 300 s."""
    rounds, ones = [], np.ones(count)

    def note(_, ends, seconds, loads):
        rounds.append((len(ends), seconds[:100].copy()))
        return 0, 0

    with (
        patch.object(_trips, "_turns", return_value=np.zeros((3, 0), int)),
        patch.object(_trips._Search, "load", note),
    ):
        streets = LoneStreets(metres=3000 * ones)
        _trips.route_trips(streets, 36 * ones, ones, ones, Log(), roughly=roughly)
    return rounds


@pins("estimate.fill._trips", *(("ROAD_KM_A_DESTINATION", at) for at in range(3)))
@pins("estimate.fill._trips", "TIME_SCATTER", "_MOST_ROUNDS")
def test_100_rounds_have_a_destination_every_6_40_or_300_km_and_times_scattered_by_55_percent():
    destinations, seconds = zip(*rounds_of(800))
    assert destinations == (400,) * 100 + (60,) * 100 + (8,) * 100
    assert np.std(np.log(seconds)) == approx(0.55, abs=0.01)
    assert np.median(seconds) == approx(300, 0.02)


@pins("estimate.fill._trips", "_FEWEST_ROUNDS", Inline("route_trips", 4))
def test_a_large_network_has_24_rounds_and_a_quarter_of_them_with_no_local_street():
    assert [len(rounds_of(45_000, roughly=each)) for each in (True, False)] == [3 * 6, 3 * 24]


def routed(*rows):
    """The speeds and the homes that the streets are routed with."""
    with patch.object(_usage, "route_trips", wraps=_usage.route_trips) as routing:
        assert estimated_network(*rows).model
    return routing.call_args.args[1:3]


@pins("estimate.fill._usage", ("_ROUTING_KMH", RoadClass.FREEWAY))
@pins("estimate.fill._usage", ("_ROUTING_KMH", RoadClass.PRINCIPAL_ARTERIAL))
@pins("estimate.fill._usage", ("_ROUTING_KMH", RoadClass.LOCAL))
def test_trips_run_at_32_to_39_kmh_and_at_55_on_freeways():
    (freeway, *others), _ = routed(*(road(at, 3000 * at, f_system=at) for at in (1, 3, 4, 5, 6, 7)))
    assert (freeway, others[0], others[-1]) == (55, 39, 32)
    assert others == sorted(others, reverse=True)


def country_lane(main_m=20_000):
    main = drawn(1, (-main_m / 2, 0), (0, 0), (main_m / 2, 0), f_system="4R")
    return main, drawn(2, (0, 0), (0, 500), f_system="7R")


@pins("estimate.fill._usage", "COUNTRY_HOMES_A_KM", Inline("measure_usage", 0.5))
def test_a_country_lane_has_8_homes_a_kilometer_and_a_main_road_half_as_many():
    assert sorted(routed(*country_lane())[1]) == approx([0.5 * 8, 10 * 4, 10 * 4])


@pins("estimate.fill._usual", "COUNTRY_TRIPS")
def test_a_country_lane_gets_one_and_a_half_times_the_trips_of_its_homes():
    """Two of its four homes lie beyond its middle, and any road has 20 vehicles more."""
    level = estimated_network(*country_lane()).model.usual.level[1]
    assert np.exp(level) == approx(1.5 * 10.343 * 2 + 20)


@pins("estimate.fill._usage", "_LEAST_TO_TELL_TOWN_M")
def test_main_roads_are_ranked_by_their_traits_in_a_layer_of_over_100_km():
    for main_m, ranked in ((98_000, False), (100_000, True)):
        main, _ = country_lane(main_m)
        branch = drawn(2, (0, 0), (0, 1000), f_system="4R")
        assert (np.ptp(estimated_network(main, branch).model.usual.level) > 1e-6) == ranked


@pins("roads._strokes", "STRAIGHT_ON")
def test_lines_are_chained_within_35_degrees():
    for degrees, chained in ((34, True), (36, False)):
        end = 1000 + 500 * np.cos(np.radians(degrees)), 500 * np.sin(np.radians(degrees))
        lines = road_network(road(), drawn(2, (1000, 0), end)).roads.lines
        assert bool(len(line_ends(lines, np.arange(2)).pairs)) == chained


def sites_in_a_row(levels, shared):
    """A kilometer apart. They have the route, the chain or the road_class in common."""
    each = np.arange(len(levels))
    codes = {"route": each, "chain": each, "road_class": each, shared: 0 * each}
    places = Places(
        np.outer(each, (1000.0, 0, 0)), 1000.0 + 0 * each, junctions=0.0 * each, **codes
    )
    return Sites(places, each, levels, 0.0 * each)


@pins(
    "estimate.fill.sites", *(("_MOST_LENDERS", each) for each in ("route", "chain", "road_class"))
)
def test_a_line_borrows_from_four_on_its_route_three_on_its_chain_and_six_of_its_class():
    for shared, nearest in (("route", 4), ("chain", 3), ("road_class", 6)):
        sites, first = sites_in_a_row(np.zeros(20), shared), np.zeros(1, int)
        assert sites.near(sites.places[first], first).tolist() == [[*range(1, nearest + 1)]]


@pins("estimate.fill.kriging", "_HELD")
def test_the_interval_is_stretched_until_it_holds_91_percent_of_the_sites():
    """Learning is passed over, and the errors are of the size that the first guess expects."""
    sites = sites_in_a_row(np.random.default_rng(0).normal(8, 1, 2000), "road_class")
    with patch.object(RoadKriging, "_learn"):
        found = RoadKriging(sites, 1).predict(sites.places, sites.near(sites.places, sites.site))
    assert np.mean(np.abs(found.level - sites.level) < Z_90 * found.sigma) == approx(
        0.91, abs=0.003
    )


@pins("estimate.fill.kriging", Inline("_skew", 2))
def test_the_exponent_of_the_mean_is_scaled_from_0_to_2_times():
    """With a σ of 1, counts that lie x above the medians need the exponent ½ scaled by 2 x."""
    ones = np.ones(20_000)
    found = [_skew(0 * ones, ones, above * ones, ones) for above in (-0.1, 0.75, 1.2)]
    assert found == approx([0, 1.5, 2], abs=0.002)


@pins("estimate.fill._model", "OTHER_CLASS")
def test_a_lender_is_doubted_if_its_class_differs_over_threefold():
    """The gap is in the weighted mean of the lenders, here two with a half each."""

    def by_halves(_, places, lenders):
        return Prediction(places.usual, np.ones(1), 0.5 * (np.arange(lenders.shape[1]) < 2)[None])

    for times, doubted in ((2.9, False), (3.1, True)):
        rows = [
            road(1, 0, kind="P", route="A", old=1000 * times, year=2016),
            road(2, 500, kind="Q", route="A", old=None),
            road(3, 1000, kind="P", route="A", old=1001 * times, year=2016),
            road(4, 90_000, kind="Q", route="B", old=1000, year=2016),
        ]
        with patch.object(RoadKriging, "predict", by_halves):
            assert (
                "another class" in estimates(rows, class_field="kind")[1]["aadt_src"]
            ) == doubted


@pins("estimate.layer._from_network", "PHOTOS_ALIKE")
def test_half_of_the_error_common_to_a_roads_photos_is_shared_with_its_neighbors():
    model, one = estimated_network(road(highway="primary")).model, np.ones(1)
    update = SimpleNamespace(reading=9 * one, noise=0.2 * one, common=0.08 * one)
    assert _as_sites(model, model.expected, np.zeros(1, int), update).common == approx([0.2])


@pins("estimate.fill._neighbors", "_NEIGHBORS")
def test_a_planned_count_helps_eight_lines_each_of_its_route_chain_and_class():
    model = estimated_network(*(road(at, 300 * at, highway="primary") for at in range(20))).model
    near, explained = likenesses(model, Log())
    assert (near.shape[1], sorted(near[0, explained[0] > 0])) == (24, [*range(1, 9)])


@pins("estimate.plan", Inline("_Chooser.best_first", 0.95))
def test_a_count_helps_the_lines_that_it_makes_5_percent_surer():
    """It removes 99% of its own variance, so it takes 4.9% or 5.1% off a neighbor's σ."""
    network = SimpleNamespace(resolved=road_network(road(), road(2, 500), road(3, 999)), model=None)
    chooser = _Chooser(network, np.ones(3), np.zeros(1, int), Log())
    chooser._near = np.array([[1, 2]])
    chooser._explained = (1 - np.array([[0.951, 0.949]]) ** 2) / 0.99
    assert next(chooser.best_first(np.ones(3))) == approx((0, 0.9 + 0.049 + 0.051, 1))
