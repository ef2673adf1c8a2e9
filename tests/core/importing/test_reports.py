"""Tables laid out for reading, and exports with habits of their own. All are synthetic."""

from datetime import datetime, timedelta

import pytest

from aerial_aadt.core.errors import InputError
from support.count_files import DAY, hours, imported, write_text

CLOCKS = [f"{hour}:00" for hour in range(24)]
NEXT = DAY + timedelta(1)


@pytest.fixture
def read(tmp_path):
    return lambda *rows: imported(write_text(tmp_path / "7.csv", rows))


def test_tables_below_one_another_keep_their_own_sites_and_headings(read):
    def table(site, day, heading):
        return [["Site:", site], ["Date", "Time", heading], *([day, at, 4] for at in CLOCKS)]

    result = read(*table("A", DAY, "NB"), *table("B", NEXT, "NB"), *table("B", NEXT, "SB")[1:])
    assert [(key[0], key[2]) for key in result.days] == [("A", "N"), ("B", "N"), ("B", "S")]
    assert not result.rejected


def test_a_later_page_settles_the_date_order_of_an_earlier_one(read):
    header = ["Date", *CLOCKS]
    result = read(header, ["5/3/2016", *hours()], header, ["5/17/2016", *hours()])
    assert [key[1] for key in result.days] == ["2016-05-03", "2016-05-17"]


def test_times_run_on_from_a_start_date_in_the_title(read):
    times = (datetime(2016, 5, 17, 10) + timedelta(hours=n) for n in range(48))
    rows = ([f"{each:%I:%M %p}", 4] for each in times)
    title = ["Printed:", "2020-01-31"], ["Start Date:", "5/17/2016"]
    result = read(*title, ["Time", "Volume"], *rows)
    assert [day.count(4) for day in result.days.values()] == [14, 24, 10]
    assert result.of()[9:11] == [None, 4]


def test_weekdays_take_their_dates_from_the_title(read):
    rows = ["Time", "Mon", "Tue", "Average"], *([at, 1, 3, 2] for at in CLOCKS)
    assert read(["Week of 5/16/2016"], *rows).of() == [3] * 24
    with pytest.raises(InputError, match="no dates"):
        read(*rows)


def test_merged_cells_hold_for_the_rows_below(read):
    starts = [9, DAY, "NB"], ["", "", "SB"], ["", NEXT, "NB"], ["", "", "SB"]
    result = read(["Site", "Date", "Dir", *CLOCKS], *([*start, *hours()] for start in starts))
    assert result.of("9", NEXT, "S") == hours()
    assert "row above" in result.warnings


def test_directions_above_the_headings(read):
    above = ["", "", "Northbound", "", "Southbound", ""]
    result = read(above, ["Date", "Time", *["Cars", "Trucks"] * 2], [DAY, "5:00", 40, 5, 30, 2])
    assert [day[5] for day in result.days.values()] == [40, 5, 30, 2]
    assert result.of(direction="S", kind="truck")[5] == 2


def test_twice_round_the_clock_face(read):
    assert read(["Date", *["12:00", *CLOCKS[1:12]] * 2], [DAY, *hours()]).of() == hours()


def test_ids_that_start_anew_in_each_county_stay_apart(read):
    rows = [1, 14, DAY, *hours()], [2, 14, NEXT, *hours()]
    assert [key[0] for key in read(["County", "Site", "Date", *CLOCKS], *rows).days] == [
        "1-14",
        "2-14",
    ]


@pytest.mark.parametrize(("codes", "labels"), [((1, 5), ["N", "S"]), ((1, 2), ["1", "2"])])
def test_numbered_directions(read, codes, labels):
    rows = ([DAY, code, lane, *hours()] for code in codes for lane in (1, 2))
    result = read(["date", "dir_of_travel", "lane_of_travel", *CLOCKS], *rows)
    assert [key[2] for key in result.days] == labels
    assert result.total(labels[0]) == 2 * sum(hours())


def test_of_several_columns_the_one_that_says_all_is_used(read):
    header = ["date", "hour", "two_wheeled_vehicles", "hgvs_2_axle", "all_hgvs", "all_vehicles"]
    result = read(header, [DAY, 7, 2, 4, 7, 132])
    assert (result.total(), result.total(kind="truck")) == (132, 7)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (["Start Date", "End Date"], [DAY, DAY + timedelta(2)]),
        (["Date", "Duration (h)"], [DAY, 48]),
        (["Date", "Start Time", "End Time"], [DAY, "07:00", "09:00"]),
        (["Date", "Start Time", "End Time"], [DAY, "07:00", "07:15"]),
    ],
)
def test_a_count_of_another_length_is_not_taken_for_a_day_or_an_hour(read, header, cells):
    with pytest.raises(InputError, match="Nothing could be imported"):
        read([*header, "Volume"], [*cells, 900])


def test_ids_and_directions_as_other_programs_spell_them(read):
    assert read(["site", "dir", "date", "count"], ["9.0", "N.B.", DAY, 5]).of("9", DAY, "N") == 5


def test_streets_are_not_taken_for_directions(read):
    with pytest.raises(InputError, match="Volume columns"):
        read(["Time", "North Ave volume", "West St volume"], [f"{DAY} 5:00", 9, 4])


def test_a_heading_that_says_utc_gives_a_warning(read):
    assert "UTC" in read(["time_utc", "count"], [f"{DAY} 5:00", 9]).warnings


@pytest.mark.parametrize("day", ["17. Mai 2016", "17 mai 2016", "17 de mayo de 2016"])
def test_month_names_in_other_languages(read, day):
    assert read(["Datum", "Uhrzeit", "Anzahl"], [day, "5:00 Uhr", 9]).of()[5] == 9
