import pytest
from hypothesis import given
from hypothesis import strategies as st

from aerial_aadt.core.ids import as_text, match_ids


@pytest.mark.parametrize("spelling", [7, 7.0, "007", "7.0", " 7 "])
def test_spellings_of_a_number_are_one_id(spelling):
    assert match_ids([as_text(spelling)], ["7", "70"]) == {as_text(spelling): "7"}


def test_ids_that_one_layer_tells_apart_match_only_to_the_letter():
    assert match_ids(["007", "07"], ["7", "007"]) == {"007": "007"}
    assert match_ids(["7", "007"], ["7"]) == {"7": "7"}


def test_decimals_and_long_ids_stay_apart():
    assert match_ids(["7.1", "12345678901234567891"], ["7.10", "12345678901234567890"]) == {}


@given(st.sets(st.text("07.aA", max_size=3)), st.sets(st.text("07.aA", max_size=3)))
def test_matching_never_merges_two_ids(wanted, known):
    matches = match_ids(wanted, known)
    assert len(set(matches.values())) == len(matches)
    assert all(matches[name] == name for name in wanted & known if name)
