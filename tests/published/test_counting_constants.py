"""The numbers in the manual's methods of counting on photos, of importing, and of the studies."""

import numpy as np
from pytest import approx

from aerial_aadt.core.counting._marks import marked_twice
from aerial_aadt.core.counting._sample_size import too_few_vehicles
from aerial_aadt.core.counting.stretch import Stretch
from aerial_aadt.core.detection.vehicles import class_by_length
from aerial_aadt.core.flow.density.measures import pcu_by_class
from aerial_aadt.core.flow.events import read_events
from aerial_aadt.core.flow.parking import _use
from aerial_aadt.core.flow.queues import study as queues
from aerial_aadt.core.importing._quality.mishaps import _first_swap
from aerial_aadt.core.importing._quality.zero_bins import _false_zeros
from aerial_aadt.core.log import Log
from aerial_aadt.core.tables.dates import DateOrder
from support import engine
from support.flat_world import line
from support.pins import pins

KILOMETER = [np.array(line((0, 0), (1000, 0))["coordinates"])]


@pins("counting.stretch", "_STREET_WIDTH_M", "_HIGHWAY_WIDTH_M", "_HIGHWAY_KMH", "_LANE_M")
@pins("counting.stretch", "_SHOULDERS_M", "SHORTEST_M")
def test_the_width_that_vehicles_count_in_and_the_shortest_piece():
    for described, meters in (
        ({"speed_kmh": 79}, 24),
        ({"speed_kmh": 80}, 50),
        ({"speed_kmh": 80, "lanes": 3}, 24),
        ({"lanes": 6, "one_way": True}, 6 * 3.7 + 8),
    ):
        assert Stretch(KILOMETER, **described).counted_width_m == approx(meters)
    assert [bool(Stretch(KILOMETER).only([(0, meters)])) for meters in (4.9, 5.1)] == [False, True]


@pins("counting._sample_size", "USEFUL_ERROR")
def test_a_segment_is_too_short_with_11_vehicles():
    assert [bool(too_few_vehicles(cars, 500, np.nan, np.nan)) for cars in (11, 12)] == [True, False]


@pins("counting._marks", "SAME_VEHICLE_M")
def test_marks_within_80_centimeters_are_one_vehicle():
    for meters, repeats in ((0.7, 1), (0.9, 0)):
        marks = np.array(line((0, 0), (meters, 0))["coordinates"])
        assert marked_twice(marks, ["a", "a"], np.arange(2)).sum() == repeats


@pins("detection.vehicles", "SINGLE_UNIT_FROM_M", "COMBINATION_FROM_M")
def test_a_detected_vehicle_is_classed_by_its_length():
    found = [class_by_length(meters) for meters in (6.9, 7, 14.4, 14.5)]
    assert found == ["car", "su_truck", "su_truck", "cu_truck"]


@pins("importing._quality.zero_bins", "_BUSY_BOTH_SIDES", "_BUSY_ONE_SIDE")
def test_zero_bins_between_20_vehicles_or_for_an_hour_beside_50_are_an_outage():
    for volumes, dead in (
        ((20, 0, 20), 1),
        ((19, 0, 20), 0),
        ((50, 0, 0, 0, 0, 1), 4),
        ((49, 0, 0, 0, 0, 1), 0),
        ((50, 0, 0, 0, 1), 0),
    ):
        at = np.arange(len(volumes))
        assert _false_zeros(0 * at, 15 * at, 0 * at + 15, np.array(volumes)).sum() == dead


@pins("importing._quality.mishaps", "_LEAST_TIDE", "_LEAST_WORKDAYS")
def test_directions_are_swapped_if_a_tide_over_12_percent_turns_for_five_workdays():
    for morning, days, first in ((565, 5, 10), (555, 5, None), (565, 4, None)):
        peaks = np.array([(morning, 1000 - morning)] * 10 + [(1000 - morning, morning)] * days)
        assert _first_swap(peaks, 1000 - peaks) == first


@pins(
    "flow.density.measures", *(("PCU", at) for at in range(5)), ("_HEAVY_PCU", 0), ("_HEAVY_PCU", 1)
)
def test_passenger_car_equivalents():
    assert pcu_by_class(0).tolist() == [1, 1.2, 1.5, 1.5, 1.5]
    assert [pcu_by_class(1, rolling=each).tolist() for each in (False, True)] == [
        [1, 2, 2, 2, 2],
        [1, 3, 3, 3, 3],
    ]


@pins("flow.parking", "_WHOLE_PERCENT")
def test_a_lot_needs_to_be_98_percent_in_view():
    assert [_use(10, 4, seen)["used_pct"] for seen in (98, 97)] == approx([40, np.nan], nan_ok=True)


def approach(*passes):
    """Each vehicle's time of arrival and of departure."""
    rows = [
        {"time_s": time, "event": event}
        for times in passes
        for time, event in zip(times, ("arrive", "depart"))
    ]
    events = read_events(engine.table(rows), queues.KINDS, DateOrder.DETECT, Log())
    return queues.measure(events, queues.Options(free_s=10), Log())


@pins("flow.queues.study", "_BREAK_S")
def test_15_minutes_without_events_start_the_curves_again():
    found = [approach((0, 10), (10 + gap, 20 + gap)).approaches.rows[0] for gap in (890, 910)]
    assert [row["duration_s"] for row in found] == [910, 20]


@pins("flow.queues.signal", "_START_UP_S")
def test_green_starts_2_seconds_before_the_first_departure():
    phases = approach((0, 10), (5, 42), (7, 44), (40, 50), (60, 102)).phases.rows
    assert [row["time_s"] for row in phases if row["phase"] == "green"] == [40]
