"""A study finds its inputs, choices and estimates again, and knows when an estimate is outdated."""

import shutil
from datetime import date, timedelta

import pytest
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QLineEdit, QMessageBox, QPushButton

from aerial_aadt.core.review.choices import DayChoice
from aerial_aadt.ui.layers.factors.day_choices import store_choices, stored_choices
from aerial_aadt.ui.study import estimate as estimating
from support import ROOT
from support.counting import FEET, add_roads, line
from support.desk import LEFT
from support.headless import records
from support.inputs import roads
from support.known_factors import write_known_factors
from support.whole_job import (
    PRIOR,
    SECTIONS,
    count_file,
    estimate,
    estimates,
    import_counts,
    reopen,
    start_job,
)

SHORT, CHANGED = "Short-duration counts", "The study has changed. Estimate again."


def edit(layer, fid, **values):
    layer.startEditing()
    for name, value in values.items():
        layer.changeAttributeValue(fid, layer.fields().indexOf(name), value)
    assert layer.commitChanges()


def test_a_moved_job_opens_whole_in_an_empty_project(desk, tmp_path):
    """The counts and the factors lie outside the job, and the homes are a scratch layer."""
    start_job(desk, tmp_path / "job")
    (outside := tmp_path / "outside").mkdir()
    counts = count_file(outside / "short.csv", (2, "2016-05-17", 100))
    factors = f"{write_known_factors(outside / 'f.gpkg')}|layername=day_factors"
    homes = QgsVectorLayer(f"Point?crs=EPSG:{FEET}&field=households:integer", "homes", "memory")
    for layer in (QgsVectorLayer(str(counts), "counts"), QgsVectorLayer(factors, "factors"), homes):
        if layer is homes:
            feature = next(
                roads([{"n": 9, "wkt": line((0, 20), (2, 20))}], f"EPSG:{FEET}").getFeatures()
            )
            feature.setGeometry(feature.geometry().centroid())
            assert homes.dataProvider().addFeatures([feature])[0]
        QgsProject.instance().addMapLayer(layer)
        desk.pick(desk.steps.study.choices[layer.name()], layer.name())
    before, choices = estimate(desk), desk.bench.inputs.choices
    assert before[1] != PRIOR[1] and choices["homes_field"] == "households"

    QgsProject.instance().clear()
    shutil.rmtree(outside)
    reopen(desk, (tmp_path / "job").rename(tmp_path / "moved") / "study é.gpkg")
    assert (estimates(), desk.bench.inputs.choices) == (before, choices)
    assert records(desk.bench.layer("homes"))[0]["households"] == 9
    assert desk.steps.estimate.missing() == ""
    assert ["copy" in text for text in desk.said] == [True, True]
    assert estimate(desk) == before


def test_a_copied_project_works_on_the_copied_study(desk, tmp_path):
    start_job(desk, tmp_path / "job")
    estimate(desk)
    project = QgsProject.instance()
    project.write(str(tmp_path / "job/job.qgz"))
    project.clear()
    copy = shutil.copytree(tmp_path / "job", tmp_path / "copy")
    project.read(str(copy / "job.qgz"))
    desk.settle()
    assert (desk.bench.study.path.parent, desk.steps.estimate.missing()) == (copy, "")
    assert all(str(copy) in layer.source() for layer in project.mapLayers().values())


def test_estimating_again_replaces_the_years_layer_and_another_year_gets_its_own(desk, tmp_path):
    start_job(desk, tmp_path)
    assert estimate(desk) == pytest.approx(PRIOR)
    (layer,) = QgsProject.instance().mapLayersByName("AADT 2016")
    road_layer = desk.bench.layer("roads")
    road_layer.startEditing()
    road_layer.deleteAttribute(road_layer.fields().indexOf("speed_mph"))
    road_layer.commitChanges()
    edit(road_layer, 1, aadt=1500)
    desk.bench.set_inputs(desk.bench.inputs.changed(speed_field=""))
    desk.settle()
    assert desk.steps.lacking.text() == CHANGED
    assert estimate(desk) == pytest.approx((1500, *PRIOR[1:]))
    assert QgsProject.instance().mapLayersByName("AADT 2016") == [layer]
    assert "speed_mph" not in layer.fields().names() and desk.steps.lacking.text() == ""
    desk.pick(desk.steps.estimate.choices["year"], "2017")
    estimate(desk)
    assert len(estimates(2017)) == 3 and estimates()[0] == pytest.approx(1500)


def test_a_failed_or_canceled_run_leaves_the_earlier_estimate_whole(desk, tmp_path):
    start_job(desk, tmp_path)
    estimate(desk)
    edit(desk.bench.layer("roads"), 1, aadt=1500, year=16)
    desk.settle()
    assert estimate(desk) == pytest.approx(PRIOR) and "not years" in desk.said.pop()
    edit(desk.bench.layer("roads"), 1, year=2016)
    desk.settle()
    estimating.estimate(desk.bench)
    desk.bench.jobs.give_up()
    desk.settle()
    assert "Cancel" in desk.said.pop()
    reopen(desk, tmp_path / "study é.gpkg")
    assert (estimates(), desk.steps.estimate.missing()) == (pytest.approx(PRIOR), CHANGED)


def test_an_estimate_that_was_edited_is_not_replaced_unasked(desk, tmp_path):
    start_job(desk, tmp_path)
    estimate(desk)
    edit(QgsProject.instance().mapLayersByName("AADT 2016")[0], 1, aadt_est=7.0)
    assert "with your edits" in desk.steps.estimate.outcome.text()
    for answer, expected in (("No", 7), ("Yes", PRIOR[0])):
        button = getattr(QMessageBox.StandardButton, answer)
        QTimer.singleShot(
            0, lambda b=button: QTest.mouseClick(QApplication.activeModalWidget().button(b), LEFT)
        )
        desk.press("Estimate AADT")
        assert estimates()[0] == pytest.approx(expected)


def test_a_layer_that_leaves_the_project_is_not_silently_left_out(desk, tmp_path):
    start_job(desk, tmp_path)
    import_counts(desk, SHORT, count_file(tmp_path / "a.csv", (2, "2016-05-17", 100)))
    with_counts = estimate(desk)
    QgsProject.instance().removeMapLayer(desk.bench.inputs.counts)
    assert estimate(desk) == with_counts and "is not in the project" in desk.said.pop()
    desk.press("Study", desk.steps)
    desk.press("Reopen")
    assert desk.steps.estimate.missing() == ""
    desk.pick(desk.steps.study.choices["counts"], "")
    assert estimate(desk) == pytest.approx(PRIOR)


def test_counts_from_a_file_that_another_program_edits_outdate_the_estimate(desk, tmp_path):
    start_job(desk, tmp_path)
    path = count_file(tmp_path / "a.csv", (2, "2016-05-17", 100))

    def choose():
        dialog = QApplication.activeModalWidget()
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        QTest.mouseClick(next(x for x in dialog.findChildren(QPushButton) if x.isDefault()), LEFT)

    choice = desk.steps.study.choices["counts"]
    QTimer.singleShot(0, choose)
    choice.activated.emit(choice.findText("From a file…"))
    desk.settle()
    before = estimate(desk)
    assert before[1] != pytest.approx(PRIOR[1])
    count_file(path, (2, "2016-05-17", 120))
    desk.press("Next")
    assert desk.steps.lacking.text() == CHANGED
    assert estimate(desk)[1] > before[1]


def test_scratch_roads_come_back_with_their_rows_in_a_saved_project(desk, tmp_path):
    layer_id, project = add_roads(SECTIONS).id(), QgsProject.instance()
    desk.choose_file("New study", tmp_path / "study.gpkg")
    desk.press("as the prior-year AADT")
    estimate(desk)
    project.write(str(tmp_path / "job.qgz"))
    project.read(str(tmp_path / "job.qgz"))
    desk.settle()
    assert (project.mapLayer(layer_id).featureCount(), desk.steps.estimate.missing()) == (3, "")


def test_imports_add_up_and_a_day_that_comes_again_is_not_doubled(desk, tmp_path):
    start_job(desk, tmp_path)
    first = count_file(tmp_path / "a.csv", (1, "2016-05-17", 40), (2, "2016-05-17", 100))
    second = count_file(tmp_path / "b.csv", (2, "2016-05-17", 90), (3, "2018-05-15", 200))
    for file in (first, first, second):
        import_counts(desk, SHORT, file)
    assert [text.splitlines()[1:] for text in desk.said] == [["  2 2016-05-17"]]
    reopen(desk, tmp_path / "study é.gpkg")
    rows = records(desk.bench.layer("counts"))
    assert [(row["site"], row["h08"]) for row in rows] == [("1", 40), ("2", 90), ("3", 200)]
    assert desk.bench.year == 2018


def test_imported_continuous_counts_make_factors_that_keep_the_choices_of_days(desk, tmp_path):
    start_job(desk, tmp_path / "job")
    days = [date(2016, 1, 1) + timedelta(n) for n in range(366)]
    hours = [f"h{hour:02}" for hour in range(24)]
    rows = [["site", "date", *hours]]
    rows += [
        ["S", day, *(50 + 7 * min(h, 24 - h) + (day.day * h) % 11 for h in range(24))]
        for day in days
    ]
    (tmp_path / "atr.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    import_counts(desk, "Continuous counts", tmp_path / "atr.csv")
    assert records(desk.bench.layer("factors"))[0]["whole_days"] == 366
    estimate(desk)
    assert desk.steps.estimate.missing() == ""
    factors = tmp_path / "job/study é_data/factors.gpkg"
    store_choices(factors, {("S", (days[40] - date(1970, 1, 1)).days): DayChoice("exclude")})

    QgsProject.instance().clear()
    reopen(desk, (tmp_path / "job").rename(tmp_path / "moved") / "study é.gpkg")
    for page in (desk.steps.study, desk.steps.estimate, desk.steps.hand_in):
        assert "excluded or restored (1)" in page.missing()
    desk.press("Compute")
    assert records(desk.bench.layer("factors"))[0]["whole_days"] == 365
    assert len(stored_choices(tmp_path / "moved/study é_data/factors.gpkg")) == 1
    assert desk.steps.estimate.missing() == CHANGED

    counts = desk.bench.layer("station_counts")
    counts.startEditing()
    assert counts.deleteFeature(100) and counts.commitChanges()
    desk.settle()
    assert "Press Compute" in desk.steps.estimate.missing()
    desk.press("Compute")
    assert records(desk.bench.layer("factors"))[0]["whole_days"] == 364
    assert desk.steps.study.missing() == ""


def test_the_choices_that_release_020_kept_in_the_project_move_into_the_study(desk, tmp_path):
    path, project = tmp_path / "old.gpkg", QgsProject.instance()
    shutil.copy(ROOT / "tests/fixtures/study_v1.gpkg", path)
    chosen = {
        "id_field": "road_id",
        "aadt_field": "aadt",
        "aadt_year_field": "year",
        "year": "2019",
    }
    for name, value in {**chosen, "roads": add_roads(SECTIONS).id(), "study": str(path)}.items():
        project.writeEntry("aerial_aadt", name, value)
    desk.bench.restore()
    desk.settle()
    reopen(desk, path)
    assert chosen.items() <= desk.bench.inputs.choices.items()
    assert (desk.bench.layer("roads").featureCount(), desk.bench.inputs.begin_field) == (
        3,
        "begin_mp",
    )


def test_a_new_study_takes_nothing_but_the_roads_from_the_last_one(desk, tmp_path):
    start_job(desk, tmp_path)
    import_counts(desk, SHORT, count_file(tmp_path / "a.csv", (2, "2016-05-17", 100)))
    estimate(desk)
    desk.press("Study", desk.steps)
    desk.choose_file("New study", tmp_path / "second.gpkg")
    assert desk.bench.layer("roads").name() == "roads"
    assert (desk.bench.inputs.counts, desk.bench.inputs.aadt_field) == ("", "")
