"""The numbers in docs/methods/detection.md, on simulated ground drawn to each threshold."""

from types import SimpleNamespace

import numpy as np
from pytest import approx

from aerial_aadt.core.detection import network
from aerial_aadt.core.detection._curb import Surroundings, surroundings
from aerial_aadt.core.detection._tones import _white_balance, dark_level
from aerial_aadt.core.detection._trailers import joined_to_trailers
from aerial_aadt.core.detection.background import clusters, subtract
from aerial_aadt.core.detection.carriageway import Carriageways
from aerial_aadt.core.detection.parked import KerbLane, parked_on_road
from aerial_aadt.core.detection.pavement import _edge
from aerial_aadt.core.detection.repeats import Repeat, compare
from aerial_aadt.core.detection.segments import RoadSegments
from aerial_aadt.core.detection.tiles import all_tiles
from aerial_aadt.core.detection.window import Window
from aerial_aadt.core.log import Log
from support.flat_world import DEGREES_M, in_a_row
from support.pins import Inline, pins

NOISE = np.random.default_rng(0).random((160, 160, 3))


@pins("detection.tiles", "TILE", "REACH")
def test_tiles_are_128_meters_with_16_around():
    first, second, *_ = all_tiles(SimpleNamespace(whole=Window(0, 0, 2000, 2000)))
    assert (*first.corner, *second.corner) == (-16, -16, 112, -16)
    assert first.columns * first.pixel_m == 16 + 128 + 16


def test_the_network_has_nine_convolutions_and_160000_weights():
    with np.load(network.WEIGHTS) as stored:
        sizes = {name: stored[name].size for name in stored}
    assert sum(name in sizes for name in network.LAYERS) == 9
    assert round(sum(sizes.values()), -4) == 160_000


@pins("detection._tones", "_MOST_GAIN")
def test_contrast_is_raised_at_most_four_times():
    assert 0.8 / (0.8 - dark_level(np.repeat([[0.79] * 3, [0.8] * 3], 100, axis=0))) == approx(4)


@pins("detection._tones", "_NEUTRAL_PERCENT")
def test_a_cast_is_taken_out_where_under_2_percent_is_neutral():
    for neutral, corrected in ((15, (0.6, 0.6, 0.6)), (25, (0.72, 0.6, 0.5))):
        lit = np.repeat([(0.3, 0.3, 0.3), (0.72, 0.6, 0.5)], [neutral, 1000 - neutral], axis=0)
        assert lit[-1] * _white_balance(lit) == approx(corrected)


@pins("detection.background", "_ROUNDS", Inline("subtract", 3))
def test_belief_is_a_half_at_three_times_the_noise_and_weighs_the_next_of_four_fits():
    """On a plain background the spline is a weighted mean. The noise is 1.48 median differences."""
    photo = 1 + NOISE[:20, :20, :1] ** 6
    values, belief = photo.ravel(), np.zeros(400)
    for _ in range(4):
        apart = np.abs(values - np.average(values, weights=1 - belief))
        belief = 1 / (1 + np.exp(2 * (3 - apart / (1.48 * np.median(apart)))))
    found, _ = subtract(photo, np.ones_like(photo), np.ones((20, 20), bool))
    assert found.ravel() == approx(belief, abs=1e-6)


@pins("detection.background", ("_WIDTHS_M", 0), ("_WIDTHS_M", 1), "_SHORTEST_M", "LONGEST_M")
@pins("detection.network", "PIXEL_M")
def test_a_cluster_is_1_3_to_4_5_meters_wide_and_3_to_30_long():
    for kept, sizes_m in (
        (1, ((1.5, 5), (4.25, 12), (2, 3.25), (2.5, 29.5))),
        (0, ((1.25, 5), (4.75, 12), (2, 2.75), (2.5, 30.5))),
    ):
        for wide, long in sizes_m:
            belief, photo = np.zeros((30, 140)), NOISE[:30, :140]
            belief[5 : 5 + int(4 * wide), 5 : 5 + int(4 * long)] = 1
            assert len(clusters(belief, photo, 0 * photo)) == kept


@pins("detection.repeats", "_MOST_PIXELS_ALIGNED", "_COARSEST_ALIGNED_M")
def test_photos_of_up_to_4_square_kilometers_are_aligned_whole():
    """These are blank, so trying to align them gives a warning."""
    for meters, tried in ((1990, 1), (2010, 0)):
        blank = {"is_placed": False, "name": "", "pixel_m": 0.3, "read": lambda _: NOISE[:2, :2]}
        photo, log = SimpleNamespace(size_m=np.full(2, meters), **blank), Log()
        Repeat(photo, photo, log)
        assert len(log.warnings) == tried


def road_of(meters):
    photo = SimpleNamespace(
        outline=lambda: np.array([[0, 0], [0.01, 0.01]]),
        from_degrees=lambda degrees: degrees * DEGREES_M,
        size_m=np.full(2, 1000),
    )
    ends = np.array([[[0, 0]], [[meters, 0]]]) / DEGREES_M
    return Carriageways(photo, RoadSegments(*ends, np.full(1, 10.0)))


@pins("detection.carriageway", "_PIECE_M", "MOST_SKEW")
def test_a_road_is_measured_in_pieces_of_40_meters_and_takes_vehicles_within_46_degrees():
    assert [len(road_of(meters).middle) for meters in (79, 81)] == [2, 3]
    cars, _ = in_a_row(2, 20, 2)
    cars["axis"] = np.radians([45.5, 46.5])
    assert road_of(100).seat(cars).on.tolist() == [True, False]


@pins("detection.pavement", "_VERGE_M", "_UNMARKED_M", "LEAST_REACH_M", "MOST_REACH_M")
def test_pavement_ends_at_1_5_meters_of_verge_or_9_with_no_line_and_reaches_6_to_34():
    """A lane of 3.5 m is left beyond the last line."""
    out = np.arange(0, 34.5, 0.5)

    def but(start, meters):
        return (out < start) | (out >= start + meters)

    assert [_edge(but(10, meters), out >= 0) for meters in (1, 1.5)] == [34, 10]
    assert [_edge(out >= 0, but(10, meters)) for meters in (8.5, 9)] == [34, 13.5]
    assert _edge(out < 4, out >= 0) == 6


@pins("detection._trailers", "_MOST_UNITS", "PARKED_GAP_M")
def test_up_to_three_proposals_are_joined_if_their_lane_is_clear_for_3_meters():
    def vehicles(cars, seats):
        return joined_to_trailers(cars, seats, KerbLane.ROWS)[1].sum()

    assert [vehicles(*in_a_row(units, 1, 2, score=0.6)) for units in (3, 4)] == [1, 4]
    for clear_m, left in ((2.9, 3), (3.1, 2)):
        cars, seats = in_a_row(3, 1, 2, score=0.6)
        cars["x"][2] += clear_m - 1
        assert vehicles(cars, seats) == left


@pins("detection.repeats", Inline("compare", 0.8))
@pins("detection.parked", "_NEIGHBOURS_M")
def test_a_vehicle_is_parked_if_unchanged_in_80_percent_while_one_within_60_meters_moved():
    photo = NOISE[:40, :40]
    for same, apart_m, parked in ((8, 59, True), (7, 59, False), (8, 61, False)):
        cars, seats = in_a_row(2, apart_m - 5, 5)
        cars["x"] += 5
        cars["moves"][1] = True
        compare(cars[:1], photo, [photo] * same + [1 - photo] * (10 - same))
        assert parked_on_road(cars, seats, KerbLane.NEVER)[0] == parked


@pins("detection._curb", "_ROOM_OVER_CURB", "_LEAST_ROOM_M", "_MOST_ROOM_M", ("_TIGHT_M", 1))
def test_a_parking_place_is_within_2_meters_of_the_curb_with_room_to_pass():
    for to_curb_m, room_m, paint, parks in (
        (1.95, np.inf, 0, True),
        (2.05, np.inf, 0, False),
        (1, 4.8, 0, True),
        (1, 4.7, 0, False),
        (1.5, 3.85 * 1.5, 0, True),
        (1.5, 3.75 * 1.5, 0, False),
        (0.7, 6, 0.5, True),
        (0.8, 6, 0.5, False),
    ):
        around = Surroundings(to_curb_m, room_m, 0.2, paint, lane_beyond=False)
        assert around.is_parking_place(on_main_road=False) == parks


def street(lawn_from_m, lawn_to_m=np.inf, driveways_from_m=0):
    """Gray, with a lawn that far beyond a car at the origin. It is black from 25 m along."""

    def sample(places):
        along, out = np.moveaxis(places, -1, 0)
        lawn = (out >= lawn_from_m) & (out <= lawn_to_m)
        driveway = lawn & (along % 3 < 1) & (np.abs(along) > driveways_from_m)
        colors = np.array([(0.4, 0.4, 0.4), (0.2, 0.4, 0.1), (0.8, 0.8, 0.8)])
        return colors[1 * lawn + driveway] * (along < 25)[..., None]

    return SimpleNamespace(sample=sample)


@pins("detection._curb", "_ALONG")
def test_the_curb_is_read_over_15_meters_each_way_and_the_ground_2_to_3_meters_out():
    def around(*ground):
        return surroundings(street(*ground), in_a_row(1, 0, 0)[0], 0, np.array([0.0, 1]))

    assert [around(1, np.inf, meters).roadside > 0 for meters in (14, 15.5)] == [True, False]
    lawns = ((1, 2.25), (2.25, 2.75), (2.75, 6))
    assert [around(*lawn).lane_beyond for lawn in lawns] == [True, False, True]


@pins("detection.parked", ("_STREET_OFFSETS_M", 0), ("_STREET_OFFSETS_M", 1))
@pins("detection.parked", "_MAIN_ROAD_OFFSET_M")
def test_a_lone_car_parks_1_to_12_meters_from_the_centerline_and_past_8_5_only_if_tight():
    for curb_m, offsets in ((0.7, (0.9, 1.1, 11.9, 12.1)), (1.5, (0.9, 1.1, 8.4, 8.6))):
        for offset_m, parked in zip(offsets, (False, True, True, False)):
            car, seat = in_a_row(1, 0, offset_m)
            car["y"] = 0
            assert parked_on_road(car, seat, KerbLane.ROWS, street(curb_m))[0] == parked


@pins("detection.parked", "_SAME_CURB_M")
def test_a_car_whose_curb_is_hidden_is_parked_within_70_centimeters_of_a_parked_ones_line():
    for inward_m, parked in ((0.6, True), (0.8, False)):
        cars, seats = in_a_row(2, 45, 5.0)
        cars["y"] = 0, -inward_m
        seats.offset[1] -= inward_m
        assert parked_on_road(cars, seats, KerbLane.ROWS, street(1.5)).tolist() == [True, parked]
