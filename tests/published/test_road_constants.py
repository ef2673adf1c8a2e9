"""The numbers in docs/methods/roads.md and network.md, each on a layer drawn to its edge."""

from math import hypot, log1p, sqrt
from types import SimpleNamespace

import numpy as np
from pytest import approx

from aerial_aadt.core._scripts.layers import input_layer
from aerial_aadt.core.community.routes import moves
from aerial_aadt.core.estimate._matching import CountClues, candidates_for
from aerial_aadt.core.estimate.fill._expected import capacity
from aerial_aadt.core.estimate.fill._trips import _turns
from aerial_aadt.core.estimate.network import EstimateOptions, Network
from aerial_aadt.core.estimate.plan import plan_counts
from aerial_aadt.core.log import Log
from aerial_aadt.core.roads.attributes import RoadFields
from aerial_aadt.core.roads.road_classes import RoadClass
from aerial_aadt.core.roads.role import role_words
from aerial_aadt.core.roads.roles._probes import probes_on
from support.flat_world import (
    count,
    drawn,
    estimates,
    log_sigma,
    photo,
    point,
    road,
    road_network,
)
from support.pins import Inline, pins

GROUND = log1p(0.08**2)  # the variance of a count's log
DIVIDED = ["divided, inventory", "divided, non-inventory"]


def roles(*rows):
    return role_words(road_network(*rows).role)


def opposite(north, key=2, length=1000, **fields):
    return drawn(key, (length, north), (0, north), **fields)


@pins("roads.roles._roundabouts", "WIDEST_RADIUS_M")
def test_a_circle_of_up_to_45_meters_radius_is_a_roundabout():
    turn = np.linspace(0, 2 * np.pi, 25)
    circle = np.column_stack([np.cos(turn), np.sin(turn)]).round(9)
    assert [roles(drawn(1, *radius * circle)) == ["roundabout"] for radius in (44, 46)] == [1, 0]


@pins("roads.overlaps", "SAME_ROAD_M")
@pins("roads.network", "_REPEATED")
def test_a_line_within_a_meter_of_another_for_nine_tenths_is_a_repeat():
    for north, past_m, repeats in ((0.9, 0, 1), (1.1, 0, 0), (0, 45, 1), (0, 55, 0)):
        other = drawn(2, (500 + past_m, north), (1000 + past_m, north))
        assert ("repeat" in roles(road(), other)) == repeats


@pins("roads.roles._ties", "UNNAMED_APART_M", "_STREET_APART_M", "_MOST_UNEVEN")
def test_unnamed_lines_pair_within_40_meters_and_local_streets_within_30():
    assert [roles(road(), opposite(north)) == DIVIDED for north in (39, 41)] == [True, False]
    local = {"name": "Elm", "highway": "residential"}
    found = [roles(road(**local), opposite(north, **local)) for north in (29, 31)]
    assert [each == DIVIDED for each in found] == [True, False]
    found = [roles(road(old=1000), opposite(20, old=old)) for old in (3900, 4100)]
    assert ["two-way" in each for each in found] == [False, True]


@pins("roads.roles._ties", "_NO_STREET")
def test_lines_with_no_route_pair_by_one_aadt_of_over_5000():
    found = [roles(road(old=old), opposite(70, old=old)) for old in (5000, 5001)]
    assert [each == DIVIDED for each in found] == [False, True]


@pins("roads.roles._facing", "WIDEST_MEDIAN_M")
@pins("roads.roles._pairs", "_BLOCK_M")
def test_marked_roadways_pair_up_to_2_km_apart_and_streets_a_block_apart_are_a_one_way_pair():
    marked = {"oneway": "yes", "route": "I-1", "highway": "motorway"}
    first = drawn(1, (0, 0), (20_000, 0), **marked)
    found = [roles(first, opposite(north, 2, 20_000, **marked)) for north in (1900, 2100)]
    assert [each == DIVIDED for each in found] == [True, False]
    street = {"oneway": "yes", "name": "Elm", "highway": "secondary"}
    found = [roles(road(**street), opposite(north, **street)) for north in (55, 65)]
    assert found == [DIVIDED, ["one-way pair"] * 2]


@pins("roads.roles._pairs", "MOSTLY", "_TAPER_M")
def test_a_pair_needs_three_quarters_of_a_line_or_500_meters_of_one_route():
    for length, beside, pairs in ((500, 400, 1), (500, 350, 0), (900, 600, 1), (900, 450, 0)):
        other = drawn(2, (2 * length - beside, 20), (length - beside, 20), name="Elm")
        assert (
            bool(road_network(drawn(1, (0, 0), (length, 0), name="Elm"), other).carriageways)
            == pairs
        )


@pins("roads.roles._ramps", "LONGEST_RAMP_M", "BUSY_AADT")
def test_a_line_under_2500_meters_that_leaves_a_road_of_25000_vehicles_is_a_ramp():
    for aadt, meters, is_ramp in ((26_000, 2400, 1), (26_000, 2600, 0), (24_000, 2400, 0)):
        main = drawn(1, (-20_000, 0), (0, 0), (20_000, 0), old=aadt)
        leaving = drawn(2, (0, 0), (0.96 * meters, -0.28 * meters))
        assert ("ramp" in roles(main, leaving)) == is_ramp


@pins("roads.roles._ramps", "_SHALLOW")
def test_a_ramp_leaves_at_under_30_degrees():
    main = drawn(1, (-5000, 0), (0, 0), (5000, 0), old=30_000)
    for degrees, is_ramp in ((29, True), (31, False)):
        end = 500 * np.cos(np.radians(degrees)), 500 * np.sin(np.radians(degrees))
        assert ("ramp" in roles(main, drawn(2, (0, 0), end))) == is_ramp


@pins("roads.roles._probes", "_SPACING_M")
def test_a_line_looks_for_its_other_roadway_every_50_meters():
    index = road_network(drawn(1, (0, 0), (1010, 0))).roads.index
    assert len(probes_on(index, np.ones(len(index.line), bool)).piece) == 20


@pins("roads.roles._pairs", Inline("are_one_way_pairs", 2))
def test_one_way_streets_of_two_names_are_a_one_way_pair_from_30_meters_apart():
    street = {"oneway": "yes", "route": "US 1", "highway": "secondary"}
    for north, expected in ((28, DIVIDED), (32, ["one-way pair"] * 2)):
        assert roles(road(name="Elm", **street), opposite(north, name="Oak", **street)) == expected


FREEWAY = {"oneway": "yes", "route": "I-1", "highway": "motorway"}


@pins("roads.roles._side_lanes", "MANAGED_WITHIN_M")
def test_a_third_roadway_within_20_meters_is_managed_lanes():
    for south, is_managed in ((18, True), (22, False)):
        third = drawn(3, (0, -south), (1000, -south), **FREEWAY)
        assert (
            "managed lanes" in roles(road(**FREEWAY), opposite(10, **FREEWAY), third)
        ) == is_managed


@pins("estimate.layer._drawing", "MANAGED_LANE_USE")
def test_a_managed_lane_carries_60_percent_of_a_general_one():
    general = road(**FREEWAY, old=46_000, year=2016, lanes=4)
    managed = road(2, 8, **FREEWAY, lanes=1, set_role="managed lanes")
    assert [row["aadt_est"] for row in estimates([general, managed])] == approx([40_000, 6000])


@pins("estimate.layer._drawing", "ROUTE_SPLIT_CARRIED")
def test_60_percent_of_a_counted_imbalance_carries_along_the_route():
    rows = [
        drawn(name, *[(east, north), (east + 1000, north)][::way], **FREEWAY)
        for name, east in ((1, 0), (2, 1000))
        for north, way in ((0, 1), (20, -1))
    ]
    counts = [*count(5500, direction="E"), *count(4500, direction="W"), *count(10_000, site=2)]
    shares = [row["road_share"] for row in estimates(rows, counts=counts)]
    assert shares == approx([0.55, 0.45, 0.53, 0.47])


@pins("estimate.placing", "FACING_M")
def test_points_on_opposite_roadways_within_150_meters_are_each_one_direction():
    for apart_m, each_way in ((140, 6000), (160, 3000)):
        counts = [
            *count(6100, site="a", geometry=point(400, 0)),
            *count(5900, site="b", geometry=point(400 + apart_m, 20)),
        ]
        found = estimates([road(**FREEWAY), opposite(20, **FREEWAY)], counts=counts)
        assert found[0]["aadt_est"] == approx(each_way, abs=101)


@pins("estimate._matching", "METRES_A_POINT", "SAME_ID", "SAME_NAME", "OTHER_NAME", "OTHER_CLASS")
@pins("estimate._matching", "ACROSS", "AGAINST", "IMPOSSIBLE_TIMES", Inline("candidates_for", 8))
def test_each_clue_adds_its_misfit_to_a_counts_road():
    roads = road_network(road(old=1000, name="Elm", highway="primary", oneway="yes"))

    def matched(north=0, own_road=-1, **clues):
        known = CountClues.none(1)
        vars(known).update({name: np.array([value]) for name, value in clues.items()})
        place = np.array([point(500, north)["coordinates"]])
        return candidates_for(roads, place, np.array([own_road]), known, 50)

    for clues, misfit in (
        ({"north": 16}, 2),
        ({"own_road": 0}, -7),
        ({"names": "Elm Street"}, -5),
        ({"names": "Oak Street"}, 1.5),
        ({"road_class": RoadClass.LOCAL}, 2),
        ({"bearing": 0}, 4),
        ({"daily": 90_000}, 8 - 0.4),  # a count with no volume has 0.4
        ({"bearing": 270, "one_direction": True}, 2),
    ):
        assert matched(**clues).misfit - matched().misfit == approx([misfit], abs=0.01)
    assert [matched(daily=daily).impossible[0] for daily in (7900, 8100)] == [False, True]


@pins("estimate.fill._expected", "FREEWAY_LANE_AADT", "STREET_LANE_AADT")
def test_what_four_lanes_can_carry():
    kinds = np.array([RoadClass.FREEWAY, RoadClass.MINOR_ARTERIAL])
    assert capacity(kinds, np.full(2, 4.0)).tolist() == [144_000, 72_000]


def dead_end(*more, homes=None, meters=400, **fields):
    main = drawn(1, (-1000, 0), (0, 0), (1000, 0), highway="primary", old=10_000, year=2016)
    court = drawn(2, (0, 0), (0, meters), highway="residential", year=2016, **fields)
    places = None if homes is None else [{"geometry": point(*each)} for each in homes]
    return estimates([main, court, *more], homes=places)[-1]


@pins("community.paper", "TRIP_RATE")
@pins("estimate.fill._behind", "HOMES_SIGMA", "FRONTAGE_SIGMA", "NO_HOMES_SIGMA")
@pins("estimate.fill._behind", "BEHIND_A_COUNT_SIGMA")
@pins("estimate.fill._usage", "TOWN_HOMES_A_KM")
def test_a_dead_end_gets_the_trips_of_its_homes():
    """Half of its homes lie beyond its middle, and five trips are added for callers."""
    found = dead_end(homes=[(15, 20 * at + 10) for at in range(1, 19)])
    assert (found["aadt_est"], log_sigma(found)) == approx((9 * 10.343 + 5, 0.45), 1e-3)
    found = dead_end()
    assert (found["aadt_est"], log_sigma(found)) == approx((0.2 * 55 * 10.343 + 5, 0.8), 1e-3)
    assert log_sigma(dead_end(homes=[(500, 15)])) == approx(1.0, 1e-3)
    inner = drawn(3, (0, 400), (100, 400), highway="residential")
    assert log_sigma(dead_end(inner, old=2000)) == approx(0.4, 1e-3)


@pins("estimate.fill._pockets", "LARGEST_POCKET_M")
def test_a_dead_end_has_up_to_8_km_of_street():
    assert ["frontage" in dead_end(meters=m)["aadt_src"] for m in (7900, 8100)] == [True, False]


@pins("estimate.fill._behind", "RAMP_SHARE", "RAMP_SIGMA", "BUSIEST_USUAL_RAMP", "ROUNDABOUT_SIGMA")
def test_a_ramp_and_a_roundabout_follow_the_road_that_they_serve():
    def served(aadt, role):
        main = drawn(1, (-3000, 0), (0, 0), (3000, 0), f_system=1, old=aadt, year=2016)
        return estimates([main, drawn(2, (0, 0), (100, -50), set_role=role, oneway="yes")])[1]

    ramp, ring = served(50_000, "ramp"), served(5000, "roundabout")
    assert (ramp["aadt_est"], log_sigma(ramp)) == approx((3500, 0.85), 0.01)
    assert served(200_000, "ramp")["aadt_est"] == approx(12_000)
    assert (ring["aadt_est"], log_sigma(ring)) == approx((2500, 0.46), 0.01)


@pins("estimate.fill._behind", "OPPOSITE_SIGMA")
def test_a_roadway_carries_as_much_as_the_one_opposite():
    beyond = [
        drawn(
            3,
            (1000, 0),
            (2000, 0),
            route="I-1",
            highway="motorway",
            oneway="no",
            old=20_000,
            year=2016,
        )
    ]
    rows = [road(**FREEWAY, old=10_000, year=2016), opposite(20, **FREEWAY), *beyond]
    found = estimates(rows)[1]
    assert (found["aadt_est"], log_sigma(found)) == approx((10_000, sqrt(0.15**2 + GROUND)), 0.01)


@pins("estimate.fill._trips", "RIGHT_ANGLE_S")
def test_a_right_angle_turn_costs_15_seconds():
    streets = road_network(
        drawn(1, (-500, 0), (0, 0), (500, 0)), drawn(2, (0, 0), (0, 500))
    ).streets
    assert sorted(_turns(streets)[2]) == approx([0, 0, 15, 15, 15, 15], abs=0.01)


@pins("estimate.layer._photos_alone", "EMPTY_ROAD_VEHICLES")
def test_an_empty_photo_of_an_unknown_road_gives_the_median_of_jeffreys_prior():
    """Half the median of chi-squared with one degree of freedom, which is 0.4549."""
    assert estimates([road()], snapshots=[photo(0)])[0]["aadt_est"] == approx(0.2275 * 2400, 1e-3)


@pins("estimate.layer._from_network", "PARKED_A_KM")
def test_four_vehicles_a_kilometer_on_a_towns_street_are_taken_as_parked():
    def street(urban, **seen):
        rows = [road(f_system="7U" if urban else "7R")]
        lines = input_layer("roads", rows, Log()).roads(RoadFields("id"), Log())
        photos = input_layer("photos", [photo(3, **seen)], Log()).table(photo(**seen))
        return (
            Network(lines, None, None, EstimateOptions(2016), Log())
            ._work_out(photos, Log())
            .modeled
        )

    for urban, parked in ((True, 4), (False, 0)):
        # What is due at twice the speed holds half the traffic, and the same parked cars.
        slow, fast = (street(urban, speed_kmh=kmh).due[0] for kmh in (20, 40))
        assert 2 * fast - slow == approx(parked, abs=1e-6)


@pins("estimate.plan", "NEW_COUNT_SIGMA")
def test_a_planned_count_brings_its_roads_error_down_to_a_tenth():
    lines = input_layer("roads", [road(highway="primary")], Log()).roads(RoadFields("id"), Log())
    plan = plan_counts(Network(lines, None, None, EstimateOptions(2016), Log()), None, 1, Log())
    before = log_sigma({name: values[0] for name, values in plan.results.items()})
    assert plan.counts[0].err_left / 100 * before == approx(1 / hypot(1 / 0.10, 1 / before), 0.02)


@pins("community.routes", "TURN_DEGREES")
def test_a_turn_is_a_change_of_heading_over_45_degrees():
    for degrees, cost in ((44, 0), (46, 25)):
        legs = np.radians([180, degrees])
        ahead = np.column_stack([np.cos(legs), np.sin(legs), 0 * legs])
        streets = SimpleNamespace(
            node=np.array([[0, 1], [0, 2]]),
            open_to=np.ones((2, 2), bool),
            heading=np.stack([ahead, -ahead], axis=1),
            is_junction=np.ones((2, 2), bool),
            metres=np.zeros(2),
        )
        assert moves(streets, 25)[2].tolist() == [cost, cost]


@pins("estimate.fill._class_doubts", "LEAST_UNCLASSED_SITES", "LEAST_UNCLASSED_SHARE")
def test_lines_with_no_class_speak_for_others_if_ten_and_a_quarter_are_counted():
    for counted, lines, speaks in ((10, 38, True), (10, 42, False), (9, 20, False)):
        old = [5000 + 70 * at if at < counted else None for at in range(lines)]
        rows = [road(at, 3000 * at, old=each, year=2016) for at, each in enumerate(old)]
        assert (estimates(rows)[-1]["aadt_est"] is not None) == speaks


@pins("estimate.fill._class_doubts", "FEWEST_SITES", "MOST_LINES_A_SITE")
def test_a_class_is_doubted_with_under_three_sites_or_under_one_for_100_lines():
    for counted, others, doubted in ((2, 5, 1), (3, 290, 0), (3, 310, 1)):
        old = [5000 + 70 * at if at < counted else None for at in range(counted + others)]
        rows = [road(at, 3000 * at, old=each, year=2016, kind="Q") for at, each in enumerate(old)]
        assert ("few counts" in estimates(rows, class_field="kind")[-1]["aadt_src"]) == doubted
