import re

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.headless import records, run
from support.inputs import write_csv
from support.traffic import TEMPORARY, points

TABLE_4 = {"O1": (18, 32, 1), "O2": (11, 42, 2), "O3": (5, 8, 3)}  # of Coifman and others


@pytest.fixture
def study(tmp_path):
    def study(name, events, **more):
        return run(f"aadt:{name}", EVENTS=write_csv(tmp_path / "events.csv", events), **more)

    return study


def signal(cycles=10, start=0):
    """Red for 30 s of every 60. A vehicle comes every 5 s, and a queue leaves one every 2 s."""
    leaves = 0
    for due in np.arange(2.5, 60 * cycles, 5):
        leaves = max(due, leaves + 2)
        leaves += max(31 - leaves % 60, 0)
        yield {"time_s": start + due - 6, "event": "arrive", "place": "east"}
        yield {"time_s": start + leaves, "event": "depart", "place": "East", "movement": "T"}


def test_a_regular_signal_gives_websters_uniform_delay_and_its_own_timing(study):
    outcome = study("queues", list(signal()), FREE_FLOW=6, CURVES=TEMPORARY, PHASES=TEMPORARY)
    row = outcome.row
    assert row["delay_s"] == pytest.approx(30**2 / (2 * 60 * (1 - 2 / 5)), rel=0.01)
    assert (row["queue_max"], row["n_through"], row["n_left"]) == (6, 120, 0)
    assert row["queue_mean"] * row["duration_s"] == pytest.approx(120 * row["delay_s"])
    assert (row["cycle_s"], row["red_s"]) == pytest.approx((60, 30), abs=1.5)
    assert [each["phase"] for each in records(outcome.outputs["PHASES"])][:3] == [
        "red",
        "green",
        "red",
    ]
    assert all(
        each["queue"] == each["virtual"] - each["departed"]
        for each in records(outcome.outputs["CURVES"])
    )
    assert not outcome.warnings


def test_the_free_flow_time_is_worked_out_and_said_to_be(study):
    outcome = study("queues", list(signal(3)))
    assert outcome.row["free_s"] == 6 and "quickest vehicles" in outcome.warnings


def test_a_turn_on_red_does_not_end_the_red(study):
    turns = [
        {"time_s": 60 * cycle + time, "event": event, "place": "east", "movement": "right"}
        for cycle in range(4)
        for time, event in ((9, "arrive"), (16, "depart"))
    ]
    row = study("queues", [*signal(4), *turns], FREE_FLOW=6).row
    assert (row["cycle_s"], row["red_s"]) == pytest.approx((60, 30), abs=2)


def test_a_missed_departure_is_reported_and_a_pause_stops_it_spreading(study):
    events = [*list(signal(2))[:-1], {"time_s": 200, "event": "pause"}, *signal(2, start=300)]
    outcome = study("queues", events, FREE_FLOW=6)
    assert "1 vehicles arrive and never depart" in outcome.warnings
    assert outcome.row["delay_s"] == pytest.approx(12.5, abs=0.5)


def test_spatial_queues_are_by_frame_and_lane_with_their_reach():
    events = [{"time_s": 1, "event": "depart", "x": 0, "y": 0}]
    events += [{"time_s": 10, "event": "queue", "lane": 1, "x": -x, "y": 0} for x in (3, 10, 17)]
    events += [{"time_s": 20, "event": "queue", "lane": 2, "vehicles": 5, "x": 0, "y": 0}]
    outcome = run("aadt:queues", EVENTS=points(events), SPATIAL=TEMPORARY)
    rows = records(outcome.outputs["SPATIAL"])
    assert [row["vehicles"] for row in rows] == [3, 0, 0, 5]
    assert rows[0]["queue_m"] == pytest.approx(17, abs=0.01) and rows[3]["queue_m"] is None
    assert (outcome.row["seen_mean"], outcome.row["seen_max"], outcome.row["delay_s"]) == (
        4,
        5,
        None,
    )


def platoons():
    """Table 4's vehicles in platoons of up to eight, which overtake within their platoon."""
    random, time = np.random.default_rng(2), 0
    waiting = {
        name: random.permutation(np.repeat([1, 2, 3], row)).tolist()
        for name, row in TABLE_4.items()
    }
    while any(waiting.values()):
        for name, bound in waiting.items():
            size = min(int(random.integers(3, 9)), len(bound))
            for order, arrives in enumerate(random.permutation(size)):
                yield {"time_s": time + 2 * order, "event": "origin", "place": name}
                yield {
                    "time_s": time + 2 * arrives + 40,
                    "event": "destination",
                    "place": f"D{bound.pop()}",
                }
            time += 2 * size + 9


def cells(outcome):
    return {(row["origin"], row["dest"]): row["vehicles"] for row in outcome.rows}


EXPECTED = {(name, f"D{at}"): n for name, row in TABLE_4.items() for at, n in enumerate(row, 1)}


def test_coifmans_matrix_comes_back_from_its_platoons(study):
    outcome = study("od", list(platoons()), PLATOONS=TEMPORARY)
    assert cells(outcome) == EXPECTED and outcome.outputs["UNMATCHED"] == 0
    assert max(row["vehicles"] for row in records(outcome.outputs["PLATOONS"])) <= 8


def test_unequal_totals_are_reported_and_shift_no_later_platoon(study):
    events = list(platoons())
    lost = events.pop(1)["place"]
    outcome = study("od", events)
    assert cells(outcome) == {**EXPECTED, ("O1", lost): EXPECTED["O1", lost] - 1, ("O1", None): 1}
    assert "122 vehicles leave the origins and 121 reach" in outcome.warnings


def test_one_miss_at_each_end_is_not_hidden_by_equal_totals(study):
    events = list(platoons())
    outcome = study("od", [events[0], *events[2:-2], events[-1]])
    assert outcome.outputs["UNMATCHED"] == 2


@pytest.mark.parametrize(
    ("name", "events", "message"),
    [
        ("od", list(signal(1)), "none of the events origin, destination"),
        ("od", list(platoons())[::2], "both kinds"),
        ("queues", [{"time_s": 1, "event": "honk"}], "honk"),
        ("queues", [{"time_s": 1, "event": "arrive", "vehicles": 3}], "its own row"),
    ],
)
def test_events_that_cannot_serve_are_refused(study, name, events, message):
    with pytest.raises(QgsProcessingException, match=message):
        study(name, events)


def test_departures_alone_give_a_fixed_signals_timing_but_no_delay(study):
    row = study("queues", list(signal())[1::2]).row
    assert (row["cycle_s"], row["red_s"]) == pytest.approx((60, 30), abs=1.5)
    assert row["delay_s"] is None


def test_a_log_that_is_there_twice_is_warned_of_but_two_abreast_are_not(study):
    events = list(signal(2))
    assert "repeat an event" in study("queues", events * 2, FREE_FLOW=6).warnings
    assert "repeat an event" not in study("queues", events + events[:2], FREE_FLOW=6).warnings


def test_minutes_and_seconds_that_read_as_hours_and_minutes(study):
    events = [{"time": "00:10", "event": "arrive"}, {"time": "01:10", "event": "depart"}]
    assert "00:01:10" in study("queues", events).warnings


def test_an_origin_cannot_stand_for_several_vehicles(study):
    events = [
        {"time_s": 0, "event": "origin", "place": "A", "vehicles": 3},
        {"time_s": 30, "event": "destination", "place": "B", "vehicles": 3},
    ]
    with pytest.raises(QgsProcessingException, match="its own row"):
        study("od", events)


@pytest.mark.parametrize(("vehicles", "doubted"), [(3, True), (1, False)])
def test_a_whole_queue_that_is_logged_twice(study, vehicles, doubted):
    row = {"time_s": 0, "event": "queue", "lane": 1, "vehicles": vehicles}
    assert ("repeat an event" in study("queues", [row, row]).warnings) == doubted


def random_signal(seed, headway_s):
    """Half an hour of `signal`'s timing, with random arrivals and 5% of scatter in free flow."""
    rng, leaves, arrivals, departures = np.random.default_rng(seed), 0, [], []
    for time in np.cumsum(1 + rng.exponential(headway_s - 1, int(1800 / headway_s))):
        leaves = max(time + rng.normal(10, 0.5), leaves + 2)
        leaves += max(31 - leaves % 60, 0)
        arrivals.append({"time_s": time, "event": "arrive"})
        departures.append({"time_s": leaves, "event": "depart"})
    return arrivals, departures


@pytest.mark.parametrize("headway_s", [4, 6, 12])
def test_a_whole_log_of_a_busy_or_quiet_signal_gives_its_delay_and_no_warning(study, headway_s):
    arrivals, departures = random_signal(1, headway_s)
    outcome = study("queues", [*arrivals, *departures], FREE_FLOW=10)
    delays = [late["time_s"] - early["time_s"] - 10 for early, late in zip(arrivals, departures)]
    assert outcome.row["delay_s"] == pytest.approx(np.mean(delays)) and not outcome.warnings


def test_one_miss_at_each_line_is_told_with_the_delay_that_it_adds(study):
    events = list(signal())
    del events[220], events[23]  # the 111th arrival, and the 12th departure
    outcome = study("queues", events, FREE_FLOW=6)
    excess = float(re.search(r"about ([\d.]+) s too high", outcome.warnings)[1])
    assert outcome.row["delay_s"] - excess == pytest.approx(12.5, abs=0.7) and excess > 3
