"""The numbers in docs/methods/factors.md, each with a sum worked by hand."""

from datetime import date, timedelta
from math import hypot, log, sqrt
from types import SimpleNamespace

import numpy as np
from pytest import approx

from aerial_aadt.core.counts._part_years import part_years
from aerial_aadt.core.counts._unusual_years import unusual_years
from aerial_aadt.core.counts.calendar import day_number
from aerial_aadt.core.counts.clean import clean_counts
from aerial_aadt.core.counts.holidays import unusual_days
from aerial_aadt.core.counts.rows import HOURS
from aerial_aadt.core.counts.station_years import station_years
from aerial_aadt.core.counts.steps import find_faults
from aerial_aadt.core.factors._assumed_growth import assumed_growth
from aerial_aadt.core.factors._date_doubts import date_doubt
from aerial_aadt.core.factors._few_recorders import few_recorders_allowance
from aerial_aadt.core.factors.growth import growth_records
from aerial_aadt.core.factors.kriging import StationKriging, traits_of
from aerial_aadt.core.log import Log
from support import engine
from support.pins import pins


def day_rows(days, level=1000, first=date(2016, 1, 1), site="A"):
    """Hours of `level` vehicles, and a few more so that no value repeats."""
    return [
        {"site": site, "date": str(first + timedelta(day))}
        | {
            name: level + (hour + day) % 3 + day % 5 * (hour == 3)
            for hour, name in enumerate(HOURS)
        }
        for day in range(days)
    ]


def cleaned(rows, *, continuous=True):
    return clean_counts(engine.counts(rows), Log(), continuous=continuous)


def hours_lost(rows, changes, day=15):
    """Of one day that has those changes."""
    rows[day].update(changes)
    days = cleaned(rows).days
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


def year_of(rows):
    return station_years(cleaned(rows), {}, Log())[0]


def without_cells(rows, number):
    """Less so many cells of month and weekday, which are spread over the year."""
    cells = {(at % 12 + 1, at % 7) for at in range(number)}
    days = (date.fromisoformat(row["date"]) for row in rows)
    return [row for row, day in zip(rows, days) if (day.month, day.weekday()) not in cells]


@pins("counts.station_years", "SIGMA", "SIGMA_FILLED", "SIGMA_STEPS", "MOST_FILLED_CELLS")
def test_a_stations_error_and_the_14_cells_that_may_be_filled():
    rows = day_rows(366)
    assert (year_of(rows).sigma, year_of(without_cells(rows, 14)).sigma) == (0.02, 0.04)
    assert not year_of(without_cells(rows, 15)).usable
    assert year_of([*rows[:180], *day_rows(366, 2000)[180:]]).sigma == 0.15


@pins("counts.station_years", "DESIGN_HOUR_RANK")
def test_k_is_the_30th_highest_hour():
    rows = [{**row, "h17": 1100 + at} for at, row in enumerate(day_rows(366))]
    assert year_of(rows).design_hour == 1100 + 366 - 30


def part_year(months, year=2016, counted_before=range(12), missing_days=0):
    """What a station borrows that counted the first months at 1.1 times the year before."""
    cells = np.full((3, 12, 7), np.nan)
    cells[0, list(counted_before)], cells[1:, :months] = 1000, 1100
    cells[1, 1:months, :missing_days] = np.nan
    years = [
        SimpleNamespace(site=site, year=when, cells=own, aadt=1000, usable=not np.isnan(own).any())
        for site, when, own in zip("AAB", (year - 1, year, year), cells)
    ]
    return next((found for own, found in part_years(years, 14) if own is years[1]), None)


@pins("counts._part_years", "_DRIFT", "_ONE_MONTH", "_UNSEEN_GROWTH", "_LEAST_OWN")
def test_a_part_years_error():
    assert part_year(3).sigma == approx(0.75 * sqrt(0.02**2 + 0.03**2 / 3))
    assert part_year(3, counted_before=range(3, 12)).sigma == approx(0.75 * 0.05)
    assert part_year(3, 2020).sigma == approx(0.75 * 0.15)
    assert [bool(part_year(3, missing_days=days)) for days in (3, 4)] == [
        True,
        False,
    ]  # 15, 13 of 21


@pins("counts.holidays", "UNUSUAL_DEPARTURE")
@pins("counts.day_rules", "RECORDERS_FOR_A_MEDIAN")
def test_a_day_is_unusual_if_three_stations_are_over_20_percent_from_their_usual():
    for sites, volume, unusual in (("ABC", 810, 0), ("ABC", 790, 1), ("AB", 500, 0)):
        rows = [
            {"site": site, "date": f"2016-03-{day:02}", "total": volume if day == 9 else 1000}
            for site in sites
            for day in range(1, 32)
        ]
        assert len(unusual_days(engine.counts(rows))) == unusual


@pins("factors.growth", "ODD_CHANGE")
@pins("factors.schema", "LEAST_RECORDERS")
def test_of_three_stations_one_that_is_over_25_percent_from_the_median_is_no_growth():
    for changes, growth in (((1, 1, 1.24), 1.24 ** (1 / 3)), ((1, 1, 1.26), 1), ((1, 4), 2)):
        stations = [
            SimpleNamespace(site=str(site), group="", year=year, aadt=aadt, borrowed=None)
            for site, change in enumerate(changes)
            for year, aadt in ((2015, 1), (2016, change))
        ]
        assert next(growth_records(stations, ["(all)"], Log()))["factor"] == approx(growth)


def seasons(**levels):
    months = np.ones(12)
    months[[int(name[1:]) - 1 for name in levels]] = list(levels.values())
    return np.outer(months, np.ones(7))


@pins("counts._unusual_years", "_LOCKDOWN_DIP", "_DEPARTURE", "_ROUGHER")
def test_what_makes_a_year_unusual():
    assert [unusual_years({2020: seasons(m4=april)}) for april in (0.84, 0.86)] == [{2020}, set()]
    usual = {2014: seasons(), 2015: seasons()}
    assert [unusual_years({**usual, 2016: seasons(m7=x)}) for x in (1.13, 1.11)] == [{2016}, set()]
    for times, found in ((1.6, {2016}), (1.4, set())):
        assert unusual_years({2015: seasons(m3=1.2), 2016: seasons(m7=1.2**times)}) == found


@pins("factors._date_doubts", "_LOCKDOWN_SIGMA", "_PANDEMIC_SIGMA", "_MEASURED_LOCKDOWN_SIGMA")
@pins("factors._date_doubts", "_OTHER_YEAR_SIGMA")
def test_the_error_of_a_count_in_the_pandemic_or_outside_a_part_year():
    whole, part = (
        SimpleNamespace(sigma_year=x, first_month=1, last_month=3) for x in (np.nan, 0.04)
    )
    for day, factors, sigma in (
        ("2020-03-15", None, 0),
        ("2020-03-16", None, 0.40),
        ("2020-05-31", whole, 0.10),
        ("2020-06-01", whole, 0),
        ("2021-02-28", None, 0.10),
        ("2021-03-01", None, 0),
        ("2016-05-17", part, hypot(0.04, 0.03)),
    ):
        assert date_doubt(day_number(day), factors).variance == approx(sigma**2)


def test_few_stations_widen_an_interval_by_students_t():
    found = [sqrt(few_recorders_allowance(stations)) for stations in (3, 9, 30)]
    assert found == approx(np.array([2.132, 1.812, 1.696]) / 1.645, abs=0.001)


def assumed(measured, *years):
    steps = {year: SimpleNamespace(factor=each, sigma=0.01) for year, each in measured.items()}
    return assumed_growth(steps, years, local=True)


@pins("factors._assumed_growth", "_YEARS_OF_NO_GROWTH", "_MOST_TREND", "TREND_YEARS", "TREND_ERROR")
@pins("factors.factor_set", "DEFAULT_SIGMA_G")
def test_the_trend_beyond_the_measured_years():
    seven_years = assumed({2010: 1.03}, *range(2011, 2018))
    assert seven_years.factor == approx(1.01**5)
    assert seven_years.variance == approx(7 * 0.06**2 + (7 * 0.025) ** 2)
    assert assumed({2009: 1.07, 2010: 1.07}, 2011).factor == approx(1.02)


@pins("factors._assumed_growth", "_UNUSUAL_STEP", "_RECOVERED", "_PANDEMIC_SIGMA")
def test_two_thirds_of_a_fall_of_8_percent_come_back():
    assert assumed({2010: 0.93}, 2011).factor == 1
    fallen = assumed({2010: 0.91}, 2011)
    assert fallen.factor == approx(0.91 ** (-2 / 3), abs=5e-4)
    assert fallen.variance == approx(0.06**2 + 0.025**2 + (log(0.91) / 2) ** 2)
    assert assumed({2019: 1}, 2020).variance == approx(0.06**2 + 0.025**2 + 0.10**2)


def kriged(volumes, km, group, logs, noise):
    """The manual's formula, one pair at a time. The last road is the one to be scaled."""
    shape = np.sqrt(volumes / volumes.sum(axis=1, keepdims=True)) / 0.07
    shape -= shape[:-1].mean(axis=0)

    def likeness(a, b):
        g, h, d = group[a] == group[b], np.linalg.norm(shape[a] - shape[b]), abs(km[a] - km[b])
        v = log(volumes[a].sum() / volumes[b].sum())
        near = np.exp(-h / 4 - d / 400) * (1 + g) / 2 + 0.2 * g * np.exp(-h / 2 - d / 30)
        return 0.7 * g + np.exp(-hypot(h, v) / 3) + near + 0.1 * shape[a] @ shape[b]

    size, fits = len(logs), []
    alike = np.array([[likeness(a, b) for b in range(size)] for a in range(size + 1)])
    for step, strength in enumerate((0, 2, 20)):
        covariance = (group[:, None] == group[:-1]) + strength * alike
        own, ones = covariance[:-1] + np.diag(noise), np.ones(size)
        inverse = np.linalg.inv(own)
        mean = ones @ inverse @ logs / (ones @ inverse @ ones)
        misfit = (size - 1) * log((logs - mean) @ inverse @ (logs - mean))
        misfit += np.linalg.slogdet(own)[1] + log(ones @ inverse @ ones) + 2 * step
        fits.append((misfit, strength, np.exp(mean + covariance[-1] @ inverse @ (logs - mean))))
    return min(fits)[1:]


@pins("factors.kriging", "SHAPE_UNIT", "REGION_KM", "NEIGHBOURHOOD_KM", "UNSTEADY_NOISE", "_TREND")
@pins("factors.kriging", ("STRENGTHS", 1), ("STRENGTHS", 2))
def test_similar_stations_are_weighed_by_the_formula_of_likeness():
    rng = np.random.default_rng(0)
    volumes, km = rng.uniform(100, 200, (31, 3)), rng.uniform(0, 200, 31)
    group, steady, scatter = np.arange(31) % 2, np.arange(30) > 1, rng.uniform(-1, 1, 30)
    strengths = set()
    for noise in (0.002, 0.02, 0.04, 0.3):
        logs = 0.1 * np.log(volumes[:-1, 0] / volumes[:-1, 1]) + noise * scatter
        traits = [
            traits_of(volumes[rows], km[rows, None], group[rows])
            for rows in (slice(30), slice(30, 31))
        ]
        found = StationKriging(list(range(30)), traits[0], logs, steady).scaling(traits[1], 0.01)
        strength, ratio = kriged(volumes, km, group, logs, np.where(steady, 1, 30))
        assert found.ratio == approx(ratio, abs=1e-5)
        strengths.add(strength)
    assert strengths == {0, 2, 20}
