"""Run twice inside desktop QGIS by test_installed.py: to do a job, and to find it again."""

import os
from pathlib import Path

from desktop_user import (
    choose_file,
    click_map,
    dock,
    finish,
    open_workbench,
    press,
    run,
    seen,
    settle,
    type_into,
    wait_for,
    write_report,
)
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication
from qgis.utils import iface

JOB = Path(os.environ["JOB"])


def state():
    bench, steps, project = dock().bench, dock().steps, QgsProject.instance()
    press("Hand in")
    (layer,) = project.mapLayersByName("AADT 2016")
    pages = (steps.study, steps.photo, steps.counting, steps.estimate, steps.hand_in)
    return {
        "lacking": [page.missing() for page in pages],
        "choices": bench.inputs.choices,
        "layers": sorted(each.name() for each in project.mapLayers().values() if each.isValid()),
        "crs": project.crs().authid(),
        "vehicles": sum(row.cars for row in bench.snapshots()),
        "estimates": [[each["aadt_est"], each["aadt_src"]] for each in layer.getFeatures()],
        "style": layer.renderer().type(),
        "total": steps.estimate.outcome.text(),
        "warnings": [label.text() for label in steps.estimate.causes.labels],
        "report": steps.hand_in.rows["report"].state.text(),
    }


def import_counts():
    def answer():
        dialog = QApplication.activeModalWidget()
        dialog.file_widget.setFilePath(str(JOB / "counts.csv"))
        wait_for(lambda: [True] * dialog.import_button.isEnabled())
        dialog.import_button.click()

    QTimer.singleShot(0, answer)
    press("Short-duration counts: add")


def do_the_job():
    roads = iface.addVectorLayer(str(JOB / "roads.gpkg"), "", "ogr")
    settle()
    open_workbench()
    choose_file("New study", JOB / "study")
    press("as the prior-year AADT")
    import_counts()
    press("Next")
    choose_file("Add photos", JOB / "ortho.tif")
    type_into(dock().steps.photo.taken.time, "2016-05-17")
    press("Next")
    line = roads.getFeature(1).geometry()
    for feet in (300, 600, 900, 1200):  # the road, and then three vehicles
        click_map(*line.interpolate(feet).asPoint())
    for button in ("Done", "Next", "Estimate AADT", "Next", "Report"):
        press(button)
    seen["built"] = state()
    write_report()
    QgsProject.instance().write(str(JOB / "job.qgz"))
    iface.actionExit().trigger()


def accept_the_usual_transform():
    """QGIS asks this of any project that mixes datums, as the marks and the roads do."""
    dialog = QApplication.activeModalWidget()
    if dialog is not None and "Transformation" in dialog.windowTitle():
        dialog.accept()


def find_it_again():
    iface.mainWindow().setGeometry(0, 0, 1366, 768)
    answering = QTimer(interval=200, timeout=accept_the_usual_transform)
    answering.start()
    iface.addProject(str(JOB / "job.qgz"))
    answering.stop()
    settle()
    press("Estimate")
    seen["from_the_project"] = state()
    iface.newProject(False)
    press("Study")
    choose_file("Open study", JOB / "study.gpkg")
    press("Estimate")
    seen["from_the_study_alone"] = state()
    finish()


run(find_it_again if (JOB / "job.qgz").exists() else do_the_job)
