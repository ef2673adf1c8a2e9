"""Intervals from factors that rest on three recorders. The counts are made up."""

from datetime import date
from math import hypot, log

from pytest import approx

from support.engine import only
from support.headless import run
from support.inputs import MONTHS, count_rows, day_count, patterned_year, write_csv

T_AT_4_DEGREES = 2.132  # from a table, for 90% in both tails


def test_the_interval_takes_students_t_for_the_count_and_its_growth(estimate, tmp_path):
    rows = [
        row
        for site, power, growth in (("a", 0.5, 1.0), ("b", 1, 1.04), ("c", 1.5, 1.1))
        for year, aadt in ((2015, 5000), (2016, 5000 * growth))
        for row in count_rows(site, patterned_year(year, aadt, MONTHS**power))
    ]
    made = run("aadt:factors", COUNTS=write_csv(tmp_path / "recorders.csv", rows))
    sigma_c = only(made.table("group_years"), year=2015)["sigma_c"]
    sigma_g = made.table("growth_factors")[0]["sigma_g"]
    counts = [day_count(1, 50_000, date(2015, 5, day)) for day in (19, 20)]
    row = estimate(FACTORS=made.output, COUNTS=counts, GROUP_FIELD=None, METHOD=1).row
    half_width = log(row["aadt_hi"] / row["aadt_lo"]) / 2
    assert half_width == approx(T_AT_4_DEGREES * hypot(sigma_c, sigma_g), rel=0.02)
