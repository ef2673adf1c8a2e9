"""Awkward files through the import dialog, by mouse. The traffic is simulated."""

from datetime import timedelta

import pytest
from qgis.core import QgsProject
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtWidgets import QFileDialog

from aerial_aadt.ui.dock.importing.dialog import ImportDialog
from support.count_files import DAY, volume_record, write_lines, write_text
from support.count_tables import added, table, times, traffic
from support.headless import records, run
from support.import_desk import ImportDesk

A, B, D = (traffic(aadt) for aadt in (8000, 7000, 500))


@pytest.fixture
def desk(plugin, qgis_iface, monkeypatch):
    bar = QgsMessageBar()
    monkeypatch.setattr(qgis_iface, "messageBar", lambda: bar)
    desk = ImportDesk(ImportDialog(qgis_iface))
    yield desk
    desk.dialog.reject()
    desk.dialog.deleteLater()


def hours_by(rows, *fields):
    return {
        tuple(row[name] or "" for name in fields): [row[f"h{hour:02}"] for hour in range(24)]
        for row in rows
    }


def imported_by(desk, *fields):
    assert desk.dialog.import_button.isEnabled(), desk.message
    desk.press(desk.dialog.import_button)
    (layer,) = QgsProject.instance().mapLayersByName("Counts")
    return hours_by(records(layer), *fields)


def test_two_unknown_columns_become_directions_and_the_profile_reads_next_month(
    desk, tmp_path, monkeypatch
):
    desk.open(write_text(tmp_path / "may.csv", table(["Aika", "AK", "AP"], times(), A, B)))
    assert "not clear" in desk.message and not desk.dialog.import_button.isEnabled()
    for column, name, way in ((1, "AK", "N"), (2, "AP", "S")):
        desk.set_role(column, "Volume")
        desk.describe(name, 2, way)
    desk.type("site", "Bridge")
    assert desk.dialog.chart.preview.curves["S"][0, :24].tolist() == B
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "bridge"), ""))
    desk.press(desk.dialog.save_button)
    assert imported_by(desk, "site", "direction") == {("Bridge", "N"): A, ("Bridge", "S"): B}
    (tmp_path / "june").mkdir()
    june = [each + timedelta(30) for each in times()]
    write_text(tmp_path / "june/a.csv", [["Kesäkuu"], *table(["Aika", "AP", "AK"], june, D, B)])
    outcome = run("aadt:importcounts", FOLDER=tmp_path / "june", PROFILE=tmp_path / "bridge.json")
    assert hours_by(outcome.rows, "site", "direction") == {("Bridge", "N"): B, ("Bridge", "S"): D}


def test_class_names_are_mapped(desk, tmp_path):
    names = [name for name in ("HA", "<b>KA", "PP") for _ in A]
    desk.open(
        write_text(
            tmp_path / "a.csv", table(["time", "class", "count"], times() * 3, names, A + D + B)
        )
    )
    assert "<b>KA" in desk.message
    for name, kind in (("HA", "Cars"), ("<b>KA", "Trucks"), ("PP", "Leave out")):
        desk.describe(name, 1, kind)
    assert imported_by(desk, "veh_class") == {("",): added(A, D), ("car",): A, ("truck",): D}
    assert QgsProject.instance().mapLayersByName("Rejected rows")[0].featureCount() == 24


def test_a_click_moves_the_header_and_a_missing_date_is_typed(desk, tmp_path):
    top = [["Time", "Volume", "Speed"], ["klo", "nopeus", "kpl"]]
    rows = top + table(None, [f"{hour}:00" for hour in range(24)], 50, A)
    desk.open(write_text(tmp_path / "a.csv", rows))
    desk.set_header(1)
    desk.type("first_day", str(DAY))
    assert imported_by(desk, "date") == {(str(DAY),): A}


def test_one_click_marks_a_day_of_hours_in_a_file_with_no_header(desk, tmp_path):
    flat = list(range(100, 124))
    desk.open(write_text(tmp_path / "a.csv", [[site, DAY, *flat] for site in "XYZ"]))
    desk.set_role(0, "Site")
    desk.set_role(2, "Hours of the day")
    assert imported_by(desk, "site") == {(site,): flat for site in "XYZ"}


def test_fhwa_records_need_no_layout_and_a_bad_file_says_why(desk, tmp_path):
    (tmp_path / "a.pdf").write_bytes(b"%PDF-1.4")
    desk.open(tmp_path / "a.pdf")
    assert "not a table" in desk.message and not desk.dialog.import_button.isEnabled()
    desk.open(write_lines(tmp_path / "a.VOL", [volume_record(A)]))
    assert imported_by(desk, "direction") == {("N",): A}
