import pytest
from pytest import approx
from qgis.core import QgsProcessingException

from support.engine import only
from support.headless import run
from support.inputs import count_rows, patterned_year, write_csv

USUAL = "count × group factors × growth"


def counts(tmp_path, growths):
    """Simulated recorders in one exact pattern, which differ only in their growth."""
    rows = [
        row
        for site, growth in enumerate(growths)
        for year, aadt in ((2015, 3000 * 3**site), (2016, 3000 * 3**site * growth))
        for row in count_rows(site, patterned_year(year, aadt))
    ]
    return write_csv(tmp_path / "counts.csv", rows)


def test_each_recorder_is_scored_by_factors_that_never_saw_it(tmp_path):
    report = tmp_path / "report.html"
    outcome = run("aadt:validate", COUNTS=counts(tmp_path, [1.2, 1, 1, 1]), DRAWS=8, REPORT=report)
    assert "age is 1" in outcome.warnings
    # The others show the first no growth, and it shows each of them a third of its own.
    first, others = 100 * (1 / 1.2 - 1), 100 * (1.2 ** (1 / 3) - 1)
    quiet, every = (only(outcome.rows, estimate=USUAL, band=b) for b in ("under 5,000", "all"))
    assert (quiet["bias"], quiet["within_10"], quiet["coverage"]) == approx((first, 0, 0))
    assert (every["recorders"], every["draws"], every["within_10"]) == (4, 32, 75)
    assert (every["error"], every["bias"]) == approx(
        ((3 * others - first) / 4, (3 * others + first) / 4)
    )
    assert {row["method"] for row in outcome.rows} == {0, 1, 2}
    assert only(outcome.rows, estimate="method 0, photo alone", band="all")["wins"] < 50
    assert "emulated" in report.read_text(encoding="utf-8")
    assert "data:image/png" in report.read_text(encoding="utf-8")


def test_fhwa_bands_are_scored_against_its_benchmarks(tmp_path):
    report = tmp_path / "report.html"
    outcome = run("aadt:validate", COUNTS=counts(tmp_path, [1.2, 1, 1, 1]), DRAWS=2, REPORT=report)
    rows = [row for row in outcome.rows if row["estimate"] == USUAL and row["fhwa_95"]]
    # The true AADTs are 3,600, 9,000, 27,000 and 81,000.
    assert [(row["band"], row["recorders"], row["fhwa_med"], row["fhwa_95"]) for row in rows] == [
        ("FHWA 500 to 4,999", 1, 2.0, 34),
        ("FHWA 5,000 to 54,999", 2, 1.5, 28),
        ("FHWA 55,000 or more", 1, 2.5, 28),
    ]
    first, others = 100 * (1 / 1.2 - 1), 100 * (1.2 ** (1 / 3) - 1)
    assert [row["median_err"] for row in rows] == approx([first, others, others])
    every = only(outcome.rows, estimate=USUAL, band="all")
    assert (every["median_err"], every["error_95"]) == approx((others, -first))
    assert "Traffic Monitoring Guide" in report.read_text(encoding="utf-8")


def test_too_few_recorders_are_refused(tmp_path):
    with pytest.raises(QgsProcessingException, match="needs 4"):
        run("aadt:validate", COUNTS=counts(tmp_path, [1, 1, 1]))
