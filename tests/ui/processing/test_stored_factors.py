"""Factors files that users already have. The fixture holds simulated counts of three recorders."""

from datetime import date
from pathlib import Path

import pytest
from pytest import approx

from support.headless import run
from support.inputs import count_rows, day_count, patterned_year, snapshot_row, write_csv

VERSION_1 = Path(__file__).parents[2] / "fixtures" / "factors_v1.gpkg"


@pytest.mark.parametrize("method", [0, 1, 2])
def test_a_version_1_file_opens_unchanged_and_gives_figures(estimate, method):
    before = VERSION_1.read_bytes()
    counted, recorded, seen = estimate(
        ROADS=[{"id": 1, "atr": None}, {"id": 2, "atr": "2"}, {"id": 3, "atr": None}],
        RECORDER_FIELD="atr",
        FACTORS=VERSION_1,
        COUNTS=[day_count(1, 5000, date(2015, 5, 19))],
        SNAPSHOTS=[snapshot_row(3)],
        METHOD=method,
    ).rows
    assert (counted["aadt_est"], recorded["aadt_est"]) == approx((5000 * 1.04, 9000 * 1.04))
    assert seen["aadt_lo"] < seen["aadt_est"] < seen["aadt_hi"]
    assert VERSION_1.read_bytes() == before


def test_a_version_1_file_takes_a_part_year_when_it_is_made_again(estimate, tmp_path):
    path = tmp_path / "factors.gpkg"
    path.write_bytes(VERSION_1.read_bytes())
    days = {**patterned_year(2015, 5000), **patterned_year(2016, 5200)}
    so_far = {day: hours for day, hours in days.items() if day < date(2016, 7, 1)}
    rows = [row for site in "abc" for row in count_rows(site, so_far)]
    run("aadt:factors", COUNTS=write_csv(tmp_path / "recorders.csv", rows), OUTPUT=path)
    outcome = estimate(
        ROADS=[{"id": 1, "atr": None}, {"id": 2, "atr": "a"}],
        RECORDER_FIELD="atr",
        GROUP_FIELD=None,
        FACTORS=path,
        COUNTS=[day_count(1, 8000)],
    )
    counted, recorded = outcome.rows
    assert (counted["aadt_est"], recorded["aadt_est"]) == approx((8000, 5200), rel=0.005)
    assert "similar recorders" in counted["aadt_src"]
    assert "part-year" in counted["aadt_src"]
    assert "provisional" in recorded["aadt_src"]
