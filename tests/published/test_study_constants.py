"""The numbers in the manual's methods of the traffic studies."""

from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
from pytest import approx

from aerial_aadt.core.flow.density.measures import level_of_service
from aerial_aadt.core.flow.edie import travel
from aerial_aadt.core.flow.edie.region import Region
from aerial_aadt.core.flow.queues.curves import Curves, free_flow_time, phantom_waits
from aerial_aadt.core.flow.queues.signal import _fixed_plan
from aerial_aadt.core.flow.speeds import matching
from aerial_aadt.core.flow.speeds.frames import _nearest
from aerial_aadt.core.flow.speeds.pair import FramePair, Rules, Sightings
from aerial_aadt.core.flow.speeds.recorder import recorder_ahead_of_video
from aerial_aadt.core.flow.speeds.snapshots import snapshot_speeds
from aerial_aadt.core.flow.speeds.tracks import _travel
from aerial_aadt.core.imagery import align, sequence
from aerial_aadt.core.log import Log
from support import engine
from support.pins import Inline, is_refused, pins

FRAME = np.random.default_rng(0).random((64, 64))


@pins("imagery.align", "_FEWEST_POINTS", "_LEAST_AGREEMENT")
def test_frames_are_aligned_on_20_patches_that_agree_and_15_percent_of_those_tried():
    for agree, tried, refused in ((19, 99, 1), (21, 145, 1), (20, 130, 0)):
        places = 64 * FRAME[:agree, :2]
        with patch.multiple(
            align,
            look_alikes=lambda *_: (),
            _first_guess=lambda: np.eye(3),
            _slide=lambda *_, found=(places, places, tried): found,
        ):
            assert is_refused(align.align, FRAME, FRAME) == refused


@pins("imagery.sequence", "_KEY_OVERLAP")
def test_a_key_frame_serves_while_it_overlaps_by_70_percent():
    frame = SimpleNamespace(grey=FRAME)
    chain = sequence.FrameChain(frame, None, None)
    chain._last = None  # a later frame has been placed
    for overlap, serves in ((0.69, False), (0.71, True)):
        found = SimpleNamespace(overlap=overlap, agreement=1)
        with patch.object(sequence, "align", return_value=found):
            assert (chain._to_key(frame) is found) == serves


@pins("flow.speeds.tracks", Inline("_travel", 3))
def test_a_vehicle_stands_if_it_moves_under_three_times_the_error():
    for meters, moved in ((1.4, 0), (1.6, 1.6)):
        seen = SimpleNamespace(heading=np.array([[1.0, 0]] * 2), xy=np.array([[0, 0], [meters, 0]]))
        assert _travel(seen, np.array([1, -1]), np.zeros(2, int), 0.5)[0][0] == approx(moved)


@pins("flow.speeds.frames", "_SNAP_M")
def test_a_correction_takes_the_vehicle_within_3_meters():
    vehicles, among = SimpleNamespace(xy=np.zeros((1, 2))), np.arange(1)
    assert [_nearest(vehicles, among, np.array([m, 0])) for m in (2.9, 3.1)] == [0, -1]


@pins("flow.speeds.snapshots", Inline("snapshot_speeds", 3))
def test_a_photo_count_gets_its_speed_if_a_third_of_its_vehicles_were_matched():
    rows = engine.table([{"site": "A", "photo": "1", "cars": n, "trucks": 0} for n in (30, 31)])
    ten = SimpleNamespace(
        site=["A"] * 10,
        photos=np.full((10, 2), "1"),
        direction=np.full(10, ""),
        source="photos",
        count=len,
        mean=lambda _: 80,
    )
    assert snapshot_speeds(rows, [ten], Log()) == approx([80, np.nan], nan_ok=True)


@pins("flow.speeds.recorder", "MOST_OFFSET_S")
def test_a_recorders_clock_is_found_within_300_seconds_of_the_videos():
    seconds = np.sort(np.random.default_rng(0).uniform(0, 30, 20))
    for ahead, found in ((298, True), (310, False)):
        video, recorder = (
            SimpleNamespace(seconds=seconds + by, counts=np.tile([1, 0], (20, 1)), step_s=0)
            for by in (0, ahead)
        )
        assert (recorder_ahead_of_video(recorder, video, Log()) == approx(ahead, abs=1)) == found


@pins("flow.density.measures", *(("LEVEL_TOPS", table, at) for table in (0, 1) for at in range(5)))
def test_the_levels_of_service_are_the_highway_capacity_manuals():
    for table, tops, km in ((0, (7, 11, 16, 22, 28), 1), (1, (11, 18, 26, 35, 45), 1.609344)):
        assert [level_of_service(top / km, table) for top in tops] == [*"ABCDE"]
        assert [level_of_service((top + 0.1) / km, table) for top in tops] == [*"BCDEF"]


@pins("flow.edie.travel", "_SHORTEST_BREAK_S")
def test_a_gap_of_over_30_seconds_that_cuts_off_vehicles_is_a_break_in_filming():
    for gap, unwatched in ((29, 0), (31, 31)):
        seconds = np.append(np.arange(5.0), 4 + gap + np.arange(5))
        samples = SimpleNamespace(seconds=seconds, position=500 + np.arange(10.0))
        region = Region(seconds[[0, -1]], np.zeros(2), np.full(2, 1000.0))
        with patch.object(travel, "_in_order", return_value=(np.arange(10), np.arange(10) // 5)):
            assert travel.without_breaks(samples, region, Log()).unwatched_s == unwatched


def curves(arrivals, departures):
    return Curves(arrivals, departures, departures > 0, 0, departures[-1], 0)


@pins("flow.queues.curves", Inline("free_flow_time", 1.25), Inline("free_flow_time", 5))
def test_free_flow_is_the_median_of_the_times_within_a_quarter_of_the_5th_percentile():
    """Of the times 100, 102 … 300 s, that is 110 s, so those from 100 to 136 s are taken."""
    arrivals = 1000.0 * np.arange(101)
    assert free_flow_time([curves(arrivals, arrivals + np.arange(100, 301, 2))]) == 118


@pins("flow.queues.curves", "_TOO_OFTEN")
def test_a_missed_departure_is_suspected_once_six_lone_vehicles_have_passed():
    for passed, suspected in ((5, 0), (6, 1)):
        arrivals = 20.0 * np.arange(passed + 1)
        assert len(phantom_waits(curves(arrivals, arrivals[1:] + 10), 10)) == suspected


@pins("flow.queues.signal", "_LONGEST_PLAN_S")
def test_a_fixed_plan_is_sought_in_up_to_two_hours():
    """Only cycles of about a minute are tried here, which is quick."""
    for cycles, found in ((119, True), (121, False)):
        starts = 60 * np.arange(cycles)
        went = np.ravel(starts[:, None] + np.arange(2, 30, 2))
        with patch("aerial_aadt.core.flow.queues.signal._CYCLES_S", (59.9, 60.1)):
            reds = _fixed_plan(curves(went, went), np.column_stack([starts - 30, starts]))
        assert (reds is not None) == found


@pins("flow.speeds.matching", Inline("match", 0.5))
def test_a_match_is_kept_if_its_certainty_is_over_a_half():
    ones, east = np.ones(2), np.array([1.0, 0])
    seen = Sightings(np.outer((0, 20), east), np.outer(ones, east), *[ones] * 5)
    seen.is_truck = seen.parked = ones < 0
    pairs = [FramePair(np.array([0]), np.array([1]), 1)]
    for certainty, following in ((0.49, -1), (0.51, 1)):
        with patch.object(matching, "beliefs", return_value=np.array([[certainty]])):
            assert matching.match(seen, pairs, Rules(), Log())[0][0] == following
