"""Nothing is lost: inputs stay as they are, and so do earlier results when a run fails."""

import gc
import sqlite3

import processing
import pytest
from pytest import approx
from qgis.core import (
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)

from support.headless import Feedback, records, run
from support.inputs import count_rows, day_count, patterned_year, roads, save, straight, write_csv
from support.known_factors import write_known_factors

ROADS = [{"id": 1, "AADT": 77, "wkt": straight()}]


class CancelsAt(Feedback):
    def __init__(self, stage):
        super().__init__()
        self.stage = stage

    def setProgressText(self, text):
        if text.startswith(self.stage):
            self.cancel()


@pytest.fixture
def recorder(tmp_path):
    def recorder(aadt):
        return write_csv(tmp_path / "recorder.csv", count_rows(1, patterned_year(2016, aadt)))

    return recorder


def edit(path, statement):
    database = sqlite3.connect(path)
    database.executescript(statement)
    database.close()


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
def test_a_second_run_keeps_the_inputs_fields_and_replaces_its_own(estimate, tmp_path, suffix):
    first = estimate(ROADS=ROADS, COUNTS=[day_count(1, 900)], OUTPUT=tmp_path / f"1{suffix}")
    second = estimate(
        ROADS=first.output, COUNTS=[day_count(1, 500)], OUTPUT=tmp_path / f"2{suffix}"
    )
    assert list(second.row) == list(first.row)
    assert (second.row["AADT"], second.row["aadt_est"]) == (77, approx(500))


def test_repeated_fid_values_and_a_field_called_geom_survive_a_geopackage(estimate, tmp_path):
    outcome = estimate(
        ROADS=[{"id": site, "fid": 5, "geom": "x"} for site in (1, 2)], OUTPUT=tmp_path / "o.gpkg"
    )
    assert [row["fid"] for row in outcome.rows] == [5, 5]


def test_an_output_may_not_replace_an_input(estimate, tmp_path, known_factors):
    path = save(roads(ROADS), tmp_path / "roads.gpkg", "roads")
    tables = ((path, "roads"), (known_factors, "day_factors"))
    in_place = [f"ogr:dbname='{file}' table=\"{table}\" (geom)" for file, table in tables]
    for output in (path, path.with_suffix(""), known_factors, *in_place):
        with pytest.raises(QgsProcessingException, match="would replace"):
            estimate(ROADS=path, OUTPUT=output)
    estimate(ROADS=path, OUTPUT=f"ogr:dbname='{path}' table=\"result\" (geom)")
    assert records(QgsVectorLayer(f"{path}|layername=roads")) == [{"fid": 1, "id": 1, "AADT": 77}]


def test_a_failed_or_cancelled_estimate_leaves_the_earlier_result(estimate, tmp_path):
    output = tmp_path / "aadt.gpkg"
    estimate(COUNTS=[day_count(1, 900)], OUTPUT=output)
    before = output.read_bytes()
    with pytest.raises(QgsProcessingException, match="negative"):
        estimate(COUNTS=[day_count(1, -900)], OUTPUT=output)
    with pytest.raises(QgsProcessingException, match="Canceled"):
        estimate(feedback=CancelsAt("Writing"), OUTPUT=output)
    with pytest.raises(QgsProcessingException, match="be written"):
        estimate(ROADS=[{"id": 1, "Name": "a", "NAME": "b"}], OUTPUT=output)
    assert output.read_bytes() == before
    assert sorted(file.name for file in tmp_path.iterdir()) == ["aadt.gpkg", "counts.csv"]


def test_a_shapefile_that_cannot_be_replaced_keeps_its_side_files(estimate, tmp_path):
    (tmp_path / "aadt.shp").mkdir()  # refuses the move, as a locked file does on Windows
    (tmp_path / "aadt.dbf").write_text("earlier")
    with pytest.raises(QgsProcessingException, match="could not be written"):
        estimate(OUTPUT=tmp_path / "aadt.shp")
    assert (tmp_path / "aadt.dbf").read_text() == "earlier"


def test_a_shapefile_may_not_replace_an_input_that_is_its_side_file(estimate, tmp_path):
    save(
        roads([{"site": 1, "date": "2016-05-17", "total": 9, "wkt": straight()}]),
        tmp_path / "c.shp",
    )
    with pytest.raises(QgsProcessingException, match="replace the input COUNTS"):
        estimate(COUNTS=tmp_path / "c.dbf", OUTPUT=tmp_path / "c.shp")


def test_factors_cancelled_while_writing_leave_the_earlier_file(recorder, tmp_path):
    output = tmp_path / "factors.gpkg"
    first = run("aadt:factors", COUNTS=recorder(1000), OUTPUT=output)
    feedback = Feedback()
    feedback.progressChanged.connect(lambda percent: percent > 94 and feedback.cancel())
    with pytest.raises(QgsProcessingException, match="Canceled"):
        run("aadt:factors", feedback, COUNTS=recorder(2000), OUTPUT=output)
    assert first.table("station_years")[0]["aadt"] == approx(1000)


def test_factors_made_again_show_in_a_layer_that_has_the_file_open(recorder, tmp_path):
    output = tmp_path / "factors.gpkg"
    run("aadt:factors", COUNTS=recorder(1000), OUTPUT=output)
    shown = QgsVectorLayer(f"{output}|layername=station_years")
    assert records(shown)[0]["aadt"] == approx(1000)
    run("aadt:factors", COUNTS=recorder(2000), OUTPUT=output)
    assert records(shown)[0]["aadt"] == approx(2000)


def test_factors_do_not_overwrite_another_kind_of_file(recorder, tmp_path):
    other = save(roads(ROADS), tmp_path / "roads.gpkg")
    before = other.read_bytes()
    with pytest.raises(QgsProcessingException, match="choose another"):
        run("aadt:factors", COUNTS=recorder(1000), OUTPUT=other)
    assert other.read_bytes() == before


def test_a_newer_factors_file_is_refused_untouched(estimate, recorder, tmp_path):
    path = write_known_factors(tmp_path / "newer.gpkg")
    edit(path, "UPDATE about SET value = '2' WHERE key = 'format_version'")
    before = path.read_bytes()
    with pytest.raises(QgsProcessingException, match="version 2, from a newer"):
        estimate(FACTORS=path)
    with pytest.raises(QgsProcessingException, match="version 2, from a newer"):
        run("aadt:factors", COUNTS=recorder(1000), OUTPUT=path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE day_factors SET factor = 0 WHERE fid = 3", "above 0.*day_factors, row 3"),
        ("UPDATE group_years SET sigma_c = NULL WHERE fid = 2", "group_years, row 2"),
        ("UPDATE growth_factors SET factor = 0.02", "write 1.02"),
        ("DELETE FROM hour_factors WHERE hour = 7", "no row for group main.*hour 7"),
        ("UPDATE day_factors SET month = 1", "repeats row"),
        ("DELETE FROM about", "not a GeoPackage of the kind"),
    ],
)
def test_a_slip_in_editing_the_factors_is_named(estimate, tmp_path, statement, message):
    path = write_known_factors(tmp_path / "edited.gpkg")
    edit(path, statement)
    with pytest.raises(QgsProcessingException, match=f"(?s){message}"):
        estimate(FACTORS=path)


def test_a_sigma_typed_as_a_percentage_gets_a_warning(estimate, tmp_path):
    path = write_known_factors(tmp_path / "edited.gpkg")
    edit(path, "UPDATE group_years SET sigma_c = 8")
    assert "percentages" in estimate(FACTORS=path).warnings


def test_factors_can_be_picked_from_the_project_once_their_edits_are_saved(estimate, tmp_path):
    path = write_known_factors(tmp_path / "picked.gpkg")
    table = QgsProject.instance().addMapLayer(QgsVectorLayer(f"{path}|layername=group_years", "g"))
    table.startEditing()
    for feature in table.getFeatures():
        table.changeAttributeValue(feature.id(), table.fields().lookupField("k_factor"), 12.0)
    with pytest.raises(QgsProcessingException, match="unsaved edits"):
        estimate(FACTORS=table)
    assert table.commitChanges()
    assert [estimate(FACTORS=each).row["k_est"] for each in (table, table.id())] == [12, 12]


@pytest.mark.parametrize("to_file", [False, True])
def test_the_result_loads_styled(tmp_path, to_file):
    def collect_then_load(*arguments):
        gc.collect()
        return processing.gui.Postprocessing.handleAlgorithmResults(*arguments)

    sink = str(tmp_path / "result.gpkg") if to_file else "TEMPORARY_OUTPUT"
    output = QgsProcessingOutputLayerDefinition(sink, QgsProject.instance())
    parameters = {"ROADS": roads(ROADS), "ID_FIELD": "id", "YEAR": 2016, "OUTPUT": output}
    processing.run("aadt:estimate", {**parameters, "AADT_FIELD": "AADT"}, collect_then_load)
    (loaded,) = QgsProject.instance().mapLayers().values()
    assert isinstance(loaded.renderer(), QgsRuleBasedRenderer)
