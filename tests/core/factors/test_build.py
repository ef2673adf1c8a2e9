from datetime import date, timedelta
from statistics import fmean, geometric_mean, harmonic_mean

import numpy as np
import pytest

from aerial_aadt.core.log import Log
from support.engine import factors, only
from support.inputs import MONTHS, SHAPE, count_rows, level, patterned_year

ALL = {"factor_group": "(all)"}


def recorders(aadts_by_year):
    return [
        row
        for year, aadts in aadts_by_year.items()
        for site, aadt in aadts.items()
        for row in count_rows(site, patterned_year(year, aadt))
    ]


def rms(ratios):
    return fmean((each - 1) ** 2 for each in ratios) ** 0.5


def test_factors_recover_a_known_pattern():
    records = factors(recorders({2016: {"a": 1000, "b": 5000, "c": 20_000}}))
    friday_in_july = only(records["day_factors"], month=7, weekday="Fri")
    assert friday_in_july["factor"] == pytest.approx(1 / level(date(2016, 7, 8)))
    evening = only(records["hour_factors"], weekday="Tue", hour=17)
    assert evening["factor"] == pytest.approx(1000 / 24 / SHAPE[17])


def test_pooling_and_left_out_sigmas_match_plain_loops():
    random = np.random.default_rng(5)
    years = {
        site: {
            day: hours * random.uniform(0.9, 1.1, 24) * random.uniform(0.96, 1.04)
            for day, hours in patterned_year(2016, 9000, MONTHS**power).items()
        }
        for site, power in (("a", 0.2), ("b", 1), ("c", 1.5), ("d", 0.6))
    }
    aadt = {site: fmean(v.sum() for v in days.values()) for site, days in years.items()}

    def day_factor(sites, day):
        alike = [d for d in years["a"] if (d.month, d.weekday()) == (day.month, day.weekday())]
        return harmonic_mean([aadt[s] / fmean(years[s][d].sum() for d in alike) for s in sites])

    def tuesday_noon_factor(sites):
        sums = [sum(v for d, v in years[site].items() if d.weekday() == 1) for site in sites]
        return harmonic_mean([each.mean() / each[12] for each in sums])

    by_day, by_count, by_hour = [], [], []
    for site, days in years.items():
        others = years.keys() - {site}
        ratio = {d: v.sum() * day_factor(others, d) / aadt[site] for d, v in days.items()}
        by_day += ratio.values()
        by_count += [
            (ratio[d] + ratio[d + timedelta(1)]) / 2 for d in days if d.weekday() in (1, 2)
        ]
        noon = tuesday_noon_factor(others)
        by_hour += [v[12] * 24 * noon / v.sum() for d, v in days.items() if d.weekday() == 1]

    records = factors(
        [row for s, days in years.items() for row in count_rows(s, days)], None, "none"
    )
    july = only(records["day_factors"], month=7, weekday="Fri")
    assert july["factor"] == pytest.approx(day_factor(years, date(2016, 7, 8)))
    assert records["group_years"][0]["sigma_d"] == pytest.approx(rms(by_day))
    assert records["group_years"][0]["sigma_c"] == pytest.approx(rms(by_count))
    tuesday_noon = only(records["hour_factors"], weekday="Tue", hour=12)
    assert tuesday_noon["sigma_h"] == pytest.approx(rms(by_hour))


@pytest.mark.parametrize(
    ("holiday", "calendar", "sites"),
    [(date(2016, 7, 4), "United States", "a"), (date(2016, 10, 3), "none", "abc")],
)
def test_a_holiday_counts_in_aadt_but_does_not_bend_its_weekday(holiday, calendar, sites):
    year = patterned_year(2016, 10_000)
    year[holiday] = year[holiday] / 2
    records = factors([row for site in sites for row in count_rows(site, year)], None, calendar)
    aadt = fmean(hours.sum() for hours in year.values())
    assert records["station_years"][0]["aadt"] == pytest.approx(aadt)
    monday = only(records["day_factors"], month=holiday.month, weekday="Mon")
    assert monday["factor"] == pytest.approx(aadt / year[holiday + timedelta(7)].sum())


def test_growth_is_measured_on_recorders_in_both_years_and_spread_over_a_gap():
    before, ratios = {"a": 1000, "b": 2000, "c": 3000}, {"a": 1.0, "b": 1.1, "c": 1.2}
    after = {site: before[site] * ratios[site] for site in before}
    growth = factors(recorders({2014: before, 2016: {**after, "new": 90_000}}))["growth_factors"]
    assert [each["year"] for each in growth] == [2015, 2016]
    assert growth[0]["factor"] * growth[1]["factor"] == pytest.approx(
        geometric_mean(ratios.values())
    )
    left_out = [
        geometric_mean(r for s, r in ratios.items() if s != site) / ratios[site] for site in ratios
    ]
    assert np.hypot(growth[0]["sigma_g"], growth[1]["sigma_g"]) == pytest.approx(rms(left_out))


def test_one_closed_road_does_not_move_its_groups_growth():
    before, log = dict.fromkeys("abcde", 1000), Log()
    after = {**dict.fromkeys("abcd", 1030), "e": 400}
    records = factors(recorders({2015: before, 2016: after}), log=log)
    assert records["growth_factors"][0]["factor"] == pytest.approx(1.03)
    assert "station e: -60%" in "".join(log.warnings)


def test_a_thin_group_borrows_a_wider_pool_with_a_warning_and_a_wider_sigma():
    powers, log = {"a": 0.8, "b": 1, "c": 1.2, "lone": 1.1}, Log()
    rows = [
        r for s, p in powers.items() for r in count_rows(s, patterned_year(2016, 9000, MONTHS**p))
    ]
    records = factors(rows, {"a": "big", "b": "big", "c": "big", "lone": "thin"}, log=log)
    big, thin, pooled = records["group_years"]
    assert (big["fallback"], "all groups" in thin["fallback"]) == ("", True)
    assert thin["sigma_c"] > pooled["sigma_c"] > 0
    july = {"month": 7, "weekday": "Fri"}
    borrowed = only(records["day_factors"], factor_group="thin", **july)
    assert borrowed["factor"] == only(records["day_factors"], **ALL, **july)["factor"]
    assert "thin, 2016" in "".join(log.warnings)


def test_a_groups_missing_year_borrows_its_other_years():
    rows = recorders({2015: dict.fromkeys("abcxyz", 1000), 2016: dict.fromkeys("xyz", 1000)})
    records = factors(rows, {site: "one" if site in "abc" else "two" for site in "abcxyz"})
    assert "other years" in only(records["group_years"], factor_group="one", year=2016)["fallback"]


def test_one_recorder_cannot_vouch_for_itself():
    (summary,) = factors(recorders({2016: {"a": 1000}}))["group_years"]
    assert summary["sigma_c"] > 0.15
    assert "generic" in summary["fallback"]
