"""The toolbox's dialogs open filled in, short, and in the analyst's units."""

from datetime import date, timedelta
from pathlib import Path

import pytest
from pytest import approx
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QGroupBox

from aerial_aadt.ui.processing.base import GROUPS
from aerial_aadt.ui.processing.provider import algorithm_classes
from support.every_algorithm import IDS
from support.headless import run
from support.inputs import day_count, layer, point, snapshot_row, straight
from support.known_factors import write_known_factors

# The fields of Montana's layer, in its order.
MONTANA = {
    "YEAR": 2023,
    "DEPT_ID": "U-1",
    "CORRIDOR": "C1",
    "CORR_MIOFF": 0.0,
    "CORR_ENDMI": 0.62,
    "SITE_ID": "07-1",
    "TYC_AADT": 945,
    "NUM_LANES": 2,
    "FUNC_CLASS": "5-Major Collector",
    "wkt": straight(),
}


def add(name, kind, *rows):
    return QgsProject.instance().addMapLayer(layer(kind, rows, name=name))


def algorithm_of(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"aadt:{name}")


@pytest.fixture
def open_dialog():
    opened = []

    def open_dialog(name):
        opened.append(algorithm_of(name).createCustomParametersWidget(None))
        return opened[-1]

    yield open_dialog
    for dialog in opened:
        sip.delete(dialog)


def shown(dialog, *names):
    """Layers by their names, and None for what is empty."""
    values = (dialog.mainWidget().wrappers[name].parameterValue() for name in names)
    layers = QgsProject.instance().mapLayers()
    return [layers[x].name() if x in layers else x or None for x in values]


def choose(dialog, name, value):
    dialog.mainWidget().wrappers[name].setParameterValue(value, QgsProcessingContext())


def type_in(box, text):
    box.selectAll()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Tab)


@pytest.fixture
def job(tmp_path):
    """A project after the counts were imported. What no tool wants sorts first by name."""
    add("Montana", "LineString", MONTANA)
    year = (day_count("R1", 900, date(2016, 1, 1) + timedelta(n)) for n in range(90))
    add("Counts", "None", *year)
    add("Tubes", "None", day_count("07-1", 900))
    add("Stations", "Point", {"site": "R1", "f_system": "3U", "wkt": point()})
    add("Seen", "None", snapshot_row("07-1"))
    factors = write_known_factors(tmp_path / "factors.gpkg")
    QgsProject.instance().addMapLayer(QgsVectorLayer(f"{factors}|layername=group_years", "Factors"))
    add("A coverage", "LineString", {"site": "1", "state": "x", "length_m": 1, "wkt": straight()})
    add("A list of rejected rows", "None", {"file": "a.csv", "line": 3, "reason": "no date"})


@pytest.mark.parametrize("algorithm_id", IDS)
def test_it_has_tags_at_most_eight_inputs_and_a_dialog_that_takes_no_junk(
    algorithm_id, open_dialog
):
    add("Rejected rows", "None", {"file": "a.csv", "line": 3, "reason": "no date"})
    add("Trees", "Point", {"height": 3, "wkt": point()})
    name = algorithm_id.removeprefix("aadt:")
    algorithm, advanced = algorithm_of(name), QgsProcessingParameterDefinition.Flag.FlagAdvanced
    inputs = [each for each in algorithm.parameterDefinitions() if not each.isDestination()]
    assert sum(not each.flags() & advanced for each in inputs) <= 8
    assert len(algorithm.tags()) > 4 and all(algorithm.tags())
    layers = [each.name() for each in inputs if each.type() in ("source", "vector", "field")]
    assert not any(shown(open_dialog(name), *layers))


def test_the_toolbox_sorts_the_groups_into_the_order_of_the_work():
    groups = list(dict.fromkeys(each().group() for each in algorithm_classes()))
    assert groups == sorted(groups) and len(groups) == len(GROUPS)


def test_factors_open_on_the_continuous_counts_and_their_stations(job, open_dialog):
    names = ("COUNTS", "STATIONS", "STATION_FIELD", "GROUP_FIELD", "OVERRIDES")
    assert shown(open_dialog("factors"), *names) == ["Counts", "Stations", "site", "f_system", None]


def test_an_estimate_opens_on_the_roads_and_their_evidence(job, open_dialog):
    dialog = open_dialog("estimate")
    layers = shown(dialog, "ROADS", "COUNTS", "SNAPSHOTS", "FACTORS")
    assert layers == ["Montana", "Tubes", "Seen", "Factors"]
    fields = shown(dialog, "ID_FIELD", "AADT_FIELD", "AADT_YEAR_FIELD")
    assert fields == ["SITE_ID", "TYC_AADT", "YEAR"]
    folded = dialog.findChild(QGroupBox, "grpAdvanced").title()
    assert folded == "Advanced, with CORRIDOR, FUNC_CLASS, NUM_LANES"


def test_the_factor_group_is_chosen_once_there_are_factors(open_dialog, tmp_path):
    add("Montana", "LineString", {**MONTANA, "FACTOR_GRP": "UPA"})
    dialog = open_dialog("estimate")
    assert shown(dialog, "GROUP_FIELD") == [None]
    choose(dialog, "FACTORS", str(write_known_factors(tmp_path / "factors.gpkg")))
    assert shown(dialog, "GROUP_FIELD") == ["FACTOR_GRP"]


def test_of_two_tables_of_evidence_neither_is_added_unasked(job, open_dialog):
    add("Other tubes", "None", day_count("07-1", 500))
    assert shown(open_dialog("estimate"), "COUNTS") == [None]


def test_layers_of_another_place_or_flight_are_not_paired(open_dialog):
    add("Far road", "LineString", {"site": 1, "wkt": straight(90_000)})
    add("Freeway", "LineString", {"site": 2, "wkt": straight()})
    add("Cars", "Point", {"photo": "a", "veh_class": "car", "wkt": point(3)})
    add("Other flight", "None", {"photo": "z", "time": "2016-05-17 12:00"})
    add("Far homes", "Point", {"dwellings": 1, "wkt": point(-90_000)})
    names = ("VEHICLES", "STRETCHES", "PHOTOS")
    assert shown(open_dialog("density"), *names) == ["Cars", "Freeway", None]
    add("Flight", "None", {"photo": "a", "time": "2016-05-17 12:00"})
    assert shown(open_dialog("density"), "PHOTOS") == ["Flight"]
    assert shown(open_dialog("community"), "HOMES") == [None]


def test_an_estimate_is_carried_forward_with_no_choice_made(open_dialog):
    add("Montana", "LineString", MONTANA)
    dialog = open_dialog("estimate")
    choose(dialog, "YEAR", 2023)
    given = {**dialog.createProcessingParameters(), "OUTPUT": "memory:AADT"}
    QgsProject.instance().addMapLayer(run("aadt:estimate", **given).output)
    assert shown(open_dialog("estimate"), "ROADS") == ["Montana"]
    assert shown(open_dialog("vmt"), "ROADS", "CLASS_FIELD") == ["AADT", "FUNC_CLASS"]
    assert shown(open_dialog("report"), "ROADS", "ID_FIELD", "YEAR") == ["AADT", "SITE_ID", 2023]
    written = run("aadt:hpms", **open_dialog("hpms").createProcessingParameters()).output
    assert "|C1|0.000|0.620|AADT|945|" in Path(written).read_text("utf-8")


def test_the_fields_follow_the_layer_and_stay_empty_if_none_fits(job, open_dialog):
    bare = add("Bare", "LineString", {"fid": 1, "YEAR": 2020, "wkt": straight()})
    dialog = open_dialog("hpms")
    choose(dialog, "ROADS", QgsProject.instance().mapLayersByName("Montana")[0])
    assert shown(dialog, "ROUTE_FIELD", "BEGIN_FIELD") == ["CORRIDOR", "CORR_MIOFF"]
    choose(dialog, "ROADS", bare)
    assert shown(dialog, "ROUTE_FIELD", "BEGIN_FIELD") == [None, None]


def test_a_layer_may_leave_the_project_while_its_dialog_is_open(job, open_dialog):
    dialog = open_dialog("estimate")
    QgsProject.instance().clear()
    assert shown(dialog, "ROADS", "ID_FIELD", "AADT_FIELD") == [None] * 3


def test_the_state_is_taken_from_a_state_plane_crs(open_dialog):
    estimated = layer("LineString", [{**MONTANA, "aadt_est": 945.0}], "EPSG:2256")
    QgsProject.instance().addMapLayer(estimated)
    assert shown(open_dialog("hpms"), "STATE") == [30]  # Montana's FIPS code


def test_a_run_that_is_opened_again_gains_nothing_by_a_guess(job, open_dialog):
    dialog = open_dialog("estimate")
    other = add("Other", "LineString", {"YEAR": 2020, "id": 1, "aadt": 5, "wkt": straight()})
    dialog.setParameters({"ROADS": other})
    names = ("ROADS", "ID_FIELD", "AADT_FIELD", "COUNTS", "FACTORS")
    assert shown(dialog, *names) == ["Other", "id", None, None, None]


def test_a_distance_is_typed_in_feet_and_passed_in_meters(open_dialog):
    dialog = open_dialog("estimate")
    box, wrapper = dialog.unit_boxes["SNAP_DISTANCE"], dialog.mainWidget().wrappers["SNAP_DISTANCE"]
    assert wrapper.wrappedLabel().text() == "Snapping distance (ft)"
    assert (box.value(), wrapper.parameterValue()) == (164.0, 50)
    type_in(box, "100")
    assert wrapper.parameterValue() == approx(30.48)
    box.clear()
    assert (box.value(), wrapper.parameterValue()) == (164.0, 50)
    dialog.setParameters({"SNAP_DISTANCE": 304.8})
    assert (box.value(), wrapper.parameterValue()) == (1000, approx(304.8))


def test_a_speed_means_the_same_whatever_the_unit_of_the_speed_field(open_dialog):
    add("Roads", "LineString", {"site": 1, "limit": 30, "wkt": straight()})
    dialog = open_dialog("snapshots")
    assert shown(dialog, "SPEED") == [None]
    type_in(dialog.unit_boxes["SPEED"], "50")
    assert shown(dialog, "SPEED") == [approx(80.4672)]
    choose(dialog, "SPEED_UNIT", 2)  # with no field, the algorithm then reads SPEED in mph
    assert shown(dialog, "SPEED") == [approx(50)]
    choose(dialog, "SPEED_FIELD", "limit")
    assert shown(dialog, "SPEED") == [approx(80.4672)]
    dialog.unit_boxes["SPEED"].clear()
    assert shown(dialog, "SPEED") == [None]


def test_in_metric_the_dialog_changes_no_number_and_totals_in_kilometers(metric, open_dialog):
    dialog = open_dialog("vmt")
    assert shown(dialog, "UNIT", "SAME_ROAD") == [1, 1]
    assert dialog.unit_boxes["SAME_ROAD"].value() == 1
    assert algorithm_of("vmt").parameterDefinition("UNIT").defaultValue() == 0
