import contextlib
from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from aerial_aadt.core.errors import InputError
from aerial_aadt.core.log import Log
from aerial_aadt.core.tables.dates import DateOrder, read_days, read_times, read_years
from support.engine import column


def days(*cells, order=DateOrder.DETECT):
    numbers = read_days(column(*cells), "x", order, Log())
    return [date.fromordinal(date(1970, 1, 1).toordinal() + int(each)) for each in numbers]


@pytest.mark.parametrize(
    "cell",
    [
        *("2016-05-03", "2016/5/3", "20160503", 20160503, "03.05.2016", "3 May 2016", "03-May-16"),
        *("Tuesday, May 3rd, 2016", "2016-05-03T00:00:00", 42493, "2016-May-03"),
    ],
)
def test_a_date_is_read_in_any_spelling(cell):
    assert days(cell) == [date(2016, 5, 3)]


def test_one_date_settles_the_order_of_its_column():
    assert days("03/05/2016", "17/05/2016")[0] == date(2016, 5, 3)
    assert days("03/05/2016", "03/17/2016")[0] == date(2016, 3, 5)


@pytest.mark.parametrize("cell", ["03/05/2016", "17/05/16"])
def test_an_ambiguous_column_is_refused_until_the_order_is_given(cell):
    with pytest.raises(InputError, match="ambiguous"):
        days(cell)
    assert days(cell, order=DateOrder.DAY_FIRST)[0].month == 5


def test_a_column_in_two_orders_is_refused():
    with pytest.raises(InputError, match=r"(?s)another order.*row 3"):
        days("17/05/2016", "18/05/2016", "05/19/2016")


@pytest.mark.parametrize("cell", ["2016-02-30", "soon", "", None, "2016-05", "0016-05-03"])
def test_an_unreadable_date_names_its_row(cell):
    with pytest.raises(InputError, match="row 2"):
        days("2016-05-03", cell)


@pytest.mark.parametrize(
    "cell",
    ["2016-05-17 13:30", "5/17/2016 1:30 PM", "2016:05:17 13:30:00", "20160517T1330", 42507.5625],
)
def test_a_time_is_read_in_any_spelling(cell):
    assert read_times(column(cell), "x", DateOrder.DETECT, Log()) == [datetime(2016, 5, 17, 13, 30)]


def test_a_time_zone_is_reported_and_not_converted():
    log = Log()
    assert read_times(column("2016-05-17T13:30:00Z"), "x", DateOrder.DETECT, log)[0].hour == 13
    assert "time zone" in log.warnings[0]


def test_a_photo_time_needs_its_clock():
    with pytest.raises(InputError, match="no time of day"):
        read_times(column("2016-05-17"), "x", DateOrder.DETECT, Log())


def test_years_come_from_numbers_text_and_dates():
    assert read_years(column(2016, 2016.0, "2,016", "2016-03-01"), "x").tolist() == [2016] * 4
    with pytest.raises(InputError, match="four digits"):
        read_years(column(16), "x")


@given(
    st.lists(st.dates(date(1970, 1, 1), date(2069, 1, 1)), min_size=1),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%y-%m-%d", "%d.%m.%Y", "%d %b %Y"]),
)
def test_dates_are_read_right_or_refused_and_never_misread(dates, form):
    with contextlib.suppress(InputError):
        assert days(*(each.strftime(form) for each in dates)) == dates


@given(st.text("0123456789/-.: TZapmMay²", max_size=22))
def test_damaged_times_give_a_time_or_a_message(cell):
    with contextlib.suppress(InputError):
        (time,) = read_times(column(cell), "x", DateOrder.DETECT, Log())
        assert time is None or 1900 <= time.year <= 2100
