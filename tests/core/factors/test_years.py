"""Part-years, unusual years and assumed growth. The counts are made up, in one exact pattern."""

from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from aerial_aadt.core.counts.calendar import day_number
from aerial_aadt.core.factors.in_memory import factor_set_of
from aerial_aadt.core.factors.lookup import FactorLookup
from aerial_aadt.core.log import Log
from support.engine import factors, only
from support.inputs import MONTHS, count_rows, level, patterned_year

ALL = "(all)"
LOCKED_DOWN = MONTHS * [1, 1, 0.8, 0.5, 0.6, *[0.85] * 7]


def recorders(aadts, first="0", last="9", sites="abc", months=None):
    """`aadts` and `months` are by year. The days run from `first` to `last`."""
    days = {}
    for year, aadt in aadts.items():
        days.update(patterned_year(year, aadt, (months or {}).get(year, MONTHS)))
    days = {day: hours for day, hours in days.items() if first <= str(day) <= last}
    return [row for site in sites for row in count_rows(site, days)]


def lookup_of(records):
    return FactorLookup(factor_set_of(records, Log()), [ALL])


def with_growth(steps):
    rows = [
        {"factor_group": ALL, "year": y, "factor": f, "sigma_g": 0.03} for y, f in steps.items()
    ]
    return lookup_of({"growth_factors": rows})


def test_twelve_months_across_new_year_give_both_years_factors_but_no_growth():
    log = Log()
    records = factors(recorders({2015: 5000, 2016: 5000}, "2015-07-01", "2016-06-30"), log=log)
    for year in (2015, 2016):
        assert only(records["station_years"], site="a", year=year)["aadt"] == approx(5000, abs=15)
        for day in (date(year, 2, 10), date(year, 10, 14)):
            factor = lookup_of(records).for_year(ALL, year).day[day.month - 1, day.weekday()]
            assert factor == approx(1 / level(day), rel=0.005)
    assert records["growth_factors"] == []
    assert "provisional" in "".join(log.warnings)


@pytest.mark.parametrize("last", ["2016-01-31", "2016-05-17", "2016-11-30"])
def test_the_year_so_far_gives_its_growth_and_a_provisional_aadt(last):
    records = factors(recorders({2015: 5000, 2016: 5400}, last=last))
    now, then = (only(records["station_years"], site="a", year=year) for year in (2016, 2015))
    assert now["aadt"] == approx(5400, rel=0.003)
    assert now["k_factor"] == approx(then["k_factor"], rel=0.003)
    assert now["note"].startswith("provisional")
    assert now["sigma"] > then["sigma"]
    assert only(records["growth_factors"], year=2016)["factor"] == approx(1.08, rel=0.003)
    assert {row["year"] for row in records["recorder_hours"]} == {2015, 2016}
    doubts = [
        lookup_of(records).date_doubt(ALL, day_number(day)).variance
        for day in ("2015-01-12", "2016-01-12", "2016-12-13")
    ]
    assert 0 == doubts[0] < doubts[1] < doubts[2]


def test_a_holiday_of_the_year_that_lends_its_months_bends_no_factor():
    rows = recorders({2015: 5000, 2016: 5000}, last="2016-06-30")
    for row in rows:
        if row["date"] == "2015-11-26":
            row.update({name: row[name] / 2 for name in row if name[0] == "h"})
    thursday = only(factors(rows)["day_factors"], year=2016, month=11, weekday="Thu")
    assert thursday["factor"] == approx(1 / level(date(2016, 11, 10)), rel=0.005)


@pytest.mark.parametrize(
    "rows",
    [
        recorders({2016: 5000}, last="2016-08-31", sites="a"),
        recorders({2015: 5000, 2016: 5000}, last="2016-01-03", sites="a"),
        # Its own outage, in a year that the others counted whole.
        recorders({2015: 5000, 2016: 5000}, last="2016-06-30", sites="a")
        + recorders({2016: 5000}, sites="bc"),
    ],
)
def test_other_short_years_have_no_aadt(rows):
    assert np.isnan(only(factors(rows)["station_years"], site="a", year=2016)["aadt"])


def test_a_part_year_borrows_no_month_of_the_pandemic():
    aadts = {2019: 5000, 2020: 4200, 2021: 4800}
    records = factors(recorders(aadts, last="2021-06-30", months={2020: LOCKED_DOWN}))
    assert only(records["station_years"], site="a", year=2021)["aadt"] == approx(4800, rel=0.003)


@pytest.mark.parametrize(
    ("years", "odd"), [((2019, 2020), 2020), ((2015, 2016), 2016), ((2014, 2015, 2016), 2015)]
)
def test_an_unusual_year_keeps_its_factors_and_serves_no_other(years, odd):
    lookup = lookup_of(factors(recorders(dict.fromkeys(years, 5000), months={odd: LOCKED_DOWN})))
    usual = 1 / level(date(2023, 4, 11))
    assert lookup.for_year(ALL, 2023).day[3, 1] == approx(usual, rel=0.005)
    assert lookup.for_year(ALL, odd).day[3, 1] > 1.5 * usual


def test_the_generic_factors_are_better_than_those_of_a_lockdown():
    lookup = lookup_of(factors(recorders({2020: 5000}, months={2020: LOCKED_DOWN})))
    assert lookup.for_year(ALL, 2022).day[3, 1] < 1.1
    assert "2020 was unusual" in lookup.for_year(ALL, 2022).notes[0]


def test_a_thin_group_does_not_pool_an_unusual_year_with_its_others():
    rows = recorders({2019: 5000, 2020: 4200}, sites="abcxyz", months={2020: LOCKED_DOWN})
    rows += recorders({2021: 5000}, sites="xyz")
    records = factors(rows, {site: "one" if site in "abc" else "two" for site in "abcxyz"})
    april = only(records["day_factors"], factor_group="one", year=2021, month=4, weekday="Tue")
    assert april["factor"] == approx(1 / level(date(2021, 4, 13)), rel=0.005)


def test_a_lone_recorder_keeps_its_lockdown():
    months = {2020: MONTHS * [1, 1, 1, 0.4, 0.4, *[1] * 7]}
    rows = recorders({2020: 5000}, sites="a", months=months)
    for row in rows:
        if "2020-03-16" <= row["date"] < "2020-04":
            row.update({name: row[name] * 0.4 for name in row if name[0] == "h"})
    mean = np.mean([sum(row[name] for name in row if name[0] == "h") for row in rows])
    assert factors(rows)["station_years"][0]["aadt"] == approx(mean)


@pytest.mark.parametrize(
    ("steps", "years", "expected", "stated"),
    [
        ({2020: 0.8}, (2019, 2023), 0.8 ** (1 / 3), "+16.0% in 2021, none for 2"),
        ({2009: 0.8}, (2008, 2012), 0.8 ** (1 / 3), "+16.0% in 2010"),
        ({2020: 0.8, 2021: 1.2}, (2021, 2025), 1, "no growth assumed"),
        ({2021: 1.25}, (2018, 2021), 1, "-20.0% in 2020"),
        ({2015: 1.02, 2016: 1.02}, (2016, 2018), 1.01**2, "+1.0% a year for 2"),
        ({2015: 1.07, 2016: 1.07}, (2016, 2017), 1.02, "+2.0% in 2017"),
        ({2015: 0.97, 2016: 0.97}, (2016, 2018), 1, "no growth assumed"),
    ],
)
def test_assumed_growth_is_stated_and_compounds_no_fall_or_rebound(steps, years, expected, stated):
    growth = with_growth(steps).growth(ALL, *years)
    assert growth.factor == approx(expected, rel=0.001)
    assert stated in growth.notes[0]


@given(
    st.dictionaries(st.integers(2015, 2023), st.floats(0.6, 1.5), max_size=4),
    st.lists(st.integers(2010, 2030), min_size=3, max_size=3),
)
def test_growth_is_the_same_by_way_of_any_other_year(steps, years):
    lookup, (a, b, c) = with_growth(steps), years
    by_b = lookup.growth(ALL, a, b).factor * lookup.growth(ALL, b, c).factor
    assert lookup.growth(ALL, a, c).factor == approx(by_b)


def test_few_recorders_widen_an_interval_by_students_t_unless_sigma_was_edited():
    records = factors(recorders({2016: 5000}))
    # From tables: t is 2.132 at four degrees of freedom, and the normal quantile 1.645.
    assert lookup_of(records).for_year(ALL, 2016).few_recorders == approx(1.296**2, rel=0.001)
    records["group_years"][0]["sigma_c"] = 0.1
    assert lookup_of(records).for_year(ALL, 2016).few_recorders == 1
