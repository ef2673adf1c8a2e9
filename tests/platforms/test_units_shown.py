"""Logs and pages follow the analyst's units, and what is stored does not."""

import re

import pytest
from pytest import approx

from aerial_aadt.core.units import METRIC, US, use_units
from support.every_algorithm import contents, outputs_in
from support.headless import Feedback, run
from support.inputs import write_csv
from support.pages import Parsed

# A pixel's size stays in meters.
FOREIGN = {
    US: r"(?<!pixel is)\s[\d.,]+ k?m\b|km/h|/km|, m\b|\(m\)|kilometer",
    METRIC: r"\d (ft|mi)\b|mph|/mi\b|, ft\b|\(ft\)|\bmiles",
}
WITH_UNITS = (
    *("checkroads", "estimate", "validate", "community", "calibratecommunity", "georeference"),
    *("countimagery", "speeds", "density", "edie"),
)


def log_and_pages(outputs, feedback):
    texts = (Parsed(each).text for each in outputs.values() if str(each).endswith(".html"))
    return " ".join([*feedback.notes, *feedback.warnings, *texts])


@pytest.mark.parametrize("name", WITH_UNITS)
def test_what_is_said_changes_with_the_units_and_what_is_stored_does_not(name, cases, tmp_path):
    said, stored, algorithm = {}, {}, f"aadt:{name}"
    for system in (US, METRIC):
        use_units(system)
        feedback, places = Feedback(), outputs_in(tmp_path / system.key, algorithm)
        outputs = run(algorithm, feedback, **cases[algorithm], **places).outputs
        said[system], stored[system] = log_and_pages(outputs, feedback), contents(outputs)
        assert not re.findall(f".{{0,30}}(?:{FOREIGN[system]})", said[system])
    assert re.search(FOREIGN[METRIC], said[US]) and re.search(FOREIGN[US], said[METRIC])
    assert stored[US] == stored[METRIC]


def test_a_quarter_mile_in_fifteen_seconds_is_sixty_miles_an_hour(tmp_path):
    timings = write_csv(tmp_path / "timings.csv", [{"travel_s": 15, "length_m": 402.336}])
    outcome = run("aadt:speeds", TIMINGS=timings, HTML=tmp_path / "page.html")
    text = log_and_pages(outcome.outputs, Feedback())
    assert "Space-mean speed, mph" in text and "60.0" in text
    assert outcome.rows[0]["speed_kmh"] == approx(96.56064)


def test_the_log_of_a_total_is_rounded_and_in_the_unit_of_its_table(cases):
    feedback = Feedback()
    total = run("aadt:vmt", feedback, **cases["aadt:vmt"], UNIT=1).outputs["VMT"]
    assert f"{float(f'{total:.3g}'):,.0f} vehicle-kilometers a day" in " ".join(feedback.notes)
