"""Habits of agencies' exports that could mislead. The traffic is simulated."""

from datetime import timedelta

import pytest

from aerial_aadt.core.errors import InputError
from support.count_tables import added, by_hour, table, times, traffic

A, B, C = (traffic(aadt) for aadt in (8000, 7000, 900))
HOURS = times()


def labels(*names):
    return [name for name in names for _ in HOURS]


def sites_of(result):
    return sorted({key[0] for key in result.days})


@pytest.mark.parametrize("heading", ["Station Name", "stationid"])
def test_the_detectors_of_a_station_are_its_lanes(read_table, heading):
    header = [heading, "Detector ID", "time", "volume"]
    result = read_table(table(header, "Elm", labels(41, 42), HOURS * 2, A + B))
    assert sites_of(result) == ["Elm"]
    assert result.of("Elm") == added(A, B)


def test_the_detectors_of_a_signal_stay_apart_under_its_name(read_table):
    header = ["Intersection", "Detector ID", "time", "volume"]
    result = read_table(table(header, "Elm", labels(41, 42), HOURS * 2, A + B))
    assert sites_of(result) == ["Elm / 41", "Elm / 42"]


def test_a_total_and_its_parts_are_not_three_sites(read_table):
    places = labels("905 T", "905 +", "905 -")
    with pytest.raises(InputError, match="sum of two others"):
        read_table(table(["Road", "time", "volume"], places, HOURS * 3, added(A, B) + A + B))


@pytest.mark.parametrize(
    ("names", "volumes"),
    [(["L", "H"], A + C), (["anyVehicle", "<5.6", ">5.6"], added(A, C) + A + C)],
)
def test_short_class_labels(read_table, names, volumes):
    rows = table(["class", "time", "count"], labels(*names), HOURS * len(names), volumes)
    assert read_table(rows).of() == added(A, C)


def test_speed_bins_written_with_underscores(read_table):
    header = ["time", "vol_1_19kph", "vol_20_25kph", "vol_26_160kph"]
    assert read_table(table(header, HOURS, C, A, B)).of() == added(A, B, C)


def test_quarter_hours_stamped_with_their_last_reading(read_table):
    late = [840, 840, 899, 840, 780, 840, 840]
    stamps = [each + timedelta(seconds=late[at % 7]) for at, each in enumerate(times(step=15))]
    bins = traffic(step=15)
    assert read_table(table(["time", "flow"], stamps, bins)).of() == by_hour(bins)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("are_rates", [True, False])
def test_rates_that_no_heading_tells_of_give_a_warning(read_table, are_rates, seed):
    bins = traffic(8000 if are_rates else 32_000, days=7, step=15, seed=seed)
    volumes = [4 * each + at % 3 for at, each in enumerate(bins)] if are_rates else bins
    result = read_table(table(["time", "flow"], times(7, 15), volumes))
    assert ("hourly rates" in result.warnings) == are_rates


@pytest.mark.parametrize("ways", [("+", "-"), (1, -1)])
def test_directions_written_as_signs(read_table, ways):
    result = read_table(table(["dir_bin", "time", "count"], labels(*ways), HOURS * 2, A + B))
    assert all(key[2] for key in result.days)
    assert sorted(result.days.values()) == sorted([A, B])


def test_a_bicycle_counter_among_motor_ones_is_left_out(read_table):
    modes = labels("Motor vehicles", "Bicycles")
    rows = table(["site", "kind", "time", "count"], labels("Ash", "Elm"), modes, HOURS * 2, A + C)
    result = read_table(rows)
    assert sites_of(result) == ["Ash"]
    assert result.of("Ash") == A


def test_a_speed_bin_a_row(read_table):
    bins = labels("0-20", "21-30", "31-40")
    rows = table(["Speed Bin", "time", "count"], bins, HOURS * 3, C + A + B)
    assert read_table(rows).of() == added(A, B, C)
