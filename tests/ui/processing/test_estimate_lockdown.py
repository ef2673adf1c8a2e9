"""Counts and photos of the pandemic, with factors that know nothing of it."""

from datetime import date

import pytest

from support.inputs import day_count, snapshot_row

APRIL_2020 = date(2020, 4, 14)


@pytest.mark.parametrize("method", [0, 1])
def test_a_lockdown_count_is_flagged_and_its_interval_reaches_the_usual_traffic(estimate, method):
    counts = [day_count(1, 6000, APRIL_2020)]  # 40% under the road's 10,000
    outcome = estimate(COUNTS=counts, YEAR=2020, FACTORS=None, METHOD=method)
    assert "lockdown" in outcome.warnings
    assert "lockdown" in outcome.rows[0]["aadt_src"]
    assert outcome.rows[0]["aadt_hi"] > 10_000


def test_an_older_ordinary_count_outweighs_a_lockdown_count(estimate):
    counts = [day_count(1, 6000, APRIL_2020), day_count(1, 10_000, date(2019, 4, 16))]
    both, older = (estimate(COUNTS=each, YEAR=2020).rows[0] for each in (counts, counts[1:]))
    assert both["aadt_est"] == pytest.approx(older["aadt_est"], rel=0.05)


@pytest.mark.parametrize(
    ("day", "word"),
    [
        ("2020-02-11", None),
        ("2020-04-14", "lockdown"),
        ("2020-10-13", "during"),
        ("2021-04-13", None),
    ],
)
def test_a_photo_is_flagged_by_its_date(estimate, day, word):
    source = estimate(SNAPSHOTS=[snapshot_row(time=f"{day} 12:30")], YEAR=2021).rows[0]["aadt_src"]
    assert word in source if word else "pandemic" not in source
