"""Tables of counts in the shapes that agencies give them. All files here are synthetic."""

from datetime import date, datetime, time, timedelta

import pytest

from aerial_aadt.core.errors import InputError
from aerial_aadt.core.importing.found import TimesMark
from aerial_aadt.core.tables.dates import DateOrder
from support.count_files import DAY, hours, imported, write_text, write_xlsx

MIDNIGHT = datetime.combine(DAY, time())
NEXT = DAY + timedelta(1)
HOURS = [f"h{hour:02}" for hour in range(24)]


@pytest.fixture
def read(tmp_path):
    return lambda *rows, **options: imported(write_text(tmp_path / "7.csv", rows), **options)


def at(minutes):
    return MIDNIGHT + timedelta(minutes=minutes)


def twelve(hour):
    return f"{(hour - 1) % 12 + 1}:00", "AM" if hour % 24 < 12 else "PM"


@pytest.mark.parametrize(
    "heading",
    [
        lambda h: f"H{h}",
        lambda h: f"Hour {h + 1}",
        lambda h: f"hr_{h:02}",
        lambda h: h,
        lambda h: h + 1,
        lambda h: f"vol{h + 1}",
        lambda h: f"{h:02}00",
        lambda h: f"{h}:00",
        lambda h: f"{h + 1:02}:00",
        lambda h: f"{h}-{h + 1}",
        lambda h: f"{h:02}:00 - {h:02}:59",
        lambda h: " ".join(twelve(h)),
        lambda h: "".join(twelve(h)).replace(":00", "").lower(),
        lambda h: f"{twelve(h)[0]}-{''.join(twelve(h + 1))}",
        lambda h: f"_{twelve(h)[0]}_{'_'.join(twelve(h + 1))}".replace(":", "_").lower(),
    ],
)
def test_hours_across_under_any_heading(read, heading):
    result = read(["Site", "Date", *map(heading, range(24))], [7, DAY, *hours()])
    assert result.days == {("7", str(DAY), "", ""): hours()}


@pytest.mark.parametrize(
    "heading", [lambda n: f"{at(15 * n):%H:%M}", lambda n: f"V{n:02}", lambda n: f"H{n + 1}"]
)
def test_quarter_hours_across(read, heading):
    headings = list(map(heading, range(96)))
    assert read(["date", *headings], [DAY, *range(96)]).of() == [16 * h + 6 for h in range(24)]


def test_hours_after_midnight_belong_to_the_next_day(read):
    result = read(["date", *(f"{h % 24}:00" for h in range(6, 30))], [DAY, *hours()])
    assert result.of()[6:] + result.of(day=NEXT)[:6] == hours()
    assert "next day" in result.warnings


def test_the_plugins_own_table_comes_back_as_it_is(read):
    result = read(
        ["site", "date", "direction", "veh_class", *HOURS, "total"],
        [7, DAY, "NB", "car", *hours(), ""],
        [7, DAY, "NB", "truck", *hours(1), ""],
        [8, DAY, "", "", *[""] * 24, 5000],
    )
    assert list(result.days.values()) == [hours(), hours(1), 5000]


def test_monthly_reports_below_one_another_take_site_month_and_direction_from_titles(read):
    def report(title, base):
        days = [[30, *hours(base)], [31, 5]]
        return [[title], ["Location ID:", 7], ["", *(f"{h}:00" for h in range(24))], *days]

    result = read(*report("NB, Volume for May 2016", 0), *report("SB, Volume for June 2016", 1))
    assert result.days == {
        ("7", "2016-05-30", "N", ""): hours(),
        ("7", "2016-05-31", "N", ""): [5] + [None] * 23,
        ("7", "2016-06-30", "S", ""): hours(1),
    }
    assert result.reasons == {10: "not a date: “31”"}


def test_days_that_the_agency_rejected_are_left_out(read):
    rows = [DAY, *hours(), "Accepted"], [NEXT, *hours(), "Rejected"]
    assert list(read(["date", *HOURS, "QC Status"], *rows).reasons) == [3]


def test_a_week_with_the_hours_down_the_side(read):
    rows = [[f"{h}:00", 3 * v, v, 2 * v, 3, 1, 2] for h, v in enumerate(hours())]
    dates = ["", "Tue 5/3/2016", "", "", "Wed 5/4/2016"]
    result = read(["Site: 9"], dates, ["", *["Total", "NB", "SB"] * 2], *rows, ["Sum", 1])
    assert result.of("9", "2016-05-03", "S") == [2 * each for each in hours()]
    assert result.of("9", "2016-05-04") == [3] * 24
    assert list(result.reasons) == [28]


def test_a_day_a_column_without_directions(read):
    rows = [[h + 1, v, v + 1] for h, v in enumerate(hours())]
    assert list(read(["Hour", DAY, NEXT], *rows).days.values()) == [hours(), hours(1)]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (["timestamp"], lambda h: [at(60 * h)]),
        (["when"], lambda h: [f"{at(60 * h):%m/%d/%Y %I:%M %p}"]),
        (["time"], lambda h: [f"{at(60 * h):%Y-%m-%dT%H:%M:%SZ}"]),
        (["timestamp"], lambda h: [at(60 * h) if h else DAY]),
        (["End time"], lambda h: [at(60 * h + 60)]),
        (["timestamp"], lambda h: [f"{DAY} {h + 1}:00"]),
        (["Date", "Hour"], lambda h: [DAY, h]),
        (["Date", "Hour"], lambda h: [DAY, h + 1]),
        (["Date", "Time"], lambda h: [DAY, h * 100]),
        (["Date", "Time"], lambda h: [DAY, f"{h}:59"]),
        (["Date", "Period"], lambda h: [DAY, f"{h}:00-{h + 1}:00"]),
        (["Date", "Start", "End"], lambda h: [DAY, f"{h}:00", f"{h + 1}:00"]),
        (["Date", "Start time", "End time"], lambda h: [DAY, at(60 * h), at(60 * h + 60)]),
        (["Day", "Date", "Time"], lambda h: ["Tue", "17 May 2016", f"{h}:00"]),
        (["Year", "Month", "Day", "Hour"], lambda h: [2016, 5, 17, h]),
        (["Yr", "M", "D", "HH", "MM"], lambda h: [2016, "May", 17, h, 0]),
    ],
)
def test_a_time_a_row_however_it_is_written(read, header, cells):
    rows = ([*cells(h), volume, 55.5] for h, volume in enumerate(hours()))
    assert read([*header, "Volume", "Avg speed"], *rows).days == {("7", str(DAY), "", ""): hours()}


def test_a_time_marked_z_is_the_local_clock_and_says_so(read):
    result = read(["time", "count"], [f"{DAY}T05:00:00Z", 3])
    assert result.of() == [None] * 5 + [3] + [None] * 18 and "time zone" in result.warnings


def test_the_user_can_say_that_times_mark_ends(read):
    rows = ([at(60 * h + 60), volume] for h, volume in enumerate(hours()))
    assert read(["time", "count"], *rows, times_mark=TimesMark.END).of() == hours()


@pytest.mark.parametrize("step", [5, 15])
def test_bins_make_whole_hours_and_part_hours_are_rejected(read, step):
    rows = [["time", "NB", "SB"], *([at(minute), 2, 3] for minute in range(30, 180, step))]
    result = read(*rows)
    assert result.of(direction="S")[:4] == [None, 180 / step, 180 / step, None]
    assert result.reasons == dict.fromkeys(range(2, 2 + 30 // step), "part of an hour")
    assert read(*rows, keep_part_hours=True).of(direction="S")[0] == 90 / step


def test_sites_may_differ_in_their_bins(read):
    rows = [[site, at(m), 1] for site, step in ((7, 15), (8, 60)) for m in range(0, 1440, step)]
    assert list(read(["site", "time", "count"], *rows).days.values()) == [[4] * 24, [1] * 24]


def test_an_hourly_rate_in_short_bins_is_not_added_up(read):
    rows = ([at(minute), 600] for minute in range(0, 60, 5))
    assert read(["time", "Flow (veh/h)"], *rows).of()[0] == 600


def test_the_hour_that_autumn_doubles_is_counted_once(read):
    rows = [[f"2016-11-06 {h}:00", v] for h, v in ((0, 50), (1, 40), (1, 30), (2, 20))]
    result = read(["time", "count"], *rows)
    assert result.of(day="2016-11-06")[:3] == [50, 40, 20]
    assert "clocks went back" in result.reasons[4]


def test_the_hour_that_spring_skips_stays_empty(read):
    rows = [[f"2016-03-13 {h}:00", 9] for h in (0, 1, 3, 4)]
    assert read(["time", "count"], *rows).of(day="2016-03-13")[:4] == [9, 9, None, 9]


def test_repeated_hours_count_once_if_equal_and_not_at_all_if_not(read):
    rows = [[at(60 * h), v] for h, v in ((0, 5), (0, 5), (1, 6), (1, 7), (2, 8))]
    result = read(["time", "count"], *rows)
    assert result.of()[:3] == [5, None, 8]
    assert list(result.reasons) == [3, 4, 5]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"Lane 1": 3, "Lane 2": 4}, {"": 7}),
        ({"Lane 1": 3, "Lane 2": 4, "Total": 7}, {"": 7}),
        ({"Cars": 9, "Trucks": 2}, {"car": 9, "truck": 2}),
        ({"Cars": 9, "Vans": 3, "Buses": 1, "Trucks": 2}, {"": 15, "car": 12, "truck": 3}),
        (
            {f"Class {n}": n for n in range(1, 15)},
            {"": 105, "car": 6, "su_truck": 22, "cu_truck": 63},
        ),
        (
            {"Pkw": 9, "Son": 1, "Lkw": 7, "Bus": 1, "LoA": 2, "Lzg": 4, "Sat": 3},
            {"": 17, "car": 9, "truck": 7, "su_truck": 3, "cu_truck": 4},
        ),
    ],
)
def test_columns_of_lanes_and_classes_add_up_once(read, columns, expected):
    result = read(["time", *columns], [at(60), *columns.values()])
    assert {key[3]: day[1] for key, day in result.days.items()} == expected


def test_a_class_a_row_adds_up_and_is_not_taken_for_repeats(read):
    rows = [[at(60), 2, 10], [at(60), 3, 10], [at(60), 9, 4], [at(120), 2, 8]]
    result = read(["time", "class", "count"], *rows)
    assert result.of()[1:3] == [24, 8]
    assert result.of(kind="cu_truck")[1:3] == [4, 0]


def test_a_faulty_class_does_not_lower_the_total(read):
    rows = [at(60), 50, "", 5], [at(120), 99999, 9, 5]
    assert read(["time", "Class 2", "Class 3", "Class 9"], *rows).of()[1:3] == [55, None]


def test_a_roads_class_is_not_taken_for_a_vehicle_class(read):
    result = read(["site", "Class", "date", *HOURS], [7, 3, DAY, *hours()], [8, 1, DAY, *hours()])
    assert [key[3] for key in result.days] == ["", ""]


def test_a_vehicle_a_row(read):
    seconds = [*range(1807, 3600, 20), *range(3607, 7200, 20), *range(10807, 14400, 30)]
    rows = [[n, at(s / 60), "NB", 9 if n % 10 == 0 else 2, 50] for n, s in enumerate(seconds)]
    result = read(["Veh No", "Time", "Dir", "Class", "Speed"], *rows, rows[100])
    assert result.of(direction="N")[:5] == [None, 180, 0, 120, None]
    assert result.of(direction="N", kind="cu_truck")[1:4] == [18, 0, 12]
    assert len(result.rejected) == 90 + 1


def test_daily_totals(read):
    result = read(["site", "date", "volume"], [7, DAY, "12,345"], [7, NEXT, 900])
    assert list(result.days.values()) == [12345, 900]


def test_the_user_names_the_columns_when_the_guess_fails(read):
    rows = [["Post", "Quand", "Nord", "Sud"], *(["A", at(60 * h), 4, 5] for h in range(24))]
    with pytest.raises(InputError):
        read(*rows)
    result = read(*rows, columns={"site": "post", "date": "Quand", "volume": "Nord, Sud"})
    assert result.of("A", direction="sud") == [5] * 24
    assert "Post → site" in result.said


def test_a_column_that_the_user_names_must_exist(read):
    with pytest.raises(InputError, match="Pots"):
        read(["Post", "date", "count"], ["A", DAY, 5], columns={"site": "Pots"})


def test_two_columns_that_could_be_the_volume_are_asked_about(read):
    with pytest.raises(InputError, match="Volume columns"):
        read(["time", "raw count", "adjusted count"], [at(60), 4, 5])


def test_day_and_month_order_is_settled_by_the_whole_file_or_asked_for(read):
    rows = [["date", *HOURS], ["03/04/2016", *hours()], ["03/05/2016", *hours()]]
    with pytest.raises(InputError, match="ambiguous"):
        read(*rows)
    assert read(*rows, date_order=DateOrder.DAY_FIRST).of(day=date(2016, 4, 3))
    assert read(*rows, ["03/13/2016", *hours()]).of(day=date(2016, 3, 4))
    with pytest.raises(InputError, match="two orders"):
        read(*rows, ["03/13/2016", *hours()], ["13/03/2016", *hours()])


def test_bad_rows_are_listed_and_the_rest_imported(read):
    result = read(
        ["site", "date", *HOURS],
        [7, DAY, *hours()],
        ["", DAY, *hours()],
        [8, "2016-02-30", *hours()],
        [9, DAY, "err", *hours()[1:]],
        [10, DAY, 1, *hours()],
        [11, DAY],
    )
    assert list(result.reasons) == [3, 4, 5, 6, 7]
    assert result.of("9") == [None, *hours()[1:]]
    assert len(result.days) == 2


def test_a_stray_quote_spoils_only_its_own_line(tmp_path):
    path = tmp_path / "7.csv"
    path.write_text(f'time,count\n{at(0)},"5\n{at(60)},6\n{at(120)},7\n')
    result = imported(path)
    assert result.of()[:3] == [None, 6, 7]
    assert list(result.reasons) == [2]


def test_a_workbook_keeps_its_clocks_and_each_sheet_is_read(tmp_path):
    north = [["Hour", "Flow"], *([at(60 * h), v] for h, v in enumerate(hours()))]
    south = [["Date", "Time", "Flow"], *([DAY, time(h), v] for h, v in enumerate(hours(1)))]
    result = imported(
        write_xlsx(tmp_path / "7.xlsx", NB=north, SB=south, Notes=[["By the bridge"]])
    )
    assert [result.of(direction=way) for way in "NS"] == [hours(), hours(1)]
    assert [each[:2] for each in result.rejected] == [("7.xlsx ▸ Notes", 0)]


def test_a_running_total_is_not_taken_for_a_volume(read):
    rows = [(at(60 * hour), 10 * (hour + 1)) for hour in range(24)]
    with pytest.raises(InputError, match="Cumulative count"):
        read(("time", "Cumulative count"), *rows)
