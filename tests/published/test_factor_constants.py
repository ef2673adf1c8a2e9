"""The numbers in docs/methods/factors.md, each with a sum worked by hand."""

from datetime import date
from math import hypot, log, sqrt
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
from pytest import approx

from aerial_aadt.core.counts._part_years import part_years
from aerial_aadt.core.counts._unusual_years import unusual_years
from aerial_aadt.core.counts.calendar import day_number
from aerial_aadt.core.counts.holidays import unusual_days
from aerial_aadt.core.counts.station_years import station_years
from aerial_aadt.core.errors import InputError
from aerial_aadt.core.estimate.validation import trial
from aerial_aadt.core.estimate.validation.emulation import photo_days
from aerial_aadt.core.factors._assumed_growth import assumed_growth
from aerial_aadt.core.factors._date_doubts import date_doubt
from aerial_aadt.core.factors._few_recorders import few_recorders_allowance
from aerial_aadt.core.factors.growth import growth_records
from aerial_aadt.core.factors.kriging import StationKriging, _tamed, _without_strays, traits_of
from aerial_aadt.core.factors.similar import SimilarRecorders, profile_of
from aerial_aadt.core.log import Log
from support import engine
from support.flat_world import cleaned, day_rows
from support.pins import Inline, is_refused, pins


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


@pins("factors.kriging", Inline("_without_strays", 3), Inline("_tamed", 20))
def test_a_ratio_is_pulled_in_to_three_robust_sigmas_and_the_worst_twentieth_is_capped():
    """The median departure is 1, so the robust σ is 1.48. Three that lie far out are kept."""
    usual = [-1] * 6 + [0] * 5 + [1] * 6
    assert _without_strays(np.array([*usual, 9, 9.0])).max() == approx(3 * 1.48)
    assert _without_strays(np.array([*usual, 9, 9, 9.0])).max() == 9
    assert _tamed(np.arange(1, 101)).max() == 95


@pins("factors.kriging", "PRIOR_RECORDERS")
def test_the_groups_own_sigma_weighs_as_one_more_station():
    """Three stations that agree exactly leave a quarter of it, times Student's allowance."""
    stations, own = (traits_of(np.ones((n, 2)), np.zeros((n, 1)), np.zeros(n)) for n in (3, 1))
    found = StationKriging([*"ABC"], stations, np.zeros(3), np.ones(3, bool)).scaling(own, 0.01)
    assert found.variance == approx(0.01 / 4 * (2.132 / 1.645) ** 2, 1e-3)


@pins("factors.similar", "MOST_RECORDERS")
def test_of_more_stations_the_nearest_200_serve():
    km = np.arange(210.0)
    panel = SimpleNamespace(
        factors=len, sites=[*km], place_km=km[:, None], groups=np.full(210, "A")
    )
    found = SimilarRecorders(panel)._scaling(
        profile_of("A", np.zeros(1)), lambda *_: (np.sin(km), km >= 0), (), 0.01
    )
    assert found.kriging.sites == [*range(200)]


def test_a_trials_photo_is_from_10_to_15():
    """Each of 24 Tuesdays lacks one hour."""
    tuesdays = day_number("2016-05-17") + 7 * np.arange(24)
    year = SimpleNamespace(hours=np.where(np.eye(24), np.nan, 100), day=tuesdays)
    assert set(range(24)) - set(photo_days(year, ())) == {10, 11, 12, 13, 14}


@pins("estimate.validation.trial", "MOST_ROUNDS")
def test_a_trial_of_over_150_stations_hides_several_at_a_time():
    for stations, first_hidden in ((150, [0]), (151, [0, 150])):
        pairs = SimpleNamespace(seed=0), dict.fromkeys(range(stations))
        with (
            patch.object(trial, "_pairs", return_value=pairs),
            patch.object(trial, "hiding", side_effect=InputError("stop here")) as hiding,
        ):
            assert is_refused(trial.run_trial, None, None, Log())
        assert hiding.call_args.args[1] == first_hidden
