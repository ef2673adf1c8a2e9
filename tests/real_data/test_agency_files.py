"""Agencies' own files, against the values that come with the data."""

import sys
from collections import Counter
from statistics import median

import pytest

from aerial_aadt.core.errors import InputError
from support import SHARED
from support.count_files import imported
from support.headless import run

pytestmark = pytest.mark.skipif(not SHARED.is_dir(), reason="the real data in ../shared is absent")
COUNTS = SHARED / "counts"
EXPORTS = COUNTS / "exports"


def test_massachusetts_monthly_workbooks():
    result = imported(*(EXPORTS / "massdot_ms2").iterdir())
    assert sum(result.of("AET13", "2019-01-01")) == 93_591
    assert len(result.days) + len(result.rejected) == 365


def test_new_york_short_counts():
    result = imported(EXPORTS / "nyc_short_counts.csv")
    assert len(result.days) + len(result.rejected) == 5_945
    # 53 rows repeat to the letter, and 6 more but for a space after the direction.
    assert len(result.rejected) == 2 * (53 + 6)


def test_jamar_tubes_whose_first_and_last_hours_are_parts():
    bins, vehicles = EXPORTS / "jamar_15_minute.txt", EXPORTS / "jamar_per_vehicle.txt"
    whole = imported(bins, keep_part_hours=True)
    assert (whole.total("channel 1"), whole.total("channel 2")) == (8_253, 8_723)
    assert imported(bins).total("channel 1") == 8_253 - (49 + 68) - (59 + 65)
    result = imported(vehicles)
    assert result.total("channel 1") + result.total("channel 2") + len(result.rejected) == 8_706
    assert min(result.days)[:2] == ("166905", "2023-11-06")


def test_bast_hours_numbered_by_their_end():
    result = imported(EXPORTS / "bast_classes.csv.gz")
    assert result.total("direction 1") + result.total("direction 2") == 30_754_283
    first = {
        key[3]: day[0]
        for key, day in result.days.items()
        if key[1:3] == ("2023-01-01", "direction 1")
    }
    assert first == {"": 117, "car": 103, "truck": 13, "su_truck": 1, "cu_truck": 12}


def test_minnesota_repeated_rows():
    result = imported(EXPORTS / "minnesota_i94.csv.gz")
    assert sum(hour is not None for day in result.days.values() for hour in day) == 40_575
    assert result.total() == 133_518_143


def test_caltrans_keeps_its_clock():
    result = imported(EXPORTS / "caltrans_pems.xlsx", site="7")
    assert result.of(day="2018-09-01")[:3] == [310, 193, 46]
    assert len(result.days) == 30


@pytest.mark.parametrize("has_xlrd", [True, False])
def test_nevada_week(monkeypatch, has_xlrd):
    if not has_xlrd:
        monkeypatch.setitem(sys.modules, "xlrd", None)
    result = imported(EXPORTS / "nevada_week.xls")
    assert result.total() == result.total("E") + result.total("W") == 133_024


def test_utah_month_against_its_printed_totals(monkeypatch):
    result = imported(EXPORTS / "utah_month.xls")
    assert [result.total(way) for way in ("", "pos", "neg")] == [157_342, 74_734, 82_608]
    monkeypatch.setitem(sys.modules, "xlrd", None)
    try:
        by_gdal = imported(EXPORTS / "utah_month.xls")
    except InputError as error:  # before FreeXL 2, GDAL cannot open it
        assert "Save it as .xlsx" in str(error)
    else:
        assert by_gdal.days == result.days


def test_berlin():
    result = imported(*(COUNTS / "berlin").iterdir())
    whole = Counter(key[0] for key, day in result.days.items() if not key[3] and None not in day)
    sites = {key[0] for key in result.days}
    # The files have 231 distinct names.
    assert (len(sites), median(whole[site] for site in sites)) == (231, 204)
    assert len(result.stations) == 292  # distinct names in the workbook, as GDAL reads it
    assert not result.rejected


def test_fhwa_stations_and_records():
    result = imported(*(COUNTS / "tmg").iterdir())
    assert len(result.stations) == 10_700  # pairs of state and id, counted with pandas
    assert all(-180 < each.lon < -60 for each in result.stations if each.lon == each.lon)
    assert [day[0] for day in result.days.values()] == [5, 1172]
    assert not result.rejected


def test_utahs_published_factors_divide(tmp_path):
    tables, output = COUNTS / "factor_tables", tmp_path / "factors.gpkg"
    outcome = run("aadt:importfactors", INPUT=tables / "utah_groups.csv", FORM=1, OUTPUT=output)
    rows = {tuple(row.values())[1:5]: row["factor"] for row in outcome.table("day_factors")}
    assert rows["CO0", None, 4, "Fri"] == pytest.approx(1 / (0.5531101015 * 1.0010664826))
    assert "inverted" not in outcome.warnings
    for name in ("utah_groups.csv", "utah_seasonal.xlsx"):
        assert (
            "inverted"
            in run("aadt:importfactors", INPUT=tables / name, FORM=0, OUTPUT=output).warnings
        )
    workbook = {"INPUT": tables / "utah_seasonal.xlsx", "FORM": 1, "OUTPUT": output}
    outcome = run("aadt:importfactors", **workbook, SHEETS="SummaryTableData")
    (january,) = {
        row["factor"]
        for row in outcome.table("day_factors")
        if row["factor_group"].startswith("AlpineLoop") and row["month"] == 1
    }
    assert january == pytest.approx(1 / 0.273102247)
