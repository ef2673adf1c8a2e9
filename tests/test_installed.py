"""The plugin as users get it: from the zip in desktop QGIS, and from a clone in qgis_process."""

import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from qgis.core import QgsVectorLayer

from support import ROOT
from support.counting import FEET, orthophoto
from support.headless import records
from support.inputs import roads, save, straight
from support.processes import IS_SYSTEM_QGIS, user_environment
from support.whole_job import PRIOR, SECTIONS, count_file


@pytest.fixture
def environment(tmp_path):
    return user_environment(tmp_path)


def profile(home):
    return home / ".local/share/QGIS/QGIS3/profiles/default"


def call(environment, *command):
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install_from_the_zip(home, environment):
    archive = call(environment, sys.executable, ROOT / ".ci/package.py", "zip").strip()
    with zipfile.ZipFile(archive) as contents:
        assert not [name for name in contents.namelist() if "/tests/" in name or ".pyc" in name]
        contents.extractall(profile(home) / "python/plugins")
    shutil.copy(ROOT / "tests/support/desktop_user.py", profile(home) / "python")
    (profile(home) / "QGIS").mkdir()
    (profile(home) / "QGIS/QGIS3.ini").write_text(
        "[PythonPlugins]\naerial_aadt=true\nprocessing=true\n"
        "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
    )


def in_desktop_qgis(environment, script):
    """What the script saw."""
    report = Path(environment["HOME"], "report.json")
    report.unlink(missing_ok=True)
    shown = {**environment, "QT_QPA_PLATFORM": "xcb", "SESSION_REPORT": str(report)}
    qgis = ("qgis", "--nologo", "--noversioncheck", "--code", ROOT / "tests/support" / script)
    call(shown, "xvfb-run", "-a", "-s", "-screen 0 1366x768x24", *qgis)
    seen = json.loads(report.read_text())
    assert seen["error"] is None, seen["error"]
    return seen


def test_a_job_is_as_it_was_after_qgis_quits_and_its_folder_moves(tmp_path, environment):
    install_from_the_zip(tmp_path, environment)
    (job := tmp_path / "job").mkdir()
    # QGIS asks before it quits if a layer is in its temporary folder.
    environment["TMPDIR"] = str(profile(tmp_path))
    save(roads(SECTIONS, f"EPSG:{FEET}"), job / "roads.gpkg")
    orthophoto(job / "ortho.tif")
    count_file(job / "counts.csv", (2, "2016-05-17", 100))
    before = in_desktop_qgis({**environment, "JOB": str(job)}, "desktop_job.py")["built"]
    assert (before["lacking"], before["vehicles"], before["report"]) == ([""] * 5, 3, "✓ Saved")
    first, second, third = before["estimates"]
    assert "photo" in first[1] and "count" in second[1] and third[0] == pytest.approx(PRIOR[2])
    assert "Traffic in 2016" in (job / "study_results/report_2016.html").read_text("utf-8")

    moved = job.rename(tmp_path / "moved")
    after = in_desktop_qgis({**environment, "JOB": str(moved)}, "desktop_job.py")
    assert after["from_the_project"] == before
    assert after["from_the_study_alone"] == before


def test_from_the_zip_the_sample_runs_in_desktop_qgis_and_the_plugin_reloads(tmp_path, environment):
    install_from_the_zip(tmp_path, environment)
    seen = in_desktop_qgis(environment, "desktop_session.py")
    assert min(seen["loaded"]) >= 2
    assert (seen["unloaded"], seen["reloaded"]) == ([0, 0], seen["loaded"])
    assert (seen["docks"], seen["docks_left"]) == (2, 0)
    assert not seen["modules_left"]  # or an upgrade would go on running the old code
    assert not seen["engine_loaded_at_start"]
    assert (seen["units"], seen["help"]) == (["us", "metric", "metric"], True)
    assert seen["renderer"] == "RuleRenderer"
    assert "factors of group freeway" in seen["source"]


def test_a_clone_of_any_name_runs_under_qgis_process(tmp_path, environment):
    plugins = profile(tmp_path) / "python/plugins"
    plugins.mkdir(parents=True)
    (plugins / "aerial-aadt-main").symlink_to(ROOT)
    program = (
        "qgis_process.bin"
        if IS_SYSTEM_QGIS and shutil.which("qgis_process.bin")
        else "qgis_process"
    )
    lines = save(roads([{"id": 1, "old": 700, "wkt": straight()}]), tmp_path / "roads é.gpkg")
    output = tmp_path / "out é.gpkg"
    call(environment, program, "plugins", "enable", "aerial-aadt-main")
    parameters = (
        f"ROADS={lines}",
        "ID_FIELD=id",
        "YEAR=2020",
        "AADT_FIELD=old",
        f"OUTPUT={output}",
    )
    call(environment, program, "run", "aadt:estimate", "--", *parameters)
    assert records(QgsVectorLayer(str(output)))[0]["aadt_est"] == 700


def test_make_install_fills_the_profile_but_spares_a_clone(tmp_path, environment):
    command = (sys.executable, ROOT / ".ci/package.py", "install")
    call(environment, *command)
    installed = Path(profile(tmp_path), "python/plugins/aerial_aadt")
    assert (installed / "metadata.txt").is_file()
    (installed / ".git").mkdir()
    with pytest.raises(AssertionError, match="left as it is"):
        call(environment, *command)
