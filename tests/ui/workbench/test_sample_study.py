"""The simulated town, through every step of the workbench."""

import csv

import numpy as np
import pytest
from qgis.core import QgsProject

from aerial_aadt.ui.samples import town
from aerial_aadt.ui.study.estimate import doubts
from support.headless import records
from support.whole_job import estimate, reopen


def test_the_sample_runs_every_step(desk, tmp_path):
    town.write(tmp_path)
    layers = town.layers(tmp_path)
    QgsProject.instance().addMapLayers(list(layers.values()))
    town.open_study(desk.bench, tmp_path, layers)
    desk.settle()
    for button in ("Check", "Compute", "Next"):
        desk.press(button, desk.steps)
    assert desk.bench.ground.warnings == []
    desk.pick(desk.steps.photo.photos, "simulated_main_street")
    desk.press("Next")
    desk.press("Count every road")
    detected = desk.bench.snapshots()
    assert sum(row.cars for row in detected) > 5 and desk.steps.lacking.text() == ""
    (found,) = QgsProject.instance().mapLayersByName("Detected vehicles: simulated_main_street")
    found.startEditing()
    assert found.deleteFeature(1) and found.commitChanges()
    desk.settle()
    assert "change no count" in desk.steps.lacking.text()
    assert "change no count" in doubts(desk.bench)[-1]
    desk.bench.choose_photo(1)
    assert not QgsProject.instance().layerTreeRoot().findLayer(found).isVisible()
    estimate(desk)
    roads = records(QgsProject.instance().mapLayersByName("AADT 2025")[0])
    photographed = {str(road["road_id"]) for road in roads if "photo" in road["aadt_src"]}
    assert photographed == {row.site for row in detected}
    assert np.median([abs(road["aadt_est"] / road["true_aadt"] - 1) for road in roads]) < 0.1

    desk.press("Next")
    for row in desk.steps.hand_in.rows.values():
        desk.press(row.write.text(), desk.steps.hand_in)
        assert row.state.text() == "✓ Saved", desk.said
    report = (tmp_path / "sample_study_results/report_2025.html").read_text("utf-8")
    assert "data:image/jpeg" in report
    with (tmp_path / "sample_study_results/hpms_2025.csv").open(encoding="utf-8") as file:
        items = [row for row in csv.DictReader(file, delimiter="|") if row["DataItem"] == "AADT"]
    assert len(items) == len({road["road_id"] for road in roads})
    miles = [float(row["EndPoint"]) - float(row["BeginPoint"]) for row in items]
    true_vmt = sum(road["true_aadt"] * road["length_m"] for road in roads) / 1609.344
    reported = np.dot(miles, [int(row["ValueNumeric"]) for row in items])
    assert (reported, desk.said) == (pytest.approx(true_vmt, rel=0.1), [])

    reopen(desk, tmp_path / "sample_study.gpkg")
    assert desk.steps.hand_in.missing() == ""
    desk.bench.choose_photo(2)
    desk.press("Photo", desk.steps)
    desk.type(desk.steps.photo.taken.time, "2025-06-01")
    assert not desk.bench.snapshots() and "Count them again" in desk.steps.estimate.missing()
    desk.press("Next")
    desk.press("Leave this count out")
    assert desk.steps.estimate.missing() == "The study has changed. Estimate again."
    desk.bench.set_inputs(desk.bench.inputs.changed(station_group_field=""))
    assert "Press Compute" in desk.steps.study.missing()
