"""The numbers in the quality rules of docs/methods/factors.md."""

from datetime import date, timedelta

import numpy as np

from aerial_aadt.core.counts.calendar import day_number
from aerial_aadt.core.counts.day_rules import _is_lockdown
from aerial_aadt.core.counts.rows import HOURS
from aerial_aadt.core.counts.steps import find_faults
from aerial_aadt.core.counts.vehicle_classes import _class_not_counted
from support import engine
from support.flat_world import cleaned, count, day_rows
from support.pins import Inline, pins


def hours_lost(rows, changes, day=15, *, continuous=True):
    """Of one day that has those changes."""
    rows[day].update(changes)
    days = cleaned(rows, continuous=continuous).days
    kept = days.volumes[days.day == day_number(rows[day]["date"]), :24]
    return 24 - int(np.sum(~np.isnan(kept)))


@pins("counts.hour_rules", "HOURLY_CEILING", "VEHICLES_THAT_RULE_OUT_ZERO")
def test_an_hour_over_30000_and_zeros_where_over_12_were_due_are_excluded():
    assert [hours_lost(day_rows(35, 25_000), {"h12": v}) for v in (29_000, 31_000)] == [0, 1]
    assert [hours_lost(day_rows(35, usual), {"h12": 0}) for usual in (9, 13)] == [0, 1]


@pins("counts.hour_rules", "STUCK_LOG_ODDS")
def test_a_value_is_stuck_after_4_hours_at_1000_vehicles_and_after_6_at_60():
    for level, hours, lost in ((1000, 4, 4), (60, 5, 0), (60, 6, 6)):
        assert (
            hours_lost(day_rows(35, level), dict.fromkeys(HOURS[8 : 8 + hours], level - 1)) == lost
        )


@pins("counts.hour_rules", "DAYS_FOR_OWN_PROFILE")
def test_from_28_days_an_hour_is_judged_by_its_own_usual():
    """500 is ten times the usual for 3:00, and half of the day's other hours."""
    for days, lost in ((27, 0), (28, 1)):
        rows = [{**row, "h02": 51, "h03": 50, "h04": 52} for row in day_rows(days)]
        assert hours_lost(rows, {"h03": 500}) == lost


@pins("counts.day_rules", "STUCK_LEAST_DAYS", "OUTAGE_HOURS")
def test_eight_equal_days_and_a_part_day_beside_a_gap_of_24_hours_are_excluded():
    for equal, lost in ((7, 0), (8, 24)):
        rows = day_rows(60)
        for row in rows[15 : 15 + equal]:
            row.update({name: 990 + at % 2 for at, name in enumerate(HOURS)})
        assert hours_lost(rows, {}) == lost
    for gap, lost in ((23, 12), (24, 24)):
        rows = day_rows(60)
        rows[16].update(dict.fromkeys(HOURS[: gap - 12]))
        assert hours_lost(rows, dict.fromkeys(HOURS[12:])) == lost


@pins("counts.steps", "HALVED", "DEAD")
def test_a_volume_has_collapsed_under_60_percent_or_at_the_end_under_10():
    def spells(*levels):
        return len(find_faults(np.repeat(levels, 30).astype(float))[0])

    assert [spells(1, level, 1) for level in (0.59, 0.61)] == [1, 0]
    assert [spells(1, level) for level in (0.09, 0.11)] == [1, 0]


@pins("counts.steps", "LEAST_STEP", "WEEK")
def test_a_step_is_of_over_1_6_times_and_a_collapse_lasts_a_week():
    assert [len(find_faults(np.repeat([1, to], 30))[1]) for to in (1.55, 1.65)] == [0, 1]
    spells = [find_faults(np.repeat([1, 0.3, 1], [30, days, 30]))[0] for days in (5, 7)]
    assert spells == [[], [slice(30, 37)]]


@pins("counts.hour_rules", "_OVER_USUAL", "_OVER_PEAK", "_NEVER_OVER_PEAK")
def test_a_spike_is_5_times_its_usual_or_2_5_times_the_peak_or_among_busy_hours_10_times():
    rows = [{**row, "h03": 50} for row in day_rows(35)]
    assert [hours_lost(rows, {"h03": volume}) for volume in (240, 260)] == [0, 1]
    rows = [{**row, "h12": 600} for row in day_rows(35)]
    assert [hours_lost(rows, {"h12": volume}) for volume in (2400, 2600)] == [0, 1]
    crowd = {name: 5000 + at for at, name in enumerate(HOURS[9:16])}
    assert [hours_lost(day_rows(35), crowd | {"h12": v}) for v in (9800, 10_200)] == [0, 1]


def lost_of_two_days(changes):
    return hours_lost(day_rows(2, first=date(2016, 5, 17)), changes, 1, continuous=False)


@pins("counts.hour_rules", "_OVER_SHORT_PEAK")
def test_a_short_counts_spike_is_5_times_its_third_highest_hour():
    assert [lost_of_two_days({"h12": volume}) for volume in (4900, 5100)] == [0, 1]


@pins("counts.hour_rules", Inline("_nearly_dead", 20), Inline("_nearly_dead", 3))
def test_a_short_count_collapses_with_three_hours_under_5_percent():
    for volume, hours, lost in ((49, 3, 3), (54, 3, 0), (49, 2, 0)):
        low = {name: volume - at for at, name in enumerate(HOURS[9 : 9 + hours])}
        assert lost_of_two_days(low) == lost


@pins("counts.hour_rules", "_OVER_BUSY_DAY")
@pins("tables.numbers", "DAILY_CEILING")
def test_a_day_total_is_a_spike_at_5_times_the_busy_seasons_or_over_600000():
    for usual, total, lost in ((9900, 49_000, 0), (9900, 51_000, 1), (599_000, 600_001, 1)):
        rows = [{**row, "total": usual + at} for at, row in enumerate(count(0, days=35))]
        rows[15]["total"] = total
        assert np.isfinite(cleaned(rows).days.volumes[:, 24]).sum() == 35 - lost


@pins("counts.hour_rules", "RECURRING_LEAST_DAYS", ("_DEAD_OF_NIGHT", 0), ("_DEAD_OF_NIGHT", 3))
def test_peaks_are_kept_if_within_an_hour_of_one_time_on_four_days_but_not_from_1_to_5():
    for hours, lost in (
        ((19, 20, 21, 20), 0),
        ((20, 20, 20), 1),
        ((18, 20, 22, 20), 1),
        *(((hour,) * 4, 1 <= hour < 5) for hour in (0, 1, 4, 5)),
    ):
        rows = day_rows(100)
        for at, hour in enumerate(hours):
            rows[15 + 3 * at][HOURS[hour]] = 3000 + 10 * at
        assert hours_lost(rows, {}) == lost


@pins("counts.hour_rules", Inline("screen_hours", 2))
@pins("counts.day_rules", Inline("_beside_outage", 0.5))
def test_an_hour_or_a_day_beside_an_outage_is_excluded_under_half_its_usual():
    assert [hours_lost(day_rows(35), {"h12": 0, "h13": v}) for v in (490, 510)] == [2, 1]
    for level, lost in ((490, 24), (510, 0)):
        rows = day_rows(35)
        rows[15:17] = day_rows(16, level)[15:]
        assert hours_lost(rows, {}) == lost


@pins("counts.vehicle_classes", "DAILY_VEHICLES_THAT_RULE_OUT_ZERO")
def test_a_day_of_zeros_is_not_counted_in_a_class_that_averages_over_50():
    for other_day, lost in ((98, False), (102, True)):
        rows = [
            count(volume, str(date(2016, 5, 17) + timedelta(days)), 1, veh_class="truck")[0]
            for days, volume in ((0, 0), (7, other_day))
        ]
        assert _class_not_counted(engine.counts(rows)).any() == lost


@pins("counts.day_rules", Inline("_is_lockdown", 14), Inline("_is_lockdown", 2))
def test_a_fall_within_two_weeks_of_16_march_2020_is_kept_unless_to_under_a_fifth():
    for day, level, kept in (("03-30", 0.21, 1), ("03-31", 0.21, 0), ("03-02", 0.19, 0)):
        days = day_number(f"2020-{day}") + np.arange(-30, 10)
        assert _is_lockdown(days, np.repeat([1, level], [30, 10]), slice(30, 40)) == kept


@pins("counts.hour_rules", "SPIKE_LEAST_EXCESS")
def test_a_spike_is_over_100_vehicles_too_high():
    rows = [{**row, "h03": 5} for row in day_rows(35)]
    assert [hours_lost(rows, {"h03": volume}) for volume in (105, 106)] == [0, 1]
