"""Factors files that users already have. The fixture holds simulated counts of three recorders."""

from datetime import date
from pathlib import Path

import pytest
from pytest import approx

from support.inputs import day_count, snapshot_row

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
