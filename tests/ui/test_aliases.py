import json

import processing
import pytest
from osgeo import gdal
from qgis.core import (
    Qgis,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)

from aerial_aadt.ui.layers.aliases import ALIASES
from support import ROOT
from support.headless import Feedback, run
from support.inputs import roads, straight


def given():
    lines = roads([{"id": 1, "old": 900, "lanes": 2, "wkt": straight()}])
    return {"ROADS": lines, "ID_FIELD": "id", "AADT_FIELD": "old", "YEAR": 2016}


def loaded(algorithm, **parameters):
    """The output as the toolbox adds it to the project."""
    context, feedback = QgsProcessingContext(), Feedback()
    context.setProject(QgsProject.instance())
    target = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())
    parameters = {**parameters, "OUTPUT": target}
    output = processing.run(algorithm, parameters, lambda *_: None, feedback, context)["OUTPUT"]
    layer = QgsProcessingUtils.mapLayerFromString(output, context)
    details = context.layerToLoadOnCompletionDetails(output)
    details.postProcessor().postProcessLayer(layer, context, feedback)
    return {each.name(): each.alias() for each in layer.fields()}


def test_results_get_aliases_and_the_analysts_own_fields_do_not():
    aliases = loaded("aadt:estimate", **given())
    assert (aliases["aadt_est"], aliases["lanes"]) == ("Estimated AADT", "")
    assert [name for name, alias in aliases.items() if not alias] == ["id", "old", "lanes"]


def test_every_result_field_of_the_release_has_an_alias():
    outputs = json.loads((ROOT / "tests/fixtures/release_0.2.0.json").read_text("utf-8"))["outputs"]
    fields = {
        field
        for layers in outputs.values()
        for tables in layers.values()
        if isinstance(tables, dict) and "about" not in tables  # the factors file is stored work
        for table in tables.values()
        for field in table
    }
    inputs_own = {"fid", "output_fid", "geom", "id", "name", "kind", "grp", "route", "bmp", "emp"}
    assert len(fields) > 150 and fields - ALIASES.keys() == inputs_own


def test_totals_in_kilometers_are_not_called_miles():
    layer = run("aadt:estimate", **given()).output
    assert loaded("aadt:vmt", ROADS=layer)["vmt_day"] == "Daily VMT"
    assert loaded("aadt:vmt", ROADS=layer, UNIT=1)["vmt_day"] == "Daily VKT"


def test_no_alias_can_be_taken_for_another_field():
    """QGIS looks a field up by its alias too, and a GeoPackage refuses an alias twice."""
    folded = {alias.casefold(): name for name, alias in ALIASES.items()}
    assert len(folded) == len(ALIASES)
    assert [name for name in ALIASES if folded.get(name, name) != name] == []


@pytest.mark.skipif(
    Qgis.QGIS_VERSION_INT < 33200 or int(gdal.VersionInfo()) < 3070000,
    reason="QGIS stores aliases from 3.32, with GDAL 3.7",
)
@pytest.mark.parametrize("target", ["{}", "ogr:dbname='{}' table=\"aadt\" (geom)"])
def test_a_geopackage_keeps_the_aliases_when_it_is_written_again(target, tmp_path):
    for _ in range(2):
        output = run("aadt:estimate", **given(), OUTPUT=target.format(tmp_path / "a.gpkg")).output
    assert QgsVectorLayer(output).fields().field("aadt_est").alias() == "Estimated AADT"
