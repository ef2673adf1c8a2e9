import numpy as np
import pytest

from aerial_aadt.core.detection._tones import corrected
from aerial_aadt.core.detection._trailers import joined_to_trailers
from aerial_aadt.core.detection.carriageway import Seats
from aerial_aadt.core.detection.parked import KerbLane
from aerial_aadt.core.detection.search import DetectionOptions, network_vehicles
from aerial_aadt.core.detection.vehicles import distinct, no_vehicles
from support.aerial import Car, picture


@pytest.fixture(scope="module")
def pixels():
    """A road with five cars between wide green fields, at 0.25 m."""
    fine = picture([Car(east, -1.8) for east in range(10, 90, 16)], 96, 96)
    at = (np.arange(384) * 2.5).astype(int)
    return fine[at][:, at].astype(np.float32)


def test_green_fields_are_no_color_cast(pixels):
    assert np.array_equal(corrected(pixels, pixels.reshape(-1, 3))[0], pixels)


@pytest.mark.parametrize(
    ("gain", "added"), [(0.2, 170), (12, 20_000), ((1.2, 1, 0.4), 0)], ids=["haze", "raw", "cast"]
)
def test_the_cars_are_found_through_haze_a_dark_level_or_a_cast(pixels, gain, added):
    found = distinct(network_vehicles(pixels * np.float32(gain) + added, DetectionOptions()))
    assert sorted(found["x"]) == pytest.approx(range(10, 90, 16), abs=1)


def test_noise_on_plain_ground_is_not_raised_into_vehicles():
    noise = np.random.default_rng(0).normal(150, 1.5, (256, 256, 3)).round().astype(np.float32)
    assert not len(network_vehicles(noise, DetectionOptions()))


@pytest.mark.parametrize(
    ("middles", "scores", "to_edge", "expected"),
    [
        ([0, 6], [0.8, 0.55], 5, [(3, 11)]),
        ([0, 6, 30], [0.55, 0.8, 0.55], 5, [(3, 11), (30, 5)]),
        ([0, 6], [0.8, 0.8], 5, None),  # two sure cars
        ([0, 7], [0.8, 0.55], 5, None),  # too far apart for a drawbar
        ([0, 6, 13.5], [0.8, 0.55, 0.8], 5, None),  # a queue
        ([0, 6, 12, 18], [0.55] * 4, 5, None),
        ([0, 6], [0.8, 0.55], 1, None),  # at the curb
    ],
)
def test_only_a_lone_pair_in_a_traffic_lane_is_a_vehicle_and_its_trailer(
    middles, scores, to_edge, expected
):
    seen = no_vehicles(len(middles))
    seen["x"], seen["score"], seen["length"] = middles, scores, 5
    seats = Seats(np.zeros((len(seen), 2)), np.zeros(len(seen)), np.full(len(seen), to_edge))
    joined, kept = joined_to_trailers(seen, seats, KerbLane.ROWS)
    assert joined[kept][["x", "length"]].tolist() == (expected or [(x, 5) for x in middles])
