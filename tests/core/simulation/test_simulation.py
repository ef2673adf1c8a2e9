from dataclasses import replace
from datetime import date, timedelta
from math import exp, sqrt
from statistics import harmonic_mean, mean

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from aerial_aadt.core.log import Log
from aerial_aadt.core.simulation.estimators import Estimator, photo_worth
from aerial_aadt.core.simulation.study import rms, run_study
from aerial_aadt.core.simulation.world import Scenario, simulate_year, year_pattern
from support.headless import records, run
from support.inputs import MONTHS, WEEK

PATTERN = year_pattern(1 / np.outer(MONTHS, WEEK))
DATES = [date(2018, 1, 1) + timedelta(day) for day in range(365)]


def study(**changes):
    return run_study(Scenario(**{"runs": 300, **changes}), PATTERN, Log())


def by_the_paper(world, seen):
    """Equations 3-3 to 3-9, in plain loops."""

    def factor(alike):
        return harmonic_mean(
            mean(year) / mean(v for v, day in zip(year, DATES) if alike(day))
            for year in world.recorded.tolist()
        )

    month = {m: factor(lambda day, m=m: day.month == m) for m in range(1, 13)}
    weekday = {w: factor(lambda day, w=w: day.weekday() == w) for w in range(7)}
    expanded = {}
    for each in seen:
        for segment, day, volume in zip(each.segment, each.day, each.volume):
            value = volume * month[DATES[day].month] * weekday[DATES[day].weekday()]
            expanded.setdefault(segment, []).append(value)
    aadt = {segment: mean(values) for segment, values in expanded.items()}
    aadt.update(enumerate(map(mean, world.recorded.tolist())))
    return sum(miles * aadt.get(at, mean(aadt.values())) for at, miles in enumerate(world.lengths))


def test_the_estimates_are_the_papers_equations():
    scenario = Scenario(segments=40, recorders=3, coverage=0.1)
    world = simulate_year(scenario, PATTERN, np.random.default_rng(3))
    counts, estimator = world.counts.first(24), Estimator(world)
    assert estimator.from_ground(12) == pytest.approx(by_the_paper(world, [counts]))
    assert estimator.with_photos(12, 1) == pytest.approx(
        by_the_paper(world, [counts, world.photos])
    )
    assert world.recorded.mean(axis=1) == pytest.approx(world.aadt[:3])


def test_a_photo_weighs_by_its_variance():
    scenario = Scenario(recorders=1000, sigma_day=0.05, sigma_photo=0.1)
    assert photo_worth(scenario) == pytest.approx(0.25, abs=0.002)
    noisy = study(sigma_day=0.1, sigma_photo=0.8, counts=200, revisit_days=180)
    assert rms(noisy.weighted) < 0.7 * rms(noisy.equal)


def test_the_error_of_one_pass_has_its_closed_form():
    found = study(counts=0, sigma_day=0.001, sigma_photo=0.3, revisit_days=365, aadt_range=(5, 5))
    lengths_squared = 1 + (4.5**2 / 12) / 2.75**2
    expected = sqrt((exp(0.09) - 1) * lengths_squared * 99) / 100
    assert rms(found.equal) == pytest.approx(expected, rel=0.12)


def test_unscaled_noise_biases_photos_by_its_mean_and_makes_them_harmful():
    found = study(unscaled_noise=True)
    assert found.equal.mean() == pytest.approx(exp(0.2) - 1, abs=0.02)
    assert np.median(found.r_pcd(found.equal)) > 1 and found.counts_replaced(found.equal) < 0


def test_the_counts_replaced_do_as_well_in_a_study_of_their_own():
    found = study(coverage=0.05, runs=600)
    more = found.scenario.counts + found.counts_replaced(found.weighted)
    other = run_study(replace(found.scenario, counts=more, seed=2), PATTERN, Log())
    assert more > 45 and rms(other.ground) == pytest.approx(rms(found.weighted), rel=0.12)


def test_no_photos_change_nothing():
    found = study(coverage=0, runs=20)
    assert (found.r_pcd(found.weighted) == 1).all() and found.counts_replaced(found.equal) == 0


def test_the_algorithm_writes_a_page_and_the_runs_and_repeats_itself(tmp_path):
    first = run("aadt:simulate", RUNS=20, RUN_TABLE="TEMPORARY_OUTPUT", OUTPUT=tmp_path / "a.html")
    page, rows = (tmp_path / "a.html").read_text("utf-8"), records(first.outputs["RUN_TABLE"])
    assert page.count("data:image/png") == 2 and "simulated" in page
    assert first.outputs["ERROR_EQUAL"] == pytest.approx(
        sqrt(mean(r["pcd_equal"] ** 2 for r in rows))
    )
    assert run("aadt:simulate", RUNS=20).outputs["ERROR_EQUAL"] == first.outputs["ERROR_EQUAL"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"RECORDERS": 100}, "fewer continuous count stations"),
        ({"AADT_MIN": 99_000}, "lowest AADT"),
        ({"SEGMENTS": 50_000, "REVISIT": 1}, "too long"),
    ],
)
def test_an_impossible_scenario_is_refused(given, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("aadt:simulate", **given)
