"""Whatever goes wrong in whichever algorithm, what the user had stays whole."""

import shutil
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsProcessingException

from support import ROOT
from support.every_algorithm import IDS, outputs_in
from support.faults import CancelsAfter, held_by, mark_as_earlier, room_for
from support.headless import run

FIXTURES = ROOT / "tests/fixtures"
WRITE_FACTORS = ("aadt:factors", "aadt:importfactors")
pytestmark = pytest.mark.parametrize("algorithm", IDS)


def refused(message, algorithm, parameters, feedback=None):
    with pytest.raises(QgsProcessingException, match=message) as raised:
        run(algorithm, feedback, **parameters)
    assert "Traceback" not in str(raised.value)
    return str(raised.value)


def test_earlier_results_outlast_cancelling_a_full_disk_and_a_locked_file(
    algorithm, cases, tmp_path
):
    outputs = outputs_in(tmp_path, algorithm)
    parameters, whole_run = {**cases[algorithm], **outputs}, CancelsAfter()
    progress = Path(outputs.get("PROGRESS", tmp_path / "none"))
    run(algorithm, whole_run, **parameters)
    mark_as_earlier(outputs)
    before = held_by(tmp_path)

    for signs in (1, whole_run.signs // 2, whole_run.signs - 2):
        progress.unlink(missing_ok=True)
        refused("Canceled. Nothing was written", algorithm, parameters, CancelsAfter(signs))
        assert held_by(tmp_path) == before

    largest = max(each.stat().st_size for each in tmp_path.iterdir())
    with room_for(largest // 2):
        message = refused("has room|the disk is full", algorithm, parameters)
    assert str(tmp_path) in message or algorithm == "aadt:georeference"  # GDAL may not say which
    assert held_by(tmp_path) == before

    last = Path([each for each in outputs.values() if each != str(progress)][-1])
    last.unlink()
    last.mkdir()  # refuses the move, as a locked file does on Windows
    refused(last.name, algorithm, parameters)
    last.rmdir()
    del before[last.name]
    assert held_by(tmp_path) == before


def test_a_folder_that_cannot_be_written_is_refused_before_the_work(algorithm, cases, tmp_path):
    outputs = outputs_in(tmp_path, algorithm)
    (tmp_path / "file").touch()
    for name, path in outputs.items():
        feedback, blocked = CancelsAfter(), tmp_path / "file/new" / Path(path).name
        parameters = {**cases[algorithm], **outputs, name: blocked}
        assert str(blocked) in refused("could not be written", algorithm, parameters, feedback)
        assert (feedback.signs, list(held_by(tmp_path))) == (0, ["file"])


def test_no_output_replaces_an_input_or_another_output(algorithm, cases, tmp_path):
    outputs = outputs_in(tmp_path, algorithm)
    parameters = {**cases[algorithm], **outputs}
    inputs = {Path(str(each).partition("|")[0]) for each in cases[algorithm].values()}
    before = {path: path.read_bytes() for path in inputs if path.is_file()}
    definition = QgsApplication.processingRegistry().algorithmById(algorithm).parameterDefinition
    for name in outputs:
        is_layer = definition(name).type() == "sink"  # which adds .gpkg to a raster's name
        for path in (each for each in before if not (is_layer and each.suffix == ".tif")):
            refused("would replace the input", algorithm, {**parameters, name: path})
        if name != "OUTPUT":
            shared = {"OUTPUT": tmp_path / "both.csv", name: tmp_path / "new/../both.csv"}
            if is_layer:
                shared = {"OUTPUT": tmp_path / "both.gpkg", name: tmp_path / "both"}
            refused("same place", algorithm, {**parameters, **shared})
    assert {path: path.read_bytes() for path in before} == before
    assert held_by(tmp_path) == {}


def test_no_output_replaces_a_study_or_factors(algorithm, cases, tmp_path):
    outputs = outputs_in(tmp_path, algorithm)
    for stored in ["study_v1.gpkg"] + ["factors_v1.gpkg"] * (algorithm not in WRITE_FACTORS):
        path = Path(shutil.copy(FIXTURES / stored, tmp_path))
        for name in outputs:
            parameters = {**cases[algorithm], **outputs, name: path}
            refused(f"{stored}.* left as it is", algorithm, parameters)
        assert path.read_bytes() == (FIXTURES / stored).read_bytes()
