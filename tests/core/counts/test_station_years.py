from datetime import date
from math import isnan

import numpy as np
import pytest

from aerial_aadt.core.counts.calendar import day_text
from aerial_aadt.core.counts.holidays import public_holidays
from support.engine import factors, only
from support.inputs import count_rows, patterned_year


def station(rows, site="1"):
    return only(factors(rows)["station_years"], site=site)


def without_months(year, *months):
    return {day: hours for day, hours in year.items() if day.month not in months}


def test_the_three_methods_match_plain_loops_on_a_year_with_gaps():
    random = np.random.default_rng(3)
    year = {day: random.poisson(v) * 1.0 for day, v in patterned_year(2016, 20_000).items()}
    weights, cells = {}, {}
    for day, hours in year.items():
        if day.day % 9 == 0:
            hours[5:9] = np.nan
        cell = day.month, day.weekday()
        weights[cell] = weights.get(cell, 0) + 1
        cells.setdefault(cell, []).append(hours)
    fhwa = sum(np.nanmean(cells[cell], axis=0).sum() * weights[cell] for cell in cells) / 366
    result = station(count_rows(1, year))
    assert result["aadt"] == pytest.approx(fhwa)
    assert result["aadt_aashto"] == pytest.approx(
        np.mean([np.nanmean(np.sum(days, axis=1)) for days in cells.values()])
    )
    assert result["aadt_mean"] == pytest.approx(np.nanmean([v.sum() for v in year.values()]))
    assert result["completeness"] == pytest.approx(1 - 36 * 4 / (366 * 24))
    assert result["whole_days"] == 330
    assert "gaps" in result["note"]


def test_k_and_d_come_from_the_thirtieth_highest_hour():
    random = np.random.default_rng(4)
    north, south = (
        {day: v * random.uniform(0.9, 1.1, 24) for day, v in patterned_year(2016, aadt).items()}
        for aadt in (6000, 4000)
    )
    hours = sorted(((n + s, n) for d in north for n, s in zip(north[d], south[d])), reverse=True)
    result = station(count_rows(1, north, direction="N") + count_rows(1, south, direction="S"))
    assert result["k_factor"] == pytest.approx(100 * hours[29][0] * 366 / sum(v for v, _ in hours))
    assert result["d_factor"] == pytest.approx(100 * hours[29][1] / hours[29][0])


def test_a_missing_summer_is_filled_from_other_recorders_and_says_so():
    gappy = count_rows(1, without_months(patterned_year(2016, 10_000), 6, 7))
    result = station(gappy + count_rows(2, patterned_year(2016, 3000)))
    assert result["aadt"] == pytest.approx(10_000)
    assert result["note"].startswith("estimated")
    assert isnan(result["aadt_aashto"])


@pytest.mark.parametrize(("months", "peers"), [((6, 7, 8), 1), ((7,), 0)])
def test_a_year_that_cannot_be_filled_has_no_figure(months, peers):
    rows = count_rows(1, without_months(patterned_year(2016, 10_000), *months))
    result = station(rows + count_rows(2, patterned_year(2016, 3000)) * peers)
    assert all(isnan(result[name]) for name in ("aadt", "aadt_aashto", "aadt_mean", "k_factor"))
    assert result["note"].startswith("no AADT")


def test_day_totals_give_an_aadt_and_no_hourly_factors():
    year = patterned_year(2016, 10_000)
    records = factors(
        [{"site": 1, "date": str(d), "total": float(v.sum())} for d, v in year.items()]
    )
    assert records["station_years"][0]["aadt"] == pytest.approx(10_000)
    assert records["hour_factors"] == []


def test_a_recorder_of_one_direction_says_so():
    result = station(count_rows(1, patterned_year(2016, 5000), direction="NB"))
    assert (result["direction"], result["direction_share"]) == ("N", 1)
    assert "one direction" in result["note"]


def test_the_calendar_has_the_federal_holidays_of_2021():
    days = {date.fromisoformat(day_text(day)) for day in public_holidays("United States", 2021)}
    federal = [(1, 1), (1, 18), (2, 15), (5, 31), (6, 18), (7, 5), (9, 6), (10, 11), (11, 11)]
    federal += [(11, 25), (12, 24), (12, 31)]
    assert {date(2021, *each) for each in federal} <= days
