"""The sample subdivision, and the styles that its results load with."""

import demo_community
import processing
import pytest
from qgis.core import QgsProcessingContext, QgsProject, QgsRenderContext

from aerial_aadt.core.sample.study import simulate_study
from aerial_aadt.core.sample.subdivision import TRUE_TRIP_RATE, simulate_subdivision
from aerial_aadt.ui.samples import subdivision
from support.headless import run
from support.maps import render
from support.streets import ALL_LAYERS


def parameters(folder, algorithm):
    subdivision.write(folder)
    return subdivision.parameters(subdivision.layers(folder))[algorithm]


def test_its_main_roads_are_the_sample_towns():
    town = {road["xy"].tobytes() for road in simulate_study()["roads"]}
    main = [each for each in simulate_subdivision()["streets"] if each["kind"] == "main"]
    assert len(main) == 4 and all(each["xy"].tobytes() in town for each in main)


def test_the_demo_prints_its_vmt(tmp_path, capsys):
    demo_community.main(tmp_path)
    assert "vehicle-miles a day" in capsys.readouterr().out
    assert (tmp_path / "streets.png").is_file()


def test_calibration_finds_the_simulated_trip_rate(tmp_path):
    outcome = run("aadt:calibratecommunity", **parameters(tmp_path, "aadt:calibratecommunity"))
    assert outcome.outputs["TRIP_RATE"] == pytest.approx(TRUE_TRIP_RATE, rel=0.1)
    *models, common = (row["mae"] for row in outcome.rows)
    assert max(models) < common / 2


def test_results_load_styled_with_through_streets_drawn_apart(tmp_path):
    project, context = QgsProject.instance(), QgsProcessingContext()
    context.setProject(project)
    given = {**parameters(tmp_path, "aadt:community"), **ALL_LAYERS, "OUTPUT": "TEMPORARY_OUTPUT"}
    processing.runAndLoadResults("aadt:community", given, context=context)
    layers = {each.name(): each for each in project.mapLayers().values()}
    assert set(layers) == {"Street AADT", "Communities", "Entrance volumes", "Problems"}
    streets, drawing = layers["Street AADT"], QgsRenderContext()
    renderer = streets.renderer().clone()
    renderer.startRender(drawing, streets.fields())
    symbols = set()
    for feature in streets.getFeatures():
        drawing.expressionContext().setFeature(feature)
        symbols.add((feature["through"], len(renderer.symbolsForFeature(feature, drawing))))
    renderer.stopRender(drawing)
    assert symbols == {(0, 1), (1, 2)}
    for name in ("Street AADT", "Communities", "Entrance volumes"):
        image = render(layers[name], (200, 150))
        assert len({image.pixel(x, y) for x in range(200) for y in range(150)}) > 3, name
