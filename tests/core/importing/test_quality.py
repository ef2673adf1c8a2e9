"""Faults that adding up would hide. The traffic is simulated."""

from datetime import date, timedelta

import numpy as np
import pytest

from support.count_files import DAY
from support.count_tables import added, by_hour, table, times, traffic

HEADER = ["site", "date", "direction", "lane", *(f"h{hour:02}" for hour in range(24))]
A, B, D = (traffic(aadt) for aadt in (8000, 7000, 500))


def lanes(days, *aadts):
    return np.array([np.reshape(traffic(aadt, days), (days, 24)) for aadt in aadts])


def rows_of(volumes, names=(1, 2, 3)):
    return [HEADER] + [
        [7, DAY + timedelta(n), "", name, *hours]
        for name, lane in zip(names, volumes.tolist())
        for n, hours in enumerate(lane)
    ]


@pytest.mark.parametrize("days", [3, 40, 250])
@pytest.mark.parametrize("value", [0, 333])
def test_a_dead_or_stuck_lane_empties_its_hours(read_table, days, value):
    volumes = lanes(days, 8000, 7000)
    volumes[1, 1, 8:18] = value
    result, whole = read_table(rows_of(volumes)), volumes.sum(axis=0).tolist()
    assert result.of(day=DAY + timedelta(1)) == whole[1][:8] + [None] * 10 + whole[1][18:]
    assert result.of() == whole[0]
    assert any("dead or stuck" in reason for *_, reason in result.rejected)


def test_a_dead_lane_spoils_the_row_for_all_lanes_too(read_table):
    volumes = lanes(3, 8000, 7000)
    volumes[1, 1, 8:18] = 0
    rows = rows_of(np.array([*volumes, volumes.sum(axis=0)]), (1, 2, "All"))
    assert read_table(rows).of(day=DAY + timedelta(1))[8:18] == [None] * 10


@pytest.mark.parametrize("days", [3, 40])
def test_quiet_and_reversible_lanes_keep_their_zeros(read_table, days):
    volumes = lanes(days, 8000, 60, 5000)
    volumes[2, :, 11:] = 0
    result = read_table(rows_of(volumes))
    assert list(result.days.values()) == volumes.sum(axis=0).tolist()
    assert not result.warnings


def test_a_lane_that_never_counts_is_named(read_table):
    result = read_table(rows_of(lanes(2, 8000, 0)))
    assert None not in result.of() and "lane 2" in result.warnings


def test_zero_bins_in_busy_traffic_empty_their_hour(read_table):
    bins = traffic(20_000, step=15)
    bins[37:39] = [0, 0]
    expected = by_hour(bins)
    expected[9] = None
    assert read_table(table(["time", "count"], times(step=15), bins)).of() == expected


@pytest.mark.parametrize("aadt", [200, 2000, 10_000])
@pytest.mark.parametrize("step", [5, 15])
def test_true_zeros_stay(read_table, aadt, step):
    bins = traffic(aadt, days=7, step=step)
    result = read_table(table(["time", "count"], times(7, step), bins))
    assert (result.total(), result.rejected) == (sum(bins), [])


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("Coverage", 1, 0.4),
        ("Kattavuus (%)", "100,0", "40,5"),
        ("Completeness", "100%", "40%"),
        ("Valid", "true", "false"),
        ("error", "N", "E"),
    ],
)
def test_coverage_and_validity_are_honored(read_table, heading, good, bad):
    marks = [good] * 7 + [bad] * 2 + [good] * 15
    result = read_table(table(["time", "count", heading], times(), A, marks))
    assert result.of() == A[:7] + [None] * 2 + A[9:]
    assert list(result.reasons) == [9, 10]


def test_a_camera_that_was_off_counted_nothing_and_its_estimates_are_kept(read_table):
    rows = table(["time", "count", "uptime"], times(), [0] * 5 + A[5:], [0] * 5 + [0.4] * 19)
    result = read_table(rows)
    assert result.of() == [None] * 5 + A[5:] and "uptime" in result.warnings


@pytest.mark.parametrize("label", ["Totalt", "X"])
def test_a_lane_that_is_the_sum_of_the_others_is_not_added(read_table, label):
    assert read_table(rows_of(np.array([[A], [B], [added(A, B)]]), (1, 2, label))).of() == added(
        A, B
    )


def test_subtotals_among_lanes_are_directions(read_table):
    names = (1, 2, "Total northbound", "Total southbound")
    result = read_table(rows_of(np.array([[A], [B], [A], [B]]), names))
    assert (result.of(), result.of(direction="S")) == (added(A, B), B)


def test_a_numbered_class_that_is_the_sum_of_the_others_is_all_vehicles(read_table):
    rows = rows_of(np.array([[added(A, D)], [A], [D]]))
    rows[0] = [name.replace("lane", "class") for name in HEADER]
    assert read_table(rows).days == {("7", str(DAY), "", ""): added(A, D)}


@pytest.mark.parametrize("swap", [True, False])
def test_swapped_directions_are_noticed(read_table, swap):
    ways = lanes(28, 8000, 8001)
    ways[0, :, :12] *= 2
    ways[1, :, 12:] *= 2
    if swap:
        ways[:, 14:] = ways[::-1, 14:].copy()
    rows = rows_of(ways, "NS")
    rows[0] = [*HEADER[:2], "lane", "direction", *HEADER[4:]]
    warnings = read_table(rows).warnings
    assert f"7, from {DAY + timedelta(14)}" in warnings if swap else not warnings


@pytest.mark.parametrize(("early", "kept"), [(date(2000, 1, 1), 1), (date(2000, 6, 5), 2)])
def test_a_clock_that_was_reset(read_table, early, kept):
    result = read_table([HEADER, [7, DAY, "", "", *A], [8, early, "", "", *B]])
    assert (len(result.days), "2000-01-01" in result.warnings) == (kept, kept == 1)


def test_a_direction_that_is_the_sum_of_the_others_is_both_ways(read_table):
    rows = rows_of(np.array([[A], [B], [added(A, B)]]), ("in", "out", "Querschnitt"))
    rows[0] = [*HEADER[:2], "lane", "direction", *HEADER[4:]]
    assert read_table(rows).of() == added(A, B)


def test_all_trucks_are_not_added_to_their_sizes(read_table):
    rows = rows_of(np.array([[A], [added(B, D)], [B], [D]]), ("Cars", "Heavy", "Rigid", "Artic"))
    rows[0] = [name.replace("lane", "class") for name in HEADER]
    assert read_table(rows).of() == added(A, B, D)
