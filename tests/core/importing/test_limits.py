"""Input past a limit is refused before it can fill the memory."""

import gzip
import subprocess
import sys
import zipfile

import pytest

from aerial_aadt.core.errors import InputError
from aerial_aadt.core.importing import found
from aerial_aadt.core.tables import archives, workbooks
from support import ROOT
from support.count_files import DAY, hours, imported, volume_record, write_lines, write_xlsx

MEGABYTE = 2**20
UNDER_A_CAP = """
import resource, sys
from pathlib import Path
from support.count_files import imported
from aerial_aadt.core.errors import InputError
size = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + 100 * 2**20,) * 2)
for path in sys.argv[1:]:
    try:
        imported(Path(path))
    except InputError as error:
        print(error)
"""


def packed(path, start, filler, megabytes):
    """Members of a .gz follow one another, so a large one is quick to make."""
    block = gzip.compress(filler * (MEGABYTE // len(filler)))
    path.write_bytes(gzip.compress(start) + block * megabytes)
    return path


def claiming(path, size):
    """A zip whose directory says that its file unpacks to this size."""
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("a.csv", "x")
        archive.filelist[0].file_size = size
    return path


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is set in Linux's way")
def test_oversized_files_are_refused_within_100_mb_of_memory(tmp_path):
    records = f"{volume_record(hours())}\n".encode() * 100
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2 * 1024 * MEGABYTE)
    cases = {
        packed(tmp_path / "line.gz", b"date,count\n", b"1", 120): "longer than 100,000",
        packed(tmp_path / "record.gz", records, b"1", 120): "longer than 100,000",
        packed(tmp_path / "wide.gz", b"", b"1," * 40_000 + b"\n", 120): "2,000 columns",
        write_xlsx(tmp_path / "cell.xlsx", [["x" * 120 * MEGABYTE]]): "longer than 100,000",
        claiming(tmp_path / "one.zip", 2 * 1024 * MEGABYTE): "limit of 1 GB",
        claiming(tmp_path / "all.zip", 9 * 1024 * MEGABYTE): "limit of 4 GB",
        tmp_path / "huge.csv": "limit of 1 GB",
    }
    command = [sys.executable, "-c", UNDER_A_CAP, *cases]
    said = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True)
    assert said.returncode == 0, said.stderr
    assert len(said.stdout.splitlines()) == len(cases)
    for line, expected in zip(said.stdout.splitlines(), cases.values()):
        assert expected in line


def test_a_gz_that_hides_its_size_is_stopped_while_it_unpacks(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MOST_FILE_BYTES", 5 * MEGABYTE)
    with pytest.raises(InputError, match="unpacked"):
        imported(packed(tmp_path / "a.gz", b"", b"1\n", 50))


def test_archives_within_archives_end(tmp_path):
    content = volume_record(hours()).encode()
    for _ in range(5):
        content = gzip.compress(content)
    (tmp_path / "a.gz").write_bytes(content)
    with pytest.raises(InputError, match="three archives deep"):
        imported(tmp_path / "a.gz")


def test_a_workbook_has_a_limit_and_no_entities(tmp_path, monkeypatch):
    path = write_xlsx(tmp_path / "a.xlsx", [["date", "count"], [DAY, 5]])
    with zipfile.ZipFile(path, "a") as book:
        book.writestr("xl/sharedStrings.xml", '<!DOCTYPE a [<!ENTITY b "c">]><sst>&b;</sst>')
    with pytest.raises(InputError, match="damaged"):
        imported(path)
    monkeypatch.setattr(workbooks, "MOST_WORKBOOK_BYTES", 100)
    with pytest.raises(InputError, match="unpacks to more"):
        imported(path)


def test_an_import_past_its_limit_stops_and_does_not_give_a_part(tmp_path, monkeypatch):
    monkeypatch.setattr(found, "MOST_DAYS", 1)
    paths = [write_lines(tmp_path / site, [volume_record(hours(), site)]) for site in "12"]
    with pytest.raises(InputError, match="passes its limit"):
        imported(*paths)
