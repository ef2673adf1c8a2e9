import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aerial_aadt.core.errors import InputError
from aerial_aadt.core.tables.numbers import read_column
from support.engine import column


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234", "87"], [1234, 87]),
        (["1.234", "87"], [1234, 87]),
        (["1 234", "1\xa0234", "1'234"], [1234] * 3),
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1.234", "0.5"], [1.234, 0.5]),
        ([" 12 ", "1e3", 4, 2.5], [12, 1000, 4, 2.5]),
        (["", None, "NULL", "n/a", "-"], [np.nan] * 5),
    ],
)
def test_counts_are_read_in_any_spelling(cells, expected):
    np.testing.assert_equal(read_column(column(*cells), "x", whole=True), expected)


def test_a_mark_that_nothing_settles_is_refused():
    with pytest.raises(InputError, match=r"(?s)decimals or thousands.*row 1.*12\.345"):
        read_column(column("12.345", "67.890"), "x", whole=True)


def test_the_plausible_range_settles_a_mark():
    assert read_column(column("1,126"), "x", plausible=(5, 1e5)) == [1126]
    assert read_column(column("104,607"), "x", plausible=(1, 250)) == [104.607]


@pytest.mark.parametrize("cell", ["12a", "inf", "1e999", "1,23,4", "1_000", True, float("inf")])
def test_what_is_not_a_number_names_its_row(cell):
    with pytest.raises(InputError, match=r"row 2: x is"):
        read_column(column("5", cell), "x")


@given(st.lists(st.integers(0, 10**7)), st.sampled_from([",", ".", " ", "'", ""]))
def test_whole_numbers_survive_any_thousands_mark(numbers, mark):
    cells = [f"{number:,}".replace(",", mark) for number in [5, *numbers]]
    assert read_column(column(*cells), "x", whole=True).tolist() == [5, *numbers]


@given(st.lists(st.text("0123456789.,-e ²٣", max_size=7), min_size=1), st.booleans())
def test_damaged_numbers_give_finite_values_or_a_message(cells, whole):
    with contextlib.suppress(InputError):
        assert not np.isinf(read_column(column(*cells), "x", whole=whole)).any()
