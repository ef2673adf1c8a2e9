"""Tables whose headings say little or mislead. The traffic is simulated."""

import random
from datetime import datetime, timedelta

import pytest

from aerial_aadt.core.errors import InputError
from aerial_aadt.core.importing.profile import ImportProfile
from support.count_files import DAY, imported, write_lines
from support.count_tables import MIDNIGHT, added, by_hour, table, times, traffic

NEXT = DAY + timedelta(1)
A, B, C, D = (traffic(aadt) for aadt in (8000, 7000, 6000, 500))
HOURS = times()


def sites_of(result):
    return sorted({key[0] for key in result.days})


@pytest.mark.parametrize("seed", range(8))
def test_headings_of_nonsense_in_any_order(read_table, seed):
    chance = random.Random(seed)
    columns = [
        HOURS * 3,
        [name for name in ("Ash", "Elm", "Oak") for _ in HOURS],
        A + B + C,
        [chance.randint(48, 60) for _ in range(72)],
        [chance.choice(["dry", "wet"]) for _ in range(72)],
        list(range(72)),
    ]
    chance.shuffle(columns)
    header = ["".join(chance.choices("bcfjxz", k=7)) for _ in columns] if seed % 2 else None
    result = read_table(table(header, *columns))
    assert [result.of(site) for site in sites_of(result)] == [A, B, C]


def test_a_column_that_is_the_sum_of_others_is_the_volume(read_table):
    assert read_table(table(["kun", "a1", "b1", "yht"], HOURS, A, D, added(A, D))).of() == added(
        A, D
    )


@pytest.mark.parametrize(
    "rows",
    [
        table(["time", "xa", "xb"], HOURS, A, B),
        table(["time", "Cars", "Grands"], HOURS, A, D),
        table(["time", "Cyclists"], HOURS, A),
        table(["time", "Bicycles", "Count"], HOURS, D, A),
        table(["time", "sun"], HOURS, [max(0, 600 - 90 * abs(h - 13)) for h in range(24)]),
        table(["time", "400001", "400002"], HOURS, [60, 61] * 12, [55, 58] * 12),
        table(["time", *(f"{w}B{t}" for w in "NS" for t in "LTR")], HOURS, A, B, C, B, A, C),
        table(["time", "what", "count"], HOURS * 2, ["raw"] * 24 + ["fixed"] * 24, A + B),
        table(["time", "count"], HOURS * 2, A + B),
        table(["time", "18-4874", "18-4874 IN", "18-4874 OUT"], HOURS, added(A, B), A, B),
        table(["time", "xa", "xb", "xc", "xd"], HOURS, added(A, B), A, B, D),
        table(["time", "flow"], times(step=5), traffic(900_000, step=5)),
        [["Bicycle count, Mill Lane"], *table(["time", "NB", "SB"], HOURS, A, B)],
        table(["time", "class", "count"], HOURS * 2, ["Cars"] * 24 + ["Grands"] * 24, A + D),
        table(["date", "volume"], [f"2016-0{n}-01" for n in range(1, 7)], 240_000),
        [["date", *(f"{w}_{h}" for w in "ab" for h in range(24))], [DAY, *A, *B]],
    ],
)
def test_what_has_two_readings_or_none_is_refused_and_the_dialog_is_named(read_table, rows):
    with pytest.raises(InputError, match="Import counts with a preview"):
        read_table(rows)


def test_a_total_that_holds_bicycles_gives_way_to_its_motor_parts(read_table):
    header = ["Time", "CarCount", "BikeCount", "TruckCount", "Total"]
    result = read_table(table(header, HOURS, A, C, D, added(A, C, D)))
    assert (result.of(), result.of(kind="truck")) == (added(A, D), D)
    assert "BikeCount" in result.warnings


def test_a_total_of_motor_vehicles_stands_beside_bicycles(read_table):
    header = ["Time", "Pedal cycles", "Cars", "Motor cycles", "Total"]
    result = read_table(table(header, HOURS, C, A, D, added(A, D)), site="7")
    assert (result.of(), result.warnings) == (added(A, D), "")


def test_rows_of_bicycles_and_pedestrians_are_left_out(read_table):
    names = ["Lights", "Articulated Trucks", "Bicycles on Road", "Pedestrians"]
    modes = [name for name in names for _ in HOURS]
    result = read_table(table(["time", "mode", "count"], HOURS * 4, modes, A + D + B + C))
    assert (result.of(), result.of(kind="cu_truck")) == (added(A, D), D)
    assert len(result.rejected) == 48


def test_bins_of_speed_add_up_and_bins_of_length_yield_to_their_total(read_table):
    speeds = table(["time", "0-20 mph", "21-30 mph", "31-40 mph", ">40 mph"], HOURS, D, A, B, D)
    assert read_table(speeds).of() == added(D, A, B, D)
    header = ["time", "Total flow", "Total flow under 5.2m", "Total flow above 11.6m"]
    assert read_table(table(header, HOURS, added(A, B, D), A, D)).of() == added(A, B, D)


def test_thirteen_classes_under_their_names(read_table):
    names = ["Motorcycles", "Cars & Trailers", "2 Axle Long", "Buses"]
    names += [f"{n} Axle {kind}" for kind in ("Single", "Double", "Multi") for n in (4, 5, 6)]
    result = read_table(table(["time", *names], HOURS, D, A, *[D] * 11))
    assert result.of() == added(A, *[D] * 12)
    assert result.of(kind="cu_truck") == added(*[D] * 6)


def test_rates_are_told_from_counts_by_being_multiples(read_table):
    bins = traffic(step=15)
    for values in (bins, [4 * each for each in bins]):
        result = read_table(table(["time", "flow"], times(step=15), values))
        assert result.of() == by_hour(bins)
        assert ("rate" in result.warnings) == (values != bins)


def test_a_site_a_column(read_table):
    result = read_table(table(["time", "Elm St NB", "Elm St SB", "Oak Ave"], HOURS, A, B, C))
    assert (result.of("Elm St", direction="S"), result.of("Oak Ave")) == (B, C)


def test_a_site_in_two_columns_is_found_or_named(read_table):
    places = [("Elm", "A-B", DAY), ("Elm", "B-C", NEXT), ("Oak", "A-B", NEXT + timedelta(9))]
    rows = [["street", "limits", "date", "count"], *([*each, 900] for each in places)]
    assert sites_of(read_table(rows)) == ["Elm / A-B", "Elm / B-C", "Oak / A-B"]
    assert sites_of(read_table(rows, columns={"site": "2, street"}))[0] == "A-B / Elm"


def test_an_id_for_each_count_yields_to_the_street_and_its_limits(read_table):
    rows = [[f"c{min(n, 10)}", "Elm", f"block {n % 2}", DAY + timedelta(n), 900] for n in range(12)]
    result = read_table([["id", "street", "limits", "date", "count"], *rows])
    assert sites_of(result) == ["block 0", "block 1"]


def test_counts_at_two_places_on_two_days_stay_apart(read_table):
    later = [each + timedelta(9) for each in HOURS]
    rows = table(["time", "wo", "count"], HOURS + later, ["Ash"] * 24 + ["Elm"] * 24, A + B)
    assert sites_of(read_table(rows)) == ["Ash", "Elm"]


def test_a_lone_direction_is_noticed_under_any_heading(read_table):
    assert read_table(table(["time", "xy", "count"], HOURS, "NB", A)).of(direction="N") == A


@pytest.mark.parametrize(
    "headings",
    [
        [f"{h}시" for h in range(24)],
        [f"after_{h:02}00_to_{h + 1:02}00" for h in range(24)],
        [f"{half}{h}" for half in ("AM", "PM") for h in (12, *range(1, 12))],
        [f"x{chr(97 + h)}" for h in range(24)],
    ],
)
def test_a_day_of_like_columns(read_table, headings):
    rows = [["date", *headings, "yht"], *([DAY + timedelta(n), *A, sum(A)] for n in range(3))]
    assert read_table(rows).of() == A


def test_quarters_numbered_within_hours_may_hold_an_hourly_count(read_table):
    headings = [f"INTERVAL_{h}_{q}" for h in range(1, 25) for q in range(1, 5)]
    bins, sparse = traffic(step=15), [cell for each in B for cell in (each, "", "", "")]
    result = read_table([["date", *headings], [DAY, *bins], [NEXT, *sparse]])
    assert (result.of(), result.of(day=NEXT)) == (by_hour(bins), B)


def test_times_above_the_real_header(read_table):
    above = ["", "Start Time", *(f"{h}:00" for h in range(24))]
    rows = [above, ["Site", "Date", *(f"V{h:02}" for h in range(24))], [9, DAY, *A]]
    assert read_table(rows).days == {("9", str(DAY), "", ""): A}


def test_two_header_rows_under_a_date(read_table):
    top = [["Survey of 17 May 2016"], ["", "NB", "SB"], ["Interval", "60 min", "60 min"]]
    result = read_table(top + table(None, [f"{h}:00" for h in range(24)], A, B))
    assert [result.of(direction=way) for way in "NS"] == [A, B]


@pytest.mark.parametrize(("labels", "way"), [(("AM", "PM"), ""), (("1-", "1=", "2-", "2="), "1")])
def test_half_a_day_a_row(read_table, labels, way):
    halves = (A[:12], A[12:], B[:12], B[12:])
    rows = ([DAY, label, *half] for label, half in zip(labels, halves))
    result = read_table([["dia", "x", *(f"HOR{n}" for n in range(1, 13))], *rows])
    assert result.of(direction=way) == A


def test_columns_by_position(read_table):
    rows = table(None, 5501, HOURS, A, B)
    assert read_table(rows, columns={"site": "1", "volume": "4"}).of("5501") == B


def test_unix_times_far_from_greenwich_need_a_time_zone(read_table):
    seconds = [int((each - datetime(1970, 1, 1)).total_seconds()) for each in HOURS]
    near = read_table(table(["ts", "count"], [1000 * each for each in seconds], A))
    assert near.of() == A and "UTC" in near.warnings
    far = table(["ts", "count"], [each + 6 * 3600 for each in seconds], A)
    with pytest.raises(InputError, match="time zone"):
        read_table(far)
    assert read_table(far, profile=ImportProfile(time_zone="UTC-6")).of() == A


def test_a_site_may_change_its_bins(read_table):
    bins, later = traffic(step=15), [each + timedelta(1) for each in times(step=15)]
    result = read_table(table(["time", "count"], HOURS + later, A + bins))
    assert (result.of(), result.of(day=NEXT)) == (A, by_hour(bins))


def test_minutes_under_an_unknown_heading_are_not_vehicles(read_table):
    bins = traffic(30_000, step=1)
    assert read_table(table(["time", "xy"], times(step=1), bins)).of() == by_hour(bins, 1)


@pytest.mark.parametrize("preamble", [0, 50])
def test_vehicles_in_text_aligned_with_spaces_under_a_preamble(tmp_path, preamble):
    chance = random.Random(1)
    seconds = sorted(chance.sample(range(7200), 90))
    lines = ["Counter export", "Site:\tMill Lane", "Direction:\tNorth bound, South bound", ""]
    lines += [f"Note {n}:\tnone" for n in range(preamble)]
    lines.append("Trig Num YYYY-MM-DD hh:mm:ss Dr    Wb Vehicle")
    for n, second in enumerate(seconds):
        when, shape = MIDNIGHT + timedelta(seconds=second), "SV o o" + " o" * (n % 9 == 0)
        lines.append(f"{n:08x} {when} {'AB' if n % 3 else 'BA'} {2.5 + n % 9:5.2f} {shape}")
    result = imported(write_lines(tmp_path / "a.txt", lines), keep_part_hours=True)
    assert (result.total("ab"), result.total("ba"), sites_of(result)) == (60, 30, ["Mill Lane"])


def test_days_in_a_row_settle_the_date_order_with_a_warning(read_table):
    result = read_table([["date", "count"], *([f"5/{day}/2016", 900] for day in (3, 4, 5))])
    assert result.of(day="2016-05-04") == 900 and "either order" in result.warnings


def test_spaces_that_look_alike_make_one_site(read_table):
    rows = table(["site", "time", "count"], ["Mill Lane", "Mill\xa0Lane"] * 12, HOURS, A)
    assert read_table(rows).of("Mill Lane") == A


def test_vehicles_timed_only_to_the_minute(read_table):
    minutes = zip(times(step=1), traffic(step=1))
    rows = [["time", "speed"], *([each, 50] for each, count in minutes for _ in range(count))]
    assert read_table(rows, keep_part_hours=True).of() == by_hour(traffic(step=1), 1)


def test_small_volumes_under_a_dated_title_are_not_days_of_the_month(read_table):
    quiet = traffic(200)
    rows = table(["Time", "NB", "SB"], [f"{hour}:00" for hour in range(24)], quiet, quiet)
    assert read_table([["Date:", "17 May 2016"], *rows]).of(direction="N") == quiet


def test_lanes_that_are_mostly_numbers_beside_their_total(read_table):
    lanes = [name for name in (1, 2, 3, "Totalt") for _ in HOURS]
    rows = table(["Fra", "Felt", "Trafikkmengde"], HOURS * 4, lanes, A + B + C + added(A, B, C))
    assert read_table(rows).of() == added(A, B, C)


def test_a_spreadsheets_bare_serial_dates(read_table):
    assert read_table(table(["Time", "count"], [42507 + h / 24 for h in range(24)], A)).of() == A


def test_a_rolling_hour_is_not_the_volume(read_table):
    bins = traffic(step=15)
    rolling = [sum(bins[max(at - 3, 0) : at + 1]) for at in range(96)]
    rows = table(["time", "15 min volume", "Hourly total"], times(step=15), bins, rolling)
    assert read_table(rows).of() == by_hour(bins)


def test_am_and_pm_in_a_column_of_their_own(read_table):
    clocks, halves = ([f"{each:{form}}" for each in HOURS] for form in ("%I:%M", "%p"))
    assert read_table(table(["date", "time", "x", "count"], DAY, clocks, halves, A)).of() == A
    rows = [["date", "Period", *clocks[:12]], [DAY, "AM", *A[:12]], [DAY, "PM", *A[12:]]]
    assert read_table(rows).of() == A


def test_kinds_of_day_are_not_sites(read_table):
    days = [DAY + timedelta(n - 1) for n in range(56) if n % 7 < 5]
    kinds = [("Ferien", "Schule")[n // 10 % 2] for n in range(40)]
    assert sites_of(read_table(table(["Datum", "Typ", "Anzahl"], days, kinds, 900))) == ["7"]
