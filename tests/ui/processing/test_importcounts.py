"""aadt:importcounts, and its output in the tools that follow. All files here are synthetic."""

import gzip
import zipfile
from datetime import date

import numpy as np
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsProcessingException,
    QgsProject,
    QgsVectorLayer,
)

from support.count_files import DAY, hours, volume_record, write_lines, write_text
from support.headless import Feedback, records, run
from support.inputs import HOURS, patterned_day, patterned_year, point, roads, straight

ALL_OUTPUTS = {"STATIONS": "TEMPORARY_OUTPUT", "REJECTED": "TEMPORARY_OUTPUT"}


def day_file(path, site=7):
    return write_text(path, [["site", "date", *HOURS], [site, DAY, *hours()]])


def test_a_folder_of_mixed_files_is_read_past_the_bad_ones(tmp_path):
    folder = tmp_path / "in"
    (folder / "2016").mkdir(parents=True)
    day_file(folder / "2016" / "a.csv", "=1+1")
    (folder / "b.csv.gz").write_bytes(gzip.compress(day_file(tmp_path / "b", 2).read_bytes()))
    with zipfile.ZipFile(folder / "c.zip", "w") as archive:
        archive.writestr("../c.vol", volume_record(hours(), site="3") + "\nrubbish")
        archive.writestr("__MACOSX/._c.vol", b"\0\5")
        archive.writestr("map.pdf", b"%PDF-1.4")
    (folder / "d.csv").touch()
    (folder / "e.zip").write_bytes((folder / "c.zip").read_bytes()[:60])
    (folder / "~$lock.xlsx").write_text("x")
    outcome = run("aadt:importcounts", FOLDER=folder, **ALL_OUTPUTS)
    assert [row["site"] for row in outcome.rows] == ["2", "3", "=1+1"]
    assert all([row[hour] for hour in HOURS] == hours() for row in outcome.rows)
    assert [(row["file"], row["line"]) for row in records(outcome.outputs["REJECTED"])] == [
        ("c.zip/../c.vol", 2),
        ("c.zip/map.pdf", None),
        ("d.csv", None),
        ("e.zip", None),
    ]
    assert "d.csv is empty" in outcome.warnings


def test_fhwa_records_go_straight_into_factors(tmp_path):
    """With an outage written as zeros, a stuck value, and a week without one direction."""
    (tmp_path / "in").mkdir()
    lines = []
    for day, volumes in patterned_year(2016, 10_000).items():
        values = np.round(volumes).astype(int).tolist()
        values = {date(2016, 4, 12): [0] * 24, date(2016, 4, 20): [77] * 24}.get(day, values)
        for way in (1,) if date(2016, 9, 12) <= day <= date(2016, 9, 18) else (1, 5):
            lines += [volume_record(values, "000007", day, way, lane) for lane in (1, 2)]
    write_lines(tmp_path / "in" / "a.vol", lines)
    header = "record_type|state_code|station_id|f_system|latitude|longitude"
    write_lines(tmp_path / "in" / "a.sta", [header, "S|45|000007|1R|33500000|81250000"])
    imported = run("aadt:importcounts", FOLDER=tmp_path / "in", **ALL_OUTPUTS)
    stations = imported.outputs["STATIONS"]
    assert next(stations.getFeatures()).geometry().asWkt() == "Point (-81.25 33.5)"
    factors = run(
        "aadt:factors",
        COUNTS=imported.output,
        STATIONS=stations,
        GROUP_FIELD="f_system",
        OUTPUT=tmp_path / "factors.gpkg",
    )
    (year,) = factors.table("station_years")
    assert (year["aadt"], year["factor_group"]) == (pytest.approx(40_000, rel=0.002), "1R")
    reasons = {row["date"]: row["reason"] for row in factors.table("exclusions")}
    assert [reasons[f"2016-{day}"] for day in ("04-12", "04-20", "09-14")] == [
        "zeros that mean not counted",
        "stuck value",
        "missing direction",
    ]


@pytest.mark.parametrize("suffix", ["gpkg", "csv", "xlsx"])
def test_a_short_count_goes_straight_into_estimate(estimate, tmp_path, suffix):
    volumes = enumerate(patterned_day(DAY, 24_000) / 8)
    bins = ([f"{DAY} {h}:{m:02}", v, v] for h, v in volumes for m in range(0, 60, 15))
    path = write_text(tmp_path / "tube.csv", [["Time", "EB", "WB"], *bins])
    counts = run("aadt:importcounts", INPUT=path, SITE="1", OUTPUT=tmp_path / f"counts.{suffix}")
    assert estimate(COUNTS=counts.output).row["aadt_est"] == pytest.approx(24_000, rel=0.001)


def test_counts_with_positions_give_stations_and_find_their_road(estimate, tmp_path):
    network = roads([{"id": at, "grp": "main", "wkt": straight(1000 * at)} for at in range(2)])
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    to_degrees = QgsCoordinateTransform(network.crs(), degrees, QgsProject.instance())
    place = to_degrees.transform(QgsGeometry.fromWkt(point(1000)).asPoint())
    row = ["Elm St", place.y(), place.x(), DAY, *patterned_day(DAY, 9000)]
    path = write_text(tmp_path / "a.csv", [["Site", "Latitude", "Longitude", "Date", *HOURS], row])
    imported = run("aadt:importcounts", INPUT=path, **ALL_OUTPUTS)
    (station,) = records(imported.outputs["STATIONS"])
    assert (station["site"], station["lon"]) == ("Elm St", pytest.approx(place.x()))
    estimated = estimate(ROADS=network, GROUP_FIELD="grp", COUNTS=imported.output).rows
    assert estimated[1]["aadt_gnd"] == pytest.approx(9000, rel=0.001)


def test_axle_pairs_are_marked_by_the_user_or_by_their_heading(tmp_path):
    marked = run("aadt:importcounts", INPUT=day_file(tmp_path / "a.csv"), AXLE_PAIRS=True)
    headed = write_text(tmp_path / "b.csv", [["date", "Axle pairs"], [DAY, 900]])
    assert marked.row["unit"] == run("aadt:importcounts", INPUT=headed).row["unit"] == "axle_pairs"


def test_an_output_never_replaces_an_input(tmp_path):
    before = day_file(tmp_path / "a.csv").read_bytes()
    for given in ({"INPUT": tmp_path / "a.csv"}, {"FOLDER": tmp_path}):
        with pytest.raises(QgsProcessingException, match=r"would replace (a\.csv|the input INPUT)"):
            run("aadt:importcounts", **given, OUTPUT=tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_bytes() == before


def test_a_cancelled_run_leaves_the_earlier_result(tmp_path):
    output = tmp_path / "counts.gpkg"
    run("aadt:importcounts", INPUT=day_file(tmp_path / "a.csv"), OUTPUT=output)
    feedback = Feedback()
    feedback.progressChanged.connect(feedback.cancel)
    with pytest.raises(QgsProcessingException):
        run("aadt:importcounts", feedback, INPUT=day_file(tmp_path / "b.csv", 8), OUTPUT=output)
    assert [row["site"] for row in records(QgsVectorLayer(str(output)))] == ["7"]


def test_without_an_input_it_says_what_to_give():
    with pytest.raises(QgsProcessingException, match="a count file or a folder"):
        run("aadt:importcounts")
