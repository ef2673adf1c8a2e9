"""Layers that GDAL or QGIS would hand over wrongly."""

from datetime import datetime

import pytest
from qgis.core import QgsVectorLayer

from support.count_files import write_xlsx
from support.headless import run
from support.inputs import UTM_SCALE, roads, snapshot_row, write_csv


def estimate(**given):
    line = "CompoundCurve((500000 0, 500000 400),(500000 400, 500000 1000))"
    network = roads([{"id": 1, "wkt": line}], kind="CompoundCurve")
    return run("aadt:estimate", ROADS=network, ID_FIELD="id", YEAR=2016, **given).row


def sheet(path, time):
    row = snapshot_row(time=time)
    write_xlsx(path, Notes=[["By the bridge"]], Photos=[list(row), list(row.values())])
    return QgsVectorLayer(f"{path}|layername=Photos", "photos")


def test_a_workbooks_times_keep_their_clock(tmp_path):
    from_text = estimate(SNAPSHOTS=write_csv(tmp_path / "a.csv", [snapshot_row()]))
    from_sheet = estimate(SNAPSHOTS=sheet(tmp_path / "a.xlsx", datetime(2016, 5, 17, 12, 30)))
    assert from_sheet["aadt_img"] == from_text["aadt_img"] > 0


def test_a_workbooks_bare_date_is_not_taken_for_midnight(tmp_path):
    from_text = estimate(SNAPSHOTS=write_csv(tmp_path / "a.csv", [snapshot_row(time="2016-05-17")]))
    from_sheet = estimate(SNAPSHOTS=sheet(tmp_path / "a.xlsx", datetime(2016, 5, 17).date()))
    assert from_sheet["aadt_img"] == from_text["aadt_img"]
    assert "hour unknown" in from_sheet["aadt_src"]


def test_a_curve_that_is_straight_throughout_is_measured(tmp_path):
    result = estimate(SNAPSHOTS=write_csv(tmp_path / "a.csv", [snapshot_row()]))
    assert result["length_m"] == pytest.approx(1000 / UTM_SCALE, abs=0.1)
