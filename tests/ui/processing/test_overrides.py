from datetime import date

from support.engine import only
from support.headless import run
from support.inputs import count_rows, patterned_year, write_csv


def test_the_analyst_can_exclude_and_keep_days(tmp_path):
    year = patterned_year(2016, 5000)
    wet, parade = date(2016, 3, 8), date(2016, 9, 10)
    year[parade][14] = 20_000
    choices = [
        {"site": "07", "date": wet, "action": "Exclude"},
        {"site": "07", "date": parade, "action": "keep"},
        {"site": "8", "date": parade, "action": "keep"},
    ]
    inputs = {"COUNTS": write_csv(tmp_path / "c.csv", count_rows(7, year))}
    assert only(run("aadt:factors", **inputs).table("exclusions"))["reason"] == "spike"
    outcome = run("aadt:factors", **inputs, OVERRIDES=write_csv(tmp_path / "o.csv", choices))
    found = only(outcome.table("exclusions"))
    assert (found["date"], found["reason"]) == (str(wet), "excluded by the analyst")
    assert "no such day" in outcome.warnings
