"""No output replaces its own input or unsaved edits, wherever the rows are kept."""

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerExporter,
)
from qgis.PyQt.QtTest import QSignalSpy

from support.faults import table_in
from support.headless import records, run
from support.inputs import roads, save, straight
from support.postgis import PORT, postgis_server

LINES = [{"site": site, "prior": 1000, "wkt": straight(500 * n)} for n, site in enumerate("abc")]


def estimate(source, output, algorithm="aadt:estimate", **more):
    given = {"ID_FIELD": "site", "AADT_FIELD": "prior", **more}
    return run(algorithm, ROADS=source, OUTPUT=output, **given)


def in_project(source, provider):
    return QgsProject.instance().addMapLayer(QgsVectorLayer(source, "Roads", provider))


def selected(layer):
    layer.selectByExpression("site = 'a'")
    return QgsProcessingFeatureSourceDefinition(layer.id(), True)


def edit(layer):
    assert layer.startEditing()
    first = next(layer.getFeatures())
    assert layer.changeAttributeValue(first.id(), layer.fields().lookupField("prior"), 5)


def is_as_written(layer):
    rows = records(QgsVectorLayer(layer.source(), "again", layer.providerType()))
    return [row["prior"] for row in rows if "aadt_est" not in row] == [1000] * 3


@pytest.fixture(scope="module")
def server():
    with postgis_server() as socket:
        yield socket


def on(server, table='"public"."roads"', database="gis"):
    return f"dbname='{database}' host={server} port={PORT} user='analyst' table={table} (geom)"


def export(uri, provider):
    source = roads(LINES)
    error, why = QgsVectorLayerExporter.exportLayer(
        source, uri, provider, source.crs(), options={"overwrite": True}
    )
    assert not error, why
    return in_project(uri, provider)


@pytest.fixture
def postgis(server):
    """The layer, an output in its place, and one beside it."""
    beside = on(server, '"public"."aadt"')
    return export(on(server), "postgres"), f"postgres://{on(server)}", f"postgres://{beside}"


@pytest.fixture
def spatialite(tmp_path):
    path, source = tmp_path / "work.sqlite", roads(LINES)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "SpatiaLite", "roads"
    QgsVectorFileWriter.writeAsVectorFormatV3(source, str(path), source.transformContext(), options)
    own, beside = (f"dbname='{path}' table=\"{name}\" (geometry)" for name in ("roads", "aadt"))
    return in_project(own, "spatialite"), f"spatialite:{own}", f"spatialite://{beside}"


@pytest.fixture
def geopackage(tmp_path):
    path = save(roads(LINES), tmp_path / "work.gpkg", "roads")
    layer = in_project(f"{path}|layername=roads", "ogr")
    return layer, table_in(path, "Roads"), table_in(path, "aadt")


@pytest.fixture(params=["postgis", "spatialite", "geopackage"])
def database(request):
    return request.getfixturevalue(request.param)


def test_an_output_may_go_beside_its_input_but_not_in_its_place(database):
    layer, in_place, beside = database
    as_text = f"{layer.providerType()}://{layer.source()}".removeprefix("ogr://")
    for source in (layer, layer.id(), selected(layer), as_text):
        with pytest.raises(QgsProcessingException, match="would replace the input ROADS"):
            estimate(source, in_place)
    estimate(selected(layer), beside)
    written = estimate(layer, beside).output
    provider = layer.providerType()
    source = written if provider == "ogr" else beside.partition("://")[2]
    assert [row["aadt_est"] for row in records(in_project(source, provider))] == [1000] * 3
    assert is_as_written(layer)


def test_an_output_may_not_replace_a_layer_with_unsaved_edits(database):
    layer, in_place, beside = database
    edit(layer)
    with pytest.raises(QgsProcessingException, match="“Roads” has unsaved edits"):
        estimate(roads(LINES), in_place)
    estimate(roads(LINES), beside)
    assert is_as_written(layer) and layer.commitChanges()
    estimate(roads(LINES), in_place)
    assert not is_as_written(layer)


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson"])
def test_an_output_may_not_replace_a_file_with_unsaved_edits(tmp_path, suffix):
    path = save(roads(LINES), tmp_path / f"roads{suffix}")
    layer = in_project(str(path), "ogr")
    edit(layer)
    with pytest.raises(QgsProcessingException, match="unsaved edits"):
        estimate(roads(LINES), path)
    assert layer.rollBack() and is_as_written(layer)


def test_a_spatialite_table_is_the_same_through_either_provider(spatialite, tmp_path):
    layer, in_place, _ = spatialite
    path = tmp_path / "work.sqlite"
    for source, output in ((layer, path), (layer, table_in(path, "roads")), (path, in_place)):
        with pytest.raises(QgsProcessingException, match="would replace the input"):
            estimate(source, output)
    assert is_as_written(layer)


def test_a_postgis_table_is_the_same_by_any_address(server, postgis):
    layer, in_place, _ = postgis
    query = on(server, '"(SELECT * FROM roads WHERE prior > 0)"')
    through_gdal = f"PG:dbname='gis' host={server} port={PORT} user='analyst'|layername=roads"
    for source, output in (
        (layer, f"postgis:{on(f'{server}/data/..')}"),
        (layer, "postgres://" + on(server, '"roads"')),
        (in_project(f"key='site' {query}", "postgres"), in_place),
        (in_project(through_gdal, "ogr"), in_place),
    ):
        with pytest.raises(QgsProcessingException, match="would replace the input"):
            estimate(source, output)
    assert is_as_written(layer)


def test_a_postgis_table_of_the_same_name_may_be_written_elsewhere(server, postgis):
    for elsewhere in (on(server, '"results"."roads"'), on(server, database="other")):
        estimate(postgis[0], f"postgres://{elsewhere}")
        assert [row["aadt_est"] for row in records(in_project(elsewhere, "postgres"))] == [1000] * 3


def test_a_run_in_the_background_knows_of_unsaved_edits_in_postgis(postgis):
    layer, in_place, _ = postgis
    edit(layer)
    other = QgsProject.instance().addMapLayer(roads(LINES))
    algorithm = QgsApplication.processingRegistry().algorithmById("aadt:estimate")
    context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
    context.setProject(QgsProject.instance())
    parameters = {"ROADS": other.id(), "ID_FIELD": "site", "OUTPUT": in_place}
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    ended = QSignalSpy(task.executed)
    QgsApplication.taskManager().addTask(task)
    assert ended.wait(60_000) and "has unsaved edits" in feedback.textLog()
    assert layer.rollBack() and is_as_written(layer)


def test_two_outputs_may_not_share_a_postgis_table(postgis):
    layer, _, beside = postgis
    again = beside.replace("postgres://", "postgis:")
    with pytest.raises(QgsProcessingException, match="same place"):
        estimate(layer, beside, "aadt:checkroads", PROBLEMS=again)
