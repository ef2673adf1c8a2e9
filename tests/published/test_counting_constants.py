"""The numbers in the manual's methods of counting on photos, of importing, and of the studies."""

from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import numpy as np
from pytest import approx

from aerial_aadt.core import api
from aerial_aadt.core.counting._marks import marked_twice
from aerial_aadt.core.counting._sample_size import too_few_vehicles
from aerial_aadt.core.counting.stretch import Stretch
from aerial_aadt.core.detection.vehicles import class_by_length
from aerial_aadt.core.flow.density.measures import pcu_by_class
from aerial_aadt.core.flow.events import read_events
from aerial_aadt.core.flow.parking import _use
from aerial_aadt.core.flow.queues import study as queues
from aerial_aadt.core.flow.queues.curves import Curves
from aerial_aadt.core.flow.queues.signal import _fixed_plan
from aerial_aadt.core.importing._quality.mishaps import _first_swap
from aerial_aadt.core.importing._quality.zero_bins import _false_zeros
from aerial_aadt.core.importing.assembly.parts import _expected
from aerial_aadt.core.importing.factors.growth_and_axles import _check_pace
from aerial_aadt.core.log import Log
from aerial_aadt.core.tables.dates import DateOrder
from support import engine
from support.flat_world import count, estimates, flat_factors, line, quietly, road, variance
from support.pins import is_refused, pins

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
    return queues.measure(events, queues.QueueOptions(free_s=10), Log())


@pins("flow.queues.study", "_BREAK_S")
def test_15_minutes_without_events_start_the_curves_again():
    found = [approach((0, 10), (10 + gap, 20 + gap)).approaches.rows[0] for gap in (890, 910)]
    assert [row["duration_s"] for row in found] == [910, 20]


@pins("flow.queues.signal", "_START_UP_S")
def test_green_starts_2_seconds_before_the_first_departure():
    phases = approach((0, 10), (5, 42), (7, 44), (40, 50), (60, 102)).phases.rows
    assert [row["time_s"] for row in phases if row["phase"] == "green"] == [40]


@pins("flow.queues.signal", ("_CYCLES_S", 0), ("_CYCLES_S", 1), "_FEWEST_CYCLES")
def test_a_fixed_plan_is_found_from_five_cycles_of_30_to_240_seconds():
    for cycle, cycles, found in ((35, 6, 1), (230, 6, 1), (260, 6, 0), (60, 4, 0), (22, 9, 0)):
        starts = cycle * np.arange(cycles)
        went = np.ravel(starts[:, None] + np.arange(2, cycle / 2, 2))
        curves = Curves(went, went, went > 0, 0, cycle * cycles, 0)
        reds = _fixed_plan(curves, np.column_stack([starts - cycle / 2, starts]))
        assert (reds is not None and np.diff(reds[:, 1]) == approx(cycle, abs=1)) == found


@pins("importing.factors.growth_and_axles", "_FAST", "_UNBELIEVABLE")
def test_growth_of_over_12_percent_a_year_is_doubted_and_over_25_refused():
    def doubts(ratio):
        log, step = Log(), SimpleNamespace(period=SimpleNamespace(year=2016), value=ratio, where="")
        _check_pace([step], log)
        return len(log.warnings)

    assert [doubts(ratio) for ratio in (1.11, 1.13, 1.24)] == [0, 1, 1]
    assert is_refused(doubts, 1.26)


@pins("importing.assembly.parts", "USUAL_SHARE")
def test_a_lane_that_counted_on_5_percent_of_the_days_is_expected():
    for days, lanes in ((4, 1), (5, 2)):
        day = np.sort(np.append(np.arange(100), np.arange(days)))
        parts = SimpleNamespace(day=day, stream=np.append(0, np.diff(day) == 0))
        assert _expected(parts, 0 * day, day, day < 0)[1][0] == lanes


@pins("importing.layouts.vehicles", "_VEHICLES_THAT_RULE_OUT_CHANCE")
def test_a_first_hour_is_whole_unless_over_four_and_a_half_vehicles_were_due_before_it():
    """With a vehicle a minute, one is due for each minute that the count starts late."""
    for late, first_hour in ((4, 56), (5, None)):
        times = [
            f"7,2016-05-17 {at // 60:02}:{at % 60:02}:{at**2 % 17:02},{40 + at % 9},car"
            for at in range(480 + late, 720)
        ]
        with TemporaryDirectory() as folder:
            file = Path(folder, "vehicles.csv")
            file.write_text("\n".join(["site,time,speed,class", *times]))
            assert quietly(api.import_counts, file)[0]["h08"] == first_hour


@pins("factors.axles", "DEFAULT_SIGMA")
def test_an_axle_factor_with_no_sigma_adds_4_percent():
    factors = {**flat_factors(), "axle": [{"factor": 0.9}]}
    (row,) = estimates([road()], counts=count(10_000, unit="axle_pairs"), factors=factors)
    assert (row["aadt_est"], variance(row)) == approx((9000, 0.08**2 + 0.04**2), 1e-5)
