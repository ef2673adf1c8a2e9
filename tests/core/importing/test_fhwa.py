"""FHWA records. All files here are synthetic."""

from datetime import timedelta

import pytest

from aerial_aadt.core.errors import InputError
from support.count_files import (
    DAY,
    PIPED_HEADER,
    class_record,
    hours,
    imported,
    volume_record,
    write_lines,
    write_text,
    write_xlsx,
)

NEXT = DAY + timedelta(1)
THIRTEEN = list(range(1, 14))


@pytest.fixture(params=[2001, 2013, "piped", "csv"])
def volumes(request, tmp_path):
    """Imports records given as dicts. The first is on line 2 in every layout."""

    def volumes(*records):
        layout = "piped" if request.param == "csv" else request.param
        lines = [volume_record(**{"values": hours(), **each}, layout=layout) for each in records]
        lines.insert(0, PIPED_HEADER if layout == "piped" else "")
        if request.param == "csv":
            lines = [line.replace("|", ",") for line in lines]
        return imported(write_lines(tmp_path / "a.vol", lines))

    return volumes


def test_lanes_add_up_and_directions_stay_apart(volumes):
    result = volumes({"lane": 1}, {"lane": 2, "values": hours(5)}, {"direction": 5})
    assert result.of(direction="N") == [2 * each + 5 for each in hours()]
    assert result.of(direction="S") == hours()
    assert len(result.days) == 2
    assert not result.rejected


def test_all_lanes_beside_its_parts_counts_once(volumes):
    result = volumes({"lane": 1}, {"lane": 0, "values": hours(900)}, {"lane": 2})
    assert result.days == {("7", str(DAY), "N", ""): hours(900)}


@pytest.mark.parametrize("code", [0, 9])
def test_these_direction_codes_mean_both_ways(volumes, code):
    assert volumes({"direction": code}).of() == hours()


def test_a_day_that_lacks_a_lane_is_rejected_and_not_halved(volumes):
    result = volumes({"lane": 1}, {"lane": 2}, {"lane": 1, "day": NEXT})
    assert list(result.days) == [("7", str(DAY), "N", "")]
    assert result.reasons == {4: "another lane was not counted at this time"}


def test_an_hour_that_one_lane_missed_is_not_counted(volumes):
    result = volumes({"lane": 1}, {"lane": 2, "values": [-1, "", 99999, *hours()[3:]]})
    assert result.of(direction="N") == [None] * 3 + [2 * each for each in hours()[3:]]


def test_a_repeated_lane_is_not_added_twice(volumes):
    result = volumes({"lane": 1}, {"lane": 2}, {"lane": 1})
    assert result.of(direction="N") == [2 * each for each in hours()]
    assert result.reasons == {4: "repeats an earlier row"}


def test_repeats_that_disagree_are_both_rejected(volumes):
    result = volumes({}, {"values": hours(1)}, {"day": NEXT})
    assert list(result.days) == [("7", str(NEXT), "N", "")]
    assert list(result.reasons) == [2, 3]


def test_a_device_fault_is_rejected_and_roadworks_are_kept(volumes):
    result = volumes({"mark": 2}, {"day": NEXT, "mark": 1})
    assert result.reasons == {2: "marked as a device fault"}
    assert result.of(day=NEXT, direction="N") == hours()
    assert "works" in result.warnings


def test_an_id_that_two_states_use_is_two_sites(volumes):
    result = volumes({"state": 1}, {"state": 45}, {"site": "8"})
    assert {key[0] for key in result.days} == {"01-7", "45-7", "8"}


@pytest.mark.parametrize("bad", ["12x", "1 2", "-5", "1-"])
def test_a_damaged_volume_is_listed_and_never_read_as_a_number(volumes, bad):
    result = volumes({}, {"day": NEXT, "values": [bad, *hours()[1:]]})
    assert list(result.reasons) == [3]
    assert result.days.get(("7", str(NEXT), "N", ""), [None])[0] is None


def test_each_bad_fixed_line_is_rejected_with_its_number(tmp_path):
    good = volume_record(hours())
    lines = [good, good[:100], "", "end of file", good.replace("20160517", "20160231")]
    assert list(imported(write_lines(tmp_path / "a", lines)).reasons) == [2, 4, 5]


def test_piped_fields_go_by_name_even_when_the_order_changes_within_a_file(tmp_path):
    first, second = (volume_record(hours(), day=day, layout="piped") for day in (DAY, NEXT))
    turned = ["|".join(line.split("|")[::-1]) + "|" for line in (PIPED_HEADER.upper(), second)]
    result = imported(write_lines(tmp_path / "a", [PIPED_HEADER, first, "", *turned, "V|45"]))
    assert list(result.days.values()) == [hours(), hours()]
    assert list(result.reasons) == [6]


def test_piped_quarter_hours_add_up(tmp_path):
    lines = [f"{volume_record(hours(), layout='piped')}|{part}" for part in "1234"]
    result = imported(write_lines(tmp_path / "a", [PIPED_HEADER + "|time_increment", *lines]))
    assert result.of(direction="N") == [4 * each for each in hours()]


def test_a_station_with_both_two_way_codes_is_two_roads(volumes):
    result = volumes({"direction": 9}, {"direction": 0, "values": hours(5)}, {"site": "8"})
    assert (result.of("7 N-S"), result.of("7 E-W")) == (hours(), hours(5))
    assert len(result.days) == 3
    assert "two sites" in result.warnings


def test_a_station_that_changes_its_two_way_code_is_one_road(volumes):
    result = volumes({"direction": 9}, {"direction": 0, "day": NEXT})
    assert result.of() == result.of(day=NEXT) == hours()
    assert not result.warnings


def unheaded(values, day, fields):
    cells = volume_record(values, day=day, layout="piped").split("|")
    return "|".join(cells if fields == 35 else [*cells[:10], "0", "", *cells[10:34]])


@pytest.mark.parametrize("fields", [(35, 35), (36, 36), (35, 36)])
@pytest.mark.parametrize("spare", ["", "|"])
@pytest.mark.parametrize("last", [7, None])
def test_volume_records_without_a_header_go_by_their_length(tmp_path, fields, spare, last):
    values = [*hours()[:23], last or ""]
    lines = [unheaded(values, day, size) + spare for day, size in zip((DAY, NEXT), fields)]
    result = imported(write_lines(tmp_path / "a", lines))
    assert list(result.days.values()) == [[*hours()[:23], last]] * 2
    assert not result.rejected


@pytest.mark.parametrize("line", ["C|45|7|1|1|2016|5|17|0||9|0|8|1", "V|45|1R|7|1|0|2016|5|17|3"])
def test_other_piped_records_need_their_header(tmp_path, line):
    with pytest.raises(InputError, match="without their header"):
        imported(write_lines(tmp_path / "a", [line]))


def class_lines(records, layout):
    """Each record is its classes, hour and lane. A `layout` that is text is the separator."""
    if isinstance(layout, int):
        return [class_record(*each, layout=layout) for each in records]
    width = max(13, *(len(classes) for classes, *_ in records))
    names = "record_type state_code station_id travel_dir travel_lane year_record month_record "
    names += "day_record hour_record time_increment total_volume restrictions"
    rows = [[*names.split(), *(f"class_{at + 1}" for at in range(width))]]
    for classes, hour, lane in records:
        start = ["C", 45, 7, 1, lane, 2016, 5, 17, hour, "", sum(filter(None, classes)), 0]
        rows.append([*start, *classes, *[""] * (width - len(classes))])
    return [layout.join(map(str, row)) for row in rows]


@pytest.mark.parametrize("write", [write_text, write_xlsx])
def test_a_grouping_survives_a_spreadsheet_with_a_title(tmp_path, write):
    lines = class_lines([([1500, 70, 30, 10], hour, 0) for hour in range(3)], "|")
    header, *rows = (line.replace("1500", "1,500").split("|") for line in lines)
    rows[2][13] = "7O"
    path = tmp_path / ("a.xlsx" if write is write_xlsx else "a.csv")
    write(path, [["Classes, May"], header, rows[0], [], *rows[1:]])
    result = imported(path)
    assert result.of(direction="N", kind="car")[:3] == [1500, 1500, None]
    assert result.of(direction="N", kind="cu_truck")[0] == 40
    assert list(result.reasons) == [6]


def test_empty_cells_among_thirteen_classes_are_zeros_and_no_grouping(tmp_path):
    quiet, busy = ["", 9, 2, "", 1], [1, 9, 2, "", 1, "", "", "", 3, "", "", "", 1]
    records = [(busy if hour == 12 else quiet, hour, 0) for hour in range(24)]
    result = imported(write_lines(tmp_path / "a", class_lines(records, "|")))
    by_kind = [result.of(direction="N", kind=kind)[0] for kind in ("car", "su_truck", "cu_truck")]
    assert by_kind == [11, 1, 0]


@pytest.mark.parametrize("layout", [2001, 2013, "|", ",", ";"])
@pytest.mark.parametrize(
    ("classes", "expected"),
    [
        (THIRTEEN, {"": 91, "car": 6, "su_truck": 22, "cu_truck": 63}),
        ([*THIRTEEN, 4, 5], {"": 100, "car": 6, "su_truck": 22, "cu_truck": 63}),
        ([50, 7], {"": 57, "car": 50, "truck": 7}),
        ([50, 7, 3], {"": 60, "car": 50, "su_truck": 7, "cu_truck": 3}),
        ([50, 7, 3, 1], {"": 61, "car": 50, "su_truck": 7, "cu_truck": 4}),
        ([1, 50, 7, 3, 2], {"": 63, "car": 51, "su_truck": 7, "cu_truck": 5}),
        ([1, 50, 4, 7, 3, 2], {"": 67, "car": 51, "su_truck": 11, "cu_truck": 5}),
        ([1, 50, 20, 4, 7, 3, 2], {"": 87, "car": 71, "su_truck": 11, "cu_truck": 5}),
        ([500, 7, 3, 1, *[0] * 9], {"": 511, "car": 500, "su_truck": 7, "cu_truck": 4}),
        ([*THIRTEEN, *[1] * 7], {"": 98, "car": 6, "su_truck": 22, "cu_truck": 63}),
        (THIRTEEN[:9], {"": 45}),
    ],
)
def test_classes_are_grouped_as_fhwa_says(tmp_path, layout, classes, expected):
    lines = class_lines([(classes, 9, lane) for lane in (1, 2)], layout)
    result = imported(write_lines(tmp_path / "a.cla", lines))
    assert {key[3]: day[9] / 2 for key, day in result.days.items()} == expected


def test_class_records_in_five_minutes_make_an_hour_only_when_all_are_there(tmp_path):
    lines = [class_record([5, 1], 9, part=part) for part in "ABCDEFGHIJKL"]
    result = imported(write_lines(tmp_path / "a", [*lines, class_record([5, 1], 10, part="A")]))
    assert result.of(direction="N")[9:11] == [72, None]
    assert result.reasons == {13: "part of an hour"}


def test_volume_and_class_records_of_one_day_are_not_added(tmp_path):
    lines = [volume_record(hours()), *(class_record([8, 1], hour) for hour in range(24))]
    result = imported(write_lines(tmp_path / "a", lines))
    assert result.of(direction="N") == hours()
    assert result.of(direction="N", kind="truck") == [1] * 24


@pytest.mark.parametrize(
    ("width", "fields"),
    [
        (167, {12: "16", 14: "3U", 52: "33584354", 60: " 81194173", 118: "Main St"}),
        (167, {12: "16", 14: "3U", 52: "33584354", 60: "  8119417", 118: "Main St"}),
        (167, {12: "16", 14: "3U", 52: " 3358435", 60: "  8119417", 118: "Main St"}),
        (213, {12: "2016", 16: "3U", 102: "33584354", 110: "081194173", 164: "Main St"}),
    ],
)
@pytest.mark.parametrize("trim", [str, str.rstrip])
def test_fixed_station_records_give_one_point(tmp_path, width, fields, trim):
    line = "S4500000711".ljust(width)
    for column, text in fields.items():
        line = line[: column - 1] + text + line[column - 1 + len(text) :]
    (station,) = imported(write_lines(tmp_path / "a.sta", [trim(line)] * 2)).stations
    assert station[:6] == pytest.approx(("000007", "45", -81.19417, 33.58435, "3U", "Main St"))


def test_piped_stations_take_the_name_of_their_counts(tmp_path):
    header = "record_type|state_code|station_id|year_record|f_system|latitude|longitude"
    stations = [header, "S|45|000007|2025|1R|33.5|-81.25", "S|45|000008|24|1R|33500000|81250000"]
    result = imported(
        write_lines(tmp_path / "a.sta", stations),
        write_lines(tmp_path / "a.vol", [volume_record(hours())]),
    )
    assert [(each.lon, each.lat) for each in result.stations] == [(-81.25, 33.5)] * 2
    assert [key[0] for key in result.days] == [result.stations[0].site]


def test_guam_keeps_its_six_decimals_and_its_hemisphere(tmp_path):
    lines = ["record_type|state_code|station_id|latitude|longitude", "S|66|7|13470000|144750000"]
    (station,) = imported(write_lines(tmp_path / "a.sta", lines)).stations
    assert (station.lon, station.lat) == (144.75, 13.47)
