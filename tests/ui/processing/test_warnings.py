"""A warning gives its cause once, with a count, and knows every road that it is about."""

import copy

import pytest
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject

from aerial_aadt.core.log import Log, headline
from support.headless import Feedback, run
from support.inputs import roads, straight


@pytest.fixture
def layer():
    """Fifty roads. Every other one has no figure, and no year for its prior AADT."""
    rows = [
        {
            "wkt": straight(1000 * at),
            "id": f"r{at}",
            "prior": 900.0,
            "year": None if at % 2 else 2015,
            "aadt_est": None if at % 2 else 900.0,
            "route": f"SR {at}",
            "begin": 0.0,
            "end": 0.621,
        }
        for at in range(50)
    ]
    yield QgsProject.instance().addMapLayer(roads(rows))
    QgsProject.instance().removeAllMapLayers()


def warning_of(algorithm, words, **parameters):
    feedback = Feedback()
    run(algorithm, feedback, **parameters)
    (only,) = (each for each in feedback.warnings if words in each)
    return only


def ids_of(layer, warning):
    assert warning.layer_id == layer.id()
    return [layer.getFeature(each)["id"] for each in warning.feature_ids]


ODD = [f"r{at}" for at in range(1, 50, 2)]
PRIOR = {"ID_FIELD": "id", "YEAR": 2016, "AADT_FIELD": "prior", "AADT_YEAR_FIELD": "year"}
SECTIONS = {"ROUTE_FIELD": "route", "BEGIN_FIELD": "begin", "END_FIELD": "end", "YEAR": 2016}


@pytest.mark.parametrize(
    ("algorithm", "words", "parameters"),
    [
        ("aadt:estimate", "have no year", PRIOR),
        ("aadt:vmt", "the totals leave them out", {}),
        ("aadt:hpms", "have no AADT", SECTIONS),
    ],
)
def test_a_warning_knows_more_roads_than_it_lists(layer, algorithm, words, parameters):
    warning = warning_of(algorithm, words, ROADS=layer, **parameters)
    assert ids_of(layer, warning) == ODD
    assert warning.size == 25 and "25" in headline(warning)
    assert words in warning.summary and "\n" not in warning.summary


def test_a_warning_about_a_selection_names_its_layer(layer):
    layer.selectByExpression("id in ('r0', 'r3')")
    selected = QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)
    warning = warning_of("aadt:vmt", "the totals leave them out", ROADS=selected)
    assert ids_of(layer, warning) == ["r3"]


def test_a_warning_is_still_plain_text():
    log = Log()
    log.warn_about("Check these:", ["a", "b"])
    assert log.warnings == ["Check these:\n  a\n  b"]
    assert copy.deepcopy(log.warnings)[0].size == 2
    assert log.warnings[0].with_size() == "2 cases. Check these:\n  a\n  b"
