import re
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from aerial_aadt.core._geopackage import read_tables
from aerial_aadt.core.log import Log
from aerial_aadt.core.reports import calendars
from aerial_aadt.ui.layers.factors_file import FACTORS
from support.headless import run
from support.inputs import (
    count_rows,
    day_count,
    patterned_year,
    roads,
    snapshot_row,
    straight,
    write_csv,
)
from support.pages import Parsed

NASTY = '<script>alert("x")</script> & $\\bad{$'


@pytest.fixture(scope="module")
def factors(tmp_path_factory):
    days = patterned_year(2016, 20_000)
    days[date(2016, 2, 1)] = np.full(24, 500.0)
    days[date(2016, 3, 1)][:12] = np.nan
    del days[date(2016, 12, 31)]
    folder = tmp_path_factory.mktemp("report")
    counts = write_csv(folder / "counts.csv", count_rows(NASTY, days))
    stations = write_csv(folder / "stations.csv", [{"site": NASTY, "grp": NASTY}])
    given = {"COUNTS": counts, "STATIONS": stations, "GROUP_FIELD": "grp"}
    return run("aadt:factors", **given, OUTPUT=folder / "factors.gpkg").output


@pytest.fixture
def inputs(factors, tmp_path):
    lines = [{"id": NASTY, "grp": NASTY, "wkt": straight()}, {"id": "2", "wkt": straight(900)}]
    return {
        "ROADS": roads(lines),
        "ID_FIELD": "id",
        "GROUP_FIELD": "grp",
        "YEAR": 2016,
        "FACTORS": factors,
        "COUNTS": write_csv(tmp_path / "c.csv", [day_count(NASTY, 9000), day_count(2, 500)]),
        "SNAPSHOTS": write_csv(tmp_path / "s.csv", [snapshot_row(NASTY, 6)]),
    }


def report(**parameters):
    return Parsed(run("aadt:report", **parameters).output)


def test_the_page_stands_alone_keeps_text_as_text_and_agrees_with_the_estimate(inputs):
    estimated = run("aadt:estimate", **inputs)
    page = report(**inputs, TITLE=NASTY)
    assert "script" not in page.tags and page.pieces.count(NASTY) >= 3
    assert len(page.sources) == 3 and all(each.startswith("data:image") for each in page.sources)
    assert f"{estimated.outputs['VMT']:,.0f} vehicle-miles" in page.text
    arithmetic = page.text[page.text.index("Photographed roads") :]
    assert f"{estimated.rows[0]['aadt_est']:,.0f}" in arithmetic and "Road 2" not in arithmetic
    assert "does not give" not in report(**{**inputs, "ROADS": estimated.output}).text


def test_a_layers_own_figures_stand_and_other_arithmetic_is_flagged(inputs):
    estimated = run("aadt:estimate", **inputs)
    page = report(**{**inputs, "ROADS": estimated.output, "COUNTS": None})
    assert f"{estimated.outputs['VMT']:,.0f} vehicle-miles" in page.text
    assert f"use {estimated.rows[0]['aadt_est']:,.0f}, not the result" in page.text
    assert "photo counts were not given" in report(ROADS=estimated.output, ID_FIELD="id").text


def test_the_calendar_tells_good_part_excluded_and_missing_days(factors):
    tables = read_tables(Path(factors), FACTORS, calendars.TABLES)
    found = calendars.read_calendars(tables, Log())
    days = found.days[2016][NASTY]
    odd = {31: calendars.EXCLUDED, 60: calendars.PART, 365: calendars.NOT_COUNTED}
    assert {at: state for at, state in enumerate(days) if state != calendars.GOOD} == odd
    assert found.reasons == {"stuck value": 1}
    del tables["recorder_hours"]
    days = calendars.read_calendars(tables, Log()).days[2016][NASTY]
    assert set(days) == {calendars.EXCLUDED, calendars.UNKNOWN}


def test_factors_of_the_first_release_are_reported(inputs):
    old = Path(__file__).parents[2] / "fixtures" / "factors_v1.gpkg"
    assert "Days at the continuous count" in report(**{**inputs, "FACTORS": old}).text


@pytest.mark.parametrize("shape", [straight(), None])
def test_roads_without_any_figure_say_so(shape):
    page = report(ROADS=roads([{"id": 1, "wkt": shape}]), ID_FIELD="id")
    assert "there is no VMT" in page.text
    assert not re.search(r"\bnan\b|\b0 vehicle-miles|Daily VMT", page.text)


def test_it_will_not_replace_an_input(inputs):
    with pytest.raises(QgsProcessingException):
        report(**inputs, OUTPUT=inputs["COUNTS"])
    assert inputs["COUNTS"].read_text("utf-8").startswith("site")


def test_an_estimated_layer_is_reported_under_its_own_year(inputs):
    layer = run("aadt:estimate", **inputs).output
    assert "Traffic in 2016" in report(ROADS=layer, ID_FIELD="id").text
