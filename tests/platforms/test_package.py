"""The zip against the rules of the QGIS plugin repository. `make lint` runs Bandit on its files."""

import configparser
import re
import subprocess
import sys
import zipfile
from pathlib import Path, PurePosixPath

import pytest

from support import ROOT

TEXT = {"", ".py", ".txt", ".md", ".csv", ".svg", ".model3", ".po", ".pot"}
DATA = {".png", ".npz", ".mo"}
REQUIRED = ("name", "description", "about", "version", "qgisMinimumVersion", "author")


@pytest.fixture(scope="module")
def archive():
    printed = subprocess.check_output([sys.executable, ROOT / ".ci/package.py", "zip"], text=True)
    return Path(printed.strip())


@pytest.fixture(scope="module")
def files(archive):
    with zipfile.ZipFile(archive) as packed:
        found = [each for each in packed.infolist() if not each.is_dir()]
        assert not [each.filename for each in found if each.external_attr >> 16 & 0o111]
        return {PurePosixPath(each.filename): packed.read(each) for each in found}


def test_it_is_one_small_folder_with_a_licence_and_no_tests(archive, files):
    assert archive.stat().st_size < 25_000_000
    assert {path.parts[0] for path in files} == {"aerial_aadt"}
    top = {path.parts[1] for path in files}
    assert {"LICENSE", "metadata.txt", "__init__.py"} <= top and "tests" not in top


def test_it_has_no_programs_and_no_hidden_files(files):
    for path, content in files.items():
        assert path.suffix in TEXT | DATA, path
        assert not any(part.startswith(".") for part in path.parts), path
        assert path.suffix in DATA or b"\0" not in content, path


def test_its_names_unpack_on_windows_and_macos(files):
    assert len({str(path).lower() for path in files}) == len(files)
    for path in files:
        assert re.fullmatch(r"[\w./-]{1,100}", str(path), re.ASCII), path
        assert not re.search(r"(?i)/(con|prn|aux|nul|com\d|lpt\d)[./]", str(path)), path


def test_the_metadata_is_whole(archive, files):
    parser = configparser.ConfigParser()
    parser.read_string(files[PurePosixPath("aerial_aadt/metadata.txt")].decode())
    metadata = dict(parser["general"])  # fails on a bare percent sign, as QGIS does
    assert all(metadata[name.lower()] for name in REQUIRED)
    assert PurePosixPath("aerial_aadt", metadata["icon"]) in files
    assert metadata["qgismaximumversion"] == "4.99"
    assert archive.name == f"aerial_aadt-{metadata['version']}.zip"
    assert f'\nversion = "{metadata["version"]}"\n' in (ROOT / "pyproject.toml").read_text("utf-8")
