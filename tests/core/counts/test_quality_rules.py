"""Faults planted in simulated counts. Each must be found, and nothing else."""

from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aerial_aadt.core.counts import exclusions as reasons
from aerial_aadt.core.counts.calendar import day_text
from aerial_aadt.core.counts.clean import clean_counts
from aerial_aadt.core.log import Log
from support.engine import counts
from support.inputs import SHAPE, count_row, count_rows, patterned_year

DAY = date(2016, 5, 17)


def noisy_year(aadt=10_000, seed=1):
    random = np.random.default_rng(seed)
    return {day: random.poisson(hours) * 1.0 for day, hours in patterned_year(2016, aadt).items()}


def after(days):
    return DAY + timedelta(days)


def cleaned(rows, continuous=True, log=None):
    return clean_counts(counts(rows), log or Log(), continuous=continuous)


def found(rows, continuous=True):
    listed = cleaned(rows, continuous).excluded.listed
    return [(date.fromisoformat(day_text(each.day)), each.hours, each.reason) for each in listed]


@settings(max_examples=15)
@given(st.sampled_from([30, 150, 700, 5000, 150_000]), st.integers(0, 1000))
def test_sound_counts_lose_nothing_however_quiet_the_road(aadt, seed):
    assert found(count_rows(1, noisy_year(aadt, seed))) == []


def test_a_quiet_road_keeps_eight_empty_hours_every_night():
    year = noisy_year(400)
    for hours in year.values():
        hours[:6] = hours[22:] = 0
    assert found(count_rows(1, year)) == []
    assert found(count_rows(1, {day: year[day] for day in (DAY, after(1))}), False) == []


@pytest.mark.parametrize("continuous", [True, False])
@pytest.mark.parametrize(
    ("hours", "value", "expected"),
    [
        (slice(9, 12), 0, ("h09-h11", reasons.ZERO_RUN)),
        (slice(0, 24), 0, ("whole day", reasons.ZERO_RUN)),
        (slice(8, 15), 555, ("h08-h14", reasons.STUCK_VALUE)),
        (slice(13, 14), 6000, ("h13", reasons.SPIKE)),
        (slice(3, 4), 99_999, ("h03", reasons.SPIKE)),
    ],
)
def test_a_faulty_hour_is_listed_with_its_reason(hours, value, expected, continuous):
    year = noisy_year()
    year[DAY][hours] = value
    days = year if continuous else {day: year[day] for day in (DAY, after(1))}
    assert found(count_rows(1, days), continuous) == [(DAY, *expected)]


def test_a_busy_road_that_always_misses_one_hour_does_not_keep_its_zeros():
    year = noisy_year(80_000)
    for hours in year.values():
        hours[23] = 0
    assert {each[1:] for each in found(count_rows(1, year))} == {("h23", reasons.ZERO_RUN)}


def test_an_event_and_a_storm_are_real_traffic():
    year = noisy_year()
    year[DAY][14:22] *= 4
    year[after(7)] = np.round(year[after(7)] / 5)
    assert found(count_rows(1, year)) == []


def test_the_hour_in_which_a_counter_stopped_goes_with_its_zeros():
    year = noisy_year()
    year[DAY][9:12] = 40, 0, 0
    assert (DAY, "h09", reasons.PART_HOUR) in found(count_rows(1, year))


def test_part_days_go_only_if_they_are_beside_an_outage():
    year = noisy_year()
    year[DAY][10:] = year[after(3)][:15] = year[after(20)][10:] = np.nan
    del year[after(1)], year[after(2)]
    assert found(count_rows(1, year)) == [
        (DAY, "h00-h09", reasons.PART_DAY),
        (after(3), "h15-h23", reasons.PART_DAY),
    ]


def test_a_day_with_one_direction_of_two_is_excluded():
    north, south = noisy_year(), noisy_year(seed=2)
    del south[DAY]
    rows = count_rows(1, north, direction="N") + count_rows(1, south, direction="Southbound")
    assert found(rows) == [(DAY, "whole day", reasons.MISSING_DIRECTION)]


def test_a_dead_direction_spoils_the_row_for_both_ways_too():
    north, south = noisy_year(), noisy_year(seed=2)
    south[DAY][:] = 0
    rows = count_rows(1, north, direction="N") + count_rows(1, south, direction="S")
    clean = cleaned(rows + count_rows(1, {day: north[day] + south[day] for day in north}))
    assert np.isnan(clean.days.volumes).all(axis=1).sum() == 1


def test_weeks_at_half_volume_are_excluded_unless_all_recorders_saw_them():
    def halved(seed):
        year = noisy_year(seed=seed)
        return {d: np.round(v / 2) if DAY <= d < after(14) else v for d, v in year.items()}

    sound = count_rows(2, noisy_year(seed=2)) + count_rows(3, noisy_year(seed=3))
    expected = [(after(n), "whole day", reasons.COLLAPSED) for n in range(14)]
    assert found(count_rows(1, halved(1)) + sound) == expected
    assert found([row for site in (1, 2, 3) for row in count_rows(site, halved(site))]) == []


def test_repeated_rows_count_once_and_lose_the_hours_they_dispute():
    other = SHAPE + (np.arange(24) == 8)
    rows = [count_row(1, DAY, SHAPE)] * 2 + [count_row(1, after(1), v) for v in (SHAPE, other)]
    assert np.nansum(cleaned(rows, False).days.volumes, axis=1).tolist() == [1000, 1000 - SHAPE[8]]
    assert (DAY, "whole day", reasons.REPEATED_ROW) in found(rows, False)
    assert (after(1), "h08", reasons.CONFLICTING_ROWS) in found(rows, False)


def test_two_rows_that_share_out_a_day_are_joined():
    morning = np.arange(24) < 12
    rows = [count_row(1, DAY, np.where(part, SHAPE, np.nan)) for part in (morning, ~morning)]
    assert np.nansum(cleaned(rows, False).days.volumes) == 1000
    assert found(rows, False) == []


@given(st.sets(st.sampled_from([None, "truck"])), st.booleans(), st.randoms())
def test_a_total_is_never_added_to_its_parts(totals, both_ways, random):
    classes = {"car": 7, "su_truck": 2, "cu_truck": 1, "truck": 3, None: 10}
    directions = {"N": 3, "S": 2, **({None: 5} if both_ways else {})}
    rows = [
        count_row(1, DAY, SHAPE * times * classes[name], direction=direction, veh_class=name)
        for direction, times in directions.items()
        for name in ("car", "su_truck", "cu_truck", *totals)
    ]
    random.shuffle(rows)
    clean = cleaned(rows, False)
    assert np.nansum(clean.days.volumes) == 50_000
    assert clean.trucks(slice(0, 1)) == pytest.approx([0.3, 0.2, 0.1])
    assert clean.split(slice(0, 1)).share == pytest.approx(0.6)


def test_trucks_alone_are_not_taken_for_all_vehicles():
    rows = [count_row(1, DAY, SHAPE, veh_class="truck")]
    assert found(rows, False) == [(DAY, "whole day", reasons.MISSING_CLASS)]


def test_a_table_of_evenly_spread_totals_is_kept_with_a_warning():
    log = Log()
    assert np.nansum(cleaned([count_row(1, DAY, [100] * 24)], False, log).days.volumes) == 2400
    assert "spread" in log.warnings[0]


def changed(year, start, days, times):
    spell = {start + timedelta(n) for n in range(days)}
    return {day: np.ceil(hours * times) if day in spell else hours for day, hours in year.items()}


@pytest.mark.parametrize(("days", "times"), [(60, 0.004), (200, 0.5), (229, 0.02)])
def test_a_collapse_is_excluded_however_long_it_lasts(days, times):
    listed = found(count_rows(1, changed(noisy_year(), DAY, days, times)))
    assert {day for day, _, _ in listed} == {after(n) for n in range(days)}


@pytest.mark.parametrize(("days", "times", "steps"), [(229, 0.5, [0.5]), (60, 2, [2, 0.5])])
def test_a_step_that_may_be_real_is_kept_and_marked(days, times, steps):
    clean = cleaned(count_rows(1, changed(noisy_year(), DAY, days, times)))
    assert clean.excluded.listed == []
    assert clean.steps[~np.isnan(clean.steps)] == pytest.approx(steps, rel=0.2)


def test_the_months_between_two_holiday_rushes_are_no_collapse():
    year = changed(changed(noisy_year(), date(2016, 2, 1), 12, 2), date(2016, 11, 1), 12, 2)
    clean = cleaned(count_rows(1, year))
    assert clean.excluded.listed == []
    assert np.isnan(clean.steps).all()


def test_a_day_copied_for_weeks_is_stuck():
    year = noisy_year()
    year.update({after(n): year[DAY] for n in range(20)})
    assert found(count_rows(1, year)) == [
        (after(n), "whole day", reasons.STUCK_VALUE) for n in range(20)
    ]


def test_a_lone_recorder_stuck_for_most_of_its_year_is_still_stuck():
    year = {d: np.full(24, 500) if d.month > 3 else v for d, v in noisy_year().items()}
    assert len(found(count_rows(1, year))) == 366 - 91


def test_a_short_count_loses_repeated_nines_and_a_loose_tube():
    year = noisy_year()
    year[DAY][10:13] = 9999
    year[after(1)][14:] = np.resize([1, 3, 2], 10)
    assert found(count_rows(1, {day: year[day] for day in (DAY, after(1))}), False) == [
        (DAY, "h10-h12", reasons.SPIKE),
        (after(1), "h14-h23", reasons.COLLAPSED),
    ]


@pytest.mark.parametrize(("last_hour", "spikes"), [(670, []), (6700, [("h07", reasons.SPIKE)])])
def test_the_rush_hour_in_which_a_counter_is_picked_up_is_no_spike(last_hour, spikes):
    morning = np.array([36, 41, 50, 53, 82, 123, 315, last_hour, *[np.nan] * 16])
    rows = count_rows(1, {DAY: noisy_year()[DAY], after(1): morning})
    assert [each[1:] for each in found(rows, False)] == spikes


def test_a_class_that_drops_out_takes_its_day_with_it():
    cars, trucks = noisy_year(), noisy_year(2000, seed=2)
    trucks[DAY][:] = 0
    rows = count_rows(1, cars, veh_class="car") + count_rows(1, trucks, veh_class="truck")
    assert set(found(rows)) == {
        (DAY, "whole day", reason) for reason in (reasons.ZERO_RUN, reasons.MISSING_CLASS)
    }


@pytest.mark.parametrize("label", ["B", "0", "Sum", "NB and SB"])
def test_a_total_under_any_label_is_not_a_third_direction(label):
    rows = [count_row(1, DAY, SHAPE * n, direction=d) for d, n in (("N", 6), ("S", 4), (label, 10))]
    assert np.nansum(cleaned(rows, False).days.volumes) == 10_000


@pytest.mark.parametrize(
    ("parts", "warning"),
    [
        ([{"direction": "N"}, {"direction": "S"}], "add up to something else"),
        ([{"veh_class": "car"}, {"veh_class": "truck"}], "more than their total"),
    ],
)
def test_parts_that_contradict_their_total_get_a_warning(parts, warning):
    log = Log()
    cleaned([count_row(1, DAY, SHAPE, **each) for each in ({}, *parts)], False, log)
    assert warning in log.warnings[0]


def test_a_total_at_odds_with_another_rows_hours_is_a_dispute():
    rows = [count_row(1, DAY, SHAPE), {"site": 1, "date": str(DAY), "total": 2000}]
    assert found(rows, False) == [(DAY, "whole day", reasons.CONFLICTING_ROWS)] * 2


def test_directions_relabelled_in_mid_year_keep_their_split():
    rows = [
        count_row(1, day, hours, direction=labels[day.month > 6])
        for labels, aadt in (("N1", 6000), ("S5", 4000))
        for day, hours in patterned_year(2016, aadt).items()
    ]
    assert cleaned(rows).split(slice(0, 366)).share == pytest.approx(0.6)


def test_a_resort_keeps_its_summer_and_its_empty_winter_nights():
    random, months = np.random.default_rng(1), [1, 1, 1, 1.5, 3, 12, 40, 30, 8, 2, 1.5, 1]
    year = {}
    for at, day in enumerate(noisy_year()):
        daily = 150 * np.exp(np.interp(at / 30.5 - 0.5, range(12), np.log(months)))
        year[day] = random.poisson(daily * SHAPE / 1000)
    assert found(count_rows(1, year)) == []
    assert (
        found([{"site": 1, "date": str(d), "total": int(v.sum())} for d, v in year.items()]) == []
    )


def test_a_table_of_one_repeated_day_is_kept_with_a_warning():
    log = Log()
    clean = cleaned([{"site": 1, "date": str(day), "total": 900} for day in noisy_year()], log=log)
    assert clean.excluded.listed == []
    assert "repeat the day before" in log.warnings[0]


def with_peaks(hours, extras):
    year = noisy_year(5000)
    for at, (hour, extra) in enumerate(zip(hours, extras)):
        year[after(6 * at)][hour] = extra
    return count_rows(1, year)


@pytest.mark.parametrize("hours", [[23] * 17, [22, 23, 23, 22, 0], [14] * 6 + [22] * 6])
def test_a_venues_crowds_are_traffic(hours):
    assert found(with_peaks(hours, range(1800, 3000, 13))) == []


@pytest.mark.parametrize(
    ("hours", "extras"),
    [
        ([23] * 2, range(1800, 3000, 13)),
        (range(6, 23, 2), range(1800, 3000, 13)),
        ([3] * 9, range(1800, 3000, 13)),
        ([23] * 9, [2047] * 9),
        ([23] * 9, range(9000, 10_000, 13)),
    ],
    ids=["rare", "at any hour", "at dead of night", "one value", "too high"],
)
def test_other_peaks_are_still_spikes(hours, extras):
    assert [each[2] for each in found(with_peaks(hours, extras))] == [reasons.SPIKE] * len(hours)
