import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aerial_aadt.core.errors import InputError
from aerial_aadt.core.flow.clock import read_seconds
from aerial_aadt.core.flow.density.measures import level_of_service, sections_needed, share_out
from aerial_aadt.core.flow.edie.region import Region, TrackSteps
from aerial_aadt.core.flow.ground import Axis
from aerial_aadt.core.flow.od.matching import first_in_first_out
from aerial_aadt.core.log import Log
from aerial_aadt.core.tables.dates import DateOrder
from aerial_aadt.core.tables.table import read_body

SEEDS = st.integers(0, 10**6)


@pytest.mark.parametrize(
    ("variance", "tolerance", "sections", "metres"),
    [
        (0.9365, 0.5, 14.39, 288),
        (0.9365, 1, 3.60, 72),
        (3.70, 1, 14.21, 284),
        (3.70, 0.5, 56.9, 1137),
    ],
)
def test_the_measuring_lengths_of_park_and_others(variance, tolerance, sections, metres):
    needed = sections_needed(variance, tolerance)
    assert needed == pytest.approx(sections, rel=0.001)
    assert round(20 * needed) == metres


def test_the_levels_of_service_in_coifmans_table_2_and_at_the_limits():
    densities = (25.5, 26.6, 20.7, 35.9, 31.7, 28.1, 29.8, 0, 7, 7.01, 11, 16, 28)
    assert "".join(level_of_service(each, 0) for each in densities) == "EEDFFFFAABBCE"
    by_the_mile = np.array([11, 11.1, 18.1, 26.1, 35.1, 45, 45.1]) / 1.609344
    assert "".join(level_of_service(each, 1) for each in by_the_mile) == "ABCDEEF"


def test_a_truck_across_two_sections_is_shared_as_in_parks_figure_3():
    shared = share_out(np.array([20.0]), np.array([12.0]), np.array([1.5]), np.array([0, 20, 40.0]))
    assert shared == pytest.approx([0.75, 0.75])


@given(SEEDS)
def test_sharing_loses_no_pcu(seed):
    middle, length, pcu = np.random.default_rng(seed).uniform(0.1, (100, 30, 2), (9, 3)).T
    assert share_out(middle, length, pcu, np.arange(0, 101, 5.0)).sum() == pytest.approx(pcu.sum())


@given(SEEDS)
def test_time_in_a_moving_view_equals_that_found_by_dense_sampling(seed):
    random = np.random.default_rng(seed)
    knots, low = np.arange(0, 31, 6.0), random.uniform(0, 200, 6)
    high = low + random.uniform(0, 200, 6)
    region = Region(knots, low, high).within(2, 27, 50, 300)
    seconds, metres = np.sort(random.uniform(-5, 35, 2)), random.uniform(0, 400, 2)
    times = np.linspace(*seconds, 20_001)
    places = np.interp(times, seconds, metres)
    inside = (places >= np.interp(times, knots, low)) & (places <= np.interp(times, knots, high))
    inside &= (times >= 2) & (times <= 27) & (places >= 50) & (places <= 300)
    spent = region.travel(TrackSteps(seconds[None], metres[None]))[1][0]
    assert spent == pytest.approx(inside.mean() * np.ptp(seconds), abs=0.02)
    times = np.linspace(2, 27, 20_001)
    bottom, top = (np.clip(np.interp(times, knots, each), 50, 300) for each in (low, high))
    assert region.area == pytest.approx(25 * np.mean(top - bottom), abs=1)


@given(SEEDS)
def test_pairs_keep_their_order_and_never_go_back_in_time(seed):
    random = np.random.default_rng(seed)
    left, came = (np.sort(random.integers(0, 200, random.integers(1, 12))) for _ in range(2))
    one, other = first_in_first_out(1.0 * left, 1.0 * came, 0, 60, Log())
    assert (np.diff(one) > 0).all() and (np.diff(other) > 0).all()
    assert ((came[other] > left[one]) & (came[other] <= left[one] + 60)).all()


def test_overlapping_lines_in_any_order_and_direction_make_one_axis():
    pieces = [[(100, 0), (300, 0)], [(500, 0), (280, 0)], [(0, 0), (150, 0)], [(400, 15), (50, 15)]]
    axis = Axis.joined([np.array(each, float) for each in pieces])
    assert axis.length == pytest.approx(500)
    assert np.ravel(axis.locate(np.array([[420.0, -3]]))) == pytest.approx([420, 3])


def seconds_of(*times):
    table = read_body("t", ["time"], enumerate(zip(times), 1), ["time"], "line")
    return read_seconds(table, DateOrder.DETECT, Log())


@pytest.mark.parametrize(
    "times",
    [
        ("2016-05-17T13:05:59.25", "2016-05-17T13:06:00.75"),
        ("17.05.2016 13:05:59,25", "17.05.2016 13:06:00,75"),
        ("1:05:59.25 PM", "1:06:00.75 PM"),
        (42507 + 47159.25 / 86400, 42507 + 47160.75 / 86400),
    ],
)
def test_fractions_of_a_second_survive_every_spelling(times):
    seconds, clock = seconds_of(*times)
    assert seconds == pytest.approx([0, 1.5], abs=1e-6)
    assert clock.text(0).endswith("13:05:59.250")


@pytest.mark.parametrize("times", [("23:59:59", "00:00:01"), ("25:00:00", "1:00:00"), ("1", "")])
def test_doubtful_times_are_refused(times):
    with pytest.raises(InputError, match="row"):
        seconds_of(*times)
