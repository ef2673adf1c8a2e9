"""What would work on Linux and fail on Windows or macOS, as far as Linux can show it."""

import ast
import gc
import os
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from aerial_aadt.core.counts.overrides import site_days
from support import ROOT
from support.every_algorithm import IDS, outputs_in
from support.headless import run
from support.source import SOURCES, dotted_names, parse

NOT_PORTABLE = re.compile(
    r"(fcntl|pwd|grp|resource|termios|pty|multiprocessing|signal|tempfile\.NamedTemporaryFile"
    r"|concurrent\.futures\.ProcessPoolExecutor|sys\.executable"  # in QGIS, that is QGIS itself
    r"|os\.(fork|kill|killpg|nice|get[ue]+id|uname|statvfs|sysconf|mkfifo|symlink|link|chown))\b"
)


def faults(tree):
    yield from (f"{line}: {name}" for line, name in dotted_names(tree) if NOT_PORTABLE.match(name))
    for node in ast.walk(tree):
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        if is_text and re.search(r"^/(tmp|usr|proc|dev|home|etc)\b|%-[dmHI]", node.value):
            yield f"{node.lineno}: {node.value}"


def test_the_source_uses_nothing_that_only_unix_has():
    found = [f"{path.relative_to(ROOT)}:{each}" for path in SOURCES for each in faults(parse(path))]
    assert not found


@pytest.mark.parametrize("code", ["import os; os.fork()", "import fcntl", "'/tmp/a'", "'%-d %b'"])
def test_the_check_finds_it(code):
    assert list(faults(ast.parse(code)))


def open_files(folder):
    found = set()
    for descriptor in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            found.add(str(descriptor.readlink()))
    return {each for each in found if each.startswith(str(folder))}


@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="open files are read from /proc")
@pytest.mark.parametrize("algorithm", IDS)
def test_no_file_is_open_when_it_is_moved_or_deleted_or_after_the_run(
    algorithm, cases, tmp_path, monkeypatch
):
    locked, changed = [], []

    def as_on_windows(call):
        def checked(*paths, dir_fd=None):
            folder = Path(f"/proc/self/fd/{dir_fd}").readlink() if dir_fd else Path()
            changed.extend(paths)
            locked.extend(each for path in paths for each in open_files((folder / path).resolve()))
            return call(*paths, dir_fd=dir_fd) if dir_fd else call(*paths)

        return checked

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, as_on_windows(getattr(os, name)))
    gc.disable()  # a file that waits for the collector stays locked for who knows how long
    try:
        run(algorithm, **cases[algorithm], **outputs_in(tmp_path, algorithm))
        left_open = open_files(tmp_path)
    finally:
        gc.enable()
    assert changed and not locked and not left_open


def test_keys_hold_where_integers_have_32_bits():
    sites, days = np.array([0, 4295], np.int32), np.array([32_704, 0], np.int32)
    assert site_days(sites, days).tolist() == [32_704, 4_295_000_000]  # equal, cut to 32 bits
