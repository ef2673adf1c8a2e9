"""Mornings beside afternoons, and times written as plain numbers. The traffic is simulated."""

from datetime import timedelta

import pytest

from aerial_aadt.core.errors import InputError
from aerial_aadt.core.importing._preview import open_count_file, pinned, preview_of
from aerial_aadt.core.importing.profile import ImportProfile
from aerial_aadt.core.log import Log
from support.count_files import DAY, write_text
from support.count_tables import added, by_hour, table, times, traffic

NEXT = DAY + timedelta(1)
NORTH, SOUTH = traffic(8000, step=15), traffic(6000, step=15)
QUARTERS = times(step=15)
DIAL = [f"{each:%I:%M}" for each in QUARTERS[:48]]
CLOCK = [f"{each:%H:%M}" for each in QUARTERS]


def hourly_sums(bins):
    return [sum(bins[at - 3 : at + 1]) if at % 4 == 3 else "" for at in range(len(bins))]


def two_time_columns(early, late, heading="PM Period"):
    def half(clock, rows):
        north, south = NORTH[rows], SOUTH[rows]
        return [clock, north, hourly_sums(north), south, added(north, south)]

    names = ["NB", "", "SB", "TOTAL"]
    return [
        ["Date:", f"{DAY:%m/%d/%Y}"],
        *table(
            ["AM Period", *names, heading, *names],
            *half(early, slice(48)),
            *half(late, slice(48, 96)),
        ),
    ]


def paired_headings(day, north, south):
    return [
        ["Start", f"{day:%d-%b-%y}", "Northbound", "", "Hour Totals", "", "Southbound", ""],
        *table(
            ["Time", f"{day:%a}", *["Morning", "Afternoon"] * 3],
            DIAL,
            "",
            north[:48],
            north[48:],
            hourly_sums(north[:48]),
            hourly_sums(north[48:]),
            south[:48],
            south[48:],
        ),
        ["Total", "", sum(north[:48]), sum(north[48:]), "", "", sum(south[:48]), sum(south[48:])],
    ]


@pytest.mark.parametrize("early, late", [(CLOCK[:48], CLOCK[48:]), (DIAL, DIAL)])
def test_a_second_column_of_times_starts_the_afternoon(read_table, early, late):
    result = read_table(two_time_columns(early, late))
    assert result.of(direction="N") == by_hour(NORTH)
    assert result.of(direction="S") == by_hour(SOUTH)
    assert {key[1] for key in result.days} == {str(DAY)}


def test_morning_and_afternoon_under_each_direction_on_a_page_a_day(read_table):
    result = read_table(paired_headings(DAY, NORTH, SOUTH) + paired_headings(NEXT, SOUTH, NORTH))
    assert len(result.days) == 4
    assert result.of(direction="N") == result.of(day=NEXT, direction="S") == by_hour(NORTH)
    assert result.of(direction="S") == result.of(day=NEXT, direction="N") == by_hour(SOUTH)


def test_morning_and_afternoon_under_each_day(read_table):
    halves = NORTH[:48], NORTH[48:], SOUTH[:48], SOUTH[48:]
    rows = [["Start", DAY, "", NEXT, ""], *table(["Time", *["A.M.", "P.M."] * 2], DIAL, *halves)]
    result = read_table(rows)
    assert (result.of(), result.of(day=NEXT)) == (by_hour(NORTH), by_hour(SOUTH))


def test_halves_with_unlike_headings_are_refused(read_table):
    rows = two_time_columns(CLOCK[:48], CLOCK[48:])
    rows[1][6], rows[1][8] = "SB", "NB"
    with pytest.raises(InputError, match="Import counts with a preview"):
        read_table(rows)


def test_the_preview_shows_the_whole_day_and_its_profile_reads_the_file(tmp_path, read_table):
    rows = two_time_columns(DIAL, DIAL)
    file = open_count_file(write_text(tmp_path / "7.csv", rows), Log())
    preview = preview_of(file, 0, ImportProfile(), Log())
    assert preview.curves["N"][0, :24].tolist() == by_hour(NORTH)
    profile = pinned(ImportProfile(), preview, file.sheets[0])
    assert read_table(rows, profile=profile).of(direction="S") == by_hour(SOUTH)


@pytest.mark.parametrize(
    "heading, written",
    [
        ("kq", [100 * each.hour + each.minute for each in QUARTERS]),
        ("kq", list(range(0, 86_400, 900))),
        ("kq", list(range(900, 86_401, 900))),
        ("time", list(range(0, 1440, 15))),
        ("Channel", CLOCK),
    ],
)
def test_times_are_known_by_running_through_the_day(read_table, heading, written):
    assert read_table(table(["day", heading, "flow"], DAY, written, NORTH)).of() == by_hour(NORTH)


def test_spans_under_the_heading_hours_are_times(read_table):
    spans = [f"{hour} to {hour + 1}" for hour in range(24)]
    result = read_table(table(["DATE", "HOURS", "VOLUME"], DAY, spans, by_hour(NORTH)))
    assert result.of() == by_hour(NORTH)
