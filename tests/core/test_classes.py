from hypothesis import given
from hypothesis import strategies as st

from aerial_aadt.core.classes import MOST_CLASSES, round_breaks


def test_a_state_network_gets_one_two_five_classes():
    assert round_breaks(range(300, 30_000)) == [1000, 2000, 3000, 5000, 10_000, 20_000]


@given(st.lists(st.floats(1, 1e6), min_size=1))
def test_breaks_are_few_rising_and_round(values):
    breaks = round_breaks(values)
    assert 0 < len(breaks) < MOST_CLASSES
    assert breaks == sorted(set(breaks))
    assert all(len(str(int(each)).rstrip("0")) <= 2 for each in breaks)
