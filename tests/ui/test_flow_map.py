import shutil
import subprocess

import pytest
from qgis.core import QgsProject, QgsUnitTypes, QgsVectorLayer

from aerial_aadt.core.errors import InputError
from aerial_aadt.ui.layers.flow_map import export_pdf, flow_map_layout
from aerial_aadt.ui.layers.styles import show_view
from support.headless import run
from support.inputs import roads, save, straight

TYPED = "Route [% 6 * 7 %] on $CURRENT_DATE <b>"


def estimate(*priors):
    lines = [{"id": at + 1, "old": v, "wkt": straight(3000 * at)} for at, v in enumerate(priors)]
    given = {"ROADS": roads(lines), "ID_FIELD": "id", "AADT_FIELD": "old", "FILL": False}
    return QgsProject.instance().addMapLayer(run("aadt:estimate", **given, YEAR=2016).output)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_the_pdf_shows_volumes_whatever_the_view_on_screen(tmp_path):
    layer = estimate(18_352, 124_600, None)
    show_view(layer, "Source")
    export_pdf(flow_map_layout(QgsProject.instance(), layer, source=TYPED), tmp_path / "map.pdf")
    text = subprocess.check_output(["pdftotext", tmp_path / "map.pdf", "-"], text=True)
    for part in ("(AADT), 2016", "100,000 and over", "18,500", "125,000", "AADT: 100%", " mi"):
        assert part in " ".join(text.split())
    assert "6 * 7" in text and "42" not in text
    assert layer.styleManager().currentStyle() == "Source"


def test_typed_text_is_not_evaluated():
    layout = flow_map_layout(QgsProject.instance(), estimate(900), title=TYPED, source=TYPED)
    for name in ("title", "source"):
        assert layout.itemById(name).currentText().replace("\u2060", "").startswith(TYPED)


def test_the_scale_bar_is_true_and_in_the_chosen_units(metric):
    layout = flow_map_layout(QgsProject.instance(), estimate(900, 900, 900, 900, 900))
    bar, shown = layout.itemById("scale bar"), layout.itemById("map")
    assert (bar.units(), bar.unitLabel()) == (QgsUnitTypes.DistanceUnit.DistanceKilometers, "km")
    assert bar.unitsPerSegment() in (1, 2) and layout.itemById("north arrow").linkedMap() is shown
    meters_a_mm = shown.extent().width() / shown.rect().width()  # the roads are in UTM
    bar_mm = 1000 * bar.unitsPerSegment() / meters_a_mm
    assert bar_mm < bar.rect().width() < bar_mm + 15


def test_residential_streets_are_drawn_too_and_noted_as_modeled():
    project = QgsProject.instance()
    street = {"aadt_est": 100.0, "aadt_src": "households", "wkt": straight(-2000)}
    streets = project.addMapLayer(roads([street]))
    layout = flow_map_layout(project, estimate(900), streets=streets)
    assert layout.itemById("map").extent().contains(streets.extent().center())
    assert layout.itemById("map").extent().height() < 3000
    assert "Modeled, with no count: 50%" in layout.itemById("source").text()


def test_making_the_map_again_replaces_its_layout():
    project, layer = QgsProject.instance(), estimate(900)
    for title in ("First", "Second"):
        flow_map_layout(project, layer, title=title)
    (only,) = project.layoutManager().layouts()
    assert (only.name(), only.itemById("title").text()) == ("Traffic flow map 2016", "Second")


@pytest.mark.parametrize("is_edited", [False, True])
def test_a_layout_that_the_analyst_changed_is_kept_even_after_reopening(is_edited, tmp_path):
    project = QgsProject.instance()
    saved = QgsVectorLayer(str(save(estimate(900), tmp_path / "a.gpkg")), "saved")
    layout = flow_map_layout(project, project.addMapLayer(saved))
    export_pdf(layout, tmp_path / "map.pdf")
    if is_edited:
        layout.itemById("title").setText("My own title")
    assert project.write(str(tmp_path / "p.qgs")) and project.read(str(tmp_path / "p.qgs"))
    flow_map_layout(project, project.mapLayersByName("saved")[0])
    *kept, _ = (each.name() for each in project.layoutManager().layouts())
    assert kept == ["Traffic flow map 2016, your version 1"] * is_edited


def test_a_layer_without_estimates_and_a_bad_path_are_refused(tmp_path):
    project = QgsProject.instance()
    with pytest.raises(InputError, match="nothing to map"):
        flow_map_layout(project, estimate(None))
    with pytest.raises(InputError, match="aadt_est"):
        flow_map_layout(project, roads([{"id": 1, "wkt": straight()}]))
    (tmp_path / "file").write_text("kept")
    with pytest.raises(InputError, match="could not be written"):
        export_pdf(flow_map_layout(project, estimate(900)), tmp_path / "file" / "map.pdf")
