"""From roads alone to the files that are handed in, and warnings that select their roads."""

import csv

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.PyQt.QtTest import QTest

from aerial_aadt.core.units import METRIC, US, use_units
from support.counting import road
from support.desk import LEFT
from support.headless import records
from support.whole_job import MILES, PRIOR, SECTIONS, estimate, start_job

VMT = sum(PRIOR) * MILES


def table(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def states(desk):
    return {name: row.state.text().strip() for name, row in desk.steps.hand_in.rows.items()}


@pytest.fixture
def estimated(desk, tmp_path):
    start_job(desk, tmp_path)
    desk.press("No photo")
    desk.press("Estimate AADT")
    desk.press("Next")
    yield tmp_path / "study é_results"
    use_units(US)


def test_every_file_is_made_from_the_study_with_no_further_choice(desk, estimated):
    assert "4,350 vehicle-miles a day" in desk.steps.estimate.outcome.text()
    desk.type(desk.steps.hand_in.title, "Route <1>")
    for button in ("VMT table", "Flow map", "Report", "HPMS", "Count plan"):
        desk.press(button, desk.steps.hand_in)
    assert (set(states(desk).values()), desk.said) == ({"✓ Saved"}, [])
    assert float(table(estimated / "vmt_2016.csv")[-1]["vmt_day"]) == pytest.approx(VMT, rel=1e-3)
    assert (estimated / "map_2016.pdf").read_bytes().startswith(b"%PDF")
    assert "Route &lt;1&gt;" in (estimated / "report_2016.html").read_text("utf-8")
    items = [row for row in table(estimated / "hpms_2016.csv", "|") if row["DataItem"] == "AADT"]
    assert [(row["StateID"], row["RouteID"], int(row["ValueNumeric"])) for row in items] == [
        ("45", "R1", aadt) for aadt in PRIOR
    ]
    assert "No road would gain from a count" in desk.steps.hand_in.causes.labels[-1].text()


def test_the_plan_has_as_many_roads_as_can_be_counted(desk, tmp_path):
    start_job(desk, tmp_path)
    desk.press("No photo")
    desk.pick(desk.steps.estimate.choices["year"], "2025")
    desk.press("Estimate AADT")
    desk.press("Next")
    desk.type(desk.steps.hand_in.budget, "2")
    desk.press("Count plan")
    (plan,) = QgsProject.instance().mapLayersByName("Roads to count after 2025")
    assert sorted(row["rank"] for row in records(plan)) == [1, 2]


def test_a_file_is_out_of_date_once_what_it_was_made_from_changes(desk, estimated):
    for button in ("VMT table", "HPMS"):
        desk.press(button, desk.steps.hand_in)
    use_units(METRIC)
    desk.bench.update()
    assert (states(desk)["vmt"], states(desk)["hpms"]) == ("Out of date", "✓ Saved")
    desk.press("VKT table")
    total = float(table(estimated / "vmt_2016.csv")[-1]["vmt_day"])
    assert total == pytest.approx(VMT * 1.609344, rel=1e-3)
    desk.bench.set_inputs(desk.bench.inputs.changed(aadt_field=""))
    desk.settle()
    assert states(desk)["hpms"] == "Out of date"
    assert not desk.steps.hand_in.rows["hpms"].write.isEnabled()


def test_a_filter_on_the_estimate_leaves_no_road_out_of_what_is_handed_in(desk, estimated):
    (layer,) = QgsProject.instance().mapLayersByName("AADT 2016")
    layer.setSubsetString("road_id = 1")
    for button in ("VMT table", "Flow map", "Report", "HPMS"):
        desk.press(button, desk.steps.hand_in)
        assert "has a filter" in desk.said.pop()
    assert set(states(desk).values()) == {""}


def test_discarded_edits_leave_the_estimate_current_and_another_crs_does_not(desk, estimated):
    roads = desk.bench.layer("roads")
    roads.startEditing()
    roads.deleteFeature(1)
    desk.bench.read_again()
    desk.settle()
    assert "has changed" in desk.steps.hand_in.missing()
    roads.rollBack()
    desk.settle()
    assert desk.steps.estimate.missing() == ""
    roads.setCrs(QgsCoordinateReferenceSystem("EPSG:32133"))  # the same plane, in meters
    desk.settle()
    assert "has changed" in desk.steps.hand_in.missing()


def test_hpms_says_which_roadway_of_an_edited_divided_highway_it_reads(desk, tmp_path):
    common = {**SECTIONS[0], "oneway": "yes", "route": "I 1"}
    ways = road(1, (0, -9), (1000, -9)), road(2, (1000, 9), (0, 9))
    start_job(desk, tmp_path, [{**common, **each} for each in ways])
    estimate(desk)
    desk.press("Next")
    (layer,) = QgsProject.instance().mapLayersByName("AADT 2016")
    for is_edited in (False, True):
        if is_edited:
            layer.startEditing()
            layer.changeAttributeValue(2, layer.fields().indexOf("aadt_est"), 900)
            layer.commitChanges()
        desk.press("HPMS", desk.steps.hand_in)
        said = " ".join(label.text() for label in desk.steps.hand_in.causes.labels)
        assert (states(desk)["hpms"], "inventory roadway" in said) == ("✓ Saved", is_edited)


def test_the_estimate_can_be_colored_by_its_source(desk, estimated):
    desk.press("Estimate", desk.steps)
    desk.pick(desk.steps.estimate.view, "Source")
    desk.press("Estimate AADT")
    (layer,) = QgsProject.instance().mapLayersByName("AADT 2016")
    assert layer.renderer().type() == "categorizedSymbol"


def test_hpms_says_what_it_lacks(desk, estimated):
    desk.bench.set_inputs(desk.bench.inputs.changed(end_field=""))
    desk.press("HPMS", desk.steps.hand_in)
    assert "milepoints" in desk.said.pop() and not (estimated / "hpms_2016.csv").exists()
    desk.pick(desk.steps.hand_in.choices["end_field"], "end_mp")
    desk.press("HPMS", desk.steps.hand_in)
    assert states(desk)["hpms"] == "✓ Saved"


def test_a_click_on_a_warning_selects_all_its_roads(desk, tmp_path):
    """More of them than a warning lists."""
    points = [road(n, (n, 500), (n, 500), aadt=50, year=2016) for n in range(10, 40)]
    start_job(desk, tmp_path, [*SECTIONS, *({**SECTIONS[0], **each} for each in points)])
    estimate(desk)
    (label,) = (x for x in desk.steps.estimate.causes.labels if "zero length" in x.text())
    assert "30 cases" in label.text() and "Draw or delete them" in label.text()
    QTest.mouseClick(label, LEFT)
    selected = desk.bench.layer("roads").selectedFeatures()
    assert sorted(each["road_id"] for each in selected) == list(range(10, 40))


def test_roads_that_a_warning_selects_are_zoomed_to_and_lit_over_the_estimate(desk, tmp_path):
    start_job(desk, tmp_path, [*SECTIONS[:2], {**SECTIONS[2], "aadt": None}])
    estimate(desk)
    desk.canvas.setLayers(list(QgsProject.instance().mapLayers().values()))
    (label,) = (x for x in desk.steps.estimate.causes.labels if "no count" in x.text())
    QTest.mouseClick(label, LEFT)
    desk.settle()
    assert (desk.centre(), desk.stray_marks) == (pytest.approx((2500, 0), abs=5), 1)
    desk.bench.layer("roads").removeSelection()
    assert desk.stray_marks == 0


def test_checking_the_roads_shows_their_roles(desk, tmp_path):
    start_job(desk, tmp_path, [*SECTIONS, {**SECTIONS[0], "road_id": 9}])
    desk.press("Check", desk.steps.study)
    (checked,) = QgsProject.instance().mapLayersByName("Checked roads")
    roles = [row["role"] for row in records(checked)]
    assert len(set(roles[:3])) == 1 and roles[3] != roles[0]
    desk.pick(desk.steps.study.choices["roads"], "Checked roads")
    assert (desk.bench.inputs.aadt_field, estimate(desk)[:3]) == ("aadt", pytest.approx(PRIOR))
