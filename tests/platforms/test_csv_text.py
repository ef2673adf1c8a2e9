"""Users' text stays text in a CSV file, and comes back from it as it was."""

import csv
import re

from hypothesis import example, given
from hypothesis import strategies as st

from aerial_aadt.core._formulas import mark_as_text
from aerial_aadt.core.ids import as_text
from support.headless import run
from support.inputs import day_count, roads, straight, write_csv

SITES = ["=1+1", "+A1", "@SUM(A1)", "-2+3", "a;=1", "-1,5+A1"]


def read(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@given(st.text("=+-@,;|\t\n '\"1A", max_size=8))
@example("-1,5+A1")
def test_no_cell_is_a_formula_whatever_splits_them_and_the_id_comes_back(text):
    marked = mark_as_text(text)
    for separator in ",;|\t":
        for cell in (marked, *re.split(f"[{separator}\n]", marked)):
            assert not re.match(r'[ "]*([=@]|[+-].*[A=@+-])', cell), cell
    assert as_text(marked) == as_text(text)


def test_numbers_signs_and_ordinary_names_are_left_alone():
    for text in ("-5", "-0.25", "-1,5", "+3", "-1e-05", "-", "I-95", "O'Neil", "a@b", "'s-Heer"):
        assert mark_as_text(text) == as_text(text) == text


def test_the_cells_and_headings_of_a_result_are_marked_but_not_its_numbers(tmp_path):
    line = {"id": "=1+1", "@note": "-12", "grade": -2.5, "wkt": straight()}
    run("aadt:checkroads", ROADS=roads([line]), ID_FIELD="id", OUTPUT=tmp_path / "roads.CSV")
    (row,) = read(next(tmp_path.iterdir()))
    assert (row["id"], row["'@note"], float(row["grade"])) == ("'=1+1", "-12", -2.5)


def test_counts_saved_as_csv_still_find_their_roads(tmp_path):
    counts = [day_count(site, 1000 * n) for n, site in enumerate(SITES, 1)]
    lines = roads([{"id": site, "wkt": straight(900 * n)} for n, site in enumerate(SITES)])
    raw, once, twice = (tmp_path / f"{name}.csv" for name in ("raw", "once", "twice"))
    run("aadt:importcounts", INPUT=write_csv(raw, counts), OUTPUT=once)
    run("aadt:importcounts", INPUT=once, OUTPUT=twice)
    marked = {"'=1+1", "'+A1", "'@SUM(A1)", "'-2+3", "a;'=1", "'-1,5+A1"}
    assert {row["site"] for row in read(once)} == {row["site"] for row in read(twice)} == marked
    rows = run("aadt:estimate", ROADS=lines, ID_FIELD="id", YEAR=2016, COUNTS=twice).rows
    assert [row["id"] for row in rows] == SITES
    assert [round(row["aadt_est"] / rows[0]["aadt_est"]) for row in rows] == [1, 2, 3, 4, 5, 6]
