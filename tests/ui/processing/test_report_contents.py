"""What a manager reads. Every road is 1 km long, so the expected values are plain sums."""

import re
from base64 import b64decode
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread
from qgis.core import QgsProcessingException, QgsProcessingFeatureSourceDefinition, QgsProject

from aerial_aadt.core._geopackage import Format, write_tables
from aerial_aadt.core.log import Log
from aerial_aadt.core.reports import arithmetic
from support import aerial
from support.headless import run
from support.inputs import day_count, roads, snapshot_row, straight, write_csv
from support.pages import Parsed


def line(road, aadt, source="48-hour count of 2016", **more):
    limits = {"aadt_lo": aadt and aadt / 1.25, "aadt_hi": aadt and aadt * 1.25, "cv_shared": 0.05}
    return {
        "id": road,
        "name": "",
        "road_class": "collector",
        "old": None,
        "est_year": 2016,
        "aadt_est": aadt,
        **limits,
        "aadt_src": source,
        "role": "two-way",
        "road_share": 1.0,
        "wkt": straight(2000 * road),
        **more,
    }


def report(lines, **more):
    return Parsed(run("aadt:report", ROADS=roads(lines), ID_FIELD="id", **more).output)


def test_it_opens_with_rounded_daily_and_annual_travel_in_the_unit_asked_for():
    lines = [line(1, 123_456.0), line(2, 1000.0)]  # 124,456 km of grid, which UTM shrinks by 0.04%
    miles, metric = report(lines).pieces, report(lines, UNIT=1).pieces
    assert miles[miles.index("Daily VMT") + 1] == "77,400" and "28.2 million" in miles
    assert metric[metric.index("Daily VKT") + 1] == "125,000" and "45.4 million" in metric
    assert not re.search(r"\bmi\b|mile|VMT", " ".join(metric))


def test_classes_run_from_freeways_down_and_codes_are_explained():
    labels = ("local", "S1200", "interstate", "major collector")
    rows = report([line(at, 900.0, road_class=each) for at, each in enumerate(labels, 1)])
    assert [row[0] for row in rows.table("VMT by class")] == [
        *("interstate", "S1200 (principal arterial)", "major collector", "local", "Total")
    ]


def test_a_layer_that_lost_its_rows_is_not_reported_as_no_traffic():
    layer = roads([line(1, 900.0)])
    layer.dataProvider().truncate()
    page = Parsed(run("aadt:report", ROADS=layer, ID_FIELD="id", AADT_FIELD="old").output)
    assert "there is no VMT" in page.text and not re.search(r"\b0 vehicle", page.text)


def test_the_busiest_roads_are_listed_once_by_name_with_both_roadways():
    divided = {"name": "I-15", "road_share": 0.5, "alias": "Veterans Highway"}
    lines = [
        line(1, 18_352.0, name="Main Street", alias=""),
        line(2, 9000.0, name="Main Street", alias=""),
        line(3, 62_400.0, role="divided, inventory", **divided),
        line(4, 62_400.0, role="divided, non-inventory", **{**divided, "name": "I-15 S"}),
        line(5, 70_000.0, role="repeat", name="US 89", alias=""),
        line(6, None, "no estimate: ", alias=""),
    ]
    assert [row[:3] for row in report(lines).table("Busiest roads")] == [
        ["I-15 (3)", "125,000", "100,000 – 156,000"],
        ["Main Street (1)", "18,500", "14,500 – 23,000"],
    ]
    named = report(lines, NAME_FIELD="alias").table("Busiest roads")
    assert [row[0] for row in named] == ["Veterans Highway (3)", "Main Street (1)"]


def test_the_change_is_weighed_by_travel_and_tells_counted_roads_from_grown_ones():
    lines = [
        line(1, 12_000.0, old=10_000),
        line(2, 500.0, old=1000),
        line(3, 2040.0, "old AADT of 2014, grown", old=2000),
        line(4, 7000.0),
    ]
    page = report(lines, AADT_FIELD="old", UNIT=1)
    assert [row[1:] for row in page.table("Change from the prior-year AADT")] == [
        ["2.0", "+13.6%"],  # 12,500 over 11,000
        ["1.0", "+2.0%"],
        ["3.0", "+11.8%"],  # 14,540 over 13,000
    ]
    assert [
        row[:4] for row in page.table("Counted roads that gained or lost the most vehicles")
    ] == [
        ["Road 1", "10,000", "12,000", "+20%"],
        ["Road 2", "1,000", "500", "−50%"],
    ]
    assert "no change is shown" in report(lines, AADT_FIELD="aadt_est").text


@pytest.mark.parametrize("priors", [(20_000, None), (11_000, 9000)])
def test_a_divided_highway_changes_alike_however_its_prior_was_filed(priors, tmp_path):
    sides = [straight(), straight(20, reverse=True)]
    lines = [
        {"id": 7, "oneway": "yes", "old": old, "year": 2006, "wkt": wkt}
        for old, wkt in zip(priors, sides)
    ]
    counts = write_csv(tmp_path / "c.csv", [day_count(7, 30_000)])
    page = report(lines, AADT_FIELD="old", AADT_YEAR_FIELD="year", COUNTS=counts, YEAR=2016)
    ((_, prior, aadt, *_),) = page.table("Counted roads that gained or lost the most vehicles")
    assert prior == "20,000" and 22_000 < int(aadt.replace(",", "")) < 32_000


def test_roads_to_recount_are_those_in_doubt_or_past_their_hpms_cycle():
    lines = [
        line(1, 9000.0, "48-hour count of 2013, grown", road_class="principal arterial"),
        line(2, 8000.0, "48-hour count of 2013, grown"),
        line(3, 7000.0, "old AADT of 2010, grown"),
        line(4, 20_000.0, "48-hour count of 2016 + 1 photo; photo and ground disagree"),
        line(5, 500.0, "no count: filled in from counted roads on its route"),
    ]
    page = report(lines)
    rows = page.table("Roads to recount")
    assert [row[0] for row in rows] == ["Road 4", "Road 1", "Road 3"]
    assert "disagree" in rows[0][2] and "3 or more" in rows[1][2] and "6 or more" in rows[2][2]
    assert "with no count: 1." in page.text


@pytest.mark.parametrize(
    ("unit", "seen"), [(0, "0.62 mi at 62 mph"), (1, "1.00 km at 100 km/h")], ids=["us", "metric"]
)
def test_a_photographed_road_opens_with_its_answer_and_three_lines(unit, seen, tmp_path):
    row = snapshot_row(1, cars=12, length_m=1000, speed_kmh=100)
    given = {"SNAPSHOTS": write_csv(tmp_path / "s.csv", [row]), "YEAR": 2016, "UNIT": unit}
    page = report([{"id": 1, "old": 15_000, "wkt": straight()}], AADT_FIELD="old", **given)
    answer, photo, ground, weights = page.pieces[page.pieces.index("Show every step") - 4 :][:4]
    assert re.match(r"AADT 1[5-9],[05]00, with a 90% interval", answer)
    assert f"12 vehicles on {seen}, a flow of 1,200 an hour" in photo
    assert "15,000 a day, from the prior-year AADT" in ground
    assert sum(map(int, re.findall(r"(\d+)%", weights))) == 100


def test_a_selection_is_reported_alone_with_its_own_prior_and_photos(tmp_path):
    lines = [{"id": at, "old": 1000 * at**2, "wkt": straight(2000 * at)} for at in (1, 2, 3)]
    layer = QgsProject.instance().addMapLayer(roads(lines))
    layer.selectByExpression("id = 3")
    seen = write_csv(tmp_path / "s.csv", [snapshot_row(at, cars=12) for at in (1, 3)])
    chosen = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    given = {"ID_FIELD": "id", "AADT_FIELD": "old", "SNAPSHOTS": seen, "YEAR": 2016}
    page = Parsed(run("aadt:report", ROADS=chosen, **given).output)
    ((road, prior, *_),) = page.table("Counted roads that gained or lost the most vehicles")
    assert (road, prior) == ("Road 3", "9,000") and "Road 1" not in page.text


def test_residential_streets_are_a_class_and_a_source_of_their_own():
    streets = [{"aadt_est": 100.0, "aadt_src": "households", "wkt": straight(-500)}]
    page = report([line(1, 900.0)], STREETS=roads(streets), UNIT=1)
    assert [row[2] for row in page.table("VKT by class")] == ["900", "100", "1,000"]
    assert "Modeled, with no count: 50%" in page.text and "households carry 10%" in page.text


def test_only_the_busiest_photographed_roads_are_shown_in_full(tmp_path, monkeypatch):
    monkeypatch.setattr(arithmetic, "MOST_PICTURES", 2)
    lines = [{"id": at, "wkt": straight(2000 * at)} for at in (1, 2, 3)]
    seen = write_csv(tmp_path / "s.csv", [snapshot_row(at, cars=3 * at) for at in (1, 2, 3)])
    page = report(lines, SNAPSHOTS=seen, YEAR=2016, FILL=False)
    assert [row[0] for row in page.table("Photographed roads")] == ["Road 3", "Road 2"]
    assert "The 2 busiest of 3" in page.text and page.text.count("Hours in a day") == 3


def test_a_counted_orthophoto_is_pictured_with_a_ring_on_each_vehicle(tmp_path):
    image = aerial.write(tmp_path / "ortho.tif", aerial.picture(aerial.traffic(90), 90, 40))
    given = {"IMAGE": image, "ROADS": aerial.centreline(), "ID_FIELD": "id"}
    wanted = dict.fromkeys(("VEHICLES", "COVERAGE"), "TEMPORARY_OUTPUT")
    found = run("aadt:countimagery", **given, **wanted, TIME="2016-05-17 12:30").outputs
    layers = {name: found[name] for name in wanted}
    page = Parsed(run("aadt:report", **given, **layers, SNAPSHOTS=found["OUTPUT"]).output)
    (jpeg,) = (each for each in page.sources if each.startswith("data:image/jpeg"))
    red, green, blue = np.moveaxis(imread(BytesIO(b64decode(jpeg.split(",")[1])), "jpeg"), -1, 0)
    count = sum(not each["parked"] for each in found["VEHICLES"].getFeatures())
    assert count > 2 and f"in this view: {count} of {count}." in page.text
    assert np.sum((red < 90) & (green > 180) & (blue > 200)) > 100 * count
    with pytest.raises(QgsProcessingException, match="its vehicles and its coverage"):
        run("aadt:report", **given)


def test_a_study_of_a_newer_format_is_refused(tmp_path):
    write_tables(tmp_path / "s.gpkg", Format("aerial_aadt study", 99), {}, Log())
    with pytest.raises(QgsProcessingException, match="Update the plugin"):
        report([line(1, 900.0)], STUDY=tmp_path / "s.gpkg")


def test_a_study_of_the_first_release_is_read_as_it_is(tmp_path):
    stored = (Path(__file__).parents[2] / "fixtures" / "study_v1.gpkg").read_bytes()
    (tmp_path / "s.gpkg").write_bytes(stored)
    assert "Daily VMT" in report([line(1, 900.0)], STUDY=tmp_path / "s.gpkg").pieces
    assert (tmp_path / "s.gpkg").read_bytes() == stored
