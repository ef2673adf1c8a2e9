"""The counted part of a segment stays on the same ground, whatever is done to its line."""

from math import nan

import numpy as np
import pytest

from aerial_aadt.core.counting._pieces import screen_pieces
from aerial_aadt.core.counting._progress import PARTLY, read_spans, spans_text
from aerial_aadt.core.counting._sample_size import too_few_vehicles
from aerial_aadt.core.counting.chain import joined
from aerial_aadt.core.counting.stretch import Stretch


def winding(random):
    """About a kilometer, always heading east."""
    steps = random.uniform((5e-4, -1e-3), (1e-3, 1e-3), (10, 2))
    return np.cumsum(steps, axis=0) + np.array((-81, 34))


def spans(random, count):
    return np.sort(random.uniform(0, 600, 2 * count)).reshape(-1, 2).tolist()


def within(along, spans):
    return np.array([any(start <= at <= end for start, end in spans) for at in along])


@pytest.mark.parametrize("seed", range(20))
def test_cutting_and_reversing_keep_the_counted_ground(seed):
    random = np.random.default_rng(seed)
    looked, hidden = spans(random, 3), spans(random, 2)
    whole = Stretch([winding(random)], state=PARTLY, looked_at=looked)
    along = random.uniform(0, whole.chain.length, 60)
    along = along[~within(along, hidden)]
    now = whole.without(hidden).reversed()
    places = np.array([now.chain.foot(at).along for at in whole.chain.at(along)])
    assert (now.was_looked_at(places) == within(along, looked)).all()
    stored = read_spans(spans_text(now.looked_at))
    assert np.ravel(stored) == pytest.approx(np.ravel(joined(now.looked_at)), abs=0.006)


def test_the_counted_part_grows_with_a_photo_that_is_georeferenced_again():
    line = np.array([(0, 0), (0.01, 0)])
    moved = Stretch([line], state=PARTLY, looked_at=[(100, 300)]).moved_to([2 * line])
    assert np.ravel(moved.looked_at) == pytest.approx((200, 600))


@pytest.mark.parametrize("seed", range(5))
def test_each_meter_of_both_roadways_is_in_one_piece_and_on_its_screen(seed):
    random = np.random.default_rng(seed)
    line = winding(random)
    road = {1: Stretch([line]).without(spans(random, 1)), 2: Stretch([line[::-1] + 2e-4])}
    pieces = screen_pieces(road, 200)
    for key, stretch in road.items():
        own = [(piece, span) for piece in pieces for span in piece.spans.get(key, [])]
        assert sum(end - start for _, (start, end) in own) == pytest.approx(stretch.length_m)
        assert np.ravel(joined([span for _, span in own])) == pytest.approx(
            np.ravel(stretch.visible)
        )
        for piece, span in own:
            assert np.abs(stretch.chain.at(span) - piece.center).max() * 111_000 < 110


@pytest.mark.parametrize("text", ["all", "5", "9-3", "-1-4", "1-2-3", "1,5-3", "nan-inf"])
def test_a_counted_part_that_makes_no_sense_is_not_guessed_at(text):
    assert read_spans(text) is None


def test_too_few_vehicles_goes_by_those_that_the_ground_counts_expect(metric):
    # Four vehicles give 1 / √4 = 50%, and 30% takes 11.1 of them: 2.78 times the length.
    advice = "±50%. About 2,780 m"
    assert advice in too_few_vehicles(4, 1000, 5000, nan)
    assert advice in too_few_vehicles(12, 1000, 15_000, 5000)
    assert too_few_vehicles(4, 1000, 5000, 15_000) == too_few_vehicles(12, 1000, nan, nan) == ""
