"""Each way of writing a result: to a file, to a table of a GeoPackage, and to a factors file."""

import shutil
import signal
import subprocess
import sys

import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from aerial_aadt.core.log import Log
from aerial_aadt.ui.layers.factors_file import read_factors
from support import ROOT
from support.faults import CancelsAfter, dump, held_by, room_for, table_in
from support.headless import records, run
from support.inputs import roads, save, straight
from support.processes import python_environment


def estimate(output, aadt, size=300, feedback=None):
    lines = [{"id": n, "old": aadt, "wkt": straight(east=50 * n)} for n in range(size)]
    given = {"ID_FIELD": "id", "AADT_FIELD": "old", "YEAR": 2016, "DIVIDED_DISTANCE": 0}
    return run("aadt:estimate", feedback, ROADS=roads(lines), OUTPUT=output, **given)


@pytest.fixture
def shared(tmp_path):
    """A user's GeoPackage with a table of their own and an earlier result."""
    path = save(roads([{"id": 1, "wkt": straight()}]), tmp_path / "work.gpkg", "mine")
    estimate(table_in(path, "aadt"), 100, size=2)
    return path


def test_a_table_is_replaced_under_a_layer_that_shows_it(shared):
    shown = QgsVectorLayer(f"{shared}|layername=aadt")
    outcome = estimate(table_in(shared, "aadt"), 200)
    assert outcome.rows == estimate(shared.with_name("alone.gpkg"), 200).rows
    assert [row["aadt_est"] for row in records(shown)] == [200] * 300
    assert QgsVectorLayer(outcome.output).crs() == shown.crs()
    assert len(records(QgsVectorLayer(f"{shared}|layername=mine"))) == 1


def test_a_table_outlasts_a_cancel_a_bad_field_and_a_full_disk(shared):
    whole_run, output = CancelsAfter(), table_in(shared, "aadt")
    estimate(table_in(shared, "ballast"), 200, feedback=whole_run)
    before = held_by(shared.parent)
    with pytest.raises(QgsProcessingException, match="Canceled"):
        estimate(output, 200, feedback=CancelsAfter(whole_run.signs))
    twins = roads([{"id": 1, "Name": "a", "NAME": "b", "wkt": straight()}])
    with pytest.raises(QgsProcessingException, match="could not be written"):
        run("aadt:estimate", ROADS=twins, ID_FIELD="id", YEAR=2016, OUTPUT=output)
    assert held_by(shared.parent) == before
    estimate(table_in(shared, "more ballast"), 200, size=600)
    before = held_by(shared.parent)
    with room_for(shared.stat().st_size), pytest.raises(QgsProcessingException, match="has room"):
        estimate(output, 200)  # there is room for the draft, but not for its copy
    assert held_by(shared.parent) == before


def test_two_outputs_share_a_new_geopackage_but_not_a_table(cases, tmp_path):
    path, given = tmp_path / "new/totals.gpkg", cases["aadt:vmt"]
    with pytest.raises(QgsProcessingException, match="same place"):
        run("aadt:vmt", **given, OUTPUT=table_in(path, "a"), AREA_TOTALS=table_in(path, "A"))
    with pytest.raises(QgsProcessingException, match="same place"):
        run("aadt:vmt", **given, OUTPUT=table_in(path, "a"), AREA_TOTALS=path)
    both = run("aadt:vmt", **given, OUTPUT=table_in(path, "a"), AREA_TOTALS=table_in(path, "b"))
    assert both.rows == run("aadt:vmt", **given, OUTPUT=tmp_path / "alone.gpkg").rows
    assert records(QgsVectorLayer(both.outputs["AREA_TOTALS"]))[0]["area"] == "County"


def test_a_later_output_that_fails_leaves_the_first_as_it_was(cases, tmp_path):
    first = tmp_path / "totals.csv"
    first.write_text("earlier")
    with room_for(80_000), pytest.raises(QgsProcessingException, match=r"areas\.gpkg could not"):
        run("aadt:vmt", **cases["aadt:vmt"], OUTPUT=first, AREA_TOTALS=tmp_path / "areas.gpkg")
    assert held_by(tmp_path) == {"totals.csv": b"earlier"}


def test_a_study_takes_a_result_beside_its_tables_but_not_in_place_of_one(tmp_path):
    study = shutil.copy(ROOT / "tests/fixtures/study_v1.gpkg", tmp_path)
    with pytest.raises(QgsProcessingException, match="would replace a study"):
        estimate(table_in(study, "Vehicles"), 100, size=1)
    for aadt in (100, 200):
        assert estimate(table_in(study, "aadt"), aadt, size=1).row["aadt_est"] == aadt
    assert len(records(QgsVectorLayer(f"{study}|layername=vehicles"))) == 5


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".csv", ".geojson", ".xlsx", ".sqlite"])
def test_no_format_hides_that_its_last_bytes_found_no_room(tmp_path, suffix):
    output = tmp_path / f"aadt{suffix}"
    estimate(output, 100)
    before, size = held_by(tmp_path), max(each.stat().st_size for each in tmp_path.iterdir())
    with room_for(size - 500), pytest.raises(QgsProcessingException, match="could not be written"):
        estimate(output, 200)
    assert held_by(tmp_path) == before


# The kernel kills the process at the write that takes a file past the size.
KILLED = """
import ast, resource, signal, sys
import support
from support.headless import run, start_qgis
start_qgis()
algorithm, parameters, size = ast.literal_eval(sys.argv[1])
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
run(algorithm, **parameters)
"""


def kill_while_writing(algorithm, parameters, size, tmp_path):
    environment = python_environment(TMPDIR=tmp_path)
    command = [sys.executable, "-B", "-c", KILLED, repr((algorithm, parameters, size))]
    done = subprocess.run(command, env=environment, capture_output=True)
    assert done.returncode == -signal.SIGXFSZ, done.stderr


@pytest.mark.parametrize(
    ("algorithm", "name"), [("aadt:community", "a.gpkg"), ("aadt:simulate", "a.html")]
)
def test_a_kill_while_a_file_is_written_leaves_the_earlier_one(algorithm, name, cases, tmp_path):
    path = tmp_path / name
    parameters = {**cases[algorithm], "OUTPUT": str(path)}
    run(algorithm, **parameters)
    before = path.read_bytes()
    kill_while_writing(algorithm, parameters, len(before) // 2, tmp_path)
    assert list(tmp_path.glob(f".aadt*/{name}")), "it was killed before it wrote"
    assert path.read_bytes() == before


def test_a_kill_while_a_table_is_written_leaves_the_geopackage_whole(shared, cases, tmp_path):
    estimate(table_in(shared, "ballast"), 200, size=1000)
    before, parameters = dump(shared), {**cases["aadt:community"]}
    parameters["OUTPUT"] = table_in(shared, "aadt")
    kill_while_writing("aadt:community", parameters, shared.stat().st_size, tmp_path)
    assert (tmp_path / "work.gpkg-journal").exists(), "it was killed outside the transaction"
    assert len(records(QgsVectorLayer(f"{shared}|layername=aadt"))) == 2
    assert dump(shared) == before


def test_a_kill_while_factors_are_written_leaves_the_earlier_ones(cases, tmp_path):
    path = tmp_path / "factors.gpkg"
    run("aadt:importfactors", **cases["aadt:importfactors"], OUTPUT=path)
    before, parameters = dump(path), {**cases["aadt:factors"], "OUTPUT": str(path)}
    kill_while_writing("aadt:factors", parameters, path.stat().st_size, tmp_path)
    assert (tmp_path / "factors.gpkg-journal").exists(), "it was killed outside the transaction"
    assert "main" in read_factors(path, Log()).days
    assert dump(path) == before
