import processing
import pytest
from qgis.core import QgsApplication, QgsProject, QgsRuleBasedRenderer

from aerial_aadt.ui.samples import studies
from support.headless import Feedback


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("studies")
    studies.write(folder)
    return folder


@pytest.mark.parametrize("name", ["speeds", "density", "edie", "queues", "od", "parking"])
def test_each_study_runs_on_the_sample_and_loads_styled_with_a_chart(name, folder, tmp_path):
    algorithm, page = f"aadt:{name}", tmp_path / "page.html"
    given = studies.parameters(studies.layers(folder))[algorithm]
    outputs = (
        QgsApplication.processingRegistry()
        .algorithmById(algorithm)
        .destinationParameterDefinitions()
    )
    given.update({each.name(): "TEMPORARY_OUTPUT" for each in outputs}, HTML=str(page))
    processing.runAndLoadResults(algorithm, given, feedback=Feedback())
    maps = [each for each in QgsProject.instance().mapLayers().values() if each.isSpatial()]
    assert maps and all(isinstance(each.renderer(), QgsRuleBasedRenderer) for each in maps)
    assert all(each.featureCount() for each in maps)
    assert "data:image/png" in page.read_text("utf-8")
